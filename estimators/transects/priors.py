"""Priors for the field's range and standard deviation, and for its drift between years."""

from typing import Any

import numpy as np

from estimators.inference.nested import Axis, deviation_axis

_TAIL = 0.01


def field_axes(
    prior: str, domain: float, reach: float | None, sd: float | None, drifts: bool
) -> tuple[Axis, ...]:
    """The standard deviation, the range, and if it drifts, the correlation of successive years."""
    bounds = np.log(domain / 300), np.log(domain * 30)
    if prior == "lognormal":
        # Appendix E.
        centre, log_sd = np.log(reach or domain / 5), np.log(sd or 1)
        deviation = deviation_axis(lambda x: _normal(x, log_sd, 10))
        distance = Axis(
            np.exp, lambda x: _normal(x, centre, 1), float(np.clip(centre, *bounds)), bounds
        )
    else:
        # Fuglstad et al. (2019): the standard deviation and the inverse range are exponential.
        shortest, rate = reach or domain / 30, -np.log(_TAIL)
        deviation = deviation_axis(lambda x: _log_exponential(x, rate / (sd or 2)))
        distance = Axis(
            np.exp, lambda x: _log_exponential(-x, rate * shortest), np.log(domain / 5), bounds
        )
    # A logit of 1 ± 1.5 allows any correlation from about 0.1 to 0.98.
    drift = Axis(
        lambda x: 1 / (1 + np.exp(-x)), lambda x: _normal(x, 1, 1.5**2), 1.0, (-4, 6), step=1.8
    )
    return (deviation, distance, drift) if drifts else (deviation, distance)


def _normal(x: Any, mean: float, variance: float) -> Any:
    return -((x - mean) ** 2) / (2 * variance) - np.log(2 * np.pi * variance) / 2


def _log_exponential(x: Any, rate: float) -> Any:
    """The log density of the log of an exponential variable."""
    return np.log(rate) + x - rate * np.exp(x)
