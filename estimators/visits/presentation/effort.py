"""How a repeat-visit survey's variance would change with its effort."""

from estimators.core.errors import counted
from estimators.core.results import Estimate
from estimators.visits.result import Fit


def units(estimate: Estimate) -> str:
    words = "sites, each visited as often"
    return words if estimate.details["has_grid"] else f"{words}, whose total would grow with them"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """Density and detection both gain in step with the sites. None beyond the whole grid.

    Without a grid, more sites would have another total, and it is its relative error that falls.
    """
    details = estimate.details
    is_possible = not details["has_grid"] or factor * details["sites"] <= details["cells"]
    return 1 / factor if is_possible else None


def amount(estimate: Estimate, factor: float) -> str:
    return counted(round(factor * estimate.details["sites"]), "site")
