"""The settings of the built-in examples and of the named scenarios."""

from dataclasses import replace

from estimators.contract.kind import Example
from estimators.core.options import Option
from estimators.transects import options as fitting
from estimators.transects.model.map_options import MESH_NODES, PRIOR

SURVEY = Option(
    "survey",
    "Example",
    "Whales seen from a ship's lines, songbirds counted from points, or antelopes in front of camera "
    "traps. All are simulated.",
    default="lines",
    choices={"lines": "Lines", "points": "Points", "cameras": "Cameras"},
)
SPACING = Option(
    "spacing",
    "Line spacing (km)",
    "The distance between lines. Closer lines mean more effort.",
    default=110,
    type=int,
    bounds=(20, 400),
    slider=(40, 300, 10),
    only_with=("survey", ("lines",)),
)
PATTERN = Option(
    "pattern",
    "Lines",
    "Parallel lines cover the sea evenly. A zigzag wastes no time between them.",
    default="zigzag",
    choices={"zigzag": "Zigzag", "parallel": "Parallel"},
    only_with=("survey", ("lines",)),
)
POINT_SPACING = Option(
    "point_spacing",
    "Point spacing (m)",
    "The distance between points. Closer points mean more of them.",
    default=600,
    type=int,
    bounds=(200, 2000),
    slider=(300, 1200, 50),
    metavar="M",
    only_with=("survey", ("points",)),
)
VISITS = Option(
    "visit_count",
    "Visits to each point",
    "Further visits meet the same birds again, so they add less than further points do.",
    default=3,
    type=int,
    bounds=(1, 20),
    slider=(1, 8, 1),
    metavar="N",
    only_with=("survey", ("points",)),
)
CAMERA_SPACING = Option(
    "camera_spacing",
    "Camera spacing (m)",
    "The distance between cameras. Closer cameras mean more of them.",
    default=1000,
    type=int,
    bounds=(400, 3000),
    slider=(600, 2000, 100),
    metavar="M",
    only_with=("survey", ("cameras",)),
)
DAYS = Option(
    "days",
    "Days in the field",
    "How long a camera runs, unless it fails first. Places differ so much that further days add little.",
    default=20,
    type=int,
    bounds=(1, 120),
    slider=(5, 60, 5),
    metavar="N",
    only_with=("survey", ("cameras",)),
)
DESIGN = (SURVEY, PATTERN, SPACING, POINT_SPACING, VISITS, CAMERA_SPACING, DAYS)

ACTIVITY = 0.45
"""The share of the time for which the antelopes are on the move, and so can set off a camera."""
EXAMPLE_MODEL = {
    "truncation": 6,
    "detection_covariates": "beaufort",
    "covariates": "sst",
    "centring": "within-year",
}
OTHER_EXAMPLES = {
    "points": Example(
        {"truncation": 100, "covariates": "canopy"},
        {"covariate_map": ("canopy", "x", "y")},
        {"noun": "songbirds"},
    ),
    "cameras": Example(
        {
            "truncation": 15,
            "left_truncation": 2,
            "detection": "hazard-rate",
            "covariates": "canopy",
        },
        {"covariate_map": ("canopy", "x", "y")},
        {"corrections": f"activity={ACTIVITY}:0.03", "noun": "antelopes"},
    ),
}

SCENARIOS = {
    "transects-whales": "The dashboard's example: five years of whales that favour cool water.",
    "transects-sparse": "One year of the same sea, with about 50 sightings and no density covariate.",
    "transects-points": "Territorial songbirds, counted three times from a grid of points.",
    "transects-cameras": "Antelopes that linger at a few camera traps. The target is those active.",
}
DETECTION = replace(
    fitting.DETECTION,
    default=None,
    help="The detection curve that is fitted. By default it is the hazard rate for cameras, and "
    "otherwise the half-normal.",
)
SCENARIO_OPTIONS = (MESH_NODES, PRIOR, DETECTION)
SAMPLER = Option(
    "sampler",
    "Searched from",
    "Whether a mapped population is searched along lines or from points.",
    default="line",
    choices={"line": "Lines", "point": "Points"},
)
