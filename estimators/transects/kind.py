"""This kind's entry in the register."""

from estimators import transects as package
from estimators.contract.kind import Estimation, Kind, Studies, Tables
from estimators.transects import options
from estimators.transects.model.map_options import LAYER
from estimators.transects.reading.options import FILES, READING
from estimators.transects.studies import options as study_options


def _tables() -> Tables:
    from estimators.transects.reading import point_templates, roles, splitting, tables, template

    others = {"points": point_templates.POINTS, "cameras": point_templates.CAMERAS}
    return Tables(roles, template, splitting.FlatFile, others, tables.for_splitting)


def _estimation() -> "Estimation[package.Fit]":
    from estimators.transects.presentation import description, effort, pictures, words

    return Estimation(package.Survey, package.fit, pictures, description, effort, words.label)


def _studies() -> Studies:
    from estimators.transects.studies.simulated import simulate

    return Studies(simulate, package.scenario, package.scenario_like, package.scenario_on)


KIND = Kind(
    name="transects",
    label="Distance sampling",
    summary="Estimate a total from sightings and their distances from lines, points or cameras.",
    tables=_tables,
    estimation=_estimation,
    studies=_studies,
    files=FILES,
    required_files=1,
    reading=READING,
    model=options.MODEL,
    interval=options.INTERVAL,
    design=study_options.DESIGN,
    method_names=options.SHORT_NAMES,
    design_based="Conventional",
    layers=LAYER,
    sidebar=options.SIDEBAR,
    scenarios=study_options.SCENARIOS,
    extent="area",
    files_of_one_survey=("sightings",),
    scenario_options=study_options.SCENARIO_OPTIONS,
    census_options=(study_options.SAMPLER,),
    example_model=study_options.EXAMPLE_MODEL,
    example_columns={"covariate_map": ("sst", "x", "y"), "lines": ("beaufort",)},
    other_examples=study_options.OTHER_EXAMPLES,
    stand_ins={"sightings": "lines", "covariate_map": "lines"},
    replicates=100,
    most_cards=12,
)
