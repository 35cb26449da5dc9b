"""A triangular mesh on the plane, and functions that are linear on each triangle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from estimators.core.arrays import FloatArray, IntArray, ShapeArray

_OUTER_EDGE = 2.6
"""In inner edges."""


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: FloatArray
    triangles: IntArray
    edge: float

    @classmethod
    def around(
        cls,
        inner: shapely.Geometry,
        edge: float,
        margin: float,
        land: shapely.Geometry | None = None,
    ) -> "Mesh":
        """Equilateral triangles over `inner`, and larger ones out to `margin` beyond it.

        The margin keeps the mesh's edge, where a field's variance doubles, away from the region.
        No triangle lies on `land`, so the field does not reach across it.
        """
        fine = inner.simplify(edge / 4).buffer(edge, quad_segs=3)
        outer = fine.convex_hull.buffer(max(margin, 2 * edge), quad_segs=4)
        coarse = _OUTER_EDGE * edge
        points = [
            _hexagonal(fine, edge),
            _hexagonal(outer.buffer(-coarse / 2).difference(fine.buffer(0.4 * coarse)), coarse),
            _along(outer, coarse),
        ]
        vertices = np.vstack(points)
        if land is not None:
            # A jagged shore would need tiny triangles, so it is smoothed to the mesh's own scale.
            land = (
                land.intersection(outer.buffer(edge))
                .buffer(-edge / 4)
                .buffer(edge / 4)
                .simplify(edge / 5)
            )
        if land is not None and not land.is_empty:
            shore = _along(land, 0.8 * edge)
            dry = shapely.contains_xy(land.buffer(edge / 2), *vertices.T)
            vertices = np.vstack([vertices[~dry], shore[shapely.contains_xy(outer, *shore.T)]])
        triangles = Delaunay(vertices - vertices.mean(axis=0)).simplices
        corners = vertices[triangles]
        sides = corners - np.roll(corners, 1, axis=1)
        kept = np.abs(np.linalg.det(sides[:, :2])) > 0.05 * (sides**2).sum(axis=2).max(axis=1)
        if land is not None:
            kept &= ~shapely.contains_xy(land, *corners.mean(axis=1).T)
        used, triangles = np.unique(triangles[kept], return_inverse=True)
        return cls(vertices[used], triangles.reshape(-1, 3), edge)

    @cached_property
    def edges(self) -> IntArray:
        return np.unique(np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)

    def basis(self, points: FloatArray) -> sparse.csr_array:
        """Each point's barycentric weights on the vertices. Off the mesh, the nearest takes all."""
        triangle = np.zeros(len(points), dtype=np.intp)
        weights, left = np.zeros((len(points), 3)), np.arange(len(points))
        for ranks in ([1], [*range(2, 13)]):
            near = self._centres.query(points[left], ranks)[1].clip(0, len(self.triangles) - 1)
            tried = np.einsum(
                "pkij,pj->pki", self._to_weights[near], _lifted(points[left] - self._origin)
            )
            best = tried.min(axis=2).argmax(axis=1)
            triangle[left], weights[left] = (
                each[np.arange(len(left)), best] for each in (near, tried)
            )
            left = left[weights[left].min(axis=1) < -1e-9]
        corners = self.triangles[triangle]
        corners[left] = KDTree(self.vertices).query(points[left])[1][:, None]
        weights[left] = 1 / 3
        rows = np.arange(len(points)).repeat(3)
        return sparse.csr_array(
            (weights.clip(0).ravel(), (rows, corners.ravel())), (len(points), len(self.vertices))
        )

    def area_weights(self, shape: shapely.Geometry) -> FloatArray:
        """The integral of each vertex's basis function over a shape. They sum to its area."""
        cells = shapely.polygons(self.vertices[self.triangles])
        shapely.prepare(shape)
        cells = cells[shapely.intersects(shape, cells)]
        cut = ~shapely.contains_properly(shape, cells)
        cells[cut] = shapely.intersection(cells[cut], shape)
        if shapely.area(cells).sum() < 0.9999 * shape.area - 1e-9 * self.edge**2:
            ashore = shape.difference(shapely.union_all(cells))
            cells = np.append(cells, _diced(ashore, self.edge))
        cells = cells[shapely.area(cells) > 0]
        return shapely.area(cells) @ self.basis(shapely.get_coordinates(shapely.centroid(cells)))

    def line_weights(self, lines: ShapeArray) -> sparse.csr_array:
        """For each line, the share of its length that falls to each vertex (Yuan et al., appendix C).

        A line is split at the triangles' edges, and each piece's midpoint is shared out to the
        vertices, which is exact for a linear function.
        """
        ends, line = straight_pieces(shapely.simplify(lines, self.edge / 100))
        piece, edge = shapely.STRtree(shapely.linestrings(self.vertices[self.edges])).query(
            shapely.linestrings(ends), predicate="intersects"
        )
        start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
        first, second = np.moveaxis(self.vertices[self.edges[edge]], 1, 0)
        slant = _cross(run[piece], second - first)
        along = _cross(first - start[piece], second - first) / np.where(slant == 0, np.inf, slant)
        every = np.arange(len(ends))
        piece, along = np.r_[piece, every, every], np.r_[along.clip(0, 1), 0 * every, 0 * every + 1]
        order = np.lexsort([along, piece])
        piece, along = piece[order], along[order]
        same = piece[1:] == piece[:-1]
        piece, middle, share = (
            piece[1:][same],
            (along[1:] + along[:-1])[same] / 2,
            np.diff(along)[same],
        )
        length = share * np.hypot(*run[piece].T)
        owner = line[piece]
        shares = length / np.bincount(owner, length, len(lines))[owner]
        gather = sparse.csr_array(
            (shares, (owner, np.arange(len(piece)))), (len(lines), len(piece))
        )
        return gather @ self.basis(start[piece] + middle[:, None] * run[piece])

    @cached_property
    def _origin(self) -> FloatArray:
        return self.vertices.mean(axis=0)

    @cached_property
    def _centres(self) -> KDTree:
        return KDTree(self.vertices[self.triangles].mean(axis=1))

    @cached_property
    def _to_weights(self) -> FloatArray:
        return np.linalg.inv(_lifted(self.vertices - self._origin)[self.triangles].swapaxes(1, 2))


