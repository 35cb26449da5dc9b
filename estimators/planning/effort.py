"""The inverse questions: the effort that a precision needs, and the precision that money buys."""

import math

import numpy as np

from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.formatting import number, percent
from estimators.planning import options
from estimators.planning.design import Design
from estimators.planning.setting import Setting

_LEAST_UNITS = 2
_NUMBERS_TRIED = 600


@documented(options.UNIT_SIZE, options.TARGET_CV, setting=options.ABOUT_SETTING)
def for_target(setting: Setting, unit_size: str | float, target_cv: float) -> Design:
    """The least effort that gives a target CV.

    Returns
    -------
    The `Design` whose CV is the target, or one of two plots if even that does better.

    Examples
    --------
    >>> from estimators import planning
    >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
    >>> planning.for_target(setting, "32m", target_cv=0.1).sentence()
    'Count 34% of the area, 353 plots, for a CV of 10%'
    """
    target = options.TARGET_CV.check(target_cv)
    census = Design(setting, unit_size, 1.0)
    if census.cv > target:
        raise InputError(
            f"A CV of {percent(target)} is out of reach: even counting the whole region gives "
            f"{percent(census.cv)}, because of missed animals, and the errors of detection and of "
            "any corrections. "
            "Raise `--target-cv`, or improve detection."
        )
    # The squared CV is linear in 1/fraction, so two designs fix it.
    least = census._with(min(_LEAST_UNITS / census._frame, (1 + 1 / census._frame) / 2))
    slope = (least.cv**2 - census.cv**2) / (1 / least.fraction - 1)
    return census._with(max(1 / (1 + (target**2 - census.cv**2) / slope), least.fraction))


@documented(
    setting=options.ABOUT_SETTING,
    budget="What the survey may cost, in the currency of the setting's costs.",
    unit_size='The side of a plot, such as "32m". None finds the best, which needs both costs.',
)
def best_for_budget(
    setting: Setting, budget: float, unit_size: str | float | None = None
) -> Design:
    """The most precise design within the budget: for a given plot size, or over all sizes.

        cost = plots · (cost_per_unit + cost_per_area · area of a plot)

    Small plots are more precise for their area, but each has its price. Among designs that are
    equally precise, the cheapest wins.

    Returns
    -------
    The `Design`, whose `cost` is at most the budget.

    Examples
    --------
    >>> from estimators import planning
    >>> setting = planning.Setting(1000, "5km", 10, "50m", cost_per_unit=20, cost_per_area=500)
    >>> design = planning.best_for_budget(setting, 10_000, unit_size="200m")
    >>> design.units, round(design.cost)
    (250, 10000)
    """
    budget = options.BUDGET.check(budget)
    if unit_size is not None:
        census = Design(setting, unit_size, 1.0)
        if not census.cost:
            raise InputError("A budget needs `--cost-per-unit` or `--cost-per-area`.")
        units = math.floor(budget / setting._cost_of_one(census._side) + 1e-9)
        if units < _LEAST_UNITS:
            raise _too_small(_LEAST_UNITS * setting._cost_of_one(census._side))
        return census._with(min(units / census._frame, 1.0))

    if not (setting.cost_per_unit and setting.cost_per_area):
        raise InputError(
            "The best plot size needs both `--cost-per-unit` and `--cost-per-area`: without the "
            "first, ever smaller plots win, and without the second, ever larger ones."
        )
    most = math.ceil(budget / setting.cost_per_unit) - 1
    if most < _LEAST_UNITS:
        raise _too_small(_LEAST_UNITS * setting.cost_per_unit)
    best = min(_tried(setting, budget, _LEAST_UNITS, most), key=_merit)
    near = max(_LEAST_UNITS, int(best.units * 0.95)), min(most, int(best.units * 1.05) + 1)
    return min([best, *_tried(setting, budget, *near)], key=_merit)


def _tried(setting: Setting, budget: float, least: int, most: int) -> list[Design]:
    """For several numbers of plots, the largest plots that the rest of the money buys."""
    designs = []
    area_price = setting._price_of_area
    for units in np.unique(np.geomspace(least, most, _NUMBERS_TRIED).round()).tolist():
        area = min((budget - units * setting.cost_per_unit) / area_price, setting._side**2)
        fraction = area / setting._side**2
        if fraction >= 1e-9:
            designs.append(Design(setting, setting._as_given(math.sqrt(area / units)), fraction))
    if not designs:
        raise _too_small(budget)
    return designs


def _merit(design: Design) -> tuple[float, float]:
    return round(design.cv, 12), design.cost


def _too_small(needed: float) -> InputError:
    return InputError(f"`--budget` must be more than {number(needed)} to pay for even two plots.")
