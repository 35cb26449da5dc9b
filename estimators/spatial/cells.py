"""Cells to draw for sites that are known only as points."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimators.arrays import FloatArray, ShapeArray


def spacing(points: FloatArray) -> float:
    """The usual distance to the next site; in a grid of oblong cells, their longer side."""
    distinct = np.unique(points, axis=0)
    if len(distinct) < 2:
        return 1.0
    # In a single row of sites the third neighbour is two steps away.
    near = KDTree(distinct).query(distinct, k=[2, min(4, len(distinct))])[0]
    first, third = np.median(near, axis=0)
    return float(third if third < 1.9 * first else first)


def cells_around(points: FloatArray) -> ShapeArray:
    """The ground nearest to each point, out to about half the spacing."""
    side = spacing(points)
    # Rounding keeps four corners of a lattice from being almost, but not quite, on one circle.
    origin = points.min(axis=0)
    distinct, site = np.unique(((points - origin) / side).round(4), axis=0, return_inverse=True)
    x, y = distinct.T
    cells = shapely.box(x - 0.56, y - 0.56, x + 0.56, y + 0.56)
    if len(distinct) > 1:
        everything = shapely.box(*(distinct.min(axis=0) - 1), *(distinct.max(axis=0) + 1))
        nearest = shapely.voronoi_polygons(
            shapely.multipoints(distinct), extend_to=everything, ordered=True
        )
        cells = shapely.intersection(shapely.make_valid(shapely.get_parts(nearest)), cells)
    return np.asarray(shapely.transform(cells[site], lambda corners: origin + side * corners))
