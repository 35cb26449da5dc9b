"""This kind's entry in the register."""

from estimators import grid as package
from estimators.contract.kind import Estimation, Kind, Studies, Tables
from estimators.grid import options


def _tables() -> Tables:
    from estimators.grid.reading import roles, template

    return Tables(roles, template)


def _estimation() -> "Estimation[package.Fit]":
    from estimators.grid.presentation import description, effort, pictures

    return Estimation(package.Survey, package.fit, pictures, description, effort)


def _studies() -> Studies:
    from estimators.grid.studies.simulated import simulate

    return Studies(simulate, package.scenario, package.scenario_like, package.scenario_on)


KIND = Kind(
    name="grid",
    label="Grid of sites",
    summary="Estimate a total from counts on some of the sites of a grid.",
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
    design_based="Random sampling",
    layers=options.LAYER,
    sidebar=options.SIDEBAR,
    scenarios=options.SCENARIOS,
    extent="sites",
    scenario_options=options.SCENARIO_OPTIONS,
    example_model=options.EXAMPLE_MODEL,
    example_columns={"sites": ("willow", "cover"), "trials": ("cover",)},
    most_cards=5,
    map_follows_method=True,
    subareas_by_column=True,
)
