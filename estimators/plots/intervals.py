"""Intervals about a total: the model's, on the log scale, and the design-based one beside it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from estimators.arrays import FloatArray
from estimators.plots.layout import Layout
from estimators.plots.model import Prediction
from estimators.plots.overdispersion import Overdispersion
from estimators.results import Interval

WIDEST_RATIO = 1e6
"""An upper end this many times the total says nothing; stopping there keeps it finite."""


@dataclass(frozen=True, eq=False)
class Intervals:
    """One total's intervals: a row for each trim that matters, and a column for each level."""

    total: float
    se: FloatArray
    lower: FloatArray
    upper: FloatArray

    def only(self) -> Interval:
        return Interval(self.total, self.se.item(), self.lower.item(), self.upper.item())


def model_intervals(
    overdispersion: Overdispersion,
    prediction: Prediction,
    method: str,
    trims: ArrayLike,
    levels: ArrayLike,
) -> Intervals:
    """total · exp(±quantile · SE / total), equation 18, and never below the number seen."""
    model, total = overdispersion.model, prediction.total
    if not model.counts.any():
        return _none_seen(model.layout, prediction.ground.unsampled_area, levels)
    se = np.sqrt(np.maximum(overdispersion.variance(prediction, method, trims), 0))
    quantile = _quantile(levels, overdispersion.freedom(prediction, method))
    spread = quantile * se[:, None] / (total or 1.0)
    ratio = np.exp(np.minimum(spread, np.log(WIDEST_RATIO)))
    return Intervals(total, se, np.maximum(total / ratio, prediction.seen), total * ratio)


def design_based(layout: Layout, counts: FloatArray, levels: ArrayLike) -> Intervals:
    """Mean density times area, with the variance that a simple random sample would have."""
    unsampled = layout.whole.unsampled_area
    if not counts.any():
        return _none_seen(layout, unsampled, levels)
    weights = layout.weights
    plots, sampled = float(weights.sum()), float(weights @ layout.exposure)
    density = float(weights @ counts) / sampled
    seen = layout.seen(counts, layout.whole)[0]
    freedom = max(plots - 1, 1)
    scatter = float(weights @ (counts - density * layout.exposure) ** 2) * plots / freedom
    total = seen + density * unsampled
    se = np.sqrt([scatter * unsampled * layout.whole.area]) / sampled
    reach = _quantile(levels, freedom) * se
    return Intervals(total, se, np.maximum(total - reach, seen), total + reach)


def _none_seen(layout: Layout, unsampled: float, levels: ArrayLike) -> Intervals:
    """The most animals that the plots could plausibly all have missed, were they scattered at random.

    The standard error is that of the unseen animals under Jeffreys' prior on density.
    """
    ratio = unsampled / float(layout.weights @ layout.exposure)
    tail = (1 - np.atleast_2d(levels)) / 2
    upper = np.log(1 / tail) / np.log1p(1 / ratio) if ratio > 0 else 0 * tail
    return Intervals(0.0, np.sqrt([ratio * (1 + ratio) / 2]), 0 * tail, upper)


def _quantile(levels: ArrayLike, freedom: float) -> FloatArray:
    probability = (1 + np.atleast_2d(levels)) / 2
    return np.asarray(ndtri(probability) if freedom > 1e6 else stdtrit(freedom, probability))
