"""Fitting a detection curve to the distances: by maximum likelihood, and as a posterior."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import gammaln, kv

from estimators.arrays import FloatArray
from estimators.inference.draws import resampled
from estimators.transects.curves import Distances

_PROPOSAL_FREEDOM = 6
_MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class DetectionFit:
    """The maximum likelihood curve. A spline keeps its smoothness prior as a penalty."""

    distances: Distances

    @cached_property
    def parameters(self) -> FloatArray:
        return _maximum(self.distances, with_prior=self.distances.curve.is_spline)

    @cached_property
    def covariance(self) -> FloatArray:
        """From the outer product of the scores, as in mrds."""
        curve = self.distances.curve
        scores = derivatives(self.distances.log_densities, self.parameters)
        penalty = _curvature(curve.log_prior, self.parameters) if curve.is_spline else 0
        return np.linalg.pinv(scores @ scores.T + penalty, rcond=1e-12, hermitian=True)

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.distances.log_densities(self.parameters).sum())

    def aic(self, truncation: float) -> float:
        """With the distances in the unit of `truncation`."""
        return 2 * (
            len(self.parameters)
            - self.log_likelihood
            + len(self.distances.values) * float(np.log(truncation))
        )

    def chances(self, parameters: FloatArray | None = None) -> FloatArray:
        """For each sighting, the share of such groups in the strip that are seen."""
        own = self.parameters if parameters is None else parameters
        return self.distances.curve.mean_chance(own)[..., self.distances.classes]

    @cached_property
    def mean_chance(self) -> tuple[float, float]:
        """The average detection in the strip, and its standard error."""

        def average(parameters: FloatArray) -> FloatArray:
            return 1 / (1 / self.chances(parameters)).mean(axis=-1)

        slope = derivatives(average, self.parameters)
        return float(average(self.parameters)), float(np.sqrt(slope @ self.covariance @ slope))

    @cached_property
    def goodness(self) -> tuple[float, float]:
        """The Cramér-von Mises statistic and its p-value. Fitting the curve makes the test lenient."""
        distances, curve = self.distances, self.distances.curve
        below = curve.chance_within(
            self.parameters, distances.values, curve.conditions[distances.classes]
        )
        ranks, n = np.sort(below / self.chances()), len(below)
        statistic = float(1 / (12 * n) + ((ranks - (np.arange(n) + 0.5) / n) ** 2).sum())
        return statistic, cramer_von_mises_tail(statistic)


def cramer_von_mises_tail(statistic: float) -> float:
    """The limiting chance of a larger statistic (Anderson and Darling, 1952).

    >>> round(cramer_von_mises_tail(0.46136), 4)
    0.05
    """
    k = np.arange(60)
    argument = (4 * k + 1) ** 2 / (16 * statistic)
    terms = (
        np.exp(gammaln(k + 0.5) - gammaln(k + 1) - argument)
        * np.sqrt(4 * k + 1)
        * kv(0.25, argument)
    )
    return float(np.clip(1 - terms.sum() / (np.pi**1.5 * np.sqrt(statistic)), 0, 1))


def posterior_draws(distances: Distances, number: int, rng: Generator) -> FloatArray:
    """Draws of the curve's parameters given the distances, by adaptive importance sampling.

    A normal approximation would not do: a curve may be flat, ridged or pressed against a bound.
    """
    curve = distances.curve

    def log_posterior(parameters: FloatArray) -> FloatArray:
        parts = np.array_split(
            parameters, 1 + len(parameters) * len(distances.values) // _MOST_CELLS
        )
        likelihood = np.concatenate([distances.log_densities(part).sum(axis=-1) for part in parts])
        return likelihood + curve.log_prior(parameters)

    centre = _maximum(distances, with_prior=True)
    scores = derivatives(distances.log_densities, centre)
    covariance = np.linalg.inv(scores @ scores.T + _curvature(curve.log_prior, centre))
    for size in (number // 2, number // 2, number * min(curve.size, 3)):
        spread = np.sqrt(rng.chisquare(_PROPOSAL_FREEDOM, (size, 1)) / _PROPOSAL_FREEDOM)
        steps = rng.standard_normal((size, curve.size)) / spread
        draws = centre + steps @ np.linalg.cholesky(covariance).T
        allowed = ((draws >= curve.bounds[:, 0]) & (draws <= curve.bounds[:, 1])).all(axis=1)
        draws, length = draws[allowed], (steps[allowed] ** 2).sum(axis=1)
        logs = log_posterior(draws) + (_PROPOSAL_FREEDOM + curve.size) / 2 * np.log1p(
            length / _PROPOSAL_FREEDOM
        )
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        centre = weights @ draws
        covariance = 0.1 * covariance + 0.9 * ((draws - centre).T * weights) @ (draws - centre)
    return draws[resampled(logs, number, rng)]


def derivatives(
    function: Callable[[FloatArray], FloatArray], point: FloatArray, step: float = 1e-5
) -> FloatArray:
    """One row a parameter, by central differences. The function takes many points at once."""
    shifts = step * np.eye(len(point))
    return (function(point + shifts) - function(point - shifts)) / (2 * step)


def _curvature(log_density: Callable[[FloatArray], FloatArray], point: FloatArray) -> FloatArray:
    """Minus the Hessian, made positive definite."""
    hessian = derivatives(
        lambda points: np.array([derivatives(log_density, p) for p in points]), point, 1e-3
    )
    values, vectors = np.linalg.eigh(-(hessian + hessian.T) / 2)
    return (vectors * np.maximum(np.abs(values), 1e-3)) @ vectors.T


def _maximum(distances: Distances, with_prior: bool) -> FloatArray:
    def loss(parameters: FloatArray) -> FloatArray:
        prior = distances.curve.log_prior(parameters) if with_prior else 0
        return -distances.log_densities(parameters).sum(axis=-1) - prior

    found = [
        minimize(
            lambda point: (loss(point), derivatives(loss, point)), start, jac=True, method="L-BFGS-B",
            bounds=distances.curve.bounds, options={"ftol": 1e-13, "gtol": 1e-6},
        )
        for start in distances.starts()
    ]  # fmt: skip
    return min(found, key=lambda result: result.fun).x
