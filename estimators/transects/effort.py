"""How a line transect survey's variance would change with its effort."""

from estimators.results import Estimate
from estimators.transects.result import Fit

EFFORT = "lines"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """The encounter rate and the detection curve both gain in step with the sightings."""
    return 1 / factor
