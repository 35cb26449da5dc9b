"""Points spread evenly over a polygon, by K-means on its area."""

import numpy as np
import shapely

from estimators.core.arrays import FloatArray, IntArray
from estimators.spatial.quadrature import Domain

_CELLS_A_CENTRE = 24
_LEAST_CELLS = 300
_MOST_ROUNDS = 30


def spread_points(shape: shapely.Geometry, number: int) -> FloatArray:
    """K-means centres of the area inside `shape`.

    Nothing is random, and the work is done along the shape's principal axes and at its own scale, so
    the centres move with the shape when it is shifted, turned or measured in another unit.
    """
    if number == 0:
        return np.empty((0, 2))
    domain = Domain.from_polygons(shape)
    origin, axes = _principal_axes(domain)
    scale = np.sqrt(domain.gross_area)
    domain = domain.rotated(origin, axes)
    cells = domain.quadrature(domain.cell_side(max(_LEAST_CELLS, _CELLS_A_CENTRE * number)))
    # Rounding keeps the last bits of the input from deciding ties in a symmetrical shape.
    points, weights = (cells.nodes / scale).round(7), (cells.weights / scale**2).round(10) + 1e-12
    group = np.empty(len(points), dtype=np.intp)
    for label, members in enumerate(bisect(points, weights, np.arange(len(points)), number)):
        group[members] = label
    return origin + scale * _lloyd(points, weights, group) @ axes.T


def _principal_axes(domain: Domain) -> tuple[FloatArray, FloatArray]:
    """The outline's centre, and a rotation that lays its longest direction along x."""
    middles = domain.edges.mean(axis=1)
    steps = domain.edges[:, 1] - domain.edges[:, 0]
    lengths = np.hypot(*steps.T)
    origin = lengths @ middles / lengths.sum()
    offset = (middles - origin) @ [1, 1j]
    elongation = lengths @ (offset**2 + (steps @ [1, 1j]) ** 2 / 12)
    spread = lengths @ abs(offset) ** 2
    angle = np.angle(elongation) / 2 if abs(elongation) > 1e-4 * spread else 0.0
    skew = lengths @ (offset * np.exp(-1j * angle)).real ** 3
    if skew < -1e-4 * lengths @ abs(offset) ** 3:
        angle += np.pi
    cos, sin = np.cos(angle), np.sin(angle)
    return origin, np.array([[cos, -sin], [sin, cos]])


def bisect(
    points: FloatArray, weights: FloatArray, members: IntArray, groups: int
) -> list[IntArray]:
    """Groups of equal area, from cutting across the longer side again and again."""
    if groups == 1 or len(members) == 1:
        return [members]
    places = points[members]
    width, height = places.max(axis=0) - places.min(axis=0)
    members = members[places[:, int(height > width + 1e-5)].argsort(kind="stable")]
    area = weights[members].cumsum()
    half = groups // 2
    cut = min(max(int(area.searchsorted(area[-1] * (half / groups + 1e-6))), 1), len(members) - 1)
    return [
        *bisect(points, weights, members[:cut], half),
        *bisect(points, weights, members[cut:], groups - half),
    ]


def _lloyd(points: FloatArray, weights: FloatArray, group: IntArray) -> FloatArray:
    x_moment, y_moment = weights * points.T
    lifted = np.column_stack([-2 * points, np.ones(len(points))])
    centres = np.zeros((3, group.max() + 1))
    for _ in range(_MOST_ROUNDS):
        area, x, y = (
            np.bincount(group, w, centres.shape[1]) for w in (weights, x_moment, y_moment)
        )
        np.divide([x, y], area, out=centres[:2], where=area > 0)
        for stranded in np.flatnonzero(area == 0):
            # A centre in the water between two parts moves to the worst-served ground.
            gaps = ((points[:, :, None] - centres[:2]) ** 2).sum(axis=1).min(axis=1)
            centres[:2, stranded] = points[gaps.round(9).argmax()]
        centres[2] = centres[0] ** 2 + centres[1] ** 2
        nearest = (lifted @ centres).argmin(axis=1)
        if (nearest == group).all():
            break
        group = nearest
    return centres[:2].T
