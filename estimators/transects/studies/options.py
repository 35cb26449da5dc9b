"""The settings of the built-in example and of the named scenarios."""

from estimators.core.options import Option
from estimators.transects.model.map_options import MESH_NODES, PRIOR
from estimators.transects.options import DETECTION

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

DESIGN = (PATTERN, SPACING)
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
SCENARIO_OPTIONS = (MESH_NODES, PRIOR, DETECTION)
