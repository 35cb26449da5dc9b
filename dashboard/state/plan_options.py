"""The Plan page's settings, with the defaults and sliders that the page gives them."""

from dataclasses import replace

from estimators.core.options import Option
from estimators.planning import options

_LOG = 0
ANIMALS = (
    replace(options.POPULATION, default=1000, slider=(20, 100_000, _LOG)),
    replace(options.CLUSTER_SIZE, default=10, slider=(0, 100, 1)),
    replace(options.CLUSTER_SPREAD, label="Group spread (m)", default=50, slider=(1, 2000, _LOG)),
    replace(
        options.REGION_SIZE,
        label="Region size (km)",
        help="The side of a square as large as the region.",
        default=5,
        slider=(0.1, 300, _LOG),
    ),
    options.DETECTION,
    options.DETECTION_SE,
    options.CORRECTION_CV,
)
GOAL = Option(
    "goal",
    "Goal",
    "Fix the precision and find the effort; fix the area and find the precision; or fix the budget "
    "and find the best plot size and number.",
    default="target_cv",
    choices={"target_cv": "Precision", "fraction": "Area", "budget": "Budget"},
)
SURVEY = (
    GOAL,
    replace(options.TARGET_CV, default=0.1),
    replace(options.FRACTION, default=0.25),
    replace(options.BUDGET, default=10_000, slider=(100, 1_000_000, _LOG)),
    replace(
        options.UNIT_SIZE,
        label="Plot size (m)",
        help="The side of one square plot.",
        default=150,
        slider=(2, 5000, _LOG),
    ),
    replace(options.COST_PER_UNIT, default=20, slider=(0.1, 2000, _LOG)),
    replace(options.COST_PER_AREA, default=500, slider=(1, 100_000, _LOG)),
)
POWER = (replace(options.DECLINE, default=0.3), options.ALPHA)
FROM_SURVEY = {
    option.name: option
    for option in (*ANIMALS, *SURVEY)
    if option.name
    in ("population", "cluster_size", "cluster_spread", "region_size", "correction_cv", "unit_size")
}
"""Those that a survey of plots has values for."""
BASIS = Option("from", "Plan from", "", choices={"survey": "This survey", "guesses": "My guesses"})
MOST_TYPED = 1e9


def stretches(option: Option) -> bool:
    """Whether a value may lie beyond the ends of its slider. The estimators check it."""
    is_logarithmic = option.slider is not None and option.slider[2] == _LOG
    return option in FROM_SURVEY.values() or is_logarithmic
