"""Fitting a detection curve to the distances: by maximum likelihood, and as a posterior."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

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


@dataclass(frozen=True, eq=False)
class DetectionFit:
    """The maximum likelihood curve. A spline keeps its smoothness prior as a penalty."""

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
        curve = self.recorded.curve
        coarse = curve.name == "hazard-rate" and self.recorded.are_coarse
        for own in (self.recorded, replace(self.recorded, rounded=True))[coarse:]:
            if (found := _maximum(own, with_prior=curve.is_spline)) is not None:
                return own, found
        raise InputError(
            f"The {curve.name} curve has no best fit to these distances: it shrinks to a spike on the "
            "line, and the total grows without end. Check how the distances nearest the line were "
            "recorded" + ", and try `--detection` half-normal." * (curve.name != "half-normal")
        )

    @cached_property
    def at_limits(self) -> list[str]:
        """The parameters that stopped on a bound. A monotone spline's level stretches are meant to."""
        curve = self.distances.curve
        sides = on_bounds(self.parameters, curve.bounds)
        names = [*curve.shape_names, *["covariate"] * curve.conditions.shape[1]]
        meant = (curve.bounds[:, 0] == 0) & (sides < 0)
        return [name for name, side in zip(names, sides * ~meant, strict=True) if side]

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
        return self.distances.curve.mean_probability(own)[..., self.distances.classes]

    @cached_property
    def mean_probability(self) -> tuple[float, float]:
        """The average detection in the strip, and its standard error."""

        def average(parameters: FloatArray) -> FloatArray:
            return 1 / (1 / self.chances(parameters)).mean(axis=-1)

        slope = derivatives(average, self.parameters)
        return float(average(self.parameters)), float(np.sqrt(slope @ self.covariance @ slope))

    @cached_property
    def goodness(self) -> tuple[float, float]:
        """The Cramér-von Mises statistic and its p-value. Fitting the curve makes the test lenient."""
        return self._test_of_fit(self.distances.values)

    @cached_property
    def fits_poorly(self) -> bool:
        """Whether the test fails, and not merely because the distances were rounded."""
        return self.goodness[1] < 0.05 and self._test_of_fit(self.distances.unrounded)[1] < 0.05

    def _test_of_fit(self, values: FloatArray) -> tuple[float, float]:
        distances, curve = self.distances, self.distances.curve
        parts = np.array_split(np.arange(len(values)), 1 + len(values) // 5000)
        below = np.concatenate(
            [
                curve.probability_within(
                    self.parameters,
                    values[some],
                    curve.conditions[distances.classes[some]],
                )
                for some in parts
            ]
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
    if centre is None:
        centre = DetectionFit(distances).parameters
    scores = derivatives(distances.log_densities, centre)
    return importance_draws(
        lambda draws: in_chunks(partial(_height, distances, True), draws, distances.cost),
        centre, scores @ scores.T + curvature(curve.log_prior, centre), curve.bounds, number, rng,
    )  # fmt: skip


def _height(distances: Distances, with_prior: bool, parameters: FloatArray) -> FloatArray:
    prior = distances.curve.log_prior(parameters) if with_prior else 0
    return distances.log_densities(parameters).sum(axis=-1) + prior


def _maximum(distances: Distances, with_prior: bool) -> FloatArray | None:
    """The highest maximum that is no spike on the line."""
    curve, height = distances.curve, partial(_height, distances, with_prior)
    for found in local_maxima(height, distances.starts(), curve.bounds):
        if curve.is_spline or not _is_spike(distances, found):
            return np.asarray(found)
    return None


def _is_spike(distances: Distances, parameters: FloatArray) -> bool:
    """Whether the curve has collapsed: on to a lower bound, or inside the nearest distance above 0."""
    curve, shape = distances.curve, len(distances.curve.shape_names)
    if on_bounds(parameters, curve.bounds)[0] < 0:
        return True
    if distances.rounded or distances.values.all() or curve.name != "hazard-rate":
        return False
    scales = np.exp(parameters[0] + curve.conditions[distances.classes] @ parameters[shape:])
    return bool(scales.min() < distances.values[distances.values > 0].min())
