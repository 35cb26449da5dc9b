"""How a repeat-visit survey's variance would change with its effort."""

import numpy as np

from estimators.core.errors import counted
from estimators.core.results import Estimate
from estimators.visits.result import Fit

_STEP = 10


def units(estimate: Estimate) -> str:
    words = "sites, each visited as often"
    if estimate.details["has_grid"]:
        return words
    return (
        f"{words} (for the mean of all sites like these, which is less sure than their own total)"
    )


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """Density and detection both gain in step with the sites. None beyond the whole grid.

    The sites' own total has no sampling error, so a plan from it is for the mean that they sample.
    """
    details = estimate.details
    if details["has_grid"]:
        return 1 / factor if factor * details["sites"] <= details["cells"] else None
    expected = fit._fitted.drawn.saturated[:, ::_STEP].astype(float)
    means = expected.mean(axis=0)
    variance = np.log(means).var() + np.mean(expected.var(axis=0) / means**2) / len(expected)
    own_cv = estimate.corrections.survey_se(estimate.total, estimate.se) / estimate.total
    return max(float(variance) / own_cv**2, 1) / factor


def amount(estimate: Estimate, factor: float) -> str:
    return counted(round(factor * estimate.details["sites"]), "site")
