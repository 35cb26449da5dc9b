"""Fitting a detection curve to the distances: by maximum likelihood, and as a posterior."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, kv

from estimators.arrays import FloatArray
from estimators.inference.importance import (
    curvature,
    derivatives,
    importance_draws,
    in_chunks,
    maximum,
)
from estimators.transects.curves import Distances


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
        penalty = curvature(curve.log_prior, self.parameters) if curve.is_spline else 0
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
    """Draws of the curve's parameters, given the distances."""
    curve, centre = distances.curve, _maximum(distances, with_prior=True)
    scores = derivatives(distances.log_densities, centre)
    cells = len(distances.values) + 45 * len(curve.conditions)
    return importance_draws(
        lambda draws: in_chunks(partial(_height, distances, True), draws, cells),
        centre, scores @ scores.T + curvature(curve.log_prior, centre), curve.bounds, number, rng,
    )  # fmt: skip


def _height(distances: Distances, with_prior: bool, parameters: FloatArray) -> FloatArray:
    prior = distances.curve.log_prior(parameters) if with_prior else 0
    return distances.log_densities(parameters).sum(axis=-1) + prior


def _maximum(distances: Distances, with_prior: bool) -> FloatArray:
    height = partial(_height, distances, with_prior)
    return maximum(height, distances.starts(), distances.curve.bounds)
