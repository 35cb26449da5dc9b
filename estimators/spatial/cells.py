"""Cells for sites that are known only as points, and how cells fall in polygons."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, ShapeArray

_SAMPLE = 5000
_SLIVER = 1e-3


def spacing(points: FloatArray) -> float:
    """The usual distance to the next site; in a grid of oblong cells, their longer side."""
    distinct = (
        np.unique(np.ascontiguousarray(points, float).view(complex)).view(float).reshape(-1, 2)
    )
    if len(distinct) < 2:
        return 1.0
    # In a single row of sites the third neighbour is two steps away.
    some = distinct[:: 1 + len(distinct) // _SAMPLE]
    near = KDTree(distinct, balanced_tree=False).query(some, k=[2, min(4, len(distinct))])[0]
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


def lattice_area(points: FloatArray) -> float:
    """The ground for each point of a lattice, which may be oblong, turned or hexagonal."""
    if len(points) < 2:
        return 1.0
    some = points[:: 1 + len(points) // _SAMPLE]
    near = KDTree(points, balanced_tree=False).query(some, [*range(2, min(10, len(points)) + 1)])[1]
    x, y = np.moveaxis(points[near] - some[:, None], -1, 0)
    spans = np.abs(x[:, :1] * y - y[:, :1] * x)
    across = spans > 0.3 * (x[:, :1] ** 2 + y[:, :1] ** 2)
    found = spans[np.arange(len(some)), across.argmax(axis=1)][across.any(axis=1)]
    return float(np.median(found)) if len(found) else spacing(points) ** 2


def point_shares(points: FloatArray, shapes: ShapeArray) -> Iterator[FloatArray]:
    """Whether each point lies in each polygon. One on a border is shared by those that meet there."""
    shapely.prepare(shapes)
    x, y = points.T
    inside, on_border = [], []
    for shape in shapes:
        touching = np.flatnonzero(shapely.intersects_xy(shape, x, y))
        within = shapely.contains_xy(shape, x[touching], y[touching])
        inside.append(touching[within])
        on_border.append(touching[~within])
    meeting = np.bincount(np.concatenate(on_border), minlength=len(points))
    for whole, shared in zip(inside, on_border, strict=True):
        shares = np.zeros(len(points))
        shares[whole], shares[shared] = 1, 1 / meeting[shared]
        yield shares


def polygon_shares(cells: ShapeArray, shapes: ShapeArray) -> Iterator[FloatArray]:
    """The share of each cell that lies in each polygon."""
    tree = shapely.STRtree(cells)
    for shape in shapes:
        share = np.zeros(len(cells))
        share[tree.query(shape, predicate="contains")] = 1
        edge = tree.query(shape, predicate="intersects")
        edge = edge[share[edge] == 0]
        inside = shapely.area(shapely.intersection(cells[edge], shape)) / shapely.area(cells[edge])
        share[edge] = np.where(np.abs(inside - inside.round()) < _SLIVER, inside.round(), inside)
        yield share


def share_covered(shape: shapely.Geometry, covered: float, side: float) -> float:
    """Cells that are sketched round points of this spacing have a ragged edge, which leaves no real gap."""
    ragged = min(shape.length * side / 8, shape.area / 10)
    return 1.0 if covered + ragged >= shape.area else float(covered / shape.area)
