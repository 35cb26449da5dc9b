"""Priors for the field's range and standard deviation, and for its drift between years."""

from functools import partial

import numpy as np
from scipy.special import expit

from estimators.inference.nested import Axis, deviation_axis, log_exponential, log_normal

_TAIL = 0.01
# A logit of 1 ± 1.5 allows any correlation from about 0.1 to 0.98.
_DRIFT = Axis(expit, partial(log_normal, 1, 1.5**2), 1.0, (-4, 6), step=1.8)


def field_axes(
    prior: str, domain: float, reach: float | None, sd: float | None, drifts: bool
) -> tuple[Axis, ...]:
    """The standard deviation, the range, and if it drifts, the correlation of successive years."""
    bounds = np.log(domain / 300), np.log(domain * 30)
    if prior == "lognormal":
        # Appendix E.
        centre = np.log(reach or domain / 5)
        of_sd, of_range = partial(log_normal, np.log(sd or 1), 10), partial(log_normal, centre, 1)
    else:
        # Fuglstad et al. (2019): the standard deviation and the inverse range are exponential.
        centre, rate = np.log(domain / 5), -np.log(_TAIL)
        of_sd = partial(log_exponential, rate / (sd or 2), 1)
        of_range = partial(log_exponential, rate * (reach or domain / 30), -1)
    axes = deviation_axis(of_sd), Axis(np.exp, of_range, float(np.clip(centre, *bounds)), bounds)
    return (*axes, _DRIFT) if drifts else axes
