"""The settings of a survey plan."""

from dataclasses import replace

from estimators.core.options import Option
from estimators.simulation import options as simulation

_LARGE = 1e12

POPULATION = Option(
    "population",
    "Population",
    "Your best guess of the number of animals in the region.",
    type=float,
    bounds=(1, _LARGE),
    metavar="N",
)
REGION_SIZE = Option(
    "region_size",
    "Region size",
    "The side of a square as large as the region, such as 8km.",
    metavar="LENGTH",
)
CLUSTER_SIZE = Option(
    "cluster_size",
    "Group size",
    "The mean number of animals in a group. At 0, animals ignore each other.",
    default=0.0,
    type=float,
    bounds=(0, _LARGE),
    metavar="N",
)
CLUSTER_SPREAD = Option(
    "cluster_spread",
    "Group spread",
    "How far animals stray from their group's centre, as a standard deviation. "
    "A group is about four times this across.",
    metavar="LENGTH",
)
DETECTION = Option(
    "detection",
    "Detection",
    "The chance that an animal in a counted plot is seen. Counts are divided by it.",
    default=1.0,
    type=float,
    bounds=(0.001, 1),
    slider=(0.1, 1, 0.01),
    percent=True,
    metavar="P",
)
DETECTION_SE = Option(
    "detection_se",
    "Doubt in detection",
    "The standard error of that chance. No amount of counting removes this part of the error.",
    default=0.0,
    type=float,
    bounds=(0, 0.5),
    slider=(0, 0.15, 0.005),
    percent=True,
    metavar="SE",
)
CORRECTION_CV = Option(
    "correction_cv",
    "CV of corrections",
    "The error of any corrections that the total is divided by, as a share. No effort lowers it.",
    default=0.0,
    type=float,
    bounds=(0, 10),
    slider=(0, 0.5, 0.01),
    percent=True,
    metavar="CV",
)
SETTING = (
    POPULATION,
    REGION_SIZE,
    CLUSTER_SIZE,
    CLUSTER_SPREAD,
    DETECTION,
    DETECTION_SE,
    CORRECTION_CV,
)
ABOUT_SETTING = "The `Setting`: the animals, the region, detection and costs."

UNIT_SIZE = Option(
    "unit_size", "Plot size", "The side of one square plot, such as 32m.", metavar="LENGTH"
)
FRACTION = Option(
    "fraction",
    "Area counted",
    "The share of the region that the plots cover.",
    type=float,
    bounds=(1e-9, 1),
    slider=(0.01, 1, 0.01),
    percent=True,
    metavar="P",
)
TARGET_CV = Option(
    "target_cv",
    "Target CV",
    "The precision wanted. The CV is the standard error as a share of the total: with a CV of 10%, "
    "nine surveys in ten come within about 16% of the truth.",
    type=float,
    bounds=(1e-4, 1),
    slider=(0.01, 0.5, 0.01),
    percent=True,
    metavar="CV",
)
BUDGET = Option(
    "budget",
    "Budget",
    "What the survey may cost. The plot size and number that give the best precision are found.",
    type=float,
    bounds=(1e-9, _LARGE),
    metavar="COST",
)
COST_PER_UNIT = Option(
    "cost_per_unit",
    "Cost a plot",
    "What it costs to reach and set up one plot, whatever its size.",
    default=0.0,
    type=float,
    bounds=(0, _LARGE),
    metavar="COST",
)
COST_PER_AREA = Option(
    "cost_per_area",
    "Cost a km²",
    "What it costs to search one km², or one square unit if the lengths have no unit.",
    default=0.0,
    type=float,
    bounds=(0, _LARGE),
    metavar="COST",
)
COSTS = (COST_PER_UNIT, COST_PER_AREA)
DECLINE = Option(
    "decline",
    "Decline to detect",
    "A fall in the population between two such surveys. Power is the chance that a one-sided "
    "test shows it.",
    type=float,
    bounds=(0.001, 0.999),
    slider=(0.05, 0.9, 0.05),
    percent=True,
    metavar="P",
)
ALPHA = Option(
    "alpha",
    "False alarms",
    "The test's chance of reporting a decline when there is none.",
    default=0.05,
    type=float,
    bounds=(1e-6, 0.5),
    slider=(0.01, 0.2, 0.01),
    percent=True,
    metavar="P",
)
LAYOUT = replace(
    simulation.LAYOUT,
    help="How the plots are placed. The formula is for random; the other two are usually a little better.",
    default="random",
    choices={
        name: simulation.LAYOUT.choices[name] for name in ("random", "balanced", "systematic")
    },
)
