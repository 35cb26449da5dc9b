"""The strata that a region's polygons name."""

from dataclasses import dataclass

import numpy as np
import shapely

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.core.errors import listing
from estimators.io.layer import Layer
from estimators.transects.reading.lines import labels_of, middles_of


@dataclass(frozen=True, eq=False)
class Strata:
    outline: Layer
    names: np.ndarray
    of_polygons: IntArray
    areas: FloatArray

    @classmethod
    def from_polygons(cls, outline: Layer, column: str, whole: shapely.Geometry) -> "Strata":
        names, stratum = np.unique(labels_of(outline.table, column, "stratum"), return_inverse=True)
        areas = np.array(
            [shapely.union_all(outline.shapes[stratum == i]).area for i in range(len(names))]
        )
        if areas.sum() > 1.01 * whole.area:
            raise outline.table.error(
                "the strata overlap, so some ground would count twice. Trim them."
            )
        return cls(outline, names, stratum, areas)

    def places(self, names: np.ndarray) -> IntArray:
        place = {name.casefold(): i for i, name in enumerate(self.names)}
        if unknown := [name for name in names if name.casefold() not in place]:
            raise self.outline.table.error(
                f"no polygon is of the stratum {listing(unknown)}, which the lines name."
            )
        return np.array([place[name.casefold()] for name in names])

    def holding(self, lines: ShapeArray) -> IntArray:
        """The stratum of each line's middle."""
        middles = middles_of(lines)
        return self.of_polygons[shapely.STRtree(self.outline.shapes).nearest(middles)]

    def crossed(self, lines: ShapeArray) -> float:
        """The share of the lines' length in the strata that lies in one other than their own."""
        if not shapely.length(lines).any():
            return 0.0
        line, polygon = shapely.STRtree(self.outline.shapes).query(lines, predicate="intersects")
        lengths = shapely.length(shapely.intersection(lines[line], self.outline.shapes[polygon]))
        return float(
            lengths @ (self.holding(lines)[line] != self.of_polygons[polygon]) / lengths.sum()
        )
