"""The maximum and the posterior of a few parameters. Functions take many points at once, one a row."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import logsumexp

from estimators.core.arrays import FloatArray, IntArray
from estimators.inference.draws import effective_size, resampled
from estimators.inference.search import NotSettledError, minimum

Function = Callable[[FloatArray], FloatArray]

_LEAST_DF = 6
_METROPOLIS_STEPS = 30


def derivatives(function: Function, point: FloatArray, step: float = 1e-5) -> FloatArray:
    """One row a parameter, by central differences."""
    shifts = step * np.eye(len(point))
    return (function(point + shifts) - function(point - shifts)) / (2 * step)


def expansion(
    function: Function, point: FloatArray, step: float = 2e-4
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A vector function's value, slopes and second derivatives, by central differences in one call."""
    size, (row, column) = len(point), np.triu_indices(len(point), 1)
    single = step * np.eye(size)
    shifts = np.vstack([single, single[row] + single[column]])
    values = function(point + np.vstack([0 * point, shifts, -shifts]))
    up, down = np.split(values[1:], 2)
    bends = (up + down - 2 * values[0]) / step**2
    second = np.empty((size, size, *values.shape[1:]))
    second[np.diag_indices(size)] = bends[:size]
    second[row, column] = second[column, row] = (bends[size:] - bends[row] - bends[column]) / 2
    return values[0], (up - down)[:size].T / (2 * step), second.T


def curvature(log_density: Function, point: FloatArray) -> FloatArray:
    """Minus the Hessian, made positive definite."""
    hessian = derivatives(
        lambda points: np.array([derivatives(log_density, p) for p in points]), point, 1e-3
    )
    values, vectors = np.linalg.eigh(-(hessian + hessian.T) / 2)
    return (vectors * np.maximum(np.abs(values), 1e-3)) @ vectors.T


def maximum(log_density: Function, starts: FloatArray, bounds: FloatArray) -> FloatArray:
    """The highest of the points that the starts lead to."""
    return local_maxima(log_density, starts, bounds)[0]


def local_maxima(log_density: Function, starts: FloatArray, bounds: FloatArray) -> FloatArray:
    """The point that each start leads to, from the highest down. Some may lie on a bound."""

    def objective(point: FloatArray) -> tuple[float, FloatArray]:
        return -float(log_density(point)), -derivatives(log_density, point)

    found = [minimum(objective, start, bounds, ftol=1e-13, gtol=1e-6) for start in starts]
    return np.array([point for point, _ in sorted(found, key=lambda each: each[1])])


def constrained_maxima(
    log_density: Function, starts: FloatArray, bounds: FloatArray, margins: Function
) -> FloatArray:
    """The same, where no margin may be negative. A start that leads to no such point is dropped."""
    constraint = {"type": "ineq", "fun": margins, "jac": lambda at: derivatives(margins, at).T}

    def objective(point: FloatArray, scale: float) -> tuple[float, FloatArray]:
        return -float(log_density(point)) / scale, -derivatives(log_density, point) / scale

    found = []
    for start in starts:
        # The first step is the gradient itself, which must not leap far outside the margins.
        scale = max(
            abs(float(log_density(start))), 10 * np.abs(derivatives(log_density, start)).max(), 1
        )
        result = minimize(
            objective, start, args=(scale,), jac=True, method="SLSQP", bounds=bounds,
            constraints=constraint, options={"ftol": max(1e-8 / scale, 1e-11), "maxiter": 120},
        )  # fmt: skip
        if result.success and margins(result.x).min() > -1e-6:
            found.append(result.x)
    if len(starts) and not found:
        raise NotSettledError
    return np.array(sorted(found, key=lambda point: -float(log_density(point))))


def in_chunks(function: Function, points: FloatArray, cells_a_point: int) -> FloatArray:
    """The same values, without arrays that outgrow the processor's cache."""
    parts = np.array_split(points, min(len(points), 1 + len(points) * cells_a_point // 100_000))
    return np.concatenate([function(part) for part in parts])


def distinct_rows(points: FloatArray) -> tuple[IntArray, IntArray]:
    """Resampled draws repeat. This gives the first of each, and every row's place among those."""
    signs = (points * np.sqrt(2 + np.arange(points.shape[1]))).sum(axis=1)
    return np.unique(signs, return_index=True, return_inverse=True)[1:]


def importance_draws(
    log_density: Function, centre: FloatArray, precision: FloatArray, bounds: FloatArray, number: int,
    rng: Generator, enough: float = np.inf,
) -> FloatArray:  # fmt: skip
    """Draws by adaptive importance sampling from a multivariate t.

    A normal approximation would not do: a posterior of detection may be flat, ridged or against a bound.
    It stops adapting once a round is worth `enough` independent draws.
    """
    covariance, size = np.linalg.inv(precision), len(centre)
    df = max(_LEAST_DF, 2 * size)

    def bounded(draws: FloatArray) -> FloatArray:
        allowed = ((draws >= bounds[:, 0]) & (draws <= bounds[:, 1])).all(axis=1)
        return np.where(allowed, log_density(draws.clip(*bounds.T)), -np.inf)

    for proposals in (number // 2, number // 2, number * min(size, 3)):
        spread = np.sqrt(rng.chisquare(df, (proposals, 1)) / df)
        steps = rng.standard_normal((proposals, size)) / spread
        draws = centre + steps @ np.linalg.cholesky(covariance).T
        logs = bounded(draws) + (df + size) / 2 * np.log1p((steps**2).sum(axis=1) / df)
        weights, effective = np.exp(logs - logsumexp(logs)), effective_size(logs)
        if effective >= enough:
            return draws[resampled(logs, number, rng)]
        # A few heavy draws say little of the posterior's shape.
        trust = effective / (effective + 5 * size)
        centre = centre + trust * (weights @ draws - centre)
        covariance += trust * (((draws - centre).T * weights) @ (draws - centre) - covariance)
    draws = draws[resampled(logs, number, rng)]
    if effective > number / 4:
        return draws
    return _rejuvenated(bounded, draws, centre, covariance, rng)


def _rejuvenated(
    log_density: Function,
    draws: FloatArray,
    centre: FloatArray,
    covariance: FloatArray,
    rng: Generator,
) -> FloatArray:
    """Crank-Nicolson Metropolis steps, which move apart the duplicates left by resampling."""
    root = np.linalg.cholesky(covariance)
    white = np.linalg.solve(root, (draws - centre).T).T
    current = log_density(draws) + (white**2).sum(axis=1) / 2
    for _ in range(_METROPOLIS_STEPS):
        proposal = 0.9 * white + np.sqrt(1 - 0.9**2) * rng.standard_normal(white.shape)
        proposed = log_density(centre + proposal @ root.T) + (proposal**2).sum(axis=1) / 2
        accepted = np.log(rng.random(len(proposed))) < proposed - current
        white[accepted], current[accepted] = proposal[accepted], proposed[accepted]
    return centre + white @ root.T
