"""A covariate anywhere, from a layer of points or polygons that holds it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from estimators.core.arrays import BoolArray, FloatArray
from estimators.io import columns
from estimators.io.layer import Layer
from estimators.spatial.nearest import NearestFeature


@dataclass(frozen=True, eq=False)
class MappedCovariate:
    """A place takes the value of the polygon that holds it, or else of the nearest feature."""

    values: NDArray[Any]
    features: NearestFeature
    interpolated: bool = False
    """Whether it takes the mean of the four nearest points instead, weighted by inverse squared distance."""

    @classmethod
    def read(cls, layer: Layer, name: str, smooth: bool = False) -> "MappedCovariate":
        """Missing cells are gaps. `smooth` interpolates numbers at points, as a mesh needs."""
        column = layer.table.column(name, "--covariates")
        numbers, unreadable = layer.table.parsed(column)
        known = (unreadable | np.isfinite(numbers)) & ~columns.missing_codes(numbers)
        if (known := known & ~shapely.is_missing(layer.shapes)).sum() < 2:
            raise layer.table.error(f"the covariate {column!r} has fewer than two values.")
        layer = layer.only(known)
        values = columns.read_covariate(layer.table, column)
        interpolated = smooth and values.dtype != object and not shapely.area(layer.shapes).any()
        return cls(values, NearestFeature(layer.shapes), interpolated)

    def at(self, points: FloatArray) -> NDArray[Any]:
        if not self.interpolated:
            return self.values[self.features.find(points)[1]]
        distances, near = self.features.centres.query(
            points, [*range(1, min(4, len(self.values)) + 1)]
        )
        weights = 1 / np.maximum(distances, 1e-9 * (distances.max() or 1)) ** 2
        return (weights * self.values[near]).sum(axis=1) / weights.sum(axis=1)

    def gaps(self, points: FloatArray) -> BoolArray:
        """Which of these places the layer does not cover."""
        return self.features.find(points)[0] > self.features.radius / (
            2 if self.interpolated else 1
        )
