"""Which sites to fly next: those that would most cut the variance of the total."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.grid.model.kriging import Kriging

_MOST_KEPT = 10_000_000
"""Covariances that are kept from one site to the next, and not worked out again."""


def ranked(krigings: Sequence[Kriging]) -> Iterator[tuple[int, float]]:
    """Places in the frame, and the variance that each removes once those before it are flown.

    A new count cuts the variance by its squared covariance with the total's error, over its own
    prediction variance. The covariance parameters are held at their estimates.
    """
    strata = [_Candidates(kriging) for kriging in krigings if not kriging.stratum.flown.all()]
    while strata := [each for each in strata if each.open.any()]:
        best = max(strata, key=lambda each: each.cuts.max())
        site = int(best.cuts.argmax())
        yield int(best.rows[site]), float(best.cuts[site])
        best.fly(site)


class _Candidates:
    """One stratum's sites not yet flown. A new count has the stratum's mean detection probability, p."""

    def __init__(self, kriging: Kriging) -> None:
        stratum, detection = kriging.stratum, kriging.detection
        covariance, left = kriging.parameters.covariance, ~stratum.flown
        self._kriging, self._covariance = kriging, covariance
        self.rows, self._points = stratum.rows[left], stratum.points[left]
        self._mean = kriging.mean[left]
        small = len(self.rows) * len(kriging.flown_points) <= _MOST_KEPT
        self._with_flown = covariance.between(self._points, kriging.flown_points) if small else None
        self.open = np.ones(len(self.rows), dtype=bool)
        p, loadings = detection.probability.mean(), detection.loadings.mean(axis=0)
        self._design = p * stratum.design[left]
        # The terms of equation 10, between a new count and the old ones, and between two new ones.
        p_covariance, self._p_variance = detection.loadings @ loadings, loadings @ loadings
        self._old_scale = p * detection.probability + p_covariance
        self._new_scale = p**2 + self._p_variance
        self._shift = p_covariance * kriging.mean[stratum.flown]
        self._noise = self._new_scale * covariance.nugget
        self._noise += np.maximum(self._mean, 0) * p * (1 - p) / stratum.areas[left]

        self._variance = self._new_scale * covariance.partial_sill + self._noise
        self._variance += self._p_variance * self._mean**2
        for sites in kriging.chunks(np.arange(len(self.rows))):
            self._variance[sites] -= kriging.explained(self._cross(sites), self._design[sites].T)
        self._with_total = p * kriging.with_total[left]
        self._with_total += self._correction(*kriging.target(stratum.areas))
        self._flown: list[FloatArray] = []

    @property
    def cuts(self) -> FloatArray:
        return np.where(self.open, self._with_total**2 / np.maximum(self._variance, 1e-300), -1)

    def fly(self, site: int) -> None:
        """Condition on a count there, by one step of a Cholesky factorisation."""
        sites = np.array([site])
        column = self._new_scale * self._covariance.between(self._points, self._points[sites])[:, 0]
        column += self._p_variance * self._mean * self._mean[site]
        column += self._correction(self._cross(sites)[:, 0], self._design[site])
        for earlier in self._flown:
            column -= earlier * earlier[site]
        root = np.sqrt(max(self._variance[site], 1e-300))
        self._flown.append(column := column / root)
        self._with_total = self._with_total - column * self._with_total[site] / root
        self._variance = self._variance - column**2
        self.open[site] = False

    def _cross(self, sites: np.ndarray) -> FloatArray:
        true = self._covariance.between(self._kriging.flown_points, self._points[sites])
        return self._old_scale[:, None] * true + np.outer(self._shift, self._mean[sites])

    def _correction(self, cross: FloatArray, design: FloatArray) -> FloatArray:
        """What the old counts change in each candidate's covariance with some target."""
        weights, multipliers = self._kriging.solution(cross, design)
        scaled = self._old_scale * weights
        through_field = (
            self._covariance.applied(self._points, self._kriging.flown_points, scaled)
            if self._with_flown is None
            else self._with_flown @ scaled
        )
        return self._design @ multipliers - through_field - self._mean * (self._shift @ weights)