def straight_pieces(lines: ShapeArray) -> tuple[FloatArray, IntArray]:
    """The two ends of every straight piece, and the line that it belongs to."""
    parts, line = shapely.get_parts(lines, return_index=True)
    corners, part = shapely.get_coordinates(parts, return_index=True)
    joined = (part[1:] == part[:-1]) & (corners[1:] != corners[:-1]).any(axis=1)
    return np.stack([corners[:-1], corners[1:]], axis=1)[joined], line[part[1:][joined]]


def _cross(first: FloatArray, second: FloatArray) -> FloatArray:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _lifted(points: FloatArray) -> FloatArray:
    return np.column_stack([points, np.ones(len(points))])


def _hexagonal(shape: shapely.Geometry, edge: float) -> FloatArray:
    if shape.is_empty:
        return np.empty((0, 2))
    west, south, east, north = shape.bounds
    x, y = np.meshgrid(
        np.arange(west, east + edge, edge), np.arange(south, north + edge, edge * 0.75**0.5)
    )
    x[1::2] -= edge / 2
    inside = shapely.contains_xy(shape, x, y)
    return np.column_stack([x[inside], y[inside]])


def _along(shape: shapely.Geometry, step: float) -> FloatArray:
    """Points evenly spaced round each ring."""
    points = []
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        places = np.linspace(0, 1, max(round(ring.length / step), 3), endpoint=False)
        points.append(
            shapely.get_coordinates(shapely.line_interpolate_point(ring, places, normalized=True))
        )
    return np.vstack(points)


def _diced(shape: shapely.Geometry, side: float) -> ShapeArray:
    west, south, east, north = shape.bounds
    x, y = np.meshgrid(np.arange(west, east, side), np.arange(south, north, side))
    squares = shapely.box(x, y, x + side, y + side).ravel()
    shapely.prepare(shape)
    return shapely.intersection(squares[shapely.intersects(shape, squares)], shape)
