"""The settings of a repeat-visit survey."""

from dataclasses import replace

from estimators.contract.kind import Example, Sidebar
from estimators.core import options as shared
from estimators.core.choices import unit_name
from estimators.core.options import CORRECTIONS, CRS, IGNORE, LEVEL, NOUN, SEED, Option, as_files

FILES = as_files(
    Option(
        "sites",
        "Sites",
        "The counts, with a row for each site, visit or animal, and any positions.",
    ),
    Option(
        "grid",
        "Grid",
        "Every cell of the region, with the covariates of abundance. Without it, the total is the sites'.",
    ),
    Option("animals", "Animals", "If the sites have no counts: each animal's site and history."),
)
PROTOCOL = Option(
    "protocol",
    "Protocol",
    "How the counts reveal what was missed. A history such as 101 says on which visits an animal was "
    "seen. Removal counts only new animals on each pass. Two observers search at once. Distance "
    "classes thin out away from the observer. Repeated counts count all animals again at each visit, "
    "and detections say only whether the species was found.",
    default="histories",
    choices={
        "histories": "Encounter histories",
        "removal": "Removal",
        "double-observer": "Double observer",
        "distance": "Distance classes",
        "counts": "Repeated counts",
        "detections": "Detections",
    },
)
COUNTS = Option(
    "counts",
    "Count columns",
    "The columns of visits, histories, passes or distance classes, in order; in a long table, the one "
    "column. For two observers: the first alone, the second alone, and both; or the first, and what the "
    "second added.",
    metavar="COL,COL…",
    columns_of="sites",
    joiner=",",
)
SITE = Option(
    "site",
    "Site column",
    "With a row for each animal or visit: the label of its site.",
    metavar="COL",
    columns_of="sites",
)
VISIT = Option(
    "visit",
    "Visit column",
    "With a row for each site and visit: the visit's number or date.",
    metavar="COL",
    columns_of="sites",
)
PERIODS = Option(
    "periods",
    "Lengths of the periods",
    "For removal in periods of unequal length, such as 3,2,5. By default they are read from names such "
    "as 0-3min, or else are equal.",
    metavar="LENGTHS",
)
ROUTE_LENGTH = Option(
    "route_length",
    "Route length column",
    "A short route leaves part of a site unsearched. With this column, the total is that for "
    "complete coverage. For distance classes along lines, it gives each strip's length instead.",
    metavar="COL",
    columns_of="sites",
    automatic="None",
)
LENGTH_UNIT = Option(
    "length_unit",
    "Unit of the lines' lengths",
    "For distance classes along lines. By default it is read from a name such as length_km.",
    choices={unit: unit_name(unit).capitalize() for unit in ("m", "km", "ft", "mi")},
)
BREAKS = Option(
    "breaks",
    "Edges of the classes",
    "For distance classes, such as 0,25,50,100m. By default they are read from names such as 0-25. "
    "Bare numbers are metres, if the coordinates are.",
    metavar="LENGTHS",
)
DISTANCE_FROM = Option(
    "distance_from",
    "Distances from",
    "Whether distance classes are rings round a point, or strips along a line.",
    choices={"point": "A point", "line": "A line"},
)
SITE_AREA = Option(
    "site_area",
    "Area of a site",
    "A size such as 3ha, or a column such as area_ha. By default a site is one whole cell.",
    metavar="AREA",
    or_column_of="sites",
)
CELL_AREA = Option(
    "cell_area",
    "Area of a cell",
    "A size such as 1km2, or a column such as area_km2. By default it follows from the grid.",
    metavar="AREA",
    or_column_of="grid",
)
REGION_AREA = Option(
    "region_area",
    "Region's area",
    "In place of a grid: the region's area, such as 250km2. The sites' areas must be known. There is then "
    "no map, no field and no covariate of abundance.",
    metavar="AREA",
    automatic="From the grid",
)
X, Y = (replace(option, columns_of="sites") for option in (shared.X, shared.Y))

COVARIATES = replace(shared.COVARIATES, columns_of="grid", joiner=",")
DETECTION_COVARIATES = Option(
    "detection_covariates",
    "Detection covariates",
    "What changes the chance of being seen. The term date finds date1, date2 and so on; length/dur is "
    "a ratio; visit gives each visit its own chance.",
    metavar="TERMS",
    columns_of="sites",
    joiner=",",
)
FIELD = Option(
    "field",
    "Spatial field and site noise",
    "They stand for the differences in abundance that covariates leave unexplained. Without them the "
    "interval is usually too narrow.",
    default=True,
    type=bool,
)
MIXTURE = Option(
    "mixture",
    "How sites differ",
    "The distribution of the animals at a site. The negative binomial lets them clump, and the "
    "zero-inflated lets some sites be unsuitable. With the field, either replaces the site noise. "
    "With auto, the one that fits best is picked, of those whose total the data can bound.",
    default="poisson",
    choices={
        "poisson": "Poisson",
        "negative-binomial": "Negative binomial",
        "zero-inflated": "Zero-inflated",
        "auto": "Best by AIC",
    },
    only_with=("occupancy", (False,)),
)
OCCUPANCY = Option(
    "occupancy",
    "Occupancy",
    "Estimate how many cells are occupied, and not how many animals there are. Counts are taken as "
    "found or not.",
    default=False,
    type=bool,
)
NAIVE = "Naive count"
METHOD = Option(
    "method",
    "Estimator",
    "The model corrects for animals that were missed. The naive total is the mean count times the cells.",
    default="hierarchical",
    choices={"hierarchical": "Hierarchical model", "srs": NAIVE},
)

