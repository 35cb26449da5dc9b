"""Looking up a layer's features by position."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray, ShapeArray


@dataclass(frozen=True, eq=False)
class NearestFeature:
    """Finds the polygon that holds a point, or else the feature nearest to it."""

    shapes: ShapeArray

    def find(self, points: FloatArray) -> tuple[FloatArray, IntArray]:
        """For each point, the distance to its feature and the feature's row."""
        if not self._are_polygons:
            distance, feature = self.centres.query(points)
            return np.asarray(distance), np.asarray(feature)
        places = np.asarray(shapely.points(points))
        distances, features = np.zeros(len(points)), np.full(len(points), -1)
        holder, place = shapely.STRtree(places).query(self.shapes, predicate="intersects")
        features[place] = holder
        if (outside := features < 0).any():
            found, distances[outside] = shapely.STRtree(self.shapes).query_nearest(
                places[outside], return_distance=True, all_matches=False
            )
            features[outside] = found[1]
        return distances, features

    @cached_property
    def radius(self) -> float:
        """How far from a feature a point can lie and still count as covered by the layer."""
        if self._are_polygons:
            return float(np.sqrt(np.median(shapely.area(self.shapes))) / 100)
        return 2 * float(np.median(self.centres.query(self.centres.data, k=[2])[0]))

    @cached_property
    def _are_polygons(self) -> bool:
        return bool(shapely.area(self.shapes).all())

    @cached_property
    def centres(self) -> KDTree:
        return KDTree(shapely.get_coordinates(shapely.centroid(self.shapes)))
