"""The likelihood of a survey without a field: its maximum, and draws from its posterior."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import DTypeLike

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.mixtures import OCCUPANCY, Mixture
from estimators.detection.site_search import SiteNumbers, SiteSearch
from estimators.inference.importance import distinct_rows, importance_draws, in_chunks
from estimators.inference.latent import DRAWS
from estimators.inference.search import newton_maximum, on_bounds
from estimators.visits.model.posterior import Posterior

_STEP = 1e-3
_ENOUGH_DRAWS = 400
_MOST_LOG_MEAN = 25.0


@dataclass(frozen=True, eq=False)
class Maximum:
    """A point holds the coefficients of abundance, those of detection, and any spread."""

    point: FloatArray
    log_likelihood: float
    information: FloatArray
    sides: FloatArray
    """For each parameter, −1 on its lower bound, 1 on its upper one, and 0 between them."""

    @property
    def aic(self) -> float:
        return 2 * (len(self.point) - self.log_likelihood)

    @cached_property
    def covariance(self) -> FloatArray:
        """A parameter on a bound is taken as known."""
        free, covariance = np.ix_(self.sides == 0, self.sides == 0), 0 * self.information
        values, vectors = np.linalg.eigh(self.information[free])
        covariance[free] = (vectors / np.maximum(values, 1e-8)) @ vectors.T
        return covariance


@dataclass(frozen=True, eq=False, kw_only=True)
class SummedPosterior(Posterior):
    """With the mean and variance of each site's animals, which the sum over N gave on the way."""

    site_means: FloatArray
    site_variances: FloatArray


