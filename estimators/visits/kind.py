"""This kind's entry in the register."""

from estimators import visits as package
from estimators.contract.kind import Estimation, Kind, Studies, Tables
from estimators.visits import options


def _tables() -> Tables:
    from estimators.visits.reading import roles, template

    terms = {options.DETECTION_COVARIATES.name: roles.terms}
    return Tables(roles, template, other_templates=template.OTHERS, terms=terms)


def _estimation() -> "Estimation[package.Fit]":
    from estimators.visits.presentation import description, effort, map_layers, pictures

    return Estimation(
        package.Survey,
        package.fit,
        pictures,
        description,
        effort,
        description.label,
        map_layers.layer_labels,
    )


def _studies() -> Studies:
    from estimators.visits.studies.simulated import simulate

    return Studies(simulate, package.scenario, package.scenario_like)


KIND = Kind(
    name="visits",
    label="Repeat visits",
    summary="Estimate a total from sites that were searched more than once.",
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
    design_based=options.NAIVE,
    layers=options.LAYER,
    sidebar=options.SIDEBAR,
    scenarios=options.SCENARIOS,
    extent="cells",
    files_of_one_survey=("animals",),
    stand_ins={"grid": "sites"},
    scenario_options=options.SCENARIO_OPTIONS,
    example_model=options.EXAMPLE_MODEL,
    example_columns={"grid": ("elev", "forest"), "sites": ("date", "length", "visit")},
    other_examples=options.OTHER_EXAMPLES,
    replicates=100,
    most_cards=12,
    cards_follow_selection=True,
)
