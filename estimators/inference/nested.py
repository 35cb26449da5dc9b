"""Integrating over a few hyperparameters on a lattice, as in nested Laplace inference (Rue et al., 2009).

The lattice follows the posterior wherever it leads, so a skewed or ridged one needs no special care.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from estimators.core.arrays import FloatArray
from estimators.inference.search import NotSettledError

Marginal = Callable[[Sequence[float], Any], tuple[Any, float]]
"""From the hyperparameters and a neighbour's state, to this point's state and log marginal likelihood."""

_UNITS_A_STEP = 16
_SHARPEST = 3.0
"""The greatest squared step, in conditional standard deviations. The trapezium rule is then good to 0.3%."""
_DEPTH = 3.5
_MOST_POINTS = 700


@dataclass(frozen=True, eq=False)
class Axis:
    """One hyperparameter, as an increasing function of a coordinate in which it is near normal.

    Its functions go to the workers, so they must pickle.
    """

    value: Callable[[Any], Any]
    log_prior: Callable[[Any], Any]
    """The density of the coordinate, not of the value."""
    start: float
    bounds: tuple[float, float]
    step: float = 0.7


@dataclass(frozen=True, eq=False)
class Lattice:
    axes: tuple[Axis, ...]
    coordinates: FloatArray
    weights: FloatArray
    states: list[Any]
    log_evidence: float
    """The marginal likelihood, integrated over the hyperparameters' prior."""

    def values(self, point: int) -> list[float]:
        return [
            float(axis.value(u)) for axis, u in zip(self.axes, self.coordinates[point], strict=True)
        ]

    def representatives(self, number: int, first: int = 0) -> Iterator[tuple[int, int]]:
        """Points that stand for the posterior, each with its share of `number` equal parts.

        They are spread most evenly along the axis `first`.
        """
        order = np.lexsort(np.roll(self.coordinates.T, -first, axis=0)[::-1])
        picks = self.weights[order].cumsum().searchsorted((np.arange(number) + 0.5) / number)
        points, shares = np.unique(order[picks], return_counts=True)
        return zip(points.tolist(), shares.tolist(), strict=True)

    def marginal(self, axis: int) -> tuple[FloatArray, FloatArray]:
        """Coordinates along one axis, and their posterior density."""
        levels, level = np.unique(self.coordinates[:, axis].round(9), return_inverse=True)
        if len(levels) == 1:
            return levels[0] + np.array([-0.01, 0.01]), np.array([50.0, 50.0])
        logs = np.log(np.bincount(level, self.weights))
        fine = np.linspace(levels[0], levels[-1], 120)
        density = np.exp(make_interp_spline(levels, logs, k=min(2, len(levels) - 1))(fine))
        return fine, density / np.trapezoid(density, fine)

    def median(self, axis: int) -> float:
        return float(np.median(self.quantiles(axis)))

    def quantiles(self, axis: int, number: int = 400) -> FloatArray:
        """Evenly spaced quantiles of one hyperparameter, which serve as draws."""
        fine, density = self.marginal(axis)
        below = np.r_[0, np.cumsum(density[1:] + density[:-1])]
        return self.axes[axis].value(
            np.interp((np.arange(number) + 0.5) / number, below / below[-1], fine)
        )


def explore(
    marginal: Marginal,
    axes: Sequence[Axis],
    sharpest: float = _SHARPEST,
    most: int = _MOST_POINTS,
    depth: float = _DEPTH,
) -> Lattice:
    """Climb to the mode, halving steps that are too long for it, and then flood outwards."""
    log_posteriors: dict[tuple[int, ...], float] = {}
    states: dict[tuple[int, ...], Any] = {}
    origin, unit = np.array([[a.start, a.step / _UNITS_A_STEP] for a in axes]).T

    def log_posterior(point: tuple[int, ...], near: tuple[int, ...]) -> float:
        if point not in log_posteriors:
            pairs = list(zip(axes, origin + unit * point, strict=True))
            log_posteriors[point] = -np.inf
            if all(axis.bounds[0] <= u <= axis.bounds[1] for axis, u in pairs):
                try:
                    states[point], evidence = marginal(
                        [a.value(u) for a, u in pairs], states.get(near)
                    )
                except np.linalg.LinAlgError:
                    return -np.inf
                log_posteriors[point] = evidence + sum(axis.log_prior(u) for axis, u in pairs)
        return log_posteriors[point]

    def sides(point: tuple[int, ...], axis: int) -> list[tuple[int, ...]]:
        return [
            (*point[:axis], point[axis] + way * steps[axis], *point[axis + 1 :]) for way in (-1, 1)
        ]

    steps, best = [_UNITS_A_STEP] * len(axes), (0,) * len(axes)
    if not np.isfinite(log_posterior(best, best)):
        raise NotSettledError
    while True:
        around = [sides(best, axis) for axis in range(len(axes))]
        highest = max((p for pair in around for p in pair), key=lambda p: log_posterior(p, best))
        if log_posteriors[highest] > log_posteriors[best]:
            best = highest
            continue
        curvatures = [
            2 * log_posteriors[best] - sum(log_posteriors[p] for p in pair) for pair in around
        ]
        sharp = [i for i, c in enumerate(curvatures) if sharpest < c < np.inf and steps[i] > 1]
        if not sharp:
            break
        for axis in sharp:
            steps[axis] //= 2

    visited, frontier, top = {best}, [(-log_posteriors[best], best)], log_posteriors[best]
    while frontier and -frontier[0][0] > top - depth and len(visited) < most:
        point = heapq.heappop(frontier)[1]
        for other in (p for axis in range(len(axes)) for p in sides(point, axis)):
            if other not in visited and log_posterior(other, point) > top - 30:
                visited.add(other)
                heapq.heappush(frontier, (-log_posteriors[other], other))
                top = max(top, log_posteriors[other])
    points = sorted(visited)
    weights = np.exp([log_posteriors[point] - top for point in points])
    return Lattice(
        tuple(axes), origin + unit * points, weights / weights.sum(), [states[p] for p in points],
        float(top + np.log(weights.sum() * np.prod(unit * steps))),
    )  # fmt: skip


def deviation_axis(log_density: Callable[[Any], Any], start: float = 0.0) -> Axis:
    """A standard deviation, given the density of its log.

    Small values all fit alike, so the coordinate squeezes their long tail into a few steps.
    """
    return Axis(_deviation, partial(_deviation_prior, log_density), start, (-2.15, 2.0), step=0.5)


def log_normal(mean: float, variance: float, x: Any) -> Any:
    return -((x - mean) ** 2) / (2 * variance) - np.log(2 * np.pi * variance) / 2


def log_exponential(rate: float, power: float, x: Any) -> Any:
    """The log density of x, if exp(x) to this power is exponential."""
    return np.log(rate * abs(power)) + power * x - rate * np.exp(power * x)


def _deviation(u: Any) -> Any:
    return np.exp(u - np.exp(-2 * (u + 1.2)))


def _deviation_prior(log_density: Callable[[Any], Any], u: Any) -> Any:
    return log_density(np.log(_deviation(u))) + np.log1p(2 * np.exp(-2 * (u + 1.2)))
