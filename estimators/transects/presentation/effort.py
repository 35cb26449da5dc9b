"""How a line transect survey's variance would change with its effort."""

from estimators.core.formatting import number
from estimators.core.results import Estimate
from estimators.transects.result import Fit

EFFORT = "lines"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """The encounter rate and the detection function both gain in step with the sightings."""
    return 1 / factor


def amount(estimate: Estimate, factor: float) -> str:
    return (
        f"{number(factor * estimate.details['effort'])} {estimate.details['length_unit']} of line"
    )
