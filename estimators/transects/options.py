"""The settings of a line transect survey."""

from dataclasses import replace
from typing import Any

from estimators.contract.kind import Sidebar
from estimators.core import options as shared
from estimators.core.options import CORRECTIONS, CRS, IGNORE, LEVEL, NOUN, SEED, Option, as_files

FILES = as_files(
    Option("lines", "Lines", "The lines or segments that were searched, or Distance's flat file."),
    Option(
        "sightings", "Sightings", "One row for each group seen, with its distance from the line."
    ),
    Option(
        "region", "Region", "The outline of the area for which you want a total, or its strata."
    ),
    Option(
        "covariate_map",
        "Covariate map",
        "Covariates across the region: a GeoTIFF, points or polygons.",
    ),
    Option(
        "coast",
        "Land",
        "Polygons of land. The mesh stops there, and density is not smoothed across it.",
    ),
)


def _column(name: str, label: str, about: str, file: str, **settings: Any) -> Option:
    return Option(name, label, about, metavar="COL", columns_of=file, **settings)


def _unit(name: str, examples: str) -> Option:
    about = f"The unit of the {name} column, such as {examples}, if its name does not say."
    return Option(f"{name}_unit", f"Unit of {name}", about, metavar="U")


SIZE = _column(
    "size",
    "Group size column",
    "The animals in each group. Without it, the total is of groups.",
    "sightings",
    automatic="None",
)
DISTANCE = _column(
    "distance",
    "Distance column",
    "Each sighting's perpendicular distance from the line. The word none measures it from the "
    "sighting's position.",
    "sightings",
    can_be_none=True,
)
SAMPLER = Option(
    "sampler",
    "Searched from",
    "Whether the search was along lines or from points. Point transects are not supported yet, and "
    "data that look like them are refused unless this says line.",
    choices={"line": "Lines", "point": "Points"},
)
SEGMENT = _column(
    "segment", "Segment column", "The label that ties a sighting to its line or segment.", "lines"
)
TRANSECT = _column(
    "transect", "Transect column", "The label that joins segments into whole transects.", "lines"
)
EFFORT = _column(
    "effort",
    "Effort column",
    "The length searched on each line. It may be multiplied by a column of repeats or shares, as in "
    "length*visits. The word none uses the line's own length.",
    "lines",
    can_be_none=True,
)
STRATA = _column(
    "strata",
    "Strata column",
    "Each line's stratum. The region's polygons carry the same column.",
    "lines",
)
YEARS = _column(
    "years",
    "Year column",
    "Each line's year. The word none takes all lines as one survey.",
    "lines",
    can_be_none=True,
)
DISTANCE_UNIT, EFFORT_UNIT, AREA_UNIT = (
    _unit("distance", "m or nmi"),
    _unit("effort", "km"),
    _unit("area", "km2 or ha"),
)
X, Y = (replace(option, columns_of="sightings") for option in (shared.X, shared.Y))