@dataclass(frozen=True, eq=False)
class SurveyLikelihood:
    search: SiteSearch
    design: FloatArray
    sizes: FloatArray
    mixture: Mixture
    near: FloatArray | None = None

    @cached_property
    def offset(self) -> FloatArray:
        """A larger site holds more animals. Occupancy is that of one site, whatever its size."""
        return 0 * self.sizes if self.mixture == OCCUPANCY else np.log(self.sizes)

    @cached_property
    def prior(self) -> tuple[FloatArray, FloatArray]:
        """Each parameter's normal mean and precision."""
        terms, (centre, sd) = self.design.shape[1], self.search.prior
        coefficients = (
            np.full(terms, 2.5) if self.mixture == OCCUPANCY else np.r_[20, np.full(terms - 1, 5)]
        )
        spread = np.reshape(self.mixture.spread_prior, (2, 1))[:, : self._spreads]
        return (
            np.r_[np.zeros(terms), centre, spread[0]],
            np.r_[coefficients, np.full(len(centre), sd), spread[1]] ** -2.0,
        )

    @cached_property
    def bounds(self) -> FloatArray:
        coefficients = np.tile([-_MOST_LOG_MEAN, _MOST_LOG_MEAN], (self.design.shape[1], 1))
        return np.vstack(
            [coefficients, self.search.bounds, *[self.mixture.spread_bounds] * self._spreads]
        )

    def split(self, points: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The coefficients of abundance and of detection, and the spread, which keeps its last axis."""
        terms = self.design.shape[1]
        end = terms + self.search.design.shape[2]
        coefficients, detection, spread = (
            points[..., :terms],
            points[..., terms:end],
            points[..., end:],
        )
        return coefficients, detection, spread if self._spreads else 0 * coefficients[..., :1]

    def log_likelihood(self, points: FloatArray) -> FloatArray:
        return self._numbers(points).log_likelihood.sum(axis=-1)

    @cached_property
    def mode(self) -> Maximum:
        """Of the posterior, which the priors keep off the ridge's far end."""
        centre, precision = self.prior

        def log_posterior(point: FloatArray) -> tuple[float, FloatArray, FloatArray]:
            value, score, hessian = self._derivatives(point)
            pull = precision * (point - centre)
            return value - pull @ (point - centre) / 2, score - pull, hessian - np.diag(precision)

        start, seen = centre.copy(), self.search.count_matrix.seen
        chances = np.exp(self.search.log_seen(self.split(centre)[1]))
        start[0] = 0 if self.mixture == OCCUPANCY else np.log(seen.sum() / (chances @ self.sizes))
        point, value, hessian = newton_maximum(log_posterior, start, self.bounds)
        return Maximum(point, value, -hessian, 1.0 * on_bounds(point, self.bounds))

    @cached_property
    def maximum(self) -> Maximum:
        start = (
            self.mode.point
            if self.near is None
            else np.r_[self.near, self.prior[0][len(self.near) :]]
        )
        point, value, hessian = newton_maximum(self._derivatives, start, self.bounds)
        return Maximum(point, value, -hessian, 1.0 * on_bounds(point, self.bounds))

    def profile(self, start: FloatArray, held: IntArray) -> float:
        """The highest log-likelihood with some parameters held where they start."""
        free = np.setdiff1d(np.arange(len(start)), held)

        def derivatives(values: FloatArray) -> tuple[float, FloatArray, FloatArray]:
            point = start.copy()
            point[free] = values
            value, score, hessian = self._derivatives(point)
            return value, score[free], hessian[np.ix_(free, free)]

        return newton_maximum(derivatives, start[free], self.bounds[free])[1]

    def posterior(self, rng: Generator) -> Posterior:
        centre, precision = self.prior
        cost, last = 4 * self.search.count_matrix.counts.size, dict[bytes, FloatArray]()

        def log_likelihood(points: FloatArray) -> FloatArray:
            found = self._numbers(points, np.float32)
            moments = np.stack([found.mean, found.variance], axis=1, dtype=np.float32)
            last.update(zip(map(bytes, points), moments, strict=True))
            return found.log_likelihood.sum(axis=-1)

        def log_posterior(points: FloatArray) -> FloatArray:
            last.clear()
            return in_chunks(log_likelihood, points, cost) - (points - centre) ** 2 @ precision / 2

        information = np.linalg.inv(self.mode.covariance + np.diag(1e-6 + 0 * centre))
        points = importance_draws(
            log_posterior, self.mode.point, information, self.bounds, DRAWS, rng, _ENOUGH_DRAWS
        )
        posterior, (first, place) = self.as_posterior(points), distinct_rows(points)
        keys = list(map(bytes, points[first]))
        if not last.keys() >= set(keys):
            return posterior
        means, variances = (
            _by_draw(each, place) for each in np.stack([last[key] for key in keys], axis=1)
        )
        return SummedPosterior(**vars(posterior), site_means=means, site_variances=variances)

    def as_posterior(self, points: FloatArray) -> Posterior:
        """From one row a draw."""
        coefficients, detection, spread = self.split(points)
        first, place = distinct_rows(detection)
        distinct = detection[first].astype(np.float32)
        log_seen = in_chunks(self.search.log_seen, distinct, self.search.count_matrix.counts.size)
        log_seen = _by_draw(log_seen, place)
        return Posterior(
            coefficients.T, detection, log_seen, np.zeros_like(log_seen),
            mixture=self.mixture, spread=spread[:, 0],
        )  # fmt: skip

    def _numbers(self, points: FloatArray, precision: DTypeLike = float) -> SiteNumbers:
        coefficients, detection, spread = self.split(points)
        predictor = coefficients @ self.design.T + self.offset
        return self.search.numbers(predictor, detection.astype(precision), self.mixture, spread)

    @property
    def _spreads(self) -> int:
        return int(bool(self.mixture.spread_name))

    def _derivatives(self, point: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """Those in the spread are by central differences."""
        coefficients, detection, (spread,) = self.split(point)
        value, score, hessian = self._given_spread(coefficients, detection, spread)
        if not self._spreads:
            return value, score, hessian
        up, down = (
            self._given_spread(coefficients, detection, spread + s) for s in (_STEP, -_STEP)
        )
        across = (up[1] - down[1]) / (2 * _STEP)
        bend = (up[0] + down[0] - 2 * value) / _STEP**2
        hessian = _bordered(hessian, across[:, None], np.array([[bend]]))
        return value, np.append(score, (up[0] - down[0]) / (2 * _STEP)), hessian

    def _given_spread(
        self, coefficients: FloatArray, detection: FloatArray, spread: float
    ) -> tuple[float, FloatArray, FloatArray]:
        design = self.design
        sites = self.search.derivatives(
            design @ coefficients + self.offset, detection, self.mixture, spread
        )
        score, hessian = sites.score, sites.hessian
        across = design.T @ hessian[:, 0, 1:]
        return (
            float(sites.log_likelihood.sum()),
            np.append(score[:, 0] @ design, score[:, 1:].sum(axis=0)),
            _bordered(design.T * hessian[:, 0, 0] @ design, across, hessian[:, 1:, 1:].sum(axis=0)),
        )


def _by_draw(distinct: FloatArray, place: IntArray) -> FloatArray:
    """From a row for each distinct draw to a column for each draw."""
    return np.ascontiguousarray(distinct.T, np.float32).take(place, axis=1)


def _bordered(first: FloatArray, across: FloatArray, second: FloatArray) -> FloatArray:
    return np.concatenate(
        [np.concatenate(row, axis=1) for row in ([first, across], [across.T, second])]
    )
