"""The share of each site that lies in each subarea."""

import numpy as np
import shapely

from estimators.arrays import FloatArray, ShapeArray
from estimators.grid.survey import SurveyData

_SLIVER = 1e-3


def shares_in(data: SurveyData, shapes: ShapeArray) -> list[FloatArray]:
    """A polygon is shared out by area. A point on a border is shared equally by those that meet there."""
    sites = data.sites.shapes if data.has_polygons else np.asarray(shapely.points(data.points))
    tree, shares = shapely.STRtree(sites), []
    if not data.has_polygons:
        meeting = np.bincount(tree.query(shapes, predicate="touches")[1], minlength=len(sites))
    for shape in shapes:
        share = np.zeros(len(sites))
        share[tree.query(shape, predicate="contains")] = 1
        edge = tree.query(shape, predicate="intersects")
        edge = edge[share[edge] == 0]
        if data.has_polygons:
            inside = shapely.area(shapely.intersection(sites[edge], shape)) / shapely.area(
                sites[edge]
            )
            share[edge] = np.where(
                np.abs(inside - inside.round()) < _SLIVER, inside.round(), inside
            )
        else:
            share[edge] = 1 / np.maximum(meeting[edge], 1)
        shares.append(share)
    return shares
