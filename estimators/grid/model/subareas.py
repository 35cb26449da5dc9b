"""The share of each site that lies in each subarea."""

import shapely

from estimators.core.arrays import FloatArray, ShapeArray
from estimators.grid.reading.data import SurveyData
from estimators.spatial.cells import point_shares, polygon_shares, share_covered, spacing


def shares_in(data: SurveyData, shapes: ShapeArray) -> list[FloatArray]:
    """A polygon is shared out by area. A point on a border is shared equally by those that meet there."""
    if not data.has_polygons:
        return list(point_shares(data.points, shapes))
    return list(polygon_shares(data.sites.shapes, shapes))


def inside_frame(data: SurveyData, shapes: ShapeArray) -> list[float]:
    """The share of each subarea that the sites cover."""
    areas, side = shapely.area(data.cells), 0 if data.has_polygons else spacing(data.points)
    pairs = zip(shapes, polygon_shares(data.cells, shapes), strict=True)
    return [share_covered(shape, shares @ areas, side) for shape, shares in pairs]
