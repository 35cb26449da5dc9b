"""Conventional distance sampling, with the variances of the R package mrds."""

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.total import Total
from estimators.detection.distance_fit import Detection, DetectionFit
from estimators.inference.importance import derivatives
from estimators.inference.ratio import Ratio
from estimators.transects.model.detection_repeats import StratumCounts, jackknife_sd, repeat_effect
from estimators.transects.reading.effort import Effort


def conventional_total(
    effort: Effort, detection: Detection, truncation: float, line: IntArray, sizes: FloatArray,
    year: int, strata: list[int], estimator: str | None = None,
) -> Total:  # fmt: skip
    """The Horvitz-Thompson-like estimator: Σ size / p, expanded from the covered ground to its stratum.

    The variance between transects is taken on each one's corrected count (Innes et al., 2002).
    A stratum with one transect gets the Poisson variance. The degrees of freedom are Satterthwaite's.
    Where records repeat at points, the interval is at least as wide as a jackknife's over the points.
    """
    estimator, covered = estimator or usual_estimator(effort), effort.covered(truncation)
    probabilities = detection.probabilities(detection.parameters)
    expansion, variances, dfs, one_group = np.zeros(len(line)), [], [], 0.0
    # Without areas, the strata are weighted by the ground that was covered in this year.
    all_ground = covered[np.isin(effort.stratum, strata) & (effort.year == year)].sum()
    counted = []
    for stratum in strata:
        lines = (effort.stratum == stratum) & (effort.year == year)
        if not lines.any():
            continue
        transects, transect = np.unique(effort.transect[lines], return_inverse=True)
        ground, in_stratum = np.bincount(transect, covered[lines]), lines[line]
        if effort.has_area:
            scale = effort.areas[stratum] / ground.sum()
        else:
            scale = effort.areas[strata].sum() / all_ground
        expansion[in_stratum] = scale * sizes[in_stratum]
        one_group = max(one_group, scale * float(np.mean(sizes / probabilities)))
        corrected, k = (expansion / probabilities)[in_stratum], len(transects)
        counts = np.bincount(
            transects.searchsorted(effort.transect[line[in_stratum]]), corrected, k
        )
        counted.append(StratumCounts(transects, counts, ground / ground.sum()))
        if k > 1:
            variances.append(encounter_variance(counts, counted[-1].shares, estimator))
        else:
            variances.append(corrected @ corrected)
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
    log_sd = 0.0
    if isinstance(detection, DetectionFit) and repeat_effect(effort, detection.distances, line) > 1:
        log_sd, df = jackknife_sd(effort, detection, line, slope, counted), min(df, sum(dfs[:-1]))
    estimate, se = float((expansion / probabilities).sum()), float(np.sqrt(parts.sum()))
    return Total(estimate, se, "lognormal", float(df), log_sd=log_sd)


def usual_estimator(effort: Effort) -> str:
    return "P2" if effort.points else "R2"


def encounter_variance(counts: FloatArray, efforts: FloatArray, estimator: str) -> float:
    """The variance of Σcounts / Σefforts, by the estimators of Fewster et al. (2009).

    R2 weights each transect's rate by its effort, and P2 weights them alike. O2 takes the differences
    between neighbours, so that a trend across evenly spaced transects is no error.
    """
    if estimator == "R2":
        return Ratio.estimated(counts, efforts).variance
    rates, k = counts / efforts, len(counts)
    if estimator == "P2":
        return float(rates.var(ddof=1) / k)
    weights = efforts[1:] * efforts[:-1] / (efforts[1:] + efforts[:-1])
    return float(2 * k / (k - 1) * ((weights * np.diff(rates)) ** 2).sum() / efforts.sum() ** 2)
