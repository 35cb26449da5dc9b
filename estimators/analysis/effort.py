"""What more effort would buy: the interval that a larger survey of the same kind could expect."""

import math
from dataclasses import dataclass

import numpy as np

from estimators import kinds
from estimators.contract.fit import Fit
from estimators.core.errors import InputError
from estimators.core.formatting import percent
from estimators.core.results import Estimate, headline, is_void

NO_BASIS = "This survey gives no basis for a plan: it found nothing, missed nothing, or cannot fix its total."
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


def more_effort(fit: Fit, estimate: Estimate) -> list[Effort]:
    """Up to the effort that would cover the whole region. Empty if the survey gives no basis."""
    return [effort for factor in _FACTORS if (effort := _scaled(fit, estimate, factor))]


def effort_for(fit: Fit, estimate: Estimate, target_cv: float) -> Effort:
    """The least effort, to within 1%, that reaches a CV."""
    possible = [effort for factor in _SOUGHT if (effort := _scaled(fit, estimate, float(factor)))]
    if not possible:
        raise InputError(NO_BASIS)
    if enough := [effort for effort in possible if effort.cv <= target_cv]:
        return enough[0]
    raise InputError(
        f"A CV of {percent(target_cv)} is out of reach: even {possible[-1].amount} would give "
        f"{percent(possible[-1].cv, 2)}. {floor_sentence(estimate)}Raise `--target-cv`."
    )


def floor_sentence(estimate: Estimate) -> str:
    """What no effort can buy. It ends in a space, unless it is empty."""
    if not (cv := estimate.corrections.cv):
        return ""
    return f"The corrections alone have a CV of {percent(cv, 2)}, a floor that no effort lowers. "


def _scaled(fit: Fit, estimate: Estimate, factor: float) -> Effort | None:
    corrections, figure = estimate.corrections, headline(estimate)
    value = figure.estimate
    survey_cv = corrections.survey_se(value, figure.se) / value if value else 0
    if is_void(estimate.warnings):
        return None
    if not (estimate.observed and survey_cv > 1e-6 and figure.upper > figure.lower):
        return None
    effort = kinds.kind_of(fit).estimation().effort
    if (ratio := effort.variance_ratio(fit, estimate, factor)) is None:
        return None
    cv = math.hypot(survey_cv * ratio**0.5, corrections.cv)
    margin = cv * (figure.upper - figure.lower) / 2 / figure.se
    return Effort(factor, effort.amount(estimate, factor), cv, margin)
