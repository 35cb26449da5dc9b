"""A map of density on a regular grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from estimators.arrays import BoolArray, FloatArray
from estimators.errors import InputError
from estimators.formatting import Summarised, number
from estimators.options import Option
from estimators.spatial.projection import Plane, parse_crs, transformed

_PIXELS = Option("pixels", "Pixels", "Cells along the longer side.", type=int, bounds=(2, 4000))


@dataclass(frozen=True, repr=False, eq=False)
class Surface(Summarised):
    """Density and its uncertainty at the centres of square cells; NaN outside the region.

    Row 0 is the southernmost. `density[row, column]` lies at `x[column]`, `y[row]` in `crs`.
    """

    x: FloatArray
    y: FloatArray
    density: FloatArray
    se: FloatArray
    crs: pyproj.CRS | None
    area_unit: str
    """Density is in animals per this unit."""

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        inside = self.density[self.density >= 0]
        return f"Density on {len(self.x)} by {len(self.y)} cells", [
            ("Highest", f"{number(inside.max(initial=0))} animals per {self.area_unit}"),
            ("Coordinates", self.crs.name if self.crs else "planar"),
        ]


@dataclass(frozen=True, eq=False)
class Pixels:
    """Square cells over a region, and which of them have their centre inside it."""

    x: FloatArray
    y: FloatArray
    crs: pyproj.CRS | None
    inside: BoolArray
    points: FloatArray
    """The centres of the cells inside, on the survey's plane."""

    def image(self, values: FloatArray) -> FloatArray:
        """Values at `points` as a grid, with NaN outside."""
        image = np.full(self.inside.shape, np.nan)
        image[self.inside] = values
        return image


def pixels_over(region: shapely.Geometry, plane: Plane, across: int, crs: Any = None) -> Pixels:
    """A grid in `crs`, or else on the plane, with `across` cells along its longer side."""
    if crs is not None and plane.crs is None:
        raise InputError("The survey has no coordinate system, so it cannot be mapped in another.")
    crs = plane.crs if crs is None else parse_crs(crs)
    outline = shapely.transform(region, lambda points: plane.carried(points, crs))
    west, south, east, north = outline.bounds
    side = max(east - west, north - south) / _PIXELS.check(across)
    x, y = (
        start + side * (0.5 + np.arange(max(np.ceil((end - start) / side - 1e-9), 2)))
        for start, end in ((west, east), (south, north))
    )
    shapely.prepare(outline)
    inside = np.asarray(shapely.contains_xy(outline, *np.meshgrid(x, y)))
    row, column = np.nonzero(inside)
    points = transformed(np.column_stack([x[column], y[row]]), crs, plane.crs)
    return Pixels(x, y, crs, inside, points)
