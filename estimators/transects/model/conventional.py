"""Conventional distance sampling, with the variances of the R package mrds."""

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.total import Total
from estimators.detection.distance_fit import DetectionFit
from estimators.detection.samplers import strip_area
from estimators.inference.importance import derivatives
from estimators.inference.ratio import Ratio
from estimators.transects.reading.effort import Effort


def conventional_total(
    effort: Effort,
    detection: DetectionFit,
    truncation: float,
    line: IntArray,
    sizes: FloatArray,
    year: int,
    strata: list[int],
) -> Total:
    """The Horvitz-Thompson-like estimator: Σ size / p, expanded from the strips to their stratum.

    The variance between transects is Fewster's R2, on each transect's corrected count (Innes et al.,
    2002). A stratum with one transect gets the Poisson variance. The degrees of freedom are Satterthwaite's.
    """
    probabilities = detection.probabilities(detection.parameters)
    expansion, variances, dfs, one_group = np.zeros(len(line)), [], [], 0.0
    for stratum in strata:
        lines = (effort.stratum == stratum) & (effort.year == year)
        if not lines.any():
            continue
        transects, transect = np.unique(effort.transect[lines], return_inverse=True)
        lengths, in_stratum = np.bincount(transect, effort.length[lines]), lines[line]
        scale = effort.areas[stratum] / strip_area(truncation, lengths.sum())
        expansion[in_stratum] = scale * sizes[in_stratum]
        one_group = max(one_group, scale * float(np.mean(sizes / probabilities)))
        corrected, k = (expansion / probabilities)[in_stratum], len(transects)
        counts = np.bincount(
            transects.searchsorted(effort.transect[line[in_stratum]]), corrected, k
        )
        between = Ratio.estimated(counts, lengths).variance * lengths.sum() ** 2
        variances.append(between if k > 1 else corrected @ corrected)
        dfs.append(k - 1 if k > 1 else max(in_stratum.sum(), 1))
    if not expansion.any():
        return Total(0.0, one_group)
    slope = derivatives(
        lambda points: (expansion / detection.probabilities(points)).sum(axis=-1),
        detection.parameters,
    )
    parts = np.array([*variances, slope @ detection.covariance @ slope])
    dfs.append(max(len(line) - len(slope), 1))
    df = parts.sum() ** 2 / (parts**2 / dfs).sum() if parts.any() else np.inf
    return Total(
        float((expansion / probabilities).sum()),
        float(np.sqrt(parts.sum())),
        "lognormal",
        float(df),
    )
