"""Gaussian basis functions at two scales, and the knots that carry them (sections 2.3 and 2.4)."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial.distance import cdist, pdist

from estimators.core.arrays import FloatArray
from estimators.plots.reading.layout import Layout

_FAR = 100.0
"""A kernel is negligible beyond ten ranges; clamping it there avoids slow subnormal numbers."""


@dataclass(frozen=True, eq=False)
class Knots:
    """Knots on the survey's plane."""

    coarse: FloatArray
    fine: FloatArray
    hull: shapely.Geometry
    """The convex hull of the centres of plots with animals."""

    def __len__(self) -> int:
        return len(self.coarse) + len(self.fine)

    @property
    def points(self) -> FloatArray:
        """One row a knot, the coarse ones first."""
        return np.vstack([self.coarse, self.fine])

    def squared_distances(self, points: FloatArray) -> FloatArray:
        return cdist(self.points, points, "sqeuclidean")

    def each(self, coarse: float | str, fine: float | str) -> np.ndarray:
        """A value for each knot, by its scale."""
        return np.array([coarse] * len(self.coarse) + [fine] * len(self.fine))


def kernels(squared_distances: FloatArray, ranges: FloatArray, out: FloatArray) -> None:
    """Write exp(−(h/ρ)²) into `out`. The paper prints exp(−h²/ρ), but its results use this."""
    np.multiply(squared_distances, -1 / ranges[:, None] ** 2, out=out)
    np.exp(np.maximum(out, -_FAR, out=out), out=out)


def spacing(knots: FloatArray, area: float) -> float:
    """The least distance between knots. A lone knot has the whole area to itself."""
    return float(pdist(knots).min() if len(knots) > 1 else np.sqrt(area))


def occupied_hull(layout: Layout, counts: FloatArray) -> shapely.Geometry:
    pieces = layout.pieces
    return shapely.convex_hull(shapely.multipoints(pieces.nodes[counts[pieces.plot] > 0]))
