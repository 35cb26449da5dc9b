"""The totals that use no map: ratio estimators across the plots, lines or blocks that were drawn."""

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.total import Total
from estimators.inference.ratio import Ratio, weighted_ratio
from estimators.plots.reading.layout import Layout


def design_based(layout: Layout, counts: FloatArray) -> Total:
    """Mean density times area, with the variance of a simple random sample of groups.

    For strips that is Jolly's (1969) method II.
    """
    unsampled, groups = layout.whole.unsampled_area, layout.groups
    if not counts.any():
        return none_seen(layout, unsampled)
    if groups.joins_plots and groups.number > 1:
        ratio = Ratio.estimated(*_by_group(layout, counts))
    else:
        ratio = Ratio.estimated(counts, layout.exposure, layout.weights)
    seen = layout.seen(counts, layout.whole)[0]
    se = np.sqrt(ratio.variance * unsampled * layout.whole.area)
    return Total(seen + ratio.density * unsampled, se, df=ratio.df, floor=seen)


def plain_total(layout: Layout, counts: FloatArray) -> Total:
    """The same with weights for uneven effort, and a t interval on the log scale.

    It is never more precise than Poisson counts would be.
    """
    if not counts.any():
        return none_seen(layout, layout.whole.unsampled_area)
    seen, seen_variance = layout.seen(counts, layout.whole)
    expansions, weighted = layout.expansions, layout.weights * counts
    unseen = float(expansions @ weighted)
    if np.ptp(expansions) <= 1e-9 * expansions.max():
        even = design_based(layout, counts)
        variance, df = float(even.se) ** 2, even.df
    else:
        _, sizes = _by_group(layout, counts)
        of_groups = layout.groups.summed(expansions * layout.weights * layout.exposure) / sizes
        # Effort varies within a group too, so its count is weighted plot by plot.
        totals = layout.groups.summed((1 + expansions) * weighted) / (1 + of_groups)
        variance, df = weighted_ratio(totals, sizes, 1 + of_groups)[1], max(len(sizes) - 1, 1)
    poisson = float((expansions * (1 + expansions)) @ weighted)
    se = np.sqrt(max(variance, poisson) + seen_variance)
    return Total(seen + unseen, se, "log-symmetric", df, floor=seen)


def _by_group(layout: Layout, counts: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each group's count and area, with ground that was covered twice used once."""
    groups, weights = layout.groups, layout.weights
    return groups.summed(weights * counts), groups.summed(weights * layout.exposure)


def none_seen(layout: Layout, unsampled: float) -> Total:
    """A total of 0, with an upper confidence limit for a homogeneous Poisson process.

    The standard error is that of the unseen animals under Jeffreys' prior on density.
    """
    ratio = unsampled / float(layout.weights @ layout.exposure)
    scale = 1 / np.log1p(1 / ratio) if ratio > 0 else None
    return Total(0.0, np.sqrt(ratio * (1 + ratio) / 2), exponential_scale=scale)
