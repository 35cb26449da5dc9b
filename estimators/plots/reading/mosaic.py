"""Overlapping plots cut into tiles that cover the same ground once, as the seams of a photo mosaic do.

Ground under several plots goes to the one whose centre is nearest, and so does an animal on it.
"""

import numpy as np
import shapely

from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray

_SLIVER = 1e-9
"""Shares of a plot's area below this come from rounding."""


def tiles(shapes: ShapeArray, centres: FloatArray) -> ShapeArray:
    """Each plot without the ground that goes to another. It is empty if all of it does."""
    plot, rival = shapely.STRtree(shapes).query(shapes)
    plot, rival = plot[plot != rival], rival[plot != rival]
    order = np.lexsort((np.hypot(*(centres[plot] - centres[rival]).T), plot))
    plot, rival = plot[order], rival[order]
    rank = np.arange(len(plot)) - np.searchsorted(plot, plot)
    result, least = shapes.copy(), _SLIVER * shapely.area(shapes)
    # The nearest rivals take nearly all that is lost, so most later ones need no geometry.
    for turn in range(rank.max(initial=-1) + 1):
        own, other = plot[rank == turn], rival[rank == turn]
        reached = _reaches_past_the_seam(result[own], centres[own], centres[other])
        own, other = own[reached], other[reached]
        shared = _solid(shapely.intersection(result[own], shapes[other]), least[own])
        own, other, shared = (each[~shapely.is_empty(shared)] for each in (own, other, shared))
        lost = shapely.intersection(shapes[other], _beyond_the_seam(shapes, centres, own, other))
        result[own] = _solid(shapely.difference(result[own], _solid(lost, least[own])), least[own])
    return result


def owners(
    points: FloatArray, point: IntArray, plot: IntArray, centres: FloatArray
) -> tuple[IntArray, IntArray]:
    """Of the pairs of a point and a plot that covers it, the one whose tile holds the point."""
    order = np.lexsort((plot, np.hypot(*(points[point] - centres[plot]).T), point))
    first = order[np.unique(point[order], return_index=True)[1]]
    return point[first], plot[first]


def _reaches_past_the_seam(shapes: ShapeArray, own: FloatArray, other: FloatArray) -> BoolArray:
    corners, shape = shapely.get_coordinates(shapes, return_index=True)
    past = ((corners - (own + other)[shape] / 2) * (other - own)[shape]).sum(axis=1) >= 0
    return np.bincount(shape, past, len(shapes)) > 0


def _beyond_the_seam(
    shapes: ShapeArray, centres: FloatArray, own: IntArray, other: IntArray
) -> ShapeArray:
    """A rectangle over all of the other plot's ground that is nearer to its centre than to ours."""
    step = centres[other] - centres[own]
    distance = np.hypot(*step.T)[:, None]
    bounds = shapely.bounds(shapes[other]).reshape(-1, 4)
    size = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T)[:, None] + distance
    along = size * np.divide(step, distance, out=np.zeros_like(step), where=distance > 0)
    across, middle = along[:, ::-1] * [1, -1], centres[own] + step / 2
    corners = [middle - across, middle + across, middle + across + along, middle - across + along]
    result = shapely.polygons(np.stack(corners, axis=1))
    # Of two plots with one centre, the first takes all that they share.
    same = distance[:, 0] == 0
    result[same] = np.where(other[same] < own[same], shapes[other[same]], shapely.Polygon())
    return np.asarray(result)


def _solid(shapes: ShapeArray, least: FloatArray) -> ShapeArray:
    """Without the lines, points and slivers that cutting leaves."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    real = shapely.area(parts) > least[shape]
    parts, shape = parts[real], shape[real]
    result = np.full(len(shapes), shapely.Polygon(), dtype=object)
    alone = np.bincount(shape, minlength=len(shapes))[shape] == 1
    result[shape[alone]] = parts[alone]
    if not alone.all():
        several, index = np.unique(shape[~alone], return_inverse=True)
        result[several] = shapely.multipolygons(parts[~alone], indices=index)
    return result
