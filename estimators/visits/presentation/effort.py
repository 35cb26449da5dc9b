"""How a repeat-visit survey's variance would change with its effort."""

from estimators.core.errors import counted
from estimators.core.results import Estimate
from estimators.visits.result import Fit


def units(estimate: Estimate) -> str:
    return "sites, each visited as often"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """Density and detection both gain in step with the sites. None beyond the whole grid."""
    return 1 / factor if factor * estimate.details["sites"] <= estimate.details["cells"] else None


def amount(estimate: Estimate, factor: float) -> str:
    return counted(round(factor * estimate.details["sites"]), "site")
