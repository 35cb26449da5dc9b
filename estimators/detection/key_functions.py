"""Detection functions g(z). Distances run from 0 to 1, the truncation.

Parameters may be one vector, or many with the vector's axis last.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.detection.adjustments import Adjustments
from estimators.detection.integrals import (
    NODES,
    WEIGHTS,
    half_normal_integral,
    hazard_rate_integral,
)

PIECES = 5
"""Of the spline, as in figure 2 of Yuan et al. (2017)."""
_SPLINE_SCALE, _SPLINE_DF = 1.2, 3
_KEY_NAMES = {
    "uniform": (), "half-normal": ("log_scale",), "hazard-rate": ("log_scale", "log_shape"),
}  # fmt: skip
_MONOTONE_AT = np.linspace(0, 1, 41)
_LEAST = 1e-300


@dataclass(frozen=True, eq=False)
class DetectionFunction:
    """g(z) for each covariate class. The parameters are the key's, the adjustments' and the covariates'.

    Covariates act on the log of its scale.
    """

    name: str
    covariate_classes: FloatArray
    """One row a class, and one column a covariate."""
    adjustments: Adjustments | None = None
    points: bool = False
    """Whether distances are from a point, so that their density is 2z·g(z)."""
    left: float = 0.0
    """Nearer sightings are left out."""

    @property
    def is_spline(self) -> bool:
        return self.name not in _KEY_NAMES

    @property
    def label(self) -> str:
        return f"{self.name} + {self.adjustments}" if self.adjustments else self.name

    @cached_property
    def key_names(self) -> tuple[str, ...]:
        return _KEY_NAMES.get(self.name, tuple(f"slope_{k + 1}" for k in range(PIECES)))

    @cached_property
    def shape_names(self) -> tuple[str, ...]:
        """Of all parameters but the covariates' effects."""
        if not (terms := self.adjustments):
            return self.key_names
        return (*self.key_names, *(f"{terms.series}_{order}" for order in terms.orders))

    @property
    def size(self) -> int:
        return len(self.shape_names) + self.covariate_classes.shape[1]

    @cached_property
    def bounds(self) -> FloatArray:
        spline = [(0 if self.name == "monotone-spline" else -30, 300)] * PIECES
        # Quadrature cannot follow as steep a hazard rate as the closed form does.
        shape = (-1, 3 if self.adjustments else 4)
        key = spline if self.is_spline else [(-6, 4), shape][: len(self.key_names)]
        terms = [(-50, 50)] * (len(self.shape_names) - len(key))
        effects = [(-4, 4)] * self.covariate_classes.shape[1]
        return np.array([*key, *terms, *effects], dtype=float).reshape(-1, 2)

    def log_probability(
        self, parameters: FloatArray, distance: FloatArray, covariates: FloatArray
    ) -> FloatArray:
        """log g at pairs of a distance and a row of covariates."""
        logs = self._log_key(parameters, distance, self._stretch(parameters, covariates))
        if self.adjustments:
            return logs + np.log(np.maximum(self._series(parameters, distance), 1e-12))
        return logs

    def probability_between(
        self, parameters: FloatArray, near: FloatArray, far: FloatArray, covariates: FloatArray
    ) -> FloatArray:
        """The chance of lying between two distances and being seen, for each pair with its covariates."""
        if self.adjustments or self.is_spline or self.name == "uniform":
            nodes = near[:, None] + np.outer(far - near, NODES)
            logs = self.log_probability(
                parameters, nodes.ravel(), covariates.repeat(len(NODES), axis=0)
            )
            values = np.exp(logs.clip(-300, 50)).reshape(*parameters.shape[:-1], *nodes.shape)
            return (far - near) * ((values * 2 * nodes if self.points else values) @ WEIGHTS)
        log_scale = parameters[..., :1] + self._stretch(parameters, covariates)
        if self.name == "half-normal":
            found = half_normal_integral(near, far, log_scale, self.points)
        else:
            shape = np.exp(parameters[..., 1:2])
            found = hazard_rate_integral(near, far, log_scale, shape, self.points)
        return np.maximum(found, _LEAST)

    def probability_within(
        self, parameters: FloatArray, ends: FloatArray, covariates: FloatArray
    ) -> FloatArray:
        """The same, from the left truncation out to each end."""
        return self.probability_between(parameters, np.full(len(ends), self.left), ends, covariates)

    def mean_probability(self, parameters: FloatArray) -> FloatArray:
        """For each class, the chance that a group anywhere within the truncation is seen and kept."""
        ones = np.ones(len(self.covariate_classes))
        if parameters.ndim == 1:
            return self.probability_within(parameters, ones, self.covariate_classes)
        parts = np.array_split(parameters, 1 + len(parameters) * len(ones) // 20_000)
        return np.vstack(
            [self.probability_within(part, ones, self.covariate_classes) for part in parts]
        )

    def falls(self, parameters: FloatArray) -> FloatArray:
        """How far an adjusted curve falls at each step out, and then to 0. None may be negative.

        The class with the widest key is the first to rise, so it stands for all.
        """
        widest = self._stretch(parameters, self.covariate_classes).max(axis=-1, keepdims=True)
        key = np.exp(self._log_key(parameters, _MONOTONE_AT, widest))
        series = self._series(parameters, _MONOTONE_AT)
        return np.concatenate([-np.diff(key * series), series[..., -1:]], axis=-1)

    def is_monotone(self, parameters: FloatArray) -> BoolArray:
        return np.asarray((self.falls(parameters) > -1e-6).all(axis=-1))

    def log_prior(self, parameters: FloatArray) -> FloatArray:
        """Weak priors. The spline's is equation 2.4, with a gamma prior on γ² integrated out."""
        key = len(self.key_names)
        others = -(parameters[..., key:] ** 2).sum(axis=-1) / 2
        if self.is_spline:
            roughness = (np.diff(parameters[..., :key], prepend=0) ** 2).sum(axis=-1)
            spread = _SPLINE_DF * _SPLINE_SCALE**2
            return others - (_SPLINE_DF + PIECES) / 2 * np.log1p(roughness / spread)
        centre, sd = np.log([0.5, 2.5])[:key], np.array([1.0, 0.5])[:key]
        return others - (((parameters[..., :key] - centre) / sd) ** 2).sum(axis=-1) / 2

    def _stretch(self, parameters: FloatArray, covariates: FloatArray) -> FloatArray:
        return parameters[..., len(self.shape_names) :] @ covariates.T

    def _series(self, parameters: FloatArray, distance: FloatArray) -> FloatArray:
        assert self.adjustments is not None
        coefficients = parameters[..., len(self.key_names) : len(self.shape_names)]
        return 1 + coefficients @ self.adjustments.basis(distance)

    def _log_key(
        self, parameters: FloatArray, distance: FloatArray, stretch: FloatArray
    ) -> FloatArray:
        if self.name == "uniform":
            return 0 * (distance + stretch)
        if self.is_spline:
            return -(parameters[..., :PIECES] @ spline_basis(distance)) * np.exp(-2 * stretch)
        log_ratio = np.log(np.maximum(distance, 1e-12)) - parameters[..., :1] - stretch
        if self.name == "half-normal":
            return log_half_normal(log_ratio)
        hazard = np.exp(np.clip(-np.exp(parameters[..., 1:2]) * log_ratio, -200, 50))
        return np.log(-np.expm1(-hazard))


def log_half_normal(log_ratio: FloatArray) -> FloatArray:
    """log g = −z²/2σ², from log(z/σ)."""
    return -np.exp(2 * log_ratio) / 2


def spline_basis(distance: FloatArray) -> FloatArray:
    """Quadratic splines with G(0) = G′(0) = 0, whose coefficients are G′ at the breakpoints.

    They span the paper's B-splines, and G never falls exactly when no coefficient is negative.
    """
    # Each is the integral of a hat function on its breakpoint.
    offset = (distance * PIECES - np.arange(1, PIECES + 1)[:, None]).clip(-1, 1)
    return (0.5 + offset - offset * np.abs(offset) / 2) / PIECES
