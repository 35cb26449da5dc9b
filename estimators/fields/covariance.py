"""Isotropic covariance models with a nugget."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from estimators.core.arrays import FloatArray

_FAR = 100.0
"""A correlation of exp(−100) is nothing; stopping there keeps slow subnormal numbers out."""
_TILE = 400


def correlation(model: str, scaled: FloatArray) -> FloatArray:
    """The correlation at distances that have been divided by the range.

    >>> [correlation(m, np.array([0.5])).round(3).item() for m in ("exponential", "spherical", "gaussian")]
    [0.607, 0.312, 0.779]
    """
    return _correlate_in_place(model, np.array(scaled, dtype=float))


def _correlate_in_place(model: str, scaled: FloatArray) -> FloatArray:
    """On a large frame, fresh arrays for each step would cost more than the arithmetic."""
    if model == "spherical":
        near = np.minimum(scaled, 1, out=scaled)
        near *= 1.5 - 0.5 * near * near
        return np.subtract(1, near, out=near)
    scaled *= -scaled if model == "gaussian" else -1
    return np.exp(np.maximum(scaled, -_FAR, out=scaled), out=scaled)


def range_derivative(model: str, scaled: FloatArray, correlations: FloatArray) -> FloatArray:
    """The derivative of those correlations by the log of the range."""
    if model == "spherical":
        near = np.minimum(scaled, 1)
        return np.asarray(1.5 * near * (1 - near * near))
    return np.asarray(correlations * (2 * scaled * scaled if model == "gaussian" else scaled))


@dataclass(frozen=True)
class Covariance:
    """partial_sill · correlation(h / range), plus the nugget between a site and itself.

    Two sites at one place share the partial sill, but each has its own nugget.
    """

    model: str
    nugget: float
    partial_sill: float = 0.0
    range: float = 1.0

    @property
    def sill(self) -> float:
        return self.nugget + self.partial_sill

    def at(self, distances: ArrayLike) -> FloatArray:
        """The covariance of two different sites."""
        return self.partial_sill * correlation(self.model, np.asarray(distances) / self.range)

    def between(self, first: FloatArray, second: FloatArray) -> FloatArray:
        matrix = cdist(first, second)
        matrix /= self.range
        matrix = _correlate_in_place(self.model, matrix)
        matrix *= self.partial_sill
        return matrix

    def among(self, points: FloatArray) -> FloatArray:
        matrix = self.between(points, points)
        matrix.flat[:: len(points) + 1] += self.nugget
        return matrix

    def applied(self, targets: FloatArray, points: FloatArray, weights: FloatArray) -> FloatArray:
        """`between(targets, points) @ weights`, in tiles that stay in the processor's cache."""
        result = np.zeros((len(targets), *weights.shape[1:]))
        for rows in _tiles(len(targets)) if self.partial_sill else ():
            for columns in _tiles(len(points)):
                result[rows] += self.between(targets[rows], points[columns]) @ weights[columns]
        return result

    def times(self, points: FloatArray, weights: FloatArray) -> FloatArray:
        """`among(points) @ weights`, without that matrix, and working out each pair once."""
        result = self.nugget * weights
        tiles = _tiles(len(points)) if self.partial_sill else []
        for place, rows in enumerate(tiles):
            result[rows] += self.between(points[rows], points[rows]) @ weights[rows]
            for columns in tiles[:place]:
                tile = self.between(points[rows], points[columns])
                result[rows] += tile @ weights[columns]
                result[columns] += weights[rows] @ tile
        return result


def _tiles(length: int) -> list[slice]:
    return [slice(start, start + _TILE) for start in range(0, length, _TILE)]
