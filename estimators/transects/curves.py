"""Detection curves and the likelihood of the distances. Distances run from 0 to 1, the truncation.

Parameters may be one vector, or many with the vector's axis last.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.arrays import FloatArray, IntArray

PIECES = 5
"""Of the spline, as in the paper's figure 2."""
_SPLINE_SCALE, _SPLINE_FREEDOM = 1.2, 3
_SHAPE_NAMES = {"half-normal": ("log_scale",), "hazard-rate": ("log_scale", "log_shape")}


def _panels(ends: FloatArray, points: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()


# Panels are short near the line, where a narrow curve has all its area.
_NODES, _WEIGHTS = _panels(np.array([0, 0.005, 0.02, 0.06, 0.12, 0.2, 0.4, 0.6, 0.8, 1]), 5)


@dataclass(frozen=True, eq=False)
class Curve:
    """g(z) for classes of conditions. Covariates multiply the scale of the distances it reaches."""

    name: str
    conditions: FloatArray
    """One row a class, and one column a covariate."""

    @property
    def is_spline(self) -> bool:
        return self.name not in _SHAPE_NAMES

    @property
    def shape_names(self) -> tuple[str, ...]:
        return _SHAPE_NAMES.get(self.name) or tuple(f"slope_{k + 1}" for k in range(PIECES))

    @property
    def size(self) -> int:
        return len(self.shape_names) + self.conditions.shape[1]

    @cached_property
    def bounds(self) -> FloatArray:
        spline = [(0 if self.name == "monotone-spline" else -30, 300)] * PIECES
        own = spline if self.is_spline else [(-6, 4), (-1, 3)][: len(self.shape_names)]
        return np.array([*own, *[(-4, 4)] * self.conditions.shape[1]], dtype=float)

    def log_chance(
        self, parameters: FloatArray, distance: FloatArray, conditions: FloatArray
    ) -> FloatArray:
        """log g at pairs of a distance and a row of conditions."""
        shape = len(self.shape_names)
        stretch = parameters[..., shape:] @ conditions.T
        if self.is_spline:
            return -(parameters[..., :shape] @ spline_basis(distance)) * np.exp(-2 * stretch)
        log_ratio = np.log(np.maximum(distance, 1e-12)) - parameters[..., :1] - stretch
        if self.name == "half-normal":
            return -np.exp(2 * log_ratio) / 2
        hazard = np.exp(np.clip(-np.exp(parameters[..., 1:2]) * log_ratio, -200, 50))
        return np.log(-np.expm1(-hazard))

    def chance_within(
        self, parameters: FloatArray, ends: FloatArray, conditions: FloatArray
    ) -> FloatArray:
        """∫g from the line out to each end, for pairs of an end and a row of conditions."""
        logs = self.log_chance(
            parameters, np.outer(ends, _NODES).ravel(), conditions.repeat(len(_NODES), axis=0)
        )
        chances = np.exp(logs.clip(-300, 50)).reshape(
            *parameters.shape[:-1], len(ends), len(_NODES)
        )
        return ends * (chances @ _WEIGHTS)

    def mean_chance(self, parameters: FloatArray) -> FloatArray:
        """For each class, the share of the groups in the strip that are seen."""
        ones = np.ones(len(self.conditions))
        if parameters.ndim == 1:
            return self.chance_within(parameters, ones, self.conditions)
        parts = np.array_split(parameters, 1 + len(parameters) * len(ones) // 20_000)
        return np.vstack([self.chance_within(part, ones, self.conditions) for part in parts])

    def log_prior(self, parameters: FloatArray) -> FloatArray:
        """Weak priors. The spline's is equation 2.4, with a gamma prior on γ² integrated out."""
        shape = len(self.shape_names)
        effects = -(parameters[..., shape:] ** 2).sum(axis=-1) / 2
        if self.is_spline:
            roughness = (np.diff(parameters[..., :shape], prepend=0) ** 2).sum(axis=-1)
            spread = _SPLINE_FREEDOM * _SPLINE_SCALE**2
            return effects - (_SPLINE_FREEDOM + PIECES) / 2 * np.log1p(roughness / spread)
        centre, sd = np.log([0.5, 2.5])[:shape], np.array([1.0, 0.5])[:shape]
        return effects - (((parameters[..., :shape] - centre) / sd) ** 2).sum(axis=-1) / 2


@dataclass(frozen=True, eq=False)
class Distances:
    """The sightings' distances, given that they were seen."""

    curve: Curve
    values: FloatArray
    classes: IntArray
    rounded: bool = False
    """Whether each value stands for all the distances that are nearer to it than to another value."""

    def log_densities(self, parameters: FloatArray) -> FloatArray:
        """One for each sighting. For a rounded one, it is the mean over its interval."""
        curve = self.curve
        if self.rounded:
            nodes, conditions, place = self._intervals
            logs = curve.log_chance(parameters, nodes.ravel(), conditions).clip(-300, 50)
            means = np.exp(logs).reshape(*parameters.shape[:-1], *nodes.shape) @ _WEIGHTS
            chances = np.log(means)[..., place]
        else:
            chances = curve.log_chance(parameters, self.values, curve.conditions[self.classes])
        return chances - np.log(curve.mean_chance(parameters))[..., self.classes]

    @property
    def cost(self) -> int:
        """How often one likelihood evaluates the curve."""
        own = self._intervals[0].size if self.rounded else len(self.values)
        return own + len(_NODES) * len(self.curve.conditions)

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
        nodes = edges[pairs[:, :1]] + np.diff(edges)[pairs[:, :1]] * _NODES
        return nodes, self.curve.conditions[pairs[:, 1]].repeat(len(_NODES), axis=0), place

    def starts(self) -> FloatArray:
        scale = max(float(np.sqrt(np.mean(self.values**2))), 0.01)
        if self.curve.is_spline:
            own = [np.minimum(np.arange(1, PIECES + 1) / PIECES / (1.3 * scale) ** 2, 100)]
        else:
            shapes = [[]] if self.curve.name == "half-normal" else [[0.4], [1.0], [1.8]]
            own = [np.r_[np.log(scale), shape] for shape in shapes]
        return np.column_stack([own, np.zeros((len(own), self.curve.conditions.shape[1]))])


def spline_basis(distance: FloatArray) -> FloatArray:
    """Quadratic splines with G(0) = G′(0) = 0, whose coefficients are G′ at the breakpoints.

    They span the paper's B-splines, and G never falls exactly when no coefficient is negative.
    """
    # Each is the integral of a hat function on its breakpoint.
    offset = (distance * PIECES - np.arange(1, PIECES + 1)[:, None]).clip(-1, 1)
    return (0.5 + offset - offset * np.abs(offset) / 2) / PIECES
