"""The likelihood of the distances at which animals were seen, exact or rounded."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.key_functions import NODES, PIECES, WEIGHTS, DetectionFunction


@dataclass(frozen=True, eq=False)
class Distances:
    """The sightings' distances, given that they were seen."""

    detection_function: DetectionFunction
    values: FloatArray
    classes: IntArray
    rounded: bool = False
    """Whether each value stands for all the distances that are nearer to it than to another value."""
    breaks: FloatArray | None = None
    """The limits of their classes, from the left truncation to 1. None for exact distances."""

    def like(self, values: FloatArray, classes: IntArray) -> "Distances":
        """Other sightings, to be fitted in the same way."""
        return Distances(self.detection_function, values, classes, breaks=self.breaks)

    def log_densities(self, parameters: FloatArray) -> FloatArray:
        """One for each sighting. For a rounded one, it is the mean over its interval."""
        function = self.detection_function
        if self.rounded:
            nodes, covariates, place = self._intervals
            logs = function.log_probability(parameters, nodes.ravel(), covariates).clip(-300, 50)
            means = np.exp(logs).reshape(*parameters.shape[:-1], *nodes.shape) @ WEIGHTS
            log_g = np.log(means)[..., place]
        else:
            log_g = function.log_probability(
                parameters, self.values, function.covariate_classes[self.classes]
            )
        return log_g - np.log(function.mean_probability(parameters))[..., self.classes]

    @property
    def cost(self) -> int:
        """How often one likelihood evaluates the detection function."""
        points = self._intervals[0].size if self.rounded else len(self.values)
        return points + len(NODES) * len(self.detection_function.covariate_classes)

    @property
    def are_coarse(self) -> bool:
        """Whether so many were rounded to 0 that the detection function's shoulder lies among them."""
        return bool((self.values == 0).mean() > 0.15 and len(np.unique(self.values)) <= 15)

    @cached_property
    def unrounded(self) -> FloatArray:
        """With equal values spread evenly over their interval, so that rounding is no lack of fit."""
        edges, value = self._edges
        order = np.argsort(value, kind="stable")
        rank = np.empty(len(value))
        rank[order] = np.arange(len(value)) - value[order].searchsorted(value[order])
        times = np.bincount(value)[value]
        spread = edges[value] + np.diff(edges)[value] * (rank + 0.5) / times
        return np.where(times > 1, spread, self.values)

    @cached_property
    def _edges(self) -> tuple[FloatArray, IntArray]:
        """Midway between the distinct values; and the interval of each sighting."""
        distinct, value = np.unique(self.values, return_inverse=True)
        last = min(1.0, distinct[-1] + np.diff(distinct, prepend=0)[-1] / 2)
        return np.r_[0, (distinct[1:] + distinct[:-1]) / 2, last], value

    @cached_property
    def _intervals(self) -> tuple[FloatArray, FloatArray, IntArray]:
        """For each distinct interval and class, its nodes and their covariates; and each sighting's."""
        edges, value = self._edges
        pairs, place = np.unique(
            np.column_stack([value, self.classes]), axis=0, return_inverse=True
        )
        nodes = edges[pairs[:, :1]] + np.diff(edges)[pairs[:, :1]] * NODES
        covariates = self.detection_function.covariate_classes[pairs[:, 1]]
        return nodes, covariates.repeat(len(NODES), axis=0), place

    def starts(self) -> FloatArray:
        function = self.detection_function
        scale = max(float(np.sqrt(np.mean(self.values**2))), 0.01)
        if function.is_spline:
            starts = [np.minimum(np.arange(1, PIECES + 1) / PIECES / (1.3 * scale) ** 2, 100)]
        else:
            shapes = [[]] if function.name == "half-normal" else [[0.4], [1.0], [1.8]]
            starts = [np.r_[np.log(scale), shape] for shape in shapes]
        return np.column_stack(
            [starts, np.zeros((len(starts), function.covariate_classes.shape[1]))]
        )
