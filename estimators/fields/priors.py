"""Priors for a field's range and standard deviation, and for its correlation between years."""

from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from estimators.core.arrays import FloatArray
from estimators.inference.nested import Axis, deviation_axis, log_exponential, log_normal

_TAIL = 0.01
# A logit of 1 ± 1.5 allows any correlation from about 0.1 to 0.98.
_AUTOCORRELATION = Axis(expit, partial(log_normal, 1, 1.5**2), 1.0, (-4, 6), step=1.8)


def matern_axes(
    prior: str,
    domain: float,
    prior_range: float | None,
    prior_sd: float | None,
    autoregressive: bool,
) -> tuple[Axis, ...]:
    """The standard deviation, the range, and under AR(1), the correlation of successive years."""
    bounds = np.log(domain / 300), np.log(domain * 30)
    if prior == "lognormal":
        # Yuan et al. (2017), appendix E.
        centre = np.log(prior_range or domain / 5)
        sd_prior, range_prior = (
            partial(log_normal, np.log(prior_sd or 1), 10),
            partial(log_normal, centre, 1),
        )
    else:
        # Fuglstad et al. (2019): the standard deviation and the inverse range are exponential.
        centre, rate = np.log(domain / 5), -np.log(_TAIL)
        sd_prior = partial(log_exponential, rate / (prior_sd or 2), 1)
        range_prior = partial(log_exponential, rate * (prior_range or domain / 30), -1)
    axes = (
        deviation_axis(sd_prior),
        Axis(np.exp, range_prior, float(np.clip(centre, *bounds)), bounds),
    )
    return (*axes, _AUTOCORRELATION) if autoregressive else axes


def reference_prior(places: FloatArray, log_ranges: FloatArray) -> FloatArray:
    """The log density of log range, by Berger, De Oliveira and Sansó (2001), for a constant mean."""
    distances, size, logs = cdist(places, places), len(places), []
    for field_range in np.exp(log_ranges):
        correlation = np.exp(-np.minimum(distances / field_range, 100))
        inverse = np.linalg.inv(correlation + 1e-8 * np.eye(size))
        level = inverse.sum(axis=0)
        change = (correlation * distances / field_range) @ (
            inverse - np.outer(level, level) / level.sum()
        )
        information = (change * change.T).sum() - np.trace(change) ** 2 / max(size - 1, 1)
        logs.append(np.log(max(information, 1e-12)) / 2)
    return np.array(logs)


def log_gamma_precision(log_sd: Any) -> Any:
    """The precision is gamma, with shape and rate 0.1."""
    return -0.2 * log_sd - 0.1 * np.exp(-2 * log_sd)
