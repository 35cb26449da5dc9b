"""How a distance sampling survey's variance would change with its effort."""

from estimators.core.errors import counted
from estimators.core.formatting import number
from estimators.core.results import Estimate
from estimators.transects.presentation import words
from estimators.transects.result import Fit


def units(estimate: Estimate) -> str:
    if (name := words.sampler(estimate)) == "line":
        return "lines"
    return f"{name}s, each watched as long as these (more time at the same places buys much less)"


def variance_ratio(fit: Fit, estimate: Estimate, factor: float) -> float | None:
    """The encounter rate and the detection function both gain in step with the sightings."""
    return 1 / factor


def amount(estimate: Estimate, factor: float) -> str:
    """More effort is more points, each watched as long: further visits would buy less."""
    details, name = estimate.details, words.sampler(estimate)
    if name == "line":
        return f"{number(factor * details['effort'])} {details['length_unit']} of line"
    return counted(max(round(factor * details["lines"]), 1), name)
