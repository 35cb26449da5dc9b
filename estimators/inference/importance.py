"""The maximum and the posterior of a few parameters. Functions take many points at once, one a row."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

from estimators.arrays import FloatArray
from estimators.inference.draws import resampled

Function = Callable[[FloatArray], FloatArray]

_PROPOSAL_FREEDOM = 6


def derivatives(function: Function, point: FloatArray, step: float = 1e-5) -> FloatArray:
    """One row a parameter, by central differences."""
    shifts = step * np.eye(len(point))
    return (function(point + shifts) - function(point - shifts)) / (2 * step)


def curvature(log_density: Function, point: FloatArray) -> FloatArray:
    """Minus the Hessian, made positive definite."""
    hessian = derivatives(
        lambda points: np.array([derivatives(log_density, p) for p in points]), point, 1e-3
    )
    values, vectors = np.linalg.eigh(-(hessian + hessian.T) / 2)
    return (vectors * np.maximum(np.abs(values), 1e-3)) @ vectors.T


def maximum(height: Function, starts: FloatArray, bounds: FloatArray) -> FloatArray:
    found = [
        minimize(
            lambda point: (-height(point), -derivatives(height, point)), start, jac=True,
            method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-6},
        )
        for start in starts
    ]  # fmt: skip
    return min(found, key=lambda result: result.fun).x


def in_chunks(function: Function, points: FloatArray, cells_a_point: int) -> FloatArray:
    """The same values, without arrays that outgrow the processor's cache."""
    parts = np.array_split(points, min(len(points), 1 + len(points) * cells_a_point // 100_000))
    return np.concatenate([function(part) for part in parts])


def importance_draws(
    log_density: Function, centre: FloatArray, precision: FloatArray, bounds: FloatArray, number: int,
    rng: Generator,
) -> FloatArray:  # fmt: skip
    """Draws by adaptive importance sampling from a multivariate t.

    A normal approximation would not do: a posterior of detection may be flat, ridged or against a bound.
    """
    covariance, size = np.linalg.inv(precision), len(centre)
    for proposals in (number // 2, number // 2, number * min(size, 3)):
        spread = np.sqrt(rng.chisquare(_PROPOSAL_FREEDOM, (proposals, 1)) / _PROPOSAL_FREEDOM)
        steps = rng.standard_normal((proposals, size)) / spread
        draws = centre + steps @ np.linalg.cholesky(covariance).T
        allowed = ((draws >= bounds[:, 0]) & (draws <= bounds[:, 1])).all(axis=1)
        draws, length = draws[allowed], (steps[allowed] ** 2).sum(axis=1)
        logs = log_density(draws) + (_PROPOSAL_FREEDOM + size) / 2 * np.log1p(
            length / _PROPOSAL_FREEDOM
        )
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        centre = weights @ draws
        covariance = 0.1 * covariance + 0.9 * ((draws - centre).T * weights) @ (draws - centre)
    return draws[resampled(logs, number, rng)]
