"""The settings of a plot survey."""

from dataclasses import replace

from estimators.contract.kind import Sidebar
from estimators.core import options as shared
from estimators.core.errors import InputError, called
from estimators.core.options import (
    CORRECTIONS,
    COUNT_CODES,
    CRS,
    IGNORE,
    LEVEL,
    NOUN,
    Option,
    as_files,
)
from estimators.simulation.options import LAYOUT

FILES = as_files(
    Option(
        "plots", "Plots", "The layer or table with one row for each plot or photo, and its count."
    ),
    Option("region", "Region", "The outline of the area for which you want a total."),
    Option(
        "animals",
        "Animals",
        "If the plots hold no counts: a point for each animal or group, to be counted into them.",
    ),
    Option(
        "covariate_map", "Covariate map", "Covariates across the region, as points or polygons."
    ),
)
COUNT = Option(
    "count",
    "Count column",
    "The column with the animals in each plot, or several to add up, such as adult+calf. With "
    "animals as points, it is their column of group sizes, and the word none makes each point one animal.",
    metavar="COL[+COL…]",
    columns_of="animals",
    joiner="+",
    can_be_none=True,
)
X, Y = (replace(option, columns_of="animals") for option in (shared.X, shared.Y))
COVARIATES = replace(shared.COVARIATES, columns_of="plots", joiner=",")
AREA = Option(
    "area",
    "Plot area",
    "For plots given as points, or without positions: the column with each plot's area, or one area for all, "
    "such as 0.96ha. Two columns may be multiplied, as in length_m*width_m.",
    metavar="COL",
    or_column_of="plots",
)
AREA_UNIT = Option(
    "area_unit",
    "Unit of area",
    "The unit of the plot areas, such as m2, ha or km2, if the column's name does not say.",
    metavar="U",
)
EDGES = Option(
    "edges",
    "Plots across the outline",
    "Whether all the animals of such a plot were inside the outline, as at a shore, or are to be "
    "shared out by area, as at a line on a map. Automatic shares them only if some animals were "
    "counted wholly outside.",
    default="auto",
    choices={"auto": "Automatic", "inside": "Animals were all inside", "shared": "Share by area"},
)
OVERLAP = Option(
    "overlap",
    "Overlapping plots",
    "Whether an animal in an overlap was counted in each plot or in just one. Automatic assumes "
    "each, unless no count is repeated and the overlap is under 2% of the area, which is within the "
    "error of the positions. For animals as points, it says whether one was marked on each photo.",
    default="auto",
    choices={"auto": "Automatic", "twice": "Counted in each plot", "once": "Counted once"},
)
STRIP_WIDTH = Option(
    "strip_width",
    "Strip width",
    "For plots given as lines or lengths: the whole width that was searched, both sides together, such "
    "as 400m; or the column that holds it.",
    metavar="LENGTH",
    or_column_of="plots",
)
REGION_AREA = Option(
    "region_area",
    "Region's area",
    "In place of an outline: the region's area, such as 250km2. There is then a total, but no map. For "
    "strata, give the column of their areas, or a list such as high=120km2,low=80km2.",
    metavar="AREA",
    automatic="From the outline",
    or_column_of="plots",
)
STRATA = Option(
    "strata",
    "Strata column",
    "With the strata's areas in place of an outline: the column with each plot's stratum. The word "
    "none turns the guess off.",
    metavar="COL",
    columns_of="plots",
    can_be_none=True,
)
GROUP = Option(
    "group",
    "Line or block column",
    "The column with the line or block in which each plot was drawn. By default, plots that touch were "
    "drawn together. The word none says that each was drawn on its own.",
    metavar="COL",
    columns_of="plots",
    can_be_none=True,
)
READING = (
    *(COUNT, X, Y, CRS, AREA, AREA_UNIT, STRIP_WIDTH, REGION_AREA),
    *(STRATA, GROUP, EDGES, OVERLAP, IGNORE, COUNT_CODES),
)

COARSE = Option(
    "coarse",
    "Coarse knots",
    "Knots are the anchor points of the density map. Coarse ones spread over the whole region "
    "and carry its broad trend.",
    type=int,
    bounds=(0, 100),
    slider=(0, 12, 1),
    metavar="N",
)
FINE = Option(
    "fine",
    "Fine knots",
    "Fine knots lie where animals were seen, and carry the local detail. About four for each "
    "coarse knot works well. A total that hardly moves with the knots is a good sign.",
    type=int,
    bounds=(0, 300),
    slider=(0, 48, 1),
    metavar="N",
)
COARSE_RANGE = Option(
    "coarse_range",
    "Coarse range",
    "Fix how far a coarse knot reaches, such as 4km, instead of estimating it.",
    metavar="LENGTH",
)
FINE_RANGE = Option(
    "fine_range",
    "Fine range",
    "Fix how far a fine knot reaches, such as 1.5km, instead of estimating it.",
    metavar="LENGTH",
)
KNOTS = Option(
    "knots", "Knots", "Fixed knots: a table with the columns scale, x and y.", metavar="FILE"
)
MODEL = (COARSE, FINE, COVARIATES, KNOTS, COARSE_RANGE, FINE_RANGE)

