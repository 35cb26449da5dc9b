"""Conventional distance sampling, with the variances of the R package mrds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from estimators.arrays import FloatArray, IntArray
from estimators.inference.importance import derivatives
from estimators.transects.detection import DetectionFit


@dataclass(frozen=True, eq=False)
class Effort:
    """Each line's length, transect, stratum and year, and each stratum's area."""

    length: FloatArray
    transect: IntArray
    stratum: IntArray
    year: IntArray
    areas: FloatArray


@dataclass(frozen=True)
class Conventional:
    total: float
    se: float
    freedom: float

    def ends(self, levels: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The lognormal interval, on Satterthwaite's degrees of freedom."""
        quantile = stdtrit(self.freedom, (1 + np.atleast_1d(levels)) / 2)
        if not self.total:
            return 0 * quantile, -np.log((1 - np.atleast_1d(levels)) / 2) * self.se
        ratio = np.exp(quantile * np.sqrt(np.log1p((self.se / self.total) ** 2)))
        return self.total / ratio, self.total * ratio


def conventional_total(
    effort: Effort,
    detection: DetectionFit,
    truncation: float,
    line: IntArray,
    sizes: FloatArray,
    year: int,
    strata: list[int],
) -> Conventional:
    """Each group seen stands for size / chance, and the strips for their stratum.

    The variance between transects is Fewster's R2, on each transect's corrected count (Innes et al.,
    2002). A stratum with one transect gets the Poisson variance.
    """
    chances = detection.chances()
    expansion, variances, freedoms, one_group = np.zeros(len(line)), [], [], 0.0
    for stratum in strata:
        lines = (effort.stratum == stratum) & (effort.year == year)
        if not lines.any():
            continue
        transects, transect = np.unique(effort.transect[lines], return_inverse=True)
        lengths, own = np.bincount(transect, effort.length[lines]), lines[line]
        scale = effort.areas[stratum] / (2 * truncation * lengths.sum())
        expansion[own] = scale * sizes[own]
        one_group = max(one_group, scale * float(np.mean(sizes / chances)))
        corrected, k = (expansion / chances)[own], len(transects)
        counts = np.bincount(transects.searchsorted(effort.transect[line[own]]), corrected, k)
        scatter = ((counts - lengths * counts.sum() / lengths.sum()) ** 2).sum()
        variances.append(scatter * k / (k - 1) if k > 1 else corrected @ corrected)
        freedoms.append(k - 1 if k > 1 else max(own.sum(), 1))
    if not expansion.any():
        return Conventional(0.0, one_group, np.inf)
    slope = derivatives(
        lambda points: (expansion / detection.chances(points)).sum(axis=-1), detection.parameters
    )
    parts = np.array([*variances, slope @ detection.covariance @ slope])
    freedoms.append(max(len(line) - len(slope), 1))
    freedom = parts.sum() ** 2 / (parts**2 / freedoms).sum() if parts.any() else np.inf
    return Conventional(
        float((expansion / chances).sum()), float(np.sqrt(parts.sum())), float(freedom)
    )
