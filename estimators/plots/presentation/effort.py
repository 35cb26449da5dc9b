"""How a plot survey's variance would change with its effort."""

from estimators.core.errors import counted
from estimators.core.results import Estimate
from estimators.plots.result import Fit


def units(estimate: Estimate) -> str:
    return "plots of the same size"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """The variance is proportional to (1 − f)/f, for a sampled fraction f. None beyond a census."""
    share = estimate.details["sampled_fraction"]
    return (1 - factor * share) / (factor * (1 - share)) if factor * share <= 1 > share else None


def amount(estimate: Estimate, factor: float) -> str:
    return counted(round(factor * estimate.details["plots"]), "plot")