OVERDISPERSION = Option(
    "overdispersion",
    "Overdispersion method",
    "Animals gather in groups, so counts vary more than chance alone would make them. That is "
    "overdispersion, and each method widens the interval for it in its own way. Plain uses no "
    "map, and compares whole strips, lines or blocks. The default is Robust, or Plain where the map "
    "cannot beat it.",
    alias="method",
    choices={
        "robust": "Robust",
        "none": "No correction",
        "OD": "Classical (OD)",
        "WR": "Weighted (WR)",
        "TG": "Trimmed (TG)",
        "TL": "Trimmed, local (TL)",
        "TL-printed": "TL as printed",
        "plain": "Plain (no map)",
    },
)
TRIMMED_METHODS = ("TG", "TL", "TL-printed")
TRIM = Option(
    "trim",
    "Trim",
    "The share of plots, emptiest first, that the trimmed methods (TG and TL) leave out when they "
    "measure overdispersion. Set it near the share of the region that holds no animals.",
    default=0.75,
    type=float,
    bounds=(0, 0.99),
    slider=(0, 0.95, 0.05),
    only_with=("overdispersion", TRIMMED_METHODS),
    percent=True,
    metavar="P",
)
INTERVAL = (OVERDISPERSION, TRIM, LEVEL, CORRECTIONS, NOUN)
SHORT_NAMES = {
    **{method: method for method in OVERDISPERSION.choices},
    "none": "no correction",
    "srs": "design-based",
}

FRACTION = Option(
    "fraction",
    "Area sampled",
    "The share of the region that the plots cover.",
    default=0.2,
    type=float,
    bounds=(0.005, 0.6),
    slider=(0.02, 0.5, 0.01),
    percent=True,
)
PLOT_SIZE = Option(
    "plot_size",
    "Plot size (m)",
    "The side of one square photo. Smaller photos mean more of them for the same area.",
    default=120,
    type=int,
    bounds=(30, 600),
    slider=(60, 400, 10),
)
POPULATION = Option(
    "population",
    "Population",
    "How many animals the simulated fjord holds on average.",
    default=3000,
    type=int,
    bounds=(1, 1_000_000),
    slider=(100, 10_000, 100),
)
CLUSTERING = Option(
    "clustering",
    "Clustering",
    "How many companions an animal has on its ice floe, on average. At 0 animals ignore each other.",
    default=4,
    type=float,
    bounds=(0, 1000),
    slider=(0, 30, 1),
)

SCENARIOS = {
    "plots-1": "Experiment 1: a smooth trend, sampled evenly.",
    "plots-2": "Experiment 2: a smooth trend, sampled unevenly.",
    "plots-3": "Experiment 3: loose and tight clusters in one part of the square.",
    "plots-4": "Experiment 4: loose and tight clusters in two parts, with smaller plots.",
    "plots-fjord": "The dashboard's example: seals on ice floes, photographed along flight lines.",
    "plots-islands": "An irregular region: three islands and a lake, with patchy density.",
    "plots-rare": "A rare species: about 60 animals on the islands, in pairs.",
    "plots-herds": "Large herds: about 40 herds of 100 on the islands.",
    "plots-half": "Half the area sampled, on the islands.",
    "plots-blocks": "Blocks of adjoining plots, with herds wider than a plot.",
}

DESIGN = (LAYOUT, FRACTION, PLOT_SIZE, POPULATION, CLUSTERING)
LAYER = Option(
    "layer",
    "Map layer",
    "Density is the model's best guess of animals per unit of area. Uncertainty is its standard"
    " error: how far off that guess typically is. Select plots with the box or lasso to find"
    " them among the residuals.",
    default="density",
    choices={"density": "Density", "se": "Uncertainty"},
)
SIDEBAR = Sidebar(
    upload_help="Drop both the plots with their counts, and the region's outline. The animals may be "
    "points in a third file. Without an outline, draw one or type the region's area.",
    with_files=(COUNT, STRIP_WIDTH, REGION_AREA),
    sections={"Density map": (COARSE, FINE), "Interval": (OVERDISPERSION, TRIM, LEVEL)},
    details=(
        X,
        Y,
        CRS,
        AREA,
        AREA_UNIT,
        GROUP,
        STRATA,
        EDGES,
        OVERLAP,
        COVARIATES,
        IGNORE,
        COUNT_CODES,
    ),
)
SCENARIO_OPTIONS = (COARSE, FINE, TRIM)


def chosen_method(overdispersion: str | None, method: str | None) -> str | None:
    """Plots call their method `overdispersion`, and take the other kinds' `method` too."""
    with called(OVERDISPERSION.flag, "method" if overdispersion is None else "overdispersion"):
        named = {
            OVERDISPERSION.check(each) for each in (overdispersion, method) if each is not None
        }
    if len(named) > 1:
        raise InputError("Give either `method` or `overdispersion`, which mean the same.")
    return named.pop() if named else None
