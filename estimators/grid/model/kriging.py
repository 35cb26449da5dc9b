"""The best linear unbiased predictor of one stratum's true densities, from thinned counts.

These are equations 11 and 12. With perfect detection they reduce to block kriging, equations 7 to 9.
No matrix here is larger than the flown sites squared.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import pinvh, solve_triangular

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.site_detection import SiteDetection
from estimators.grid.model.likelihood import Parameters, cholesky, inverse, observed_covariance
from estimators.grid.model.stratum import Block, Stratum

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Kriging:
    stratum: Stratum
    detection: SiteDetection
    parameters: Parameters

    @property
    def whole(self) -> Block:
        return self._whole[0]

    def weighted_block(self, shares: FloatArray) -> tuple[Block, FloatArray]:
        """The animals on a share of each site, and the kriging weights of the flown sites' densities."""
        if (shares == 1).all():
            return self._whole
        weights = shares * self.stratum.areas
        return self._block(weights, self._covariance_with(weights))

    @cached_property
    def predictions(self) -> FloatArray:
        """The animals in each site."""
        stratum, covariance = self.stratum, self.parameters.covariance
        dual_weights = self.detection.probability * self._solved
        density = stratum.design @ self.coefficients
        density += covariance.applied(stratum.points, self.flown_points, dual_weights)
        density[stratum.flown] += covariance.nugget * dual_weights
        return np.where(self._unknown, density * stratum.areas, stratum.counts)

    @cached_property
    def variances(self) -> FloatArray:
        """Of those predictions."""
        stratum, covariance = self.stratum, self.parameters.covariance
        variance, place = np.zeros(len(stratum.areas)), stratum.flown.cumsum() - 1
        for sites in self.chunks(np.flatnonzero(self._unknown)):
            cross = covariance.between(self.flown_points, stratum.points[sites])
            flown = np.flatnonzero(stratum.flown[sites])
            cross[place[sites[flown]], flown] += covariance.nugget
            cross *= self.detection.probability[:, None]
            variance[sites] = covariance.sill - self.explained(cross, stratum.design[sites].T)
        return np.maximum(variance, 0) * stratum.areas**2

    @cached_property
    def leave_one_out(self) -> tuple[FloatArray, FloatArray]:
        """Each flown site's leave-one-out residual, in animals, and its variance.

        The covariance is held fixed, which gives a closed form (Dubrule, 1983).
        """
        weighted = self._back_solve(self._white_design)
        diagonal = inverse(self._factor).diagonal()
        precision = diagonal - ((weighted @ self.coefficient_covariance) * weighted).sum(axis=1)
        # A site that alone decides a coefficient cannot be predicted from the others.
        precision = np.where(precision > 1e-9 * diagonal, precision, np.nan)
        areas = self.stratum.areas[self.stratum.flown]
        return self._solved / precision * areas, areas**2 / precision

    def leave_groups_out(self, groups: list[IntArray]) -> Iterator[tuple[FloatArray, FloatArray]]:
        """The same for groups of flown sites, in density: each one's residuals and their covariance."""
        weighted, whole = self._back_solve(self._white_design), inverse(self._factor)
        for sites in groups:
            own = whole[np.ix_(sites, sites)]
            precision = own - weighted[sites] @ self.coefficient_covariance @ weighted[sites].T
            covariance = pinvh(precision, atol=1e-9 * own.max(), rtol=0, check_finite=False)
            yield covariance @ self._solved[sites], covariance

    @cached_property
    def coefficients(self) -> FloatArray:
        """By generalised least squares."""
        white = self._white(self.stratum.density)
        return np.asarray(self.coefficient_covariance @ (white @ self._white_design))

    @cached_property
    def coefficient_covariance(self) -> FloatArray:
        return np.asarray(np.linalg.inv(self._white_design.T @ self._white_design), dtype=float)

    @cached_property
    def mean(self) -> FloatArray:
        """μ of equation 10, at every site."""
        return self.stratum.design @ self.parameters.coefficients

    @cached_property
    def flown_points(self) -> FloatArray:
        return self.stratum.points[self.stratum.flown]

    @cached_property
    def with_total(self) -> FloatArray:
        """For each unknown site, its covariance with the sum of the unknown sites: D·b."""
        return self._covariance_with(self.stratum.areas)

    def target(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """R·b and X′b, for a weighted sum of the unknown sites."""
        stratum, covariance = self.stratum, self.parameters.covariance
        weights = weights * self._unknown
        chosen = weights > 0
        cross = covariance.applied(self.flown_points, stratum.points[chosen], weights[chosen])
        cross += covariance.nugget * weights[stratum.flown]
        return self.detection.probability * cross, weights @ stratum.design

    def solution(self, cross: FloatArray, design: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The kriging weights λ of equation 11, and the Lagrange multipliers m.

        The errors of two predictions then covary by their own covariance − cross′λ + design′m.
        """
        white = self._white(cross)
        multipliers = self.coefficient_covariance @ (design - self._white_design.T @ white)
        return self._back_solve(white + self._white_design @ multipliers), multipliers

    def explained(self, cross: FloatArray, design: FloatArray) -> FloatArray:
        """How much of each column's variance the counts remove."""
        white = self._white(cross)
        gap = design - self._white_design.T @ white
        return np.asarray(
            (white**2).sum(axis=0) - (self.coefficient_covariance @ gap * gap).sum(axis=0)
        )

    def chunks(self, sites: np.ndarray) -> list[np.ndarray]:
        size = max(_CELLS_AT_ONCE // len(self.flown_points), 1)
        return [sites[start : start + size] for start in range(0, len(sites), size)]

    def _covariance_with(self, weights: FloatArray) -> FloatArray:
        """Of each unknown site with their weighted sum. Sites of weight 0 are left at 0."""
        chosen, products = self._unknown & (weights > 0), np.zeros(len(weights))
        points = self.stratum.points[chosen]
        products[chosen] = self.parameters.covariance.times(points, weights[chosen])
        return products

    @cached_property
    def _whole(self) -> tuple[Block, FloatArray]:
        return self._block(self.stratum.areas, self.with_total)

    def _block(self, weights: FloatArray, with_sum: FloatArray) -> tuple[Block, FloatArray]:
        flown = self.stratum.flown
        cross, design = self.target(weights)
        kriging_weights, multipliers = self.solution(cross, design)
        known = (weights * ~self._unknown)[flown]
        variance = weights @ with_sum - cross @ kriging_weights + design @ multipliers
        block = Block(
            float((known + kriging_weights) @ self.stratum.density),
            max(float(variance), 0.0),
            (kriging_weights * self.mean[flown]) @ self.detection.loadings,
        )
        return block, kriging_weights

    @cached_property
    def _unknown(self) -> np.ndarray:
        """The sites to predict. Leaving out those counted in full makes a census's variance exactly 0."""
        return ~self.stratum.flown | (not self.detection.is_perfect)

    @cached_property
    def _factor(self) -> FloatArray:
        flown = self.stratum.flown
        matrix = self.parameters.covariance.among(self.flown_points)
        if not self.detection.is_perfect:
            # Even where none was seen, some may have been missed.
            mean = self.mean[flown] if self.stratum.density.any() else 1 / flown.sum()
            mean = np.broadcast_to(mean, len(matrix))
            matrix = observed_covariance(matrix, mean, self.stratum.areas[flown], self.detection)
        return cholesky(matrix)

    @cached_property
    def _white_design(self) -> FloatArray:
        design = self.stratum.design[self.stratum.flown]
        return self._white(self.detection.probability[:, None] * design)

    @cached_property
    def _solved(self) -> FloatArray:
        """C⁻¹ times the residuals."""
        residuals = self._white(self.stratum.density) - self._white_design @ self.coefficients
        return self._back_solve(residuals)

    def _white(self, values: FloatArray) -> FloatArray:
        return solve_triangular(self._factor, values, lower=True, check_finite=False)

    def _back_solve(self, values: FloatArray) -> FloatArray:
        return solve_triangular(self._factor, values, lower=True, trans=1, check_finite=False)
