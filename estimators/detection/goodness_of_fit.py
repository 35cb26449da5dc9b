"""Tests of a fitted detection function against the distances."""

import numpy as np
from scipy.special import chdtrc, gammaln, kv

from estimators.core.arrays import FloatArray
from estimators.detection.distances import Distances


def cramer_von_mises(
    distances: Distances, parameters: FloatArray, values: FloatArray
) -> tuple[float, float]:
    """The statistic and its p-value, for the sightings at `values`. Estimated parameters make it lenient."""
    function, n = distances.detection_function, len(values)
    covariates = function.covariate_classes[distances.classes]
    below = [
        function.probability_within(parameters, values[some], covariates[some])
        for some in np.array_split(np.arange(n), 1 + n // 5000)
    ]
    ranks = np.concatenate(below) / function.mean_probability(parameters)[distances.classes]
    return uniformity(ranks)


def uniformity(ranks: FloatArray) -> tuple[float, float]:
    n = len(ranks)
    statistic = float(1 / (12 * n) + ((np.sort(ranks) - (np.arange(n) + 0.5) / n) ** 2).sum())
    return statistic, cramer_von_mises_tail(statistic)


def cramer_von_mises_tail(statistic: float) -> float:
    """The asymptotic probability of a larger statistic (Anderson and Darling, 1952).

    >>> round(cramer_von_mises_tail(0.46136), 4)
    0.05
    """
    k = np.arange(60)
    argument = (4 * k + 1) ** 2 / (16 * statistic)
    terms = (
        np.exp(gammaln(k + 0.5) - gammaln(k + 1) - argument)
        * np.sqrt(4 * k + 1)
        * kv(0.25, argument)
    )
    return float(np.clip(1 - terms.sum() / (np.pi**1.5 * np.sqrt(statistic)), 0, 1))


def class_chi_square(distances: Distances, parameters: FloatArray) -> tuple[float, float]:
    function, (breaks, interval) = distances.detection_function, distances.intervals
    classes, k = function.covariate_classes, len(breaks) - 1
    near, far = np.tile(breaks[:-1], len(classes)), np.tile(breaks[1:], len(classes))
    chances = function.probability_between(parameters, near, far, classes.repeat(k, axis=0))
    shares = chances.reshape(-1, k) / chances.reshape(-1, k).sum(axis=1, keepdims=True)
    expected = np.bincount(distances.classes, minlength=len(classes)) @ shares
    return chi_square(np.bincount(interval, minlength=k), expected, len(parameters))


def chi_square(observed: FloatArray, expected: FloatArray, parameters: int) -> tuple[float, float]:
    """Pearson's statistic and its p-value, which is NaN if the parameters leave no degree of freedom."""
    statistic, df = (
        float(((observed - expected) ** 2 / expected).sum()),
        len(observed) - 1 - parameters,
    )
    return statistic, float(chdtrc(df, statistic)) if df > 0 else np.nan
