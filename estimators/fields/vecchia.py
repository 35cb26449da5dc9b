"""A Gaussian field in which each point depends only on a few earlier points near it.

Vecchia (1988). It stands in for a dense Cholesky factor, at a cost that grows with the points.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray

_CHUNK = 2000
_JITTER = 1e-8


@dataclass(frozen=True, eq=False)
class Ordering:
    """Points in a scattered order, each with its nearest predecessors.

    A third column, if there is one, makes each point stand for the mean of a patch with that root mean
    square radius. Adding the squared radii to the squared distances keeps a covariance valid.
    """

    points: FloatArray
    order: IntArray
    parents: IntArray
    """Places in the order, one row a point, and −1 where there are too few."""

    @classmethod
    def for_points(cls, points: FloatArray, neighbours: int = 20, first: int = 0) -> "Ordering":
        """The `first` points come before all the others."""
        # Early points that lie far apart carry the long-range dependence.
        order = np.random.default_rng(0).permutation(len(points))
        order = order[(order >= first).argsort(kind="stable")]
        ordered = points[order, :2]
        parents = np.full((len(points), neighbours), -1)
        start = 1
        while start < len(points):
            end = min(max(start + 1, int(start * 1.25)), len(points))
            ranks = [*range(1, min(2 * neighbours, end) + 1)]
            near = np.asarray(KDTree(ordered[:end]).query(ordered[start:end], ranks)[1])
            earlier = near < np.arange(start, end)[:, None]
            best = (~earlier).argsort(axis=1, kind="stable")[:, :neighbours]
            chosen = np.take_along_axis(np.where(earlier, near, -1), best, axis=1)
            parents[start:end, : chosen.shape[1]] = chosen
            start = end
        return cls(points, order, parents)

    def field(self, correlation: Callable[[FloatArray], FloatArray]) -> "SparseField":
        """The field of variance 1 with this correlation, a function of distance."""
        ordered, count = self.points[self.order], len(self.points)
        weights, variance = np.zeros(self.parents.shape), np.ones(count)
        for start in range(0, count, _CHUNK):
            rows = slice(start, start + _CHUNK)
            weights[rows], variance[rows] = conditional(
                ordered[rows], ordered, self.parents[rows], correlation
            )
        child, place = np.nonzero(self.parents >= 0)
        regression = sparse.csr_array(
            (weights[child, place], (child, self.parents[child, place])), shape=(count, count)
        )
        whitening = sparse.diags_array(variance**-0.5) @ (sparse.eye_array(count) - regression)
        return SparseField(self.order, whitening.tocsr())


@dataclass(frozen=True, eq=False)
class SparseField:
    order: IntArray
    whitening: sparse.csr_array
    """A lower triangle that turns the field, in `order`, into independent standard normals."""

    def draw(self, rng: np.random.Generator, number: int = 1) -> FloatArray:
        """One column a draw."""
        noise = rng.standard_normal((len(self.order), number))
        return np.asarray(spsolve_triangular(self.whitening, noise)[self._place])

    def given(self, first: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Draws of the other points, for each column of values at the ordering's first points."""
        known, rest = len(first), self.whitening[len(first) :]
        noise = rng.standard_normal((rest.shape[0], first.shape[1]))
        pull = rest[:, :known] @ first[self.order[:known]]
        return np.asarray(
            spsolve_triangular(rest[:, known:], noise - pull)[self._place[known:] - known]
        )

    @cached_property
    def _place(self) -> IntArray:
        return self.order.argsort()


def conditional(
    targets: FloatArray,
    points: FloatArray,
    parents: IntArray,
    correlation: Callable[[FloatArray], FloatArray],
) -> tuple[FloatArray, FloatArray]:
    """Each target's kriging weights on its parents among `points`, and its conditional variance."""
    real = parents >= 0
    x, y = np.moveaxis(points[parents, :2] - targets[:, None, :2], -1, 0)
    parent_spread = (points[:, 2:] ** 2).sum(axis=1)[parents]
    target_spread = (targets[:, 2:] ** 2).sum(axis=1)
    squares = (x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2
    among = correlation(np.sqrt(squares + parent_spread[:, :, None] + parent_spread[:, None]))
    among *= real[:, :, None] & real[:, None]
    diagonal = np.arange(parents.shape[1])
    among[:, diagonal, diagonal] += _JITTER + ~real
    towards = correlation(np.sqrt(x**2 + y**2 + parent_spread + target_spread[:, None])) * real
    weights = np.linalg.solve(among, towards[..., None])[..., 0]
    marginal = correlation(np.sqrt(2 * target_spread))
    return weights, np.maximum(marginal - (weights * towards).sum(axis=1), _JITTER)