TRUNCATION = Option(
    "truncation",
    "Truncation",
    "Sightings further than this from the line are left out, since a few far ones unsettle the "
    "detection curve. It is usual to leave out the furthest 5 to 10%. "
    "A bare number is in the unit of the distances.",
    metavar="LENGTH",
    slider=(0, 1, 0.1),
    slider_from="truncation_span",
    required=True,
)
DETECTION = Option(
    "detection",
    "Detection curve",
    "How the chance of seeing a group falls with its distance from the line. The hazard rate has a "
    "wider shoulder, and the spline takes its shape from the data.",
    default="half-normal",
    choices={
        "half-normal": "Half-normal",
        "hazard-rate": "Hazard rate",
        "spline": "Spline",
        "monotone-spline": "Spline that never rises",
    },
)
DETECTION_COVARIATES = Option(
    "detection_covariates",
    "Detection covariates",
    "Columns of the lines that change how far one can see, such as sea state.",
    metavar="TERMS",
    columns_of="lines",
    joiner=",",
)
COVARIATES = replace(shared.COVARIATES, columns_of="covariate_map", joiner=",")
CENTRING = Option(
    "centring",
    "Yearly covariates",
    "Split a covariate that changes from year to year, so that a warm year and a warm place can have "
    "different effects. Space-time also parts the lasting pattern from each year's departure.",
    default="none",
    choices={
        "none": "As they are",
        "within-year": "Centred within year",
        "space-time": "Space-time centring",
    },
)
YEAR_EFFECTS = Option(
    "year_effects",
    "Level of each year",
    "Whether each year has a level of its own. By default it has, unless centring "
    "explains the years.",
    choices={"free": "Its own", "none": "From the covariates alone"},
)
FIELD = Option(
    "field",
    "Spatial field",
    "The field is the pattern of density that covariates leave unexplained. It may be the same every "
    "year, or drift from one to the next (AR(1)), which is much slower.",
    default="shared",
    choices={"shared": "The same every year", "ar1": "Drifts from year to year"},
)
MESH_NODES = Option(
    "mesh_nodes",
    "Mesh points",
    "About how many points of the triangular mesh lie in the region. "
    "More give finer detail, and take longer.",
    type=int,
    bounds=(20, 30_000),
    slider=(100, 3000, 100),
    metavar="N",
)
MESH_SIZE = Option(
    "mesh_size", "Mesh edge", "Instead: the side of a triangle, such as 25km.", metavar="LENGTH"
)
GEOMETRY = Option(
    "geometry",
    "Shape of the Earth",
    "Whether the field lives on a plane or on the sphere. By default, "
    "regions over 2,000 km across get the sphere.",
    choices={"plane": "Plane", "sphere": "Sphere"},
)
PRIOR = Option(
    "prior",
    "Prior for the field",
    "What is assumed of the field's range and standard deviation before the data. Penalised complexity "
    "leans towards no field at all.",
    default="lognormal",
    choices={"lognormal": "Lognormal, as published", "pc": "Penalised complexity"},
)
PRIOR_RANGE = Option(
    "prior_range",
    "Prior range",
    "The lognormal prior's median, by default a fifth of the region's length. For penalised "
    "complexity, the range that is undercut with a chance of 1%, by default a thirtieth.",
    metavar="LENGTH",
)
PRIOR_SD = Option(
    "prior_sd",
    "Prior SD",
    "The lognormal prior's median, by default 1. For penalised complexity, the standard deviation "
    "that is exceeded with a chance of 1%, by default 2.",
    type=float,
    bounds=(0.01, 10),
    metavar="SD",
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

SPACING = Option(
    "spacing",
    "Line spacing (km)",
    "The distance between lines. Closer lines mean more effort.",
    default=110,
    type=int,
    bounds=(20, 400),
    slider=(40, 300, 10),
)
PATTERN = Option(
    "pattern",
    "Lines",
    "Parallel lines cover the sea evenly. A zigzag wastes no time between them.",
    default="zigzag",
    choices={"zigzag": "Zigzag", "parallel": "Parallel"},
)

READING = (
    SIZE, DISTANCE, SEGMENT, TRANSECT, EFFORT, STRATA, YEARS,
    DISTANCE_UNIT, EFFORT_UNIT, AREA_UNIT, X, Y, CRS, SAMPLER, IGNORE,
)  # fmt: skip
MODEL = (
    TRUNCATION, DETECTION, DETECTION_COVARIATES, COVARIATES, CENTRING, YEAR_EFFECTS, FIELD,
    MESH_NODES, MESH_SIZE, GEOMETRY, PRIOR, PRIOR_RANGE, PRIOR_SD, SEED,
)  # fmt: skip
INTERVAL = (METHOD, YEAR, LEVEL, CORRECTIONS, NOUN)
DESIGN = (PATTERN, SPACING)
SHORT_NAMES = {"lgcp": "the density map", "conventional": "conventional"}
LAYER = Option(
    "layer",
    "Map layer",
    "Density is the median of what the data allow. Uncertainty is the middle half of those values, "
    "divided by the median (RWPCI). The field is the part of log density that covariates do not "
    "explain. Mesh adds the triangles on which all is worked out.",
    default="density",
    choices={"density": "Density", "rwpci": "Uncertainty", "field": "Field", "mesh": "Mesh"},
)
SCENARIOS = {
    "transects-whales": "The dashboard's example: five years of whales that favour cool water.",
    "transects-sparse": "One year of the same sea, with about 50 sightings and no density covariate.",
}
EXAMPLE_MODEL = {
    "truncation": 6,
    "detection_covariates": "beaufort",
    "covariates": "sst",
    "centring": "within-year",
}
SIDEBAR = Sidebar(
    upload_help="Drop the lines, the sightings and the region's outline; or Distance's flat file.",
    with_files=(SIZE, DISTANCE_UNIT),
    sections={
        "Estimate": (METHOD, YEAR, LEVEL),
        "Detection": (TRUNCATION, DETECTION, DETECTION_COVARIATES),
        "Density map": (MESH_NODES, COVARIATES, CENTRING, YEAR_EFFECTS, FIELD, PRIOR),
    },
    details=(
        EFFORT_UNIT, AREA_UNIT, DISTANCE, SEGMENT, TRANSECT, EFFORT, STRATA, YEARS, X, Y, CRS,
        SAMPLER, IGNORE, GEOMETRY, PRIOR_RANGE, PRIOR_SD,
    ),
)  # fmt: skip
SCENARIO_OPTIONS = (MESH_NODES, PRIOR, DETECTION)
