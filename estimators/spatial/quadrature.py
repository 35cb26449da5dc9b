"""Integration over polygons: one node a grid cell, weighted by the cell's exact area inside.

A plain grid of points aliases against regularly spaced plots. Here each cell's area and centroid
come from Green's theorem on the polygons' edges, in time that grows with edges plus cells.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from estimators.core.arrays import FloatArray, ShapeArray

MOST_CELLS = 1_000_000
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Nodes and the areas that they stand for."""

    nodes: FloatArray
    weights: FloatArray


@dataclass(frozen=True, eq=False)
class Domain:
    """An area, held as directed edges with the inside to their left."""

    edges: FloatArray
    """Indexed by edge, then start or end, then x or y."""
    boxes: FloatArray
    """Bounding boxes of the separate parts. The space between them needs no grid lines."""
    gross_area: float
    """The area before anything was cut out."""

    @classmethod
    def from_polygons(cls, shapes: shapely.Geometry | ShapeArray) -> "Domain":
        """The area inside polygons that do not overlap each other."""
        edges, boxes, area = [], [], 0.0
        # Each step copies the shapes, so a million are taken some at a time.
        for some in np.array_split(np.atleast_1d(shapes), 1 + np.size(shapes) // 20_000):
            parts = polygon_parts(some)
            rings = shapely.get_rings(shapely.orient_polygons(parts))
            corners, ring = shapely.get_coordinates(rings, return_index=True)
            edges.append(np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]])
            boxes.append(shapely.bounds(parts))
            area += float(shapely.area(parts).sum())
        return cls(np.concatenate(edges), np.concatenate(boxes), area)

    def without(self, inner: "Domain") -> "Domain":
        """This domain less one that lies inside it."""
        edges = np.concatenate([self.edges, inner.edges[:, ::-1]])
        return Domain(edges, self.boxes, self.gross_area)

    def rotated(self, origin: FloatArray, axes: FloatArray) -> "Domain":
        """The same area in the coordinates `(point - origin) @ axes`."""
        edges = (self.edges - origin) @ axes
        if len(self.boxes) == 1:
            corners = edges[None, :, 0]
        else:
            corners = (self.boxes[:, [[0, 1], [0, 3], [2, 1], [2, 3]]] - origin) @ axes
        boxes = np.hstack([corners.min(axis=1), corners.max(axis=1)])
        return Domain(edges, boxes, self.gross_area)

    def cell_side(self, cells: int) -> float:
        """The side at which about `cells` cells fill the gross area."""
        return max(float(np.sqrt(self.gross_area / cells)), self._smallest_side)

    def quadrature(
        self, side: float, focus: FloatArray | None = None, focus_side: float = 0.0
    ) -> Quadrature:
        """Integrate on cells of `side`, and of `focus_side` within the `focus` boxes."""
        if not len(self.edges):
            return Quadrature(np.empty((0, 2)), np.empty(0))
        lines = []
        for axis in (0, 1):
            spans = self.boxes[:, axis::2]
            marks = _marks(spans, side)
            if focus is not None:
                near = focus[:, axis::2].clip(spans.min(), spans.max())
                marks = np.union1d(marks, _marks(near, focus_side))
            lines.append(marks)
        return _integrate(self.edges, *lines)

    def lattice(self, side: float) -> Quadrature:
        """Integrate on the squares whose corners are multiples of `side`."""
        spans = [self.boxes[:, axis::2] / side for axis in (0, 1)]
        lines = [
            side * np.unique(_marks(np.column_stack([np.floor(s[:, 0]), np.ceil(s[:, 1])]), 1.0))
            for s in spans
        ]
        return _integrate(self.edges, *lines)

    def square_cells(self, side: float) -> tuple[FloatArray, FloatArray]:
        """The cells of that lattice that touch the domain: their centres, and their nodes."""
        nodes = self.lattice(side).nodes
        return side * (np.floor(nodes / side) + 0.5), nodes

    @cached_property
    def _smallest_side(self) -> float:
        width, height = (
            np.sum(np.diff(_merged(self.boxes[:, axis::2]), axis=1)) for axis in (0, 1)
        )
        return float(np.sqrt(width * height / MOST_CELLS))


