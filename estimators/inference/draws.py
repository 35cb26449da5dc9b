"""Summaries of posterior draws."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from estimators.arrays import FloatArray, IntArray
from estimators.results import Interval

LONG_TAIL = 1.5
"""A mean this many times the median is made by a few wild draws."""


def total_interval(draws: FloatArray, level: float) -> Interval:
    """The mean, standard deviation and central interval of a total.

    Under a prior that allows any variance, a sum of exponentials has no finite moments. So the top three
    draws in a thousand are pulled in, and under a long tail the median stands for the mean.
    """
    lower, median, upper, cap = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2, 0.997])
    tamed = np.minimum(draws, cap)
    total = median if has_long_tail(draws) else tamed.mean()
    return holding(Interval(float(total), float(tamed.std()), float(lower), float(upper)))


def holding(interval: Interval) -> Interval:
    """A central interval at a low level may miss the mean of skewed draws. It then reaches out to it."""
    total = interval.total
    return replace(interval, lower=min(interval.lower, total), upper=max(interval.upper, total))


def has_long_tail(draws: FloatArray) -> bool:
    median, cap = np.quantile(draws, [0.5, 0.997])
    return bool(np.minimum(draws, cap).mean() > LONG_TAIL * median)


def effective_size(log_weights: FloatArray) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights))


def resampled(log_weights: FloatArray, number: int, rng: Generator) -> IntArray:
    """Systematic resampling, in a random order."""
    below = np.exp(log_weights - log_weights.max()).cumsum()
    return rng.permutation(below.searchsorted((np.arange(number) + 0.5) / number * below[-1]))


def summary(draws: FloatArray) -> dict[str, float]:
    """As the papers tabulate a parameter."""
    lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    return {
        "mean": float(draws.mean()),
        "sd": float(draws.std()),
        "q025": lower,
        "median": median,
        "q975": upper,
    }
