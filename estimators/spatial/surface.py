"""A map of density on a regular grid."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj
import shapely

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.corrections import Corrections, CorrectionsLike
from estimators.core.errors import InputError
from estimators.core.formatting import Summarised, number
from estimators.core.options import CORRECTIONS, Option
from estimators.spatial.projection import Plane, parse_crs, transformed

if TYPE_CHECKING:
    import xarray

_PIXELS = Option("pixels", "Pixels", "Cells along the longer side.", type=int, bounds=(2, 4000))
SURFACE_OPTIONS = (
    _PIXELS,
    Option("crs", "Coordinate system", "That of the map, such as EPSG:4326. None is the survey's."),
    CORRECTIONS,
)


@dataclass(frozen=True, repr=False, eq=False)
class Surface(Summarised):
    """Density and its uncertainty at the centres of square cells; NaN outside the region.

    Parameters
    ----------
    x, y
        The centres of the columns and the rows, in the unit of `crs`. Row 0 is the southernmost.
    density, se
        Animals per `area_unit`, and the standard error, indexed by row and column.
    crs
        The coordinate system, or None for a plane that names none.
    area_unit
        Such as "km²".

    Examples
    --------
    >>> from estimators import plots
    >>> surface = plots.fit(plots.example()).surface(pixels=50)
    >>> len(surface.x), surface.area_unit
    (50, 'km²')
    """

    x: FloatArray
    y: FloatArray
    density: FloatArray
    se: FloatArray
    crs: pyproj.CRS | None
    area_unit: str

    def to_xarray(self) -> "xarray.Dataset":
        """The surface as labelled arrays, to slice, plot or save as NetCDF.

        Returns
        -------
        A Dataset of `density` and `se` on the dimensions `y` and `x`. Any coordinate system is in
        `attrs["crs"]`, and in the coordinate `spatial_ref`, where rioxarray and GDAL look for it.

        Examples
        --------
        >>> from estimators import plots
        >>> dataset = plots.fit(plots.example()).surface(pixels=50).to_xarray()
        >>> list(dataset), dataset.sizes["x"], dataset.attrs["crs"]
        (['density', 'se'], 50, 'EPSG:32607')
        """
        import xarray

        shared, axes = {"units": f"per {self.area_unit}"}, {}
        coordinates: dict[str, Any] = {}
        about = {}
        if self.crs:
            code = self.crs.to_authority(min_confidence=100)
            about["crs"] = ":".join(code) if code else self.crs.to_wkt()
            shared["grid_mapping"] = "spatial_ref"
            coordinates["spatial_ref"] = (), 0, self.crs.to_cf()
            axes = {axis.get("axis"): axis for axis in self.crs.cs_to_cf()}
        for name, values in (("x", self.x), ("y", self.y)):
            coordinates[name] = name, values.copy(), axes.get(name.upper(), {})
        layers = {
            "density": (self.density, "Density"),
            "se": (self.se, "Standard error of density"),
        }
        return xarray.Dataset(
            {
                name: (("y", "x"), values.copy(), {"long_name": words, **shared})
                for name, (values, words) in layers.items()
            },
            coordinates,
            about,
        )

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

    def surface(
        self, density: FloatArray, se: FloatArray, area_unit: str, corrections: CorrectionsLike
    ) -> Surface:
        """From values at `points`."""
        density, se = map(self.image, Corrections.parse(corrections).applied(density, se))
        return Surface(self.x.copy(), self.y.copy(), density, se, self.crs, area_unit)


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