def polygon_parts(shapes: shapely.Geometry | ShapeArray) -> ShapeArray:
    """The single polygons among shapes, without the stray lines and points that clipping leaves."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[shapely.area(parts) > 0]


def clipped(shapes: ShapeArray, outline: shapely.Geometry) -> ShapeArray:
    """Each shape's part inside the outline. Only those on the outline pay for an intersection."""
    shapely.prepare(outline)
    touching = shapely.intersects(outline, shapes)
    crossing = touching.copy()
    crossing[touching] = ~shapely.contains_properly(outline, shapes[touching])
    result = np.where(touching, shapes, np.array([shapely.Polygon()]))
    result[crossing] = [
        parts[0] if len(parts := polygon_parts(piece)) == 1 else shapely.MultiPolygon(list(parts))
        for piece in shapely.intersection(shapes[crossing], outline)
    ]
    return result


def _merged(spans: FloatArray) -> FloatArray:
    """Intervals, with those that overlap joined."""
    if len(spans) < 2:
        return spans
    starts, ends = spans[np.argsort(spans[:, 0])].T
    furthest = np.maximum.accumulate(ends)
    gap = starts[1:] > furthest[:-1]
    return np.column_stack([starts[np.r_[True, gap]], furthest[np.r_[gap, True]]])


def _marks(spans: FloatArray, side: float) -> FloatArray:
    """Grid lines at most `side` apart, across each span."""
    return np.concatenate(
        [
            np.linspace(start, end, 1 + int(np.ceil((end - start) / side - 1e-6)))
            for start, end in _merged(spans)
        ]
    )


def _cut(edges: FloatArray, lines: FloatArray, axis: int) -> FloatArray:
    """Cut edges wherever they cross the grid lines of one axis."""
    start, end = edges[:, 0, axis], edges[:, 1, axis]
    first = lines.searchsorted(np.minimum(start, end), "right")
    last = lines.searchsorted(np.maximum(start, end), "left")
    pieces = np.maximum(last - first, 0) + 1
    cut = edges.repeat(pieces, axis=0)

    edge = np.arange(len(edges)).repeat(pieces)
    place = np.arange(len(cut)) - (pieces.cumsum() - pieces)[edge]
    later = np.flatnonzero(place)
    edge, place = edge[later], place[later]
    line = np.where(end[edge] > start[edge], first[edge] + place - 1, last[edge] - place)
    along = (lines[line] - start[edge]) / (end[edge] - start[edge])
    crossing = edges[edge, 0] + along[:, None] * (edges[edge, 1] - edges[edge, 0])
    crossing[:, axis] = lines[line]
    cut[later, 0] = cut[later - 1, 1] = crossing
    return cut


def _integrate(edges: FloatArray, xs: FloatArray, ys: FloatArray) -> Quadrature:
    pieces = _cut(_cut(edges, xs, 0), ys, 1)
    widths, heights = np.diff(xs), np.diff(ys)
    middle = (pieces[:, 0] + pieces[:, 1]) / 2
    column = (xs.searchsorted(middle[:, 0]) - 1).clip(0, len(widths) - 1)
    row = (ys.searchsorted(middle[:, 1]) - 1).clip(0, len(heights) - 1)
    cell = row * len(widths) + column

    # In the cell's own coordinates, which run from 0 to 1.
    u, v = (middle[:, 0] - xs[column]) / widths[column], (middle[:, 1] - ys[row]) / heights[row]
    du = (pieces[:, 1, 0] - pieces[:, 0, 0]) / widths[column]
    dv = (pieces[:, 1, 1] - pieces[:, 0, 1]) / heights[row]

    def gathered(own_cell: FloatArray, cells_below: FloatArray) -> FloatArray:
        """A piece that runs west adds the ground beneath it; one that runs east takes it away."""
        inside, below = (
            np.bincount(cell, -du * term, len(widths) * len(heights)).reshape(len(heights), -1)
            for term in (own_cell, cells_below)
        )
        return np.asarray(inside + below[::-1].cumsum(axis=0)[::-1] - below)

    share = gathered(v, np.ones_like(v))
    u_moment = gathered(u * v + du * dv / 12, u)
    v_moment = gathered((v**2 + dv**2 / 12) / 2, np.full_like(v, 0.5))

    row, column = kept = np.nonzero(share > _ROUNDING)
    x = xs[column] + widths[column] * (u_moment[kept] / share[kept]).clip(0, 1)
    y = ys[row] + heights[row] * (v_moment[kept] / share[kept]).clip(0, 1)
    return Quadrature(np.column_stack([x, y]), share[kept] * widths[column] * heights[row])
