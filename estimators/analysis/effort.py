"""What more effort would buy: the interval that a larger survey of the same kind could expect."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators import kinds
from estimators.errors import InputError
from estimators.formatting import percent
from estimators.results import Estimate

NO_BASIS = "This survey gives no basis for a plan: it saw no animal, or all of them."
_FACTORS = (0.5, 1, 1.5, 2, 4)
_SOUGHT = np.geomspace(0.25, 100, 600)
"""A survey says little of one far smaller or larger than itself."""


@dataclass(frozen=True)
class Effort:
    factor: float
    """Times the survey's own effort."""
    amount: str
    """Such as "320 sites"."""
    cv: float
    margin: float
    """Half the interval's width, as a share of the total."""


def more_effort(fit: Any, estimate: Estimate) -> list[Effort]:
    """Up to the effort that would cover the whole region. Empty if the survey gives no basis."""
    return [effort for factor in _FACTORS if (effort := _scaled(fit, estimate, factor))]


def effort_for(fit: Any, estimate: Estimate, target_cv: float) -> Effort:
    """The least effort, to within 1%, that reaches a CV."""
    possible = [effort for factor in _SOUGHT if (effort := _scaled(fit, estimate, float(factor)))]
    if not possible:
        raise InputError(NO_BASIS)
    if enough := [effort for effort in possible if effort.cv <= target_cv]:
        return enough[0]
    raise InputError(
        f"A CV of {percent(target_cv)} is out of reach: even {possible[-1].amount} would give "
        f"{percent(possible[-1].cv, 2)}. Raise `--target-cv`."
    )


def _scaled(fit: Any, estimate: Estimate, factor: float) -> Effort | None:
    if not (estimate.observed and estimate.se and estimate.upper > estimate.lower):
        return None
    own = kinds.of(fit).module("effort")
    if (ratio := own.variance_ratio(fit, estimate, factor)) is None:
        return None
    scale = ratio**0.5 / estimate.total
    margin = (estimate.upper - estimate.lower) / 2
    return Effort(factor, own.amount(estimate, factor), estimate.se * scale, margin * scale)
