"""Many small plots, or a few large ones."""

import numpy as np

from estimators import planning
from estimators.contract.pictures import Chart, Series
from estimators.core.formatting import number, percent
from estimators.lessons.lesson import Answer, Lesson, slider

_SIDES = np.geomspace(20, 800, 40)
_FRACTION, _BUDGET = 0.1, 5000


def answer(herd: int, spread: int, travel: int, seed: int) -> Answer:
    """The formulas are exact, so the seed plays no part."""
    setting = planning.Setting(
        3000, "10km", herd if herd > 1 else 0, f"{spread}m" if herd > 1 else None,
        cost_per_unit=travel, cost_per_area=300,
    )  # fmt: skip
    for_area = [100 * planning.Design(setting, f"{side}m", _FRACTION).cv for side in _SIDES]
    for_money = [100 * planning.best_for_budget(setting, _BUDGET, f"{side}m").cv for side in _SIDES]
    best = int(np.argmin(for_money))
    labels = "Side of a plot (m)", "Typical miss (CV, %)"
    money = [
        Series("line", _SIDES, for_money),
        Series("points", [_SIDES[best]], [for_money[best]], "orange", "the best size", size=12),
    ]
    return Answer(
        f"For the same area, 20 m plots miss by {percent(for_area[0] / 100, 2)} and 800 m plots by "
        f"{percent(for_area[-1] / 100, 2)}. For the same money, the best side is about "
        f"{number(round(_SIDES[best], -1))} m{', the largest tried' if best == len(_SIDES) - 1 else ''}.",
        [
            Chart(
                "same area",
                *labels,
                [Series("line", _SIDES, for_area)],
                "The same area: 10% of the region",
                "from zero",
            ),
            Chart("same money", *labels, money, "The same money: 5,000", "from zero"),
        ],
        {"small": for_area[0], "large": for_area[-1], "best": _SIDES[best]},
    )


LESSON = Lesson(
    "plot-size",
    "Small plots or large",
    "Many small plots, or a few large ones?",
    "3,000 animals live in a square of 10 km, and plots are placed at random. Searching costs 300 a km², "
    "and reaching each plot costs something too.",
    (
        slider("herd", "Animals in a herd", "At 1, animals ignore each other.", 20, (1, 60, 1)),
        slider(
            "spread",
            "Spread of a herd (m)",
            "A herd is about four times this across.",
            80,
            (10, 300, 10),
        ),
        slider("travel", "Cost to reach a plot", "Whatever its size.", 2, (0, 30, 1)),
    ),
    answer,
    (
        "Without herds, plot size makes no difference for the same area.",
        "With herds, small plots win: each takes a slice of many herds, in place of all of a few.",
        "Travel pulls the other way. The dearer it is to reach a plot, the larger the best plot becomes.",
    ),
    is_random=False,
)
