"""The settings of a grid survey."""

from dataclasses import replace

from estimators.contract.kind import Sidebar
from estimators.core import options as shared
from estimators.core.options import (
    CORRECTIONS,
    COUNT_CODES,
    CRS,
    IGNORE,
    LEVEL,
    NOUN,
    SEED,
    Option,
    as_files,
)

SITES = Option("sites", "Sites", "One row for each site of the frame, whether it was flown or not.")
TRIALS = Option(
    "trials",
    "Sightability trials",
    "One row for each marked animal or group that the crew flew over, and whether they saw it.",
)

COUNT = Option(
    "count",
    "Count column",
    "The column with the animals seen, or several to add up, such as adult+calf.",
    metavar="COL[+COL…]",
    columns_of="sites",
    joiner="+",
)
SURVEYED = Option(
    "surveyed",
    "Flown column",
    "The column that says which sites were flown. Without one, a blank count means not flown. "
    "The word none turns the guess off.",
    can_be_none=True,
    metavar="COL",
    columns_of="sites",
)
STRATA = Option(
    "strata",
    "Strata column",
    "The column that sorts sites into strata, such as high and low. Each gets a model of its own.",
    metavar="COL",
    columns_of="sites",
    automatic="None",
)
GROUP = Option(
    "group",
    "Block or line column",
    "The column that names the block or line in which each flown site was drawn. Without one, flown "
    "sites are grouped if far more of them touch than chance would explain. The word none takes "
    "each site as drawn on its own.",
    can_be_none=True,
    metavar="COL",
    columns_of="sites",
)
AREA = Option(
    "area",
    "Area column",
    "The column with each site's area. Polygons have their own. The word none makes all sites alike.",
    can_be_none=True,
    metavar="COL",
    columns_of="sites",
)
AREA_UNIT = Option(
    "area_unit",
    "Unit of area",
    "The unit of that column, such as km2 or mi2, if its name does not say. The total does not "
    "depend on it.",
    metavar="U",
)
SEEN = Option(
    "seen",
    "Seen column",
    "The trials' column that says whether the animal was seen: 1/0, Y/N or TRUE/FALSE.",
    metavar="COL",
    columns_of="trials",
)
X, Y = (replace(option, columns_of="sites") for option in (shared.X, shared.Y))

COVARIANCE = Option(
    "covariance",
    "Covariance",
    "How the likeness of two sites fades with the distance between them. A total that hardly "
    "moves with this choice is a good sign.",
    default="exponential",
    choices={
        "exponential": "Exponential",
        "spherical": "Spherical",
        "gaussian": "Gaussian",
        "none": "No likeness",
    },
)
LIKELIHOOD = Option(
    "likelihood",
    "Likelihood",
    "How the covariance is estimated. Restricted likelihood (REML) is less biased in small samples, "
    "and is the default. SPEDRA's default is maximum likelihood (ML), as published.",
    choices={"reml": "REML", "ml": "ML"},
)
COVARIATES = replace(shared.COVARIATES, columns_of="sites", joiner=",")
DETECTION_COVARIATES = Option(
    "detection_covariates",
    "Sightability covariates",
    "Columns that predict whether an animal is seen, such as cover. They must be in the trials, and "
    "in the sites that were flown.",
    metavar="TERMS",
    columns_of="trials",
    joiner=",",
)
SELECT = Option(
    "select",
    "Covariates kept",
    "Keep all the sightability covariates, or the subset with the lowest AIC, a score that trades "
    "fit against complexity.",
    default="all",
    choices={"all": "All", "aic": "Best subset by AIC"},
)
DETECTION_VARIANCE = Option(
    "detection_variance",
    "Doubt in sightability",
    "How the error of the sightability model is found: by resampling the trials (bootstrap), or by "
    "a formula (delta method).",
    default="bootstrap",
    choices={"bootstrap": "Bootstrap", "delta": "Delta method"},
)
BOOTSTRAP = Option(
    "bootstrap",
    "Bootstrap samples",
    "How many times the trials are resampled.",
    default=1400,
    type=int,
    bounds=(50, 20_000),
    metavar="N",
)
DETECTION = Option(
    "detection",
    "Known detection",
    "Instead of trials: the chance that an animal is seen, such as 0.85, or the column that gives it "
    "for each site.",
    metavar="P",
)
DETECTION_SE = Option(
    "detection_se",
    "Its standard error",
    "The standard error of that chance, such as 0.04.",
    type=float,
    bounds=(0, 0.5),
    percent=True,
    metavar="SE",
)

