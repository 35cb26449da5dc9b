"""Fitting a detection function to the distances: by maximum likelihood, and as a posterior."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError
from estimators.detection.distance_search import best_parameters, log_posterior
from estimators.detection.distances import Distances
from estimators.detection.goodness_of_fit import class_chi_square, cramer_von_mises
from estimators.inference.importance import (
    curvature,
    derivatives,
    importance_draws,
    in_chunks,
)
from estimators.inference.search import on_bounds


class NoBestFitError(InputError):
    """The likelihood has no maximum that is a detection function."""


class Detection(Protocol):
    """What a Horvitz-Thompson total needs of any model of detection."""

    @property
    def parameters(self) -> FloatArray: ...

    @property
    def covariance(self) -> FloatArray: ...

    def probabilities(self, parameters: FloatArray) -> FloatArray: ...


@dataclass(frozen=True, eq=False)
class DetectionFit:
    """The maximum likelihood fit. A spline keeps its smoothness prior as a penalty."""

    recorded: Distances

    @property
    def distances(self) -> Distances:
        """As they are fitted: exact, or else rounded."""
        return self._found[0]

    @property
    def parameters(self) -> FloatArray:
        return self._found[1]

    @cached_property
    def _found(self) -> tuple[Distances, FloatArray]:
        """With a distance of 0, the hazard rate's likelihood rises for ever as its scale falls.

        So a maximum short of that spike is taken. If there is none, or the rounding is coarse, the
        distances are taken as rounded, which bounds the likelihood.
        """
        recorded, function = self.recorded, self.recorded.detection_function
        readings = [recorded]
        if function.adjustments and function.name == "hazard-rate":
            # Terms adjust the key's own fit, so they read the distances as it does.
            key = DetectionFit(recorded.under(adjustments=None))
            readings = [replace(recorded, rounded=key.distances.rounded)]
        elif not recorded.in_intervals:
            rounded = replace(recorded, rounded=True)
            coarse = function.name == "hazard-rate" and recorded.are_coarse
            readings = [rounded] if coarse else [recorded, rounded]
        for distances in readings:
            if (found := best_parameters(distances, with_prior=function.is_spline)) is not None:
                return distances, found
        alternative = (
            "" if function.label == "half-normal" else ", and try `--detection` half-normal"
        )
        raise NoBestFitError(
            f"The {function.label} curve has no best fit to these distances: it shrinks to a spike at "
            "distance 0, and the total grows without end. Check how the nearest distances were "
            f"recorded{alternative}."
        )

    @cached_property
    def at_limits(self) -> list[str]:
        """The parameters that stopped on a bound. A monotone spline's level stretches are meant to."""
        function = self.distances.detection_function
        sides = on_bounds(self.parameters, function.bounds)
        names = [*function.shape_names, *["covariate"] * function.covariate_classes.shape[1]]
        meant = (function.bounds[:, 0] == 0) & (sides < 0)
        return [name for name, side in zip(names, sides * ~meant, strict=True) if side]

    @cached_property
    def covariance(self) -> FloatArray:
        """From the outer product of the scores, as in mrds."""
        function = self.distances.detection_function
        penalty = curvature(function.log_prior, self.parameters) if function.is_spline else 0
        information = self.distances.information(self.parameters) + penalty
        return np.linalg.pinv(information, rcond=1e-12, hermitian=True)

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.distances.log_likelihood(self.parameters))

    def aic(self, truncation: float) -> float:
        """With the distances in the unit of `truncation`."""
        exact = len(self.distances.values) if self.distances.breaks is None else 0
        return 2 * (len(self.parameters) - self.log_likelihood + exact * float(np.log(truncation)))

    def probabilities(self, parameters: FloatArray) -> FloatArray:
        """For each sighting, the probability that such a group within the truncation is seen and kept."""
        by_class = self.distances.detection_function.mean_probability(parameters)
        return by_class[..., self.distances.classes]

    @cached_property
    def mean_probability(self) -> tuple[float, float]:
        return average_probability(self)

    @property
    def test(self) -> str:
        return "Cramér-von Mises" if self.distances.breaks is None else "chi-square"

    @cached_property
    def goodness_of_fit(self) -> tuple[float, float]:
        """The `test`'s statistic and p-value. Too few classes leave the latter NaN."""
        distances = self.distances
        if distances.breaks is not None:
            return class_chi_square(distances, self.parameters)
        return cramer_von_mises(distances, self.parameters, distances.values)

    @cached_property
    def fits_poorly(self) -> bool:
        """Whether the test fails, and not merely because the distances were rounded."""
        distances, fails = self.distances, self.goodness_of_fit[1] < 0.05
        if not fails or distances.breaks is not None:
            return fails
        return cramer_von_mises(distances, self.parameters, distances.unrounded)[1] < 0.05


def average_probability(detection: Detection) -> tuple[float, float]:
    """The share of the groups within the truncation that are seen and kept, and its standard error."""

    def average(parameters: FloatArray) -> FloatArray:
        return 1 / (1 / detection.probabilities(parameters)).mean(axis=-1)

    slope = derivatives(average, detection.parameters)
    variance = max(float(slope @ detection.covariance @ slope), 0)
    return float(average(detection.parameters)), variance**0.5


def posterior_draws(distances: Distances, number: int, rng: Generator) -> FloatArray:
    """Draws of the detection function's parameters, given the distances."""
    function = distances.detection_function
    if not function.size:
        return np.zeros((number, 0))
    centre = best_parameters(distances, with_prior=True)
    if centre is None:
        centre = DetectionFit(distances).parameters

    def log_density(draws: FloatArray) -> FloatArray:
        logs = in_chunks(partial(log_posterior, distances, True), draws, distances.cost)
        return (
            np.where(function.is_monotone(draws), logs, -np.inf) if function.adjustments else logs
        )

    precision = distances.information(centre) + curvature(function.log_prior, centre)
    return importance_draws(log_density, centre, precision, function.bounds, number, rng)
