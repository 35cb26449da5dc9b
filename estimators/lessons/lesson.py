"""What a lesson is, and the pictures that several share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.contract.pictures import Chart, Series
from estimators.core.arrays import FloatArray
from estimators.core.options import Option


@dataclass(frozen=True, eq=False)
class Answer:
    finding: str
    """What this run shows, in a sentence."""
    charts: Sequence[Chart]
    figures: Mapping[str, Any]
    """The numbers behind the finding."""


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str
    title: str
    question: str
    setting: str
    controls: tuple[Option, ...]
    answer: Callable[..., Answer]
    """Takes the controls' values, and a seed."""
    notice: tuple[str, ...]
    is_random: bool = True


def slider(
    name: str,
    label: str,
    about: str,
    default: float,
    span: tuple[float, float, float],
    percent: bool = False,
) -> Option:
    whole = all(isinstance(value, int) for value in (default, *span))
    return Option(name, label, about, default, int if whole else float, span[:2], span, percent)


def estimates_chart(name: str, shares: Mapping[str, FloatArray]) -> Chart:
    """A column of dots for each method: its estimates as percentages of the true total."""
    series = [Series("dashed", [-0.5, len(shares) - 0.5], [100, 100], "ink", "the true total")]
    for place, (ratios, colour) in enumerate(zip(shares.values(), ("orange", "blue"), strict=True)):
        across = place + np.linspace(-0.22, 0.22, len(ratios))
        series += [
            Series("points", across, 100 * ratios, colour, size=6),
            Series(
                "line",
                place + np.array([-0.3, 0.3]),
                [100 * ratios.mean()] * 2,
                "ink",
                "mean of the estimates",
            ),
        ]
    return Chart(
        name,
        "A dot is one survey",
        "Estimate, as % of the true total",
        series,
        "What the surveys give",
        x_names=list(shares),
    )


def off_by(shares: FloatArray) -> str:
    """The relative bias in words, from estimates as shares of the truth.

    >>> off_by(np.array([1.2, 1.3])), off_by(np.array([0.99, 1.0]))
    ('25% too high', 'about right')
    """
    bias = float(shares.mean() - 1)
    noise = 2 * shares.std(ddof=1) / len(shares) ** 0.5
    if abs(bias) < 0.02 or abs(bias) < min(noise, 0.1):
        return "about right"
    return f"{abs(bias):.0%} too {'high' if bias > 0 else 'low'}"
