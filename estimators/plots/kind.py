"""This kind's entry in the register."""

from estimators import plots as package
from estimators.contract.kind import Estimation, Kind, Studies, Tables
from estimators.plots import options


def _tables() -> Tables:
    from estimators.plots.reading import roles, template

    return Tables(roles, template)


def _estimation() -> "Estimation[package.Fit]":
    from estimators.plots.presentation import description, effort, pictures

    return Estimation(package.Survey, package.fit, pictures, description, effort)


def _studies() -> Studies:
    from estimators.plots.studies.simulated import simulate

    return Studies(simulate, package.scenario, package.scenario_like, package.scenario_on)


KIND = Kind(
    name="plots",
    label="Plots or photos",
    summary="Estimate a total from counts in plots or photos.",
    tables=_tables,
    estimation=_estimation,
    studies=_studies,
    files=options.FILES,
    required_files=1,
    reading=options.READING,
    model=options.MODEL,
    interval=options.INTERVAL,
    design=options.DESIGN,
    method_names=options.SHORT_NAMES,
    design_based="Design-based (average × area)",
    layers=options.LAYER,
    sidebar=options.SIDEBAR,
    scenarios=options.SCENARIOS,
    extent="area",
    files_of_one_survey=("animals",),
    file_or_setting={"region": "region_area"},
    stand_ins={"animals": "plots"},
    most_cards=1,
    scenario_options=options.SCENARIO_OPTIONS,
)
