"""The overall detection of two observers, under point or full independence (Laake and Borchers, 2004)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.distance_fit import DetectionFit
from estimators.detection.distances import Distances
from estimators.detection.goodness_of_fit import chi_square, uniformity
from estimators.detection.recapture import Recapture

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True, eq=False)
class PointIndependence:
    """p = p(0)·∫g. The histories give the first factor, and the distances the second."""

    recapture: Recapture
    distance_fit: DetectionFit

    @property
    def parameters(self) -> FloatArray:
        return np.r_[self.recapture.parameters, self.distance_fit.parameters]

    @property
    def covariance(self) -> FloatArray:
        covariance = block_diag(self.recapture.covariance, self.distance_fit.covariance)
        return np.asarray(covariance[: len(self.parameters), : len(self.parameters)])

    def probabilities(self, parameters: FloatArray) -> FloatArray:
        logistic, curve = np.split(parameters, [len(self.recapture.names)], axis=-1)
        return self.recapture.at_zero(logistic) * self.distance_fit.probabilities(curve)

    def seen(self, sightings: IntArray, distance: FloatArray) -> FloatArray:
        """The chance of being counted, for these counted groups moved to these distances."""
        fit, recapture = self.distance_fit, self.recapture
        function = fit.distances.detection_function
        covariates = function.covariate_classes[fit.distances.classes[sightings]]
        curve = np.exp(function.log_probability(fit.parameters, distance, covariates))
        return recapture.at_zero(recapture.parameters)[sightings] * curve

    def aic(self, truncation: float) -> float:
        return self.distance_fit.aic(truncation) + self.recapture.aic

    @property
    def goodness_of_fit(self) -> tuple[float, float]:
        return self.distance_fit.goodness_of_fit

    @property
    def fits_poorly(self) -> bool:
        return self.distance_fit.fits_poorly


@dataclass(frozen=True, eq=False)
class FullIndependence:
    """p = ∫p(z). The histories give all of it, and the distances serve only to test it."""

    recapture: Recapture
    distances: Distances

    @property
    def parameters(self) -> FloatArray:
        return self.recapture.parameters

    @property
    def covariance(self) -> FloatArray:
        return self.recapture.covariance

    def probabilities(self, parameters: FloatArray) -> FloatArray:
        return self._between(self.distances.detection_function.left, 1.0, parameters)

    def seen(self, sightings: IntArray, distance: FloatArray) -> FloatArray:
        """The chance of being counted, for these counted groups moved to these distances."""
        recapture = self.recapture
        design = recapture.design(recapture.counted[sightings], distance)
        return recapture.by_either(self.parameters, design)

    def aic(self, truncation: float) -> float:
        distances, values = self.distances, self.distances.values
        if distances.breaks is None:
            rings = (
                np.where(values > 0, 2 * values, 1) if distances.detection_function.points else 1
            )
            densities = self.seen(np.arange(len(values)), values) * rings / truncation
        else:
            breaks, interval = distances.intervals
            densities = self._between(breaks[interval], breaks[interval + 1], self.parameters)
        logs = np.log(densities / self.probabilities(self.parameters))
        return self.recapture.aic - 2 * float(logs.sum())

    @cached_property
    def goodness_of_fit(self) -> tuple[float, float]:
        breaks = self.distances.breaks
        if breaks is None:
            return self._uniformity(self.distances.values)
        totals = self.probabilities(self.parameters)
        expected = [
            (self._between(near, far, self.parameters) / totals).sum()
            for near, far in pairwise(breaks)
        ]
        observed = np.bincount(self.distances.intervals[1], minlength=len(expected))
        return chi_square(observed, np.array(expected), 0)

    @property
    def fits_poorly(self) -> bool:
        fails, distances = self.goodness_of_fit[1] < 0.05, self.distances
        return fails and (
            distances.breaks is not None or self._uniformity(distances.unrounded)[1] < 0.05
        )

    def _uniformity(self, values: FloatArray) -> tuple[float, float]:
        below = self._between(self.distances.detection_function.left, values, self.parameters)
        return uniformity(below / self.probabilities(self.parameters))

    def _between(
        self, near: FloatArray | float, far: FloatArray | float, parameters: FloatArray
    ) -> FloatArray:
        counted = self.recapture.counted
        widths = np.broadcast_to(far - near, len(counted))
        nodes = np.reshape(near, (-1, 1)) + np.outer(widths, (_NODES + 1) / 2)
        design = self.recapture.design(counted.repeat(len(_NODES)), nodes.ravel())
        values = self.recapture.by_either(parameters, design)
        values = values.reshape(*parameters.shape[:-1], *nodes.shape)
        rings = 2 * nodes if self.distances.detection_function.points else 1
        return widths * ((values * rings) @ _WEIGHTS) / 2


OverallDetection = DetectionFit | PointIndependence | FullIndependence


def overall(distance_fit: DetectionFit, recapture: Recapture | None) -> OverallDetection:
    if recapture is None:
        return distance_fit
    if recapture.full_independence:
        return FullIndependence(recapture, distance_fit.recorded)
    return PointIndependence(recapture, distance_fit)
