"""What more effort would buy: the interval that a larger survey of the same kind could expect."""

from dataclasses import dataclass
from typing import Any

from estimators import kinds
from estimators.results import Estimate

_FACTORS = (0.5, 1, 1.5, 2, 4)


@dataclass(frozen=True)
class Effort:
    factor: float
    """Times the survey's own effort."""
    margin: float
    """Half the interval's width, as a share of the total."""


def more_effort(fit: Any, estimate: Estimate) -> list[Effort]:
    """Up to the effort that would cover the whole region. Empty if the survey gives no basis."""
    if not (estimate.observed and estimate.se and estimate.upper > estimate.lower):
        return []
    own = kinds.of(fit).module("effort")
    margin = (estimate.upper - estimate.lower) / 2 / estimate.total
    ratios = {factor: own.variance_ratio(fit, estimate, factor) for factor in _FACTORS}
    return [
        Effort(factor, margin * ratio**0.5) for factor, ratio in ratios.items() if ratio is not None
    ]
