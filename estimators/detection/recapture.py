"""Two observers: mark-recapture distance sampling (Laake and Borchers, 2004)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import expit, log_expit

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.inference.importance import curvature, importance_draws, in_chunks, maximum
from estimators.inference.search import on_bounds

Design = Callable[[IntArray, FloatArray], FloatArray]
"""For some sightings, moved to these distances: their covariates, by observer, sighting and coefficient."""

_LIMIT = 15.0
_PRIOR_SD = 2.5
"""Of a standardised coefficient, in the density map."""


@dataclass(frozen=True, eq=False)
class Recapture:
    """Each observer sees a group with a logistic probability, fitted to who saw what.

    Independent observers' histories are taken given that either saw the group, and all groups count.
    In trials they are taken given that the second saw it, and the first one's sightings count.
    """

    design: Design
    names: tuple[str, ...]
    unscaling: FloatArray
    """Turns the coefficients into those of the terms as given."""
    distance: FloatArray
    histories: BoolArray
    """Of all groups within the truncation, one column an observer."""
    trial: bool
    full_independence: bool

    @cached_property
    def counted(self) -> IntArray:
        """The sightings that make the total."""
        return np.flatnonzero(self.histories[:, 0] | (not self.trial))

    @cached_property
    def parameters(self) -> FloatArray:
        return maximum(self.log_likelihood, np.zeros((1, len(self.names))), self._bounds)

    @cached_property
    def covariance(self) -> FloatArray:
        return np.linalg.inv(curvature(self.log_likelihood, self.parameters))

    @property
    def is_separated(self) -> bool:
        """Whether some sort of group was always or never seen by both, so that a coefficient has no bound."""
        spread = np.sqrt(np.diag(self.covariance))
        return bool(on_bounds(self.parameters, self._bounds).any() or spread.max() > _LIMIT)

    def log_likelihood(self, parameters: FloatArray) -> FloatArray:
        first, second = self._logits(parameters, self._observed)
        signs = 2.0 * self.histories.T - 1
        if self.trial:
            return log_expit(signs[0] * first) @ self.histories[:, 1]
        either = -np.expm1(log_expit(-first) + log_expit(-second))
        logs = log_expit(signs[0] * first) + log_expit(signs[1] * second)
        return (logs - np.log(np.maximum(either, 1e-300))).sum(axis=-1)

    def each_observer(self, sightings: IntArray, distance: FloatArray) -> FloatArray:
        """One row an observer: the chance of seeing such groups at these distances, if the other did."""
        design = self.design(self.counted[sightings], distance)
        return expit(np.array(self._logits(self.parameters, design)))

    def by_either(self, parameters: FloatArray, design: FloatArray) -> FloatArray:
        """The chance of being counted, if the observers are independent there. In trials, the first one's."""
        first, second = map(expit, self._logits(parameters, design))
        return first if self.trial else first + second - first * second

    def at_zero(self, parameters: FloatArray) -> FloatArray:
        """Detection on the line, for each sighting that is counted."""
        return self.by_either(parameters, self._on_line)

    def at_zero_draws(self, number: int, rng: Generator) -> FloatArray:
        """The same, with one row for each posterior draw."""

        def log_posterior(draws: FloatArray) -> FloatArray:
            return self.log_likelihood(draws) - (draws**2).sum(axis=-1) / (2 * _PRIOR_SD**2)

        centre = maximum(log_posterior, np.zeros((1, len(self.names))), self._bounds)
        draws = importance_draws(
            lambda points: in_chunks(log_posterior, points, len(self.distance)),
            centre, curvature(log_posterior, centre), self._bounds, number, rng,
        )  # fmt: skip
        return self.at_zero(draws)

    @property
    def aic(self) -> float:
        """Of the histories alone."""
        return 2 * (len(self.names) - float(self.log_likelihood(self.parameters)))

    @property
    def _bounds(self) -> FloatArray:
        return np.tile([-_LIMIT, _LIMIT], (len(self.names), 1))

    @cached_property
    def _observed(self) -> FloatArray:
        return self.design(np.arange(len(self.distance)), self.distance)

    @cached_property
    def _on_line(self) -> FloatArray:
        return self.design(self.counted, np.zeros(len(self.counted)))

    @staticmethod
    def _logits(parameters: FloatArray, design: FloatArray) -> tuple[FloatArray, FloatArray]:
        return parameters @ design[0].T, parameters @ design[1].T
