"""The likelihood of the distances at which animals were seen: exact, rounded or in classes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.integrals import NODES
from estimators.detection.key_functions import DetectionFunction
from estimators.inference.importance import derivatives

_LEAST_SEEN = 1e-9
ON_LIMIT = 1e-9
"""A distance this near a limit, as a share of the truncation, is on it: units were converted."""


@dataclass(frozen=True, eq=False)
class Distances:
    """The sightings' distances, given that they were seen."""

    detection_function: DetectionFunction
    values: FloatArray
    classes: IntArray
    """Of their covariates."""
    rounded: bool = False
    """Whether each value stands for all the distances that are nearer to it than to another value."""
    breaks: FloatArray | None = None
    """The limits of their distance classes, from the left truncation to 1. None for exact distances."""

    def like(self, values: FloatArray, classes: IntArray) -> "Distances":
        """Other sightings, to be fitted in the same way."""
        return Distances(self.detection_function, values, classes, breaks=self.breaks)

    def under(self, **changes: Any) -> "Distances":
        """The same sightings, with these fields of the detection function changed."""
        return replace(self, detection_function=replace(self.detection_function, **changes))

    def without_covariates(self) -> "Distances":
        return replace(self.under(covariate_classes=np.zeros((1, 0))), classes=0 * self.classes)

    @property
    def in_intervals(self) -> bool:
        return self.rounded or self.breaks is not None

    def log_likelihood(self, parameters: FloatArray) -> FloatArray:
        return self._distinct_log_densities(parameters) @ self._distinct[2]

    def log_densities(self, parameters: FloatArray) -> FloatArray:
        """One for each sighting: its density, its class's probability, or if rounded its mean density."""
        return self._distinct_log_densities(parameters)[..., self._distinct[1]]

    def information(self, parameters: FloatArray) -> FloatArray:
        """The outer product of the scores."""
        scores = derivatives(self._distinct_log_densities, parameters)
        return (scores * self._distinct[2]) @ scores.T

    def _distinct_log_densities(self, parameters: FloatArray) -> FloatArray:
        function, (value, classes) = self.detection_function, self._distinct[0].T
        covariates = function.covariate_classes[classes]
        if self.in_intervals:
            near, far = self.intervals[0][value], self.intervals[0][value + 1]
            logs = np.log(function.probability_between(parameters, near, far, covariates))
            logs -= np.log(far - near) if self.breaks is None else 0
        else:
            distance = self._recorded[0][value]
            logs = function.log_probability(parameters, distance, covariates)
            # A ring at 0 has no area. That is the same for every model, so it is left out.
            logs += np.log(np.where(distance > 0, 2 * distance, 1)) if function.points else 0
        # Far in a collapsed curve's tail, the ratio of two rounding errors must not pass for a good fit.
        seen = np.maximum(function.mean_probability(parameters), _LEAST_SEEN)
        return logs - np.log(seen)[..., classes]

    @property
    def cost(self) -> int:
        """About how often one likelihood evaluates the detection function."""
        points = len(self._distinct[0]) * (len(NODES) if self.in_intervals else 1)
        return points + len(NODES) * len(self.detection_function.covariate_classes)

    @property
    def are_coarse(self) -> bool:
        """Whether so many were rounded to 0 that the detection function's shoulder lies among them."""
        return bool((self.values == 0).mean() > 0.15 and len(self._recorded[0]) <= 15)

    @cached_property
    def unrounded(self) -> FloatArray:
        """With equal values spread evenly over their interval, so that rounding is no lack of fit."""
        edges, value = self.intervals
        order = np.argsort(value, kind="stable")
        rank = np.empty(len(value))
        rank[order] = np.arange(len(value)) - value[order].searchsorted(value[order])
        times = np.bincount(value)[value]
        spread = edges[value] + np.diff(edges)[value] * (rank + 0.5) / times
        return np.where(times > 1, spread, self.values)

    @cached_property
    def intervals(self) -> tuple[FloatArray, IntArray]:
        """The breaks, or else the points midway between the distinct values; and each sighting's interval."""
        if self.breaks is not None:
            return self.breaks, self.breaks[1:-1].searchsorted(self.values - ON_LIMIT)
        distinct, value = self._recorded
        last = min(1.0, distinct[-1] + np.diff(distinct, prepend=0)[-1] / 2)
        return np.r_[self.detection_function.left, (distinct[1:] + distinct[:-1]) / 2, last], value

    @cached_property
    def _recorded(self) -> tuple[FloatArray, IntArray]:
        return np.unique(self.values, return_inverse=True)

    @cached_property
    def _distinct(self) -> tuple[IntArray, IntArray, IntArray]:
        """The distinct pairs of a value or interval and a covariate class; each sighting's; their counts."""
        value = self.intervals[1] if self.in_intervals else self._recorded[1]
        classes = len(self.detection_function.covariate_classes)
        pairs, place = np.unique(value * classes + self.classes, return_inverse=True)
        return np.column_stack(np.divmod(pairs, classes)), place, np.bincount(place)
