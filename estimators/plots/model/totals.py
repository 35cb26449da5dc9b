"""The model's total, and the design-based one beside it."""

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray
from estimators.core.total import Total
from estimators.inference.ratio import Ratio
from estimators.plots.model.intensity import Prediction
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.reading.layout import Layout


def model_total(
    overdispersion: Overdispersion, prediction: Prediction, method: str, trims: ArrayLike = 0.0
) -> Total:
    """Its interval is symmetric on the log scale (equation 18).

    It has a standard error for each trim, if they matter.
    """
    if not overdispersion.model.counts.any():
        return _none_seen(overdispersion.model.layout, prediction.ground.unsampled_area)
    se = np.sqrt(np.maximum(overdispersion.variance(prediction, method, trims), 0))
    df = overdispersion.df(prediction, method)
    return Total(prediction.total, se, "log-symmetric", df, floor=prediction.seen)


def design_based(layout: Layout, counts: FloatArray) -> Total:
    """Mean density times area, with the variance that a simple random sample would have."""
    unsampled = layout.whole.unsampled_area
    if not counts.any():
        return _none_seen(layout, unsampled)
    ratio = Ratio.estimated(counts, layout.exposure, layout.weights)
    seen = layout.seen(counts, layout.whole)[0]
    se = np.sqrt(ratio.variance * unsampled * layout.whole.area)
    return Total(seen + ratio.density * unsampled, se, df=ratio.df, floor=seen)


def _none_seen(layout: Layout, unsampled: float) -> Total:
    """A total of 0, with an upper confidence limit for a homogeneous Poisson process.

    The standard error is that of the unseen animals under Jeffreys' prior on density.
    """
    ratio = unsampled / float(layout.weights @ layout.exposure)
    scale = 1 / np.log1p(1 / ratio) if ratio > 0 else None
    return Total(0.0, np.sqrt(ratio * (1 + ratio) / 2), exponential_scale=scale)
