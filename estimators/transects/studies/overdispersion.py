"""How far a survey's sightings are from independent, so that a check can be as uneven."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from estimators.core.arrays import FloatArray, IntArray
from estimators.transects.model.sample import Model

_TRANSECTS_A_TERM, _MOST_TERMS = 5, 4


@dataclass(frozen=True)
class Overdispersion:
    """A transect's count has the variance (2·repeats − 1)·μ + patchiness·μ²."""

    repeats: float
    """The mean of the geometric number of records that one animal gives at one distance."""
    patchiness: float
    """The squared CV of density between transects."""

    @classmethod
    def of(cls, model: Model, trend: FloatArray, cell: IntArray) -> "Overdispersion":
        """By moments. Each line's density follows `trend`, at a level that is fitted in each `cell`."""
        effort = model.effort
        pairs, transect = np.unique(
            np.column_stack([cell, effort.transect]), axis=0, return_inverse=True
        )
        cell = pairs[:, 0]
        counts = np.bincount(transect[model.line], minlength=len(pairs))
        exposure = np.bincount(transect, trend * effort.covered(model.truncation))
        share = exposure / np.bincount(cell, exposure)[cell]
        fitted = share * np.bincount(cell, counts)[cell]
        if not (free := (fitted > 0) & (share < 1 - 1e-9)).any():
            return cls(1.0, 0.0)
        # Fitting the level takes up this share of each variance.
        squares = (counts - fitted)[free] ** 2 / (1 - share[free])
        fitted, inflation = fitted[free], 1.0
        if effort.points:
            most = max(squares.sum() / fitted.sum(), 1)
            inflation = min(_design_effect(model, transect[model.line]), most)
        patchiness = (squares.sum() - inflation * fitted.sum()) / (fitted @ fitted)
        return cls((inflation + 1) / 2, max(float(patchiness), 0.0))


def trend_in_order(model: Model, cell: IntArray) -> FloatArray:
    """Each line's density over the mean in its `cell`, as a polynomial in the order of the transects."""
    effort, trend = model.effort, np.ones(len(cell))
    counts, covered = np.bincount(model.line, minlength=len(cell)), effort.covered(model.truncation)
    for each in np.unique(cell[model.line]):
        lines = cell == each
        place = np.unique(effort.transect[lines], return_inverse=True)[1]
        ground = np.bincount(place, covered[lines])
        if degree := min(len(ground) // _TRANSECTS_A_TERM, _MOST_TERMS):
            # The root of a count has about the same variance at any mean.
            roots = np.sqrt(np.bincount(place, counts[lines]) / ground)
            curve = np.polynomial.Polynomial.fit(
                range(len(ground)), roots, degree, w=np.sqrt(ground)
            )
            rates = np.maximum(curve(place), roots.mean() / 10) ** 2
            trend[lines] = rates / np.average(rates, weights=covered[lines])
    return trend


def _design_effect(model: Model, point: IntArray) -> float:
    """How many records say as much about distance as one independent record; 1 if not clearly more.

    It is the F ratio of the distances' ranks between points, beyond what detection's covariates explain.
    """
    distances, point = model.distances, np.unique(point, return_inverse=True)[1]
    covariates = distances.detection_function.covariate_classes[distances.classes]
    design, ranks = (
        np.column_stack([np.ones(len(point)), covariates]),
        stats.rankdata(distances.values),
    )
    residuals = ranks - design @ np.linalg.lstsq(design, ranks)[0]
    points, records = point.max() + 1, len(point)
    between = (np.bincount(point, residuals) ** 2 / np.bincount(point)).sum()
    if not 1 < points < records:
        return 1.0
    within = max(residuals @ residuals - between, 1e-9) / (records - points)
    if stats.f.sf(between / (points - 1) / within, points - 1, records - points) > 0.01:
        return 1.0
    # Against all the variance, since repeats leave little of it within a point.
    return max(float(between / (points - 1) / residuals.var(ddof=1)), 1.0)