METHOD = Option(
    "method",
    "Estimator",
    "SPEDRA corrects each site for missed animals, and then predicts the other sites. SPEDAR "
    "predicts first and corrects the total. Block kriging (FPBK) takes every animal as seen. The "
    "default is SPEDRA if detection is known, and otherwise FPBK. For sites flown in blocks, or if "
    "slivers would distort kriging, it is Plain, which uses no map.",
    choices={
        "spedra": "SPEDRA (correct, then predict)",
        "spedar": "SPEDAR (predict, then correct)",
        "fpbk": "FPBK (all taken as seen)",
        "plain": "Plain (weighted for effort)",
        "srs": "Random sampling",
    },
)

HIGH_FLOWN = Option(
    "high_flown",
    "Sites flown, high stratum",
    "How many of the 200 sites where moose are expected to be many are flown.",
    default=70,
    type=int,
    bounds=(2, 200),
    slider=(5, 200, 5),
)
LOW_FLOWN = Option(
    "low_flown",
    "Sites flown, low stratum",
    "How many of the 400 sites where moose are expected to be few are flown.",
    default=50,
    type=int,
    bounds=(2, 400),
    slider=(5, 400, 5),
)
TRIAL_COUNT = Option(
    "trial_count",
    "Sightability trials",
    "How many collared moose are flown over, to learn what share the crews see.",
    default=100,
    type=int,
    bounds=(5, 5000),
    slider=(10, 400, 10),
)
MEAN_DETECTION = Option(
    "mean_detection",
    "Mean detection",
    "The share of moose that the crews see. It is lower under thick cover.",
    default=0.75,
    type=float,
    bounds=(0.05, 0.99),
    slider=(0.2, 0.95, 0.05),
    percent=True,
)
SETTING = Option(
    "setting",
    "Setting",
    "For grid-latin: one of its 36 settings. Without it, each replicate draws one.",
    type=int,
    bounds=(1, 36),
    metavar="N",
)

FILES = as_files(SITES, TRIALS)
READING = (COUNT, SURVEYED, STRATA, GROUP, AREA, AREA_UNIT, SEEN, X, Y, CRS, IGNORE, COUNT_CODES)
MODEL = (
    COVARIANCE, LIKELIHOOD, COVARIATES, DETECTION_COVARIATES, SELECT, DETECTION_VARIANCE,
    BOOTSTRAP, DETECTION, DETECTION_SE, SEED,
)  # fmt: skip
INTERVAL = (METHOD, LEVEL, CORRECTIONS, NOUN)
DESIGN = (HIGH_FLOWN, LOW_FLOWN, TRIAL_COUNT, MEAN_DETECTION)
SHORT_NAMES = {
    "spedra": "SPEDRA",
    "fpbk": "FPBK",
    "spedar": "SPEDAR",
    "plain": "the plain estimator",
    "srs": "random sampling",
}
LAYER = Option(
    "layer",
    "Map layer",
    "Predicted animals in each site, the standard error of that prediction (how far off it "
    "typically is), the counts, or the strata. Select flown sites with the box or lasso to find "
    "them among the residuals.",
    default="prediction",
    choices={"prediction": "Predicted", "se": "Uncertainty", "count": "Counts", "strata": "Strata"},
)
SCENARIOS = {
    "grid-latin": "Higham et al.'s Latin square: 36 settings of density, range and detection.",
    "grid-a": "Their setting A: a range of 5, and high detection that varies widely.",
    "grid-b": "Their setting B: a range of 30, and low detection.",
    "grid-c": "Their setting C: hardly any spatial pattern.",
    "grid-togiak": "Zero-heavy counts in two strata, like the Togiak moose survey.",
    "grid-moose": "The dashboard's example: moose in river valleys, harder to see under cover.",
}
EXAMPLE_MODEL = {"detection_covariates": "cover"}
SIDEBAR = Sidebar(
    upload_help="Drop the table or layer of all sites, and any sightability trials.",
    with_files=(COUNT, SURVEYED, STRATA, SEEN),
    sections={
        "Estimate": (METHOD, LEVEL),
        "Spatial model": (COVARIANCE, LIKELIHOOD, COVARIATES),
        "Sightability": (DETECTION_COVARIATES, SELECT, DETECTION_VARIANCE),
    },
    details=(DETECTION, DETECTION_SE, GROUP, AREA, AREA_UNIT, X, Y, CRS, IGNORE, COUNT_CODES),
)
SCENARIO_OPTIONS = (COVARIANCE, LIKELIHOOD, DETECTION_VARIANCE, BOOTSTRAP, SETTING)
