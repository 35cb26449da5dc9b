"""The share of each site that lies in each subarea."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, ShapeArray
from estimators.grid.reading.data import SurveyData
from estimators.spatial.cells import point_shares, polygon_shares, share_covered, spacing


def shares_in(data: SurveyData, shapes: ShapeArray) -> list[FloatArray]:
    """A polygon is shared out by area. A point on a border is shared equally by those that meet there."""
    if not data.has_polygons:
        return list(point_shares(data.points, shapes))
    return list(polygon_shares(data.sites.shapes, shapes))


def inside_frame(data: SurveyData, shapes: ShapeArray, shares: list[FloatArray]) -> list[float]:
    """The share of each subarea that the sites cover."""
    if data.has_polygons:
        covered = np.array(shares) @ shapely.area(data.sites.shapes)
        return np.minimum(covered / shapely.area(shapes), 1).tolist()
    side, tree = spacing(data.points), KDTree(data.points)
    return [share_covered(shape, _area_near(tree, shape), side) for shape in shapes]


def _area_near(sites: KDTree, shape: shapely.Geometry) -> float:
    """Sampled, since sketching every site's cell would take minutes on a large frame.

    A place is covered if it is no further from a site than the corner of a cell thereabouts.
    """
    west, south, east, north = shape.bounds
    x, y = np.meshgrid(np.linspace(west, east, 65)[1::2], np.linspace(south, north, 65)[1::2])
    inside = shapely.contains_xy(shape, x, y)
    places = np.vstack([np.column_stack([x[inside], y[inside]]), shape.point_on_surface().coords])
    apart, near = sites.query(places, [*range(1, min(sites.n, 4) + 1)])
    sides = sites.query(sites.data[near], [min(sites.n, 4)])[0].max(axis=(1, 2))
    return float(shape.area * np.mean(apart[:, 0] <= 0.72 * sides))
