"""Fitting a detection function to the distances: by maximum likelihood, and as a posterior."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, kv

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError
from estimators.detection.distances import Distances
from estimators.inference.importance import (
    curvature,
    derivatives,
    importance_draws,
    in_chunks,
    local_maxima,
)
from estimators.inference.search import on_bounds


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
        function = self.recorded.detection_function
        rounded = replace(self.recorded, rounded=True)
        coarse = function.name == "hazard-rate" and self.recorded.are_coarse
        for distances in [rounded] if coarse else [self.recorded, rounded]:
            if (found := _maximum(distances, with_prior=function.is_spline)) is not None:
                return distances, found
        alternative = (
            "" if function.name == "half-normal" else ", and try `--detection` half-normal"
        )
        raise InputError(
            f"The {function.name} curve has no best fit to these distances: it shrinks to a spike on the "
            "line, and the total grows without end. Check how the distances nearest the line were "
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
        scores = derivatives(self.distances.log_densities, self.parameters)
        penalty = curvature(function.log_prior, self.parameters) if function.is_spline else 0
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

    def probabilities(self, parameters: FloatArray) -> FloatArray:
        """For each sighting, the probability that such a group in the strip is detected."""
        by_class = self.distances.detection_function.mean_probability(parameters)
        return by_class[..., self.distances.classes]

    @cached_property
    def mean_probability(self) -> tuple[float, float]:
        """The average detection in the strip, and its standard error."""

        def average(parameters: FloatArray) -> FloatArray:
            return 1 / (1 / self.probabilities(parameters)).mean(axis=-1)

        slope = derivatives(average, self.parameters)
        return float(average(self.parameters)), float(np.sqrt(slope @ self.covariance @ slope))

    @cached_property
    def goodness_of_fit(self) -> tuple[float, float]:
        """The Cramér-von Mises statistic and its p-value. Estimated parameters make the test lenient."""
        return self._test_of_fit(self.distances.values)

    @cached_property
    def fits_poorly(self) -> bool:
        """Whether the test fails, and not merely because the distances were rounded."""
        p_value = self.goodness_of_fit[1]
        return p_value < 0.05 and self._test_of_fit(self.distances.unrounded)[1] < 0.05

    def _test_of_fit(self, values: FloatArray) -> tuple[float, float]:
        function, n = self.distances.detection_function, len(values)
        covariates = function.covariate_classes[self.distances.classes]
        below = [
            function.probability_within(self.parameters, values[some], covariates[some])
            for some in np.array_split(np.arange(n), 1 + n // 5000)
        ]
        ranks = np.sort(np.concatenate(below) / self.probabilities(self.parameters))
        statistic = float(1 / (12 * n) + ((ranks - (np.arange(n) + 0.5) / n) ** 2).sum())
        return statistic, cramer_von_mises_tail(statistic)


def cramer_von_mises_tail(statistic: float) -> float:
    """The asymptotic probability of a larger statistic (Anderson and Darling, 1952).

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
    """Draws of the detection function's parameters, given the distances."""
    function, centre = distances.detection_function, _maximum(distances, with_prior=True)
    if centre is None:
        centre = DetectionFit(distances).parameters
    scores = derivatives(distances.log_densities, centre)
    return importance_draws(
        lambda draws: in_chunks(partial(_log_posterior, distances, True), draws, distances.cost),
        centre, scores @ scores.T + curvature(function.log_prior, centre), function.bounds, number, rng,
    )  # fmt: skip


def _log_posterior(distances: Distances, with_prior: bool, parameters: FloatArray) -> FloatArray:
    prior = distances.detection_function.log_prior(parameters) if with_prior else 0
    return distances.log_densities(parameters).sum(axis=-1) + prior


def _maximum(distances: Distances, with_prior: bool) -> FloatArray | None:
    """The highest maximum that is no spike on the line."""
    function = distances.detection_function
    objective = partial(_log_posterior, distances, with_prior)
    for found in local_maxima(objective, distances.starts(), function.bounds):
        if function.is_spline or not _is_spike(distances, found):
            return np.asarray(found)
    return None


def _is_spike(distances: Distances, parameters: FloatArray) -> bool:
    """Whether the function has collapsed: on to a lower bound, or inside the nearest distance above 0."""
    function = distances.detection_function
    if on_bounds(parameters, function.bounds)[0] < 0:
        return True
    if distances.rounded or distances.values.all() or function.name != "hazard-rate":
        return False
    effects = parameters[len(function.shape_names) :]
    scales = np.exp(parameters[0] + function.covariate_classes[distances.classes] @ effects)
    return bool(scales.min() < distances.values[distances.values > 0].min())
