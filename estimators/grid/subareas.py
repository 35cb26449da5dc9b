"""The share of each site that lies in each subarea."""

import numpy as np
import shapely

from estimators.arrays import FloatArray, ShapeArray
from estimators.grid.data import SurveyData
from estimators.spatial.cells import point_shares

_SLIVER = 1e-3


def shares_in(data: SurveyData, shapes: ShapeArray) -> list[FloatArray]:
    """A polygon is shared out by area. A point on a border is shared equally by those that meet there."""
    if not data.has_polygons:
        return list(point_shares(data.points, shapes))
    sites, shares = data.sites.shapes, []
    tree = shapely.STRtree(sites)
    for shape in shapes:
        share = np.zeros(len(sites))
        share[tree.query(shape, predicate="contains")] = 1
        edge = tree.query(shape, predicate="intersects")
        edge = edge[share[edge] == 0]
        inside = shapely.area(shapely.intersection(sites[edge], shape)) / shapely.area(sites[edge])
        share[edge] = np.where(np.abs(inside - inside.round()) < _SLIVER, inside.round(), inside)
        shares.append(share)
    return shares
