"""The settings of a distance sampling survey's detection and estimate, and where a screen puts them all."""

from estimators.contract.kind import Sidebar
from estimators.core.options import CORRECTIONS, LEVEL, NOUN, SEED, Option
from estimators.transects.model import map_options
from estimators.transects.reading import options as reading

TRUNCATION = Option(
    "truncation",
    "Truncation",
    "Sightings further away than this are left out, since a few far ones unsettle the "
    "detection curve. It is usual to leave out the furthest 5 to 10%, which may be given as 5%. "
    "A bare number is in the unit of the distances.",
    metavar="LENGTH",
    slider=(0, 1, 0.1),
    slider_from="truncation_span",
    required_unless=("breaks", lambda survey: survey._data.sightings.breaks is not None),
)
LEFT_TRUNCATION = Option(
    "left_truncation",
    "Left truncation",
    "Sightings nearer than this are left out, with their ground: for the blind strip under an aircraft, "
    "or the ground below a camera. The curve is still taken to reach 1 at distance 0.",
    metavar="LENGTH",
    automatic="None",
)
BREAKS = Option(
    "breaks",
    "Distance classes",
    "The limits of the classes in which distances were recorded, or into which to group rounded ones, "
    "such as 0,10,25,50m. A distance on a limit falls in the class below it.",
    metavar="LENGTH,LENGTH…",
    automatic="Exact distances",
)
DETECTION = Option(
    "detection",
    "Detection curve",
    "How the chance of seeing a group falls with its distance. The hazard rate has a wider shoulder, "
    "the uniform is level unless it has adjustments, and the spline takes its shape from the data. "
    "The choice auto fits the usual curves, and takes the one with the lowest AIC.",
    default="half-normal",
    choices={
        "half-normal": "Half-normal",
        "hazard-rate": "Hazard rate",
        "uniform": "Uniform",
        "spline": "Spline",
        "monotone-spline": "Spline that never rises",
        "auto": "Best by AIC",
    },
)
KEYS_WITH_ADJUSTMENTS = ("half-normal", "hazard-rate", "uniform")
ADJUSTMENTS = Option(
    "adjustments",
    "Adjustment terms",
    "Terms that bend the curve, which is held from rising: a series and its orders, such as cosine:2,3, "
    "hermite:4 or polynomial:4,6. A series without orders adds terms while AIC falls.",
    metavar="SERIES[:ORDERS]",
    automatic="None",
    only_with=("detection", KEYS_WITH_ADJUSTMENTS),
)
DETECTION_COVARIATES = Option(
    "detection_covariates",
    "Detection covariates",
    "Columns that change how far one can see, such as sea state, observer or log(size). "
    "For a column of numbers that stand for categories, write factor(name).",
    metavar="TERMS",
    columns_of="lines",
    and_columns_of="sightings",
    joiner=",",
)
OBSERVERS = Option(
    "observers",
    "Two observers",
    "Two observers tell how many groups are missed on the line itself. Independent: neither knew what "
    "the other saw. Trial: the second's sightings are trials for the first, whose sightings make the total.",
    choices={"independent": "Independent", "trial": "The second sets trials"},
    automatic="One observer",
)
INDEPENDENCE = Option(
    "independence",
    "Observers' independence",
    "Point: the observers see groups independently on the line alone, and the distances give the curve's "
    "shape. Full: they do so at every distance, which gives too low a total if some groups are plainer.",
    default="point",
    choices={"point": "On the line (point)", "full": "At all distances (full)"},
    only_with=("observers", ("independent", "trial")),
)
RECAPTURE_COVARIATES = Option(
    "recapture_covariates",
    "Recapture covariates",
    "What changes the chance that one observer sees what the other saw, such as distance,size,observer. "
    "The default is distance, and none is a constant chance.",
    metavar="TERMS",
    columns_of="sightings",
    joiner=",",
    only_with=("observers", ("independent", "trial")),
)
ENCOUNTER_VARIANCE = Option(
    "encounter_variance",
    "Encounter rate's variance",
    "How the conventional method measures the variation between transects: R2 for lines and P2 for points "
    "that were placed at random, or O2 for evenly spaced ones, which compares each with the next by label.",
    choices={"R2": "Random lines (R2)", "P2": "Random points (P2)", "O2": "Evenly spaced (O2)"},
)

METHOD = Option(
    "method",
    "Estimator",
    "The density map is a point process (LGCP) fitted to the sightings' positions. Conventional "
    "distance sampling needs no positions, but takes the lines as evenly spread in each stratum.",
    choices={"lgcp": "Density map (LGCP)", "conventional": "Conventional"},
)
YEAR = Option(
    "year",
    "Year",
    "The year whose total is reported. The default is the last.",
    choices_from="years",
    metavar="YEAR",
)

DETECTION_MODEL = (
    TRUNCATION, DETECTION, LEFT_TRUNCATION, BREAKS, ADJUSTMENTS, DETECTION_COVARIATES,
    OBSERVERS, INDEPENDENCE, RECAPTURE_COVARIATES, ENCOUNTER_VARIANCE,
)  # fmt: skip
MODEL = (*DETECTION_MODEL, *map_options.MAP, SEED)
INTERVAL = (METHOD, YEAR, LEVEL, CORRECTIONS, NOUN)
SHORT_NAMES = {"lgcp": "the density map", "conventional": "conventional"}
SIDEBAR = Sidebar(
    upload_help=reading.UPLOAD_HELP,
    with_files=reading.WITH_FILES,
    sections={
        "Estimate": (METHOD, YEAR, LEVEL, ENCOUNTER_VARIANCE),
        "Detection": (
            TRUNCATION, LEFT_TRUNCATION, BREAKS, DETECTION, ADJUSTMENTS, DETECTION_COVARIATES,
            OBSERVERS, INDEPENDENCE, RECAPTURE_COVARIATES,
        ),
        "Density map": map_options.IN_SECTION,
    },
    details=(*reading.IN_DETAILS, *map_options.IN_DETAILS),
)  # fmt: skip
