"""Downsampling, for more units than a browser can repaint at once."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray, IntArray, ShapeArray

MOST_DRAWN = 8000
MANY = 400
"""Above this, dots are drawn smaller."""
_PIXELS = 700


def sample_indices(counts: ArrayLike) -> IntArray:
    """Indices of the units to draw: of too many, half are the highest counts and half a random sample.

    It depends on the counts alone, so a map and its residuals draw the same units.

    >>> indices = sample_indices(np.arange(50_000) % 100)
    >>> len(indices), bool(np.isin(np.arange(99, 50_000, 100), indices).all())
    (8000, True)
    """
    counts = np.nan_to_num(np.asarray(counts, dtype=float)).astype(int)
    if len(counts) <= MOST_DRAWN:
        return np.arange(len(counts))
    shuffled = np.random.default_rng(0).permutation(len(counts))
    fullest = np.zeros(len(counts), dtype=bool)
    fullest[(-counts[shuffled]).argsort(kind="stable")[: MOST_DRAWN // 2]] = True
    return np.sort(np.r_[shuffled[fullest], shuffled[~fullest][: MOST_DRAWN // 2]])


def caption(units: int) -> str:
    """Empty if all are drawn."""
    words = f"{MOST_DRAWN:,} of {units:,} are drawn: the fullest, and a random share of the rest."
    return words if units > MOST_DRAWN else ""


class Hidden:
    """The units that are left out until the view is close enough to show them all."""

    def __init__(self, shapes: ShapeArray, shown: IntArray) -> None:
        self._indices = np.setdiff1d(np.arange(len(shapes)), shown)
        self._bounds = shapely.bounds(shapes[self._indices]).T

    def within(self, west: float, south: float, east: float, north: float) -> IntArray:
        left, bottom, right, top = self._bounds
        found = self._indices[(right >= west) & (left <= east) & (top >= south) & (bottom <= north)]
        return found if len(found) <= MOST_DRAWN else found[:0]


class CellImage:
    """Cells as the pixels of one image."""

    def __init__(self, cells: ShapeArray) -> None:
        west, south, east, north = shapely.total_bounds(cells)
        side = max(east - west, north - south) / _PIXELS
        x, y = np.arange(west + side / 2, east, side), np.arange(south + side / 2, north, side)
        self._cell = _cell_at(cells, x, y, side)
        self.box = west, south, len(x) * side, len(y) * side

    def pixels(self, values: FloatArray) -> FloatArray:
        return np.r_[values, np.nan][self._cell]


def _cell_at(cells: ShapeArray, x: FloatArray, y: FloatArray, side: float) -> IntArray:
    """The cell under each pixel's centre, or -1. Painting costs by the cell, and searching by the pixel."""
    if len(cells) <= MOST_DRAWN:
        from rasterio import Affine, features

        corner = Affine(side, 0, x[0] - side / 2, 0, side, y[0] - side / 2)
        numbered = zip(cells, range(len(cells)), strict=True)
        return np.asarray(
            features.rasterize(numbered, (len(y), len(x)), -1, transform=corner, dtype="int32")
        )
    centres = shapely.points(*np.meshgrid(x, y))
    pixel, cell = shapely.STRtree(cells).query(centres.ravel(), predicate="intersects")
    found = np.full(centres.shape, -1)
    found.flat[pixel] = cell
    return found
