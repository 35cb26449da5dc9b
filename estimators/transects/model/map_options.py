"""The settings of the density map."""

from dataclasses import replace

from estimators.core import options as shared
from estimators.core.options import Option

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
    "year, or drift from one to the next (AR(1)), which is much slower. With none, the covariates alone "
    "make the map.",
    default="shared",
    choices={"shared": "The same every year", "ar1": "Drifts from year to year", "none": "None"},
)
SIZE_MODEL = Option(
    "size_model",
    "Mean group size",
    "Whether groups have the same mean size all over the region, or it follows the covariates and a "
    "field of its own. That matters most for the totals of subareas.",
    default="constant",
    choices={"constant": "The same everywhere", "spatial": "Varies over the region"},
)
DENSITY_MODELS = Option(
    "density_models",
    "Models of density",
    "Whether to fit the map again with and without the field, each covariate and each way of centring, "
    "and rank them by DIC and by Bayes factor. That is slow, and leaves the total as it is.",
    default="chosen",
    choices={"chosen": "The chosen one", "compare": "Compare others with it"},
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

LAYER = Option(
    "layer",
    "Map layer",
    "Density is the median of what the data allow. Uncertainty is the middle half of those values, "
    "divided by the median (RWPCI). The field is the part of log density that covariates do not "
    "explain, and its SD says how well that is known. Size is the mean size of groups. "
    "Mesh adds the triangles on which all is worked out.",
    default="density",
    choices={
        "density": "Density",
        "rwpci": "Uncertainty",
        "field": "Field",
        "field_sd": "Field SD",
        "size": "Size",
        "mesh": "Mesh",
    },
)
MAP = (
    COVARIATES, CENTRING, YEAR_EFFECTS, FIELD, MESH_NODES, MESH_SIZE, GEOMETRY, PRIOR, PRIOR_RANGE, PRIOR_SD,
    SIZE_MODEL, DENSITY_MODELS,
)  # fmt: skip
IN_SECTION = (
    MESH_NODES,
    COVARIATES,
    CENTRING,
    YEAR_EFFECTS,
    FIELD,
    PRIOR,
    SIZE_MODEL,
    DENSITY_MODELS,
)
IN_DETAILS = (GEOMETRY, PRIOR_RANGE, PRIOR_SD)
