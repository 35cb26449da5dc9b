"""The search for an optimum within bounds, which must not end on a plateau or give up unseen."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import InputError

Objective = Callable[[FloatArray], tuple[float, FloatArray]]
"""A value and its gradient."""

_MOST_SEARCHES = 4
_MOST_NEWTON_STEPS = 300
_LONGEST_STEP = 2.0
_LEAST_GAIN = 1e-7
_LEVEL_SLOPE = 1e-4
"""Of the objective's own size, which sets how finely its slope can be known."""


class NotSettledError(InputError, np.linalg.LinAlgError):
    """A search gave up. Where it stopped is no result."""

    def __init__(self, message: str = "") -> None:
        remedy = "Try fewer covariates or a simpler model, and check the data for extreme values."
        super().__init__(message or f"The search for the best fit did not settle. {remedy}")


def minimum(
    objective: Objective, start: ArrayLike, bounds: ArrayLike, ftol: float, gtol: float
) -> tuple[FloatArray, float]:
    """The local minimum that the start leads to, and its value.

    L-BFGS-B's first step is the gradient itself. Unscaled, it can leap over the minimum to a plateau
    by a bound, and stay there. A search that stops on a slope is started again from there.
    """
    limits = np.asarray(bounds, dtype=float)
    point = np.clip(start, *limits.T)
    value, slope = objective(point)

    def scaled(at: FloatArray, by: float) -> tuple[float, FloatArray]:
        unscaled, gradient = (value, slope) if (at == point).all() else objective(at)
        return unscaled / by, gradient / by

    for _ in range(_MOST_SEARCHES):
        scale = max(float(np.linalg.norm(slope)), 1.0)
        result = minimize(
            scaled, point, args=(scale,), jac=True, method="L-BFGS-B", bounds=limits,
            options={"ftol": ftol / scale, "gtol": gtol / scale},
        )  # fmt: skip
        gain = value - scale * result.fun
        point, value, slope = result.x, scale * result.fun, scale * result.jac
        blocked = (on_bounds(point, limits) * slope < 0) | (limits[:, 0] == limits[:, 1])
        is_level = np.abs(slope[~blocked]).max(initial=0) < _LEVEL_SLOPE * max(abs(value), 1e3)
        # At a kink the slope never vanishes, but a fresh search gains nothing.
        if np.isfinite(value) and (is_level or gain < 1e-6):
            return point, float(value)
    raise NotSettledError


def newton_maximum(
    derivatives: Callable[[FloatArray], tuple[float, FloatArray, FloatArray]],
    start: FloatArray,
    bounds: FloatArray,
) -> tuple[FloatArray, float, FloatArray]:
    """The local maximum, its value and its Hessian, from a function's value, gradient and Hessian.

    On a ridge that rises for ever, it stops at a bound or where nothing more is to be gained.
    """
    point = start.clip(*bounds.T)
    value, slope, hessian = derivatives(point)
    for _ in range(_MOST_NEWTON_STEPS):
        free, step = on_bounds(point, bounds) * slope <= 0, np.zeros(len(point))
        values, vectors = np.linalg.eigh(hessian[np.ix_(free, free)])
        step[free] = vectors @ (vectors.T @ slope[free] / np.maximum(np.abs(values), 1e-9))
        if step @ slope < _LEAST_GAIN:
            return point, value, hessian
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        while not (trial := derivatives((point + step).clip(*bounds.T)))[0] > value:
            if np.abs(step := step / 4).max() < 1e-7:
                return point, value, hessian
        point, (value, slope, hessian) = (point + step).clip(*bounds.T), trial
    raise NotSettledError


def on_bounds(point: FloatArray, bounds: FloatArray) -> IntArray:
    """For each parameter, −1 on its lower bound, 1 on its upper one, and 0 between them."""
    return (point > bounds[:, 1] - 1e-3).astype(np.intp) - (point < bounds[:, 0] + 1e-3)
