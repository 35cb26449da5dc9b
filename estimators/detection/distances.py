"""The likelihood of the distances at which animals were seen, exact or rounded."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.key_functions import NODES, PIECES, WEIGHTS, DetectionFunction


@dataclass(frozen=True, eq=False)
class Distances:
    """The sightings' distances, given that they were seen."""

    curve: DetectionFunction
    values: FloatArray
    classes: IntArray
    rounded: bool = False
    """Whether each value stands for all the distances that are nearer to it than to another value."""

    def log_densities(self, parameters: FloatArray) -> FloatArray:
        """One for each sighting. For a rounded one, it is the mean over its interval."""
        curve = self.curve
        if self.rounded:
            nodes, conditions, place = self._intervals
            logs = curve.log_probability(parameters, nodes.ravel(), conditions).clip(-300, 50)
            means = np.exp(logs).reshape(*parameters.shape[:-1], *nodes.shape) @ WEIGHTS
            chances = np.log(means)[..., place]
        else:
            chances = curve.log_probability(parameters, self.values, curve.conditions[self.classes])
        return chances - np.log(curve.mean_probability(parameters))[..., self.classes]

    @property
    def cost(self) -> int:
        """How often one likelihood evaluates the curve."""
        own = self._intervals[0].size if self.rounded else len(self.values)
        return own + len(NODES) * len(self.curve.conditions)

    @property
    def are_coarse(self) -> bool:
        """Whether so many were rounded to 0 that the curve's shoulder lies among them."""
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
        """For each distinct interval and class, its nodes and their conditions; and each sighting's."""
        edges, value = self._edges
        pairs, place = np.unique(
            np.column_stack([value, self.classes]), axis=0, return_inverse=True
        )
        nodes = edges[pairs[:, :1]] + np.diff(edges)[pairs[:, :1]] * NODES
        return nodes, self.curve.conditions[pairs[:, 1]].repeat(len(NODES), axis=0), place

    def starts(self) -> FloatArray:
        scale = max(float(np.sqrt(np.mean(self.values**2))), 0.01)
        if self.curve.is_spline:
            own = [np.minimum(np.arange(1, PIECES + 1) / PIECES / (1.3 * scale) ** 2, 100)]
        else:
            shapes = [[]] if self.curve.name == "half-normal" else [[0.4], [1.0], [1.8]]
            own = [np.r_[np.log(scale), shape] for shape in shapes]
        return np.column_stack([own, np.zeros((len(own), self.curve.conditions.shape[1]))])
