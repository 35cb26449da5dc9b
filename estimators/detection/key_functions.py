"""Detection functions g(z). Distances run from 0 to 1, the truncation.

Parameters may be one vector, or many with the vector's axis last.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfc

from estimators.core.arrays import FloatArray

PIECES = 5
"""Of the spline, as in figure 2 of Yuan et al. (2017)."""
_SPLINE_SCALE, _SPLINE_DF = 1.2, 3
_SHAPE_NAMES = {"half-normal": ("log_scale",), "hazard-rate": ("log_scale", "log_shape")}


def _panels(ends: FloatArray, points: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()


# Panels are short near the line, where a narrow function has all its area.
NODES, WEIGHTS = _panels(np.array([0, 0.005, 0.02, 0.06, 0.12, 0.2, 0.4, 0.6, 0.8, 1]), 5)


@dataclass(frozen=True, eq=False)
class DetectionFunction:
    """g(z) for each covariate class. Covariates act on the log of its scale."""

    name: str
    covariate_classes: FloatArray
    """One row a class, and one column a covariate."""
    adjustments: None = None
    points: bool = False
    """Whether distances are from a point, so that their density is 2z·g(z)."""
    left: float = 0.0
    """Nearer sightings are left out."""

    @property
    def is_spline(self) -> bool:
        return self.name not in _SHAPE_NAMES

    @property
    def shape_names(self) -> tuple[str, ...]:
        return _SHAPE_NAMES.get(self.name) or tuple(f"slope_{k + 1}" for k in range(PIECES))

    @property
    def size(self) -> int:
        return len(self.shape_names) + self.covariate_classes.shape[1]

    @cached_property
    def bounds(self) -> FloatArray:
        spline = [(0 if self.name == "monotone-spline" else -30, 300)] * PIECES
        shape = spline if self.is_spline else [(-6, 4), (-1, 3)][: len(self.shape_names)]
        return np.array([*shape, *[(-4, 4)] * self.covariate_classes.shape[1]], dtype=float)

    def log_probability(
        self, parameters: FloatArray, distance: FloatArray, covariates: FloatArray
    ) -> FloatArray:
        """log g at pairs of a distance and a row of covariates."""
        shape = len(self.shape_names)
        stretch = parameters[..., shape:] @ covariates.T
        if self.is_spline:
            return -(parameters[..., :shape] @ spline_basis(distance)) * np.exp(-2 * stretch)
        log_ratio = np.log(np.maximum(distance, 1e-12)) - parameters[..., :1] - stretch
        if self.name == "half-normal":
            return log_half_normal(log_ratio)
        hazard = np.exp(np.clip(-np.exp(parameters[..., 1:2]) * log_ratio, -200, 50))
        return np.log(-np.expm1(-hazard))

    def probability_within(
        self, parameters: FloatArray, ends: FloatArray, covariates: FloatArray
    ) -> FloatArray:
        """The chance of lying between `left` and an end and being seen, for pairs of an end and a row."""
        widths = ends - self.left
        nodes = self.left + np.outer(widths, NODES)
        logs = self.log_probability(
            parameters, nodes.ravel(), covariates.repeat(len(NODES), axis=0)
        )
        probabilities = np.exp(logs.clip(-300, 50)).reshape(*parameters.shape[:-1], *nodes.shape)
        return widths * ((probabilities * (2 * nodes if self.points else 1)) @ WEIGHTS)

    def mean_probability(self, parameters: FloatArray) -> FloatArray:
        """For each class, the probability that a group in the strip is detected."""
        ones = np.ones(len(self.covariate_classes))
        if parameters.ndim == 1:
            return self.probability_within(parameters, ones, self.covariate_classes)
        parts = np.array_split(parameters, 1 + len(parameters) * len(ones) // 20_000)
        return np.vstack(
            [self.probability_within(part, ones, self.covariate_classes) for part in parts]
        )

    def log_prior(self, parameters: FloatArray) -> FloatArray:
        """Weak priors. The spline's is equation 2.4, with a gamma prior on γ² integrated out."""
        shape = len(self.shape_names)
        effects = -(parameters[..., shape:] ** 2).sum(axis=-1) / 2
        if self.is_spline:
            roughness = (np.diff(parameters[..., :shape], prepend=0) ** 2).sum(axis=-1)
            spread = _SPLINE_DF * _SPLINE_SCALE**2
            return effects - (_SPLINE_DF + PIECES) / 2 * np.log1p(roughness / spread)
        centre, sd = np.log([0.5, 2.5])[:shape], np.array([1.0, 0.5])[:shape]
        return effects - (((parameters[..., :shape] - centre) / sd) ** 2).sum(axis=-1) / 2


def log_half_normal(log_ratio: FloatArray) -> FloatArray:
    """log g = −z²/2σ², from log(z/σ)."""
    return -np.exp(2 * log_ratio) / 2


def half_normal_classes(edges: FloatArray, log_scale: FloatArray, rings: bool) -> FloatArray:
    """The probability of lying in each distance class and being seen: ∫g, or round a point ∫2z·g."""
    scale = np.sqrt(2) * np.exp(log_scale.clip(-20, 10))
    near, far = edges[:-1] / scale, edges[1:] / scale
    if rings:
        return -(scale**2) * np.exp(-(near**2)) * np.expm1(near**2 - far**2)
    return scale * np.sqrt(np.pi) / 2 * (erfc(near) - erfc(far))


def spline_basis(distance: FloatArray) -> FloatArray:
    """Quadratic splines with G(0) = G′(0) = 0, whose coefficients are G′ at the breakpoints.

    They span the paper's B-splines, and G never falls exactly when no coefficient is negative.
    """
    # Each is the integral of a hat function on its breakpoint.
    offset = (distance * PIECES - np.arange(1, PIECES + 1)[:, None]).clip(-1, 1)
    return (0.5 + offset - offset * np.abs(offset) / 2) / PIECES
