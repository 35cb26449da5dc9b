"""Draws of detection for the density map, before the counts have had their say."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.distance_fit import posterior_draws
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.detection.recapture import Recapture
from estimators.inference.importance import derivatives
from estimators.inference.latent import DRAWS
from estimators.transects.model.marks import MarkDraws, Marks


@dataclass(frozen=True, eq=False)
class PointCounts:
    cluster: IntArray
    """Each sighting's point."""
    excess: FloatArray
    """Each point's share of the sightings, less its share of the ground covered."""

    def design_effect(self, influence: FloatArray) -> float:
        """How many times repeated records multiply what detection adds to the total's variance.

        A bird that lives beside a point is heard on every visit, and always close by. That raises the
        count and lowers detection together, so their covariance is counted here too.
        """
        influence, points = influence - influence.mean(), len(self.excess)
        if points < 3 or not influence.any():
            return 1.0
        summed = np.bincount(self.cluster, influence)
        variance = summed @ summed + 2 * max(-float(summed @ self.excess), 0.0)
        return max(float(variance / (influence @ influence) * points / (points - 1)), 1.0)


@dataclass(frozen=True, eq=False)
class DetectionDraws:
    """One row a draw."""

    function: DetectionFunction
    parameters: FloatArray
    log_probabilities: FloatArray
    """Of being seen, in each class of line."""
    marks: MarkDraws | None
    design_effect: float
    """How many times their variance has been multiplied, because sightings come in clusters."""

    @classmethod
    def given(
        cls, distances: Distances, points: PointCounts | None, marks: Marks | None,
        recapture: Recapture | None, rng: Generator,
    ) -> "DetectionDraws":  # fmt: skip
        function, effect = distances.detection_function, 1.0
        parameters = posterior_draws(distances, DRAWS, rng)
        if points is not None and function.size:
            centre = parameters.mean(axis=0)
            effect = points.design_effect(_influence(distances, parameters, centre))
            parameters = (centre + np.sqrt(effect) * (parameters - centre)).clip(*function.bounds.T)
        on_line = recapture.at_zero_draws(DRAWS, rng) if recapture else None
        drawn = marks.draws(function, parameters, on_line, rng) if marks else None
        logs = drawn.log_probabilities if drawn else None
        if logs is None:
            logs = np.log(function.mean_probability(parameters))
        return cls(function, parameters, logs, drawn, effect)

    def joined(self) -> FloatArray:
        """All that must stay together when the draws are paired with those of density."""
        if self.marks is None:
            return self.parameters
        return np.hstack([self.parameters, self.marks.by_year.reshape(DRAWS, -1)])

    def parted(self, joined: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        parameters, rest = np.split(joined, [self.parameters.shape[1]], axis=1)
        by_year = rest.reshape(self.marks.by_year.shape) if self.marks else None
        return parameters.clip(*self.function.bounds.T), by_year


def _influence(distances: Distances, parameters: FloatArray, centre: FloatArray) -> FloatArray:
    """Each sighting's on log mean detection: its score, times their posterior covariance."""
    some = parameters[::5]
    level = np.log(distances.detection_function.mean_probability(some)).mean(axis=1)
    covariance = (level - level.mean()) @ (some - centre) / len(some)
    return covariance @ derivatives(distances.log_densities, centre)
