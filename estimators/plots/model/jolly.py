"""The design-based total of plots without a map: Jolly's (1969) method II, in each stratum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators.core.total import Total
from estimators.inference.ratio import Ratio
from estimators.plots.reading.data import UnmappedData


@dataclass(frozen=True)
class Stratum:
    """For n units with counts y and areas a in a stratum of area A, and R = Σy/Σa, the total is R·A.

    Its variance is (A/Σa)²·(1 − Σa/A)·n·Σ(y − R·a)²/(n − 1).
    """

    name: str
    area: float
    sampled: float
    seen: float
    units: int
    ratio: Ratio

    @property
    def unsampled(self) -> float:
        return max(self.area - self.sampled, 0.0)

    @property
    def total(self) -> float:
        return self.seen + self.ratio.density * self.unsampled

    @property
    def variance(self) -> float:
        return self.ratio.variance * self.area * self.unsampled

    @property
    def poisson_variance(self) -> float:
        """What it would be for animals scattered at random."""
        return self.seen * self.area * self.unsampled / self.sampled**2


def by_stratum(data: UnmappedData) -> list[Stratum]:
    counts, areas = (
        np.bincount(data.groups, data.weights * each) for each in (data.counts, data.areas)
    )
    labels = data.strata.labels[np.unique(data.groups, return_index=True)[1]]
    return [
        Stratum(name, float(area), float(a.sum()), float(y.sum()), len(y), Ratio.estimated(y, a))
        for place, (name, area) in enumerate(zip(data.strata.names, data.strata.areas, strict=True))
        for y, a in [(counts[labels == place], areas[labels == place])]
    ]


def jolly_total(strata: Sequence[Stratum], plain: bool) -> Total:
    """The sum over strata, with Satterthwaite's degrees of freedom.

    The `plain` interval is symmetric on the log scale, and never more precise than Poisson counts
    would be. The other is the textbook's.
    """
    seen = sum(each.seen for each in strata)
    if not seen:
        return _none_seen(max(each.unsampled / each.sampled for each in strata))
    variances = np.array([max(each.variance, plain * each.poisson_variance) for each in strata])
    dfs = np.array([each.ratio.df for each in strata])
    df = variances.sum() ** 2 / (variances**2 / dfs).sum() if variances.any() else dfs.sum()
    total, se = sum(each.total for each in strata), float(np.sqrt(variances.sum()))
    return Total(total, se, "log-symmetric" if plain else "normal", float(df), floor=seen)


def _none_seen(unsampled_per_sampled: float) -> Total:
    """A total of 0, with an upper confidence limit for a homogeneous Poisson process."""
    ratio = unsampled_per_sampled
    scale = 1 / np.log1p(1 / ratio) if ratio > 0 else None
    return Total(0.0, np.sqrt(ratio * (1 + ratio) / 2), exponential_scale=scale)
