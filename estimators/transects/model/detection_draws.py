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
from estimators.transects.model.clumping import design_effect
from estimators.transects.model.marks import MarkDraws, Marks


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
        cls, distances: Distances, cluster: IntArray | None, marks: Marks | None,
        recapture: Recapture | None, rng: Generator,
    ) -> "DetectionDraws":  # fmt: skip
        function, effect = distances.detection_function, 1.0
        parameters = posterior_draws(distances, DRAWS, rng)
        if cluster is not None and function.size:
            centre = parameters.mean(axis=0)
            effect = design_effect(_influence(distances, parameters, centre), cluster)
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
