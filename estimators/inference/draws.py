"""Summaries of posterior draws."""

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray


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