SURVEY = Option(
    "survey",
    "Example",
    "Birds that are told apart from visit to visit, thrushes that are only counted, woodpeckers that are "
    "found or not, or the squares that owls occupy. All are simulated.",
    default="histories",
    choices={
        "histories": "Histories",
        "counts": "Counts",
        "detections": "Detections",
        "occupancy": "Occupancy",
    },
)
SITES = Option(
    "site_count", "Sites", "How many squares are surveyed.", default=150, type=int, bounds=(10, 3000),
    slider=(30, 400, 10),
)  # fmt: skip
VISITS = Option(
    "visit_count", "Visits to each", "More visits miss fewer birds, and show better how many are missed.",
    default=3, type=int, bounds=(2, 8), slider=(2, 6, 1),
)  # fmt: skip
ROUTE = Option(
    "route", "Usual route (km)", "A longer route through a square comes within earshot of more birds.",
    default=6.0, type=float, bounds=(1, 30), slider=(2, 12, 0.5), only_with=("survey", ("histories",)),
)  # fmt: skip

READING = (
    PROTOCOL, COUNTS, SITE, VISIT, PERIODS, ROUTE_LENGTH, LENGTH_UNIT, BREAKS, DISTANCE_FROM, SITE_AREA,
    CELL_AREA, REGION_AREA, X, Y, CRS, IGNORE,
)  # fmt: skip
MODEL = (COVARIATES, DETECTION_COVARIATES, FIELD, MIXTURE, OCCUPANCY, SEED)
INTERVAL = (METHOD, LEVEL, CORRECTIONS, NOUN)
DESIGN = (SURVEY, SITES, VISITS, ROUTE)
SHORT_NAMES = {"hierarchical": "the model", "srs": "the naive count"}
LAYER = Option(
    "layer",
    "Map layer",
    "Abundance is the number expected in a cell, and uncertainty its standard error. Occurrence is the "
    "chance of at least one. The field is the part of log abundance that covariates do not explain.",
    default="abundance",
    choices={
        "abundance": "Number",
        "se": "Error",
        "occurrence": "Occurrence",
        "field": "Field",
    },
)
SCENARIOS = {
    "visits-birds": "The dashboard's example: a forest bird in a mountain country, on uneven routes.",
    "visits-removal": "The same birds, on three removal passes through whole squares.",
    "visits-counts": "Thrushes in the same country, counted three times in each of 100 squares.",
    "visits-detections": "Woodpeckers, found or not on three visits to each of 100 squares.",
    "visits-occupancy": "Owls, found or not in the same way. The target is the occupied squares.",
}
EXAMPLE_MODEL = {"covariates": "elev,elev^2,forest", "detection_covariates": "date"}
_UNMARKED_MODEL = {"covariates": "elev,forest", "detection_covariates": "date"}
_UNMARKED_COLUMNS = {"grid": ("elev", "forest"), "sites": ("date", "visit")}
OTHER_EXAMPLES = {
    "counts": Example(_UNMARKED_MODEL, _UNMARKED_COLUMNS, {"noun": "thrushes"}),
    "detections": Example(_UNMARKED_MODEL, _UNMARKED_COLUMNS, {"noun": "woodpeckers"}),
    "occupancy": Example({**_UNMARKED_MODEL, "occupancy": True}, _UNMARKED_COLUMNS),
}
SIDEBAR = Sidebar(
    upload_help="Drop the sites with their counts and, for a regional total, the grid of its cells.",
    with_files=(PROTOCOL, ROUTE_LENGTH),
    sections={"Model": (COVARIATES, DETECTION_COVARIATES, MIXTURE, OCCUPANCY, FIELD, LEVEL)},
    details=(
        COUNTS, SITE, VISIT, PERIODS, SITE_AREA, CELL_AREA, REGION_AREA, BREAKS, DISTANCE_FROM,
        LENGTH_UNIT, X, Y, CRS, IGNORE,
    ),
)  # fmt: skip
SCENARIO_OPTIONS = (FIELD,)
