"""The plane on which a survey is analysed, and the way to and from it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.spatial.units import METRES

LONGITUDE_LATITUDE = "EPSG:4326"
_AREA_TOLERANCE = 0.01
_LONGEST_EDGE_METRES = 5000.0
_METRES_A_DEGREE = 111_000.0


@dataclass(frozen=True)
class Plane:
    """A map on which areas are true. `crs` is None for plain coordinates of an unknown unit."""

    crs: pyproj.CRS | None = None
    source_crs: pyproj.CRS | None = None
    """The system of the user's own coordinates."""
    central_longitude: float = 0.0

    @classmethod
    def around(cls, shapes: ShapeArray, crs: pyproj.CRS | None) -> "Plane":
        """The shapes' own system if it keeps areas there, or else a local equal-area one."""
        if crs is None or crs.geodetic_crs is None:
            return cls(crs, crs)
        corners = transformed(shapely.get_coordinates(shapes), crs, LONGITUDE_LATITUDE)
        if not np.isfinite(corners).all():
            raise InputError(
                f"The coordinates lie outside the world in {crs.name}. The layer's coordinate "
                "system is probably mislabelled: correct it in a GIS."
            )
        centre = float(np.degrees(np.angle(np.exp(1j * np.radians(corners[:, 0])).mean())))
        corners[:, 0] = _unwrapped(corners[:, 0], centre)
        (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
        longitude, latitude = float(_unwrapped((west + east) / 2, 0)), (south + north) / 2
        if not crs.is_geographic and _keeps_areas(crs, corners[:: 1 + len(corners) // 20]):
            return cls(crs, crs, longitude)
        if crs.is_geographic and east - west > 180:
            raise InputError(
                "The region spans more than half the globe's longitudes, or goes round a pole. "
                "Project the layers to an equal-area system in a GIS."
            )
        local = pyproj.crs.ProjectedCRS(
            pyproj.crs.coordinate_operation.LambertAzimuthalEqualAreaConversion(
                latitude, longitude
            ),
            name=f"a local equal-area projection about {longitude:.2f}°, {latitude:.2f}°",
        )
        return cls(local, crs, longitude)

    @property
    def reprojected(self) -> bool:
        return self.crs is not self.source_crs

    @property
    def on_earth(self) -> bool:
        return self.crs is not None and self.crs.geodetic_crs is not None

    @property
    def metres_a_unit(self) -> float | None:
        return self.crs.axis_info[0].unit_conversion_factor if self.crs else None

    @property
    def length_unit(self) -> str:
        """The unit in which results are reported."""
        return "km" if self.crs else "unit"

    @property
    def area_unit(self) -> str:
        return f"{self.length_unit}²"

    @property
    def reported(self) -> float:
        """One unit of the plane, in `length_unit`."""
        return self.metres_a_unit / 1000 if self.metres_a_unit else 1.0

    def length_text(self, length: float) -> str:
        return f"{number(length * self.reported)} {'km' if self.crs else 'units'}"

    def area_text(self, area: float) -> str:
        return f"{number(area * self.reported**2)} {'km²' if self.crs else 'square units'}"

    def project(self, shapes: ShapeArray, crs: pyproj.CRS | None) -> ShapeArray:
        """Bring shapes from `crs` on to the plane."""
        if crs is None or self.crs is None or crs.equals(self.crs, ignore_axis_order=True):
            return shapes
        if crs.is_geographic:
            shapes = shapely.transform(shapes, self._without_the_jump_at_180)
            longest = _LONGEST_EDGE_METRES / _METRES_A_DEGREE
        else:
            longest = _LONGEST_EDGE_METRES / crs.axis_info[0].unit_conversion_factor
        # A long edge that is straight in one system is a curve in the other. Dividing the edges of
        # an invalid polygon would drop parts of it in silence, so those wait for their repair.
        shapes = np.array(shapes)
        long = (shapely.length(shapes) > longest) & shapely.is_valid(shapes)
        shapes[long] = shapely.segmentize(shapes[long], longest)
        return np.asarray(shapely.transform(shapes, lambda xy: transformed(xy, crs, self.crs)))

    def carried(self, points: FloatArray, crs: pyproj.CRS | None) -> FloatArray:
        """Points of the plane in another system. Longitudes run on past 180°, so that shapes stay whole."""
        points = transformed(points, self.crs, crs)
        return self._without_the_jump_at_180(points) if crs and crs.is_geographic else points

    def to_source(self, points: FloatArray) -> FloatArray:
        return transformed(points, self.crs, self.source_crs)

    def _without_the_jump_at_180(self, points: FloatArray) -> FloatArray:
        return np.column_stack([_unwrapped(points[:, 0], self.central_longitude), points[:, 1]])


def parse_crs(crs: Any) -> pyproj.CRS:
    """Anything that pyproj knows, or a unit of length alone for a local grid."""
    if isinstance(crs, str) and crs in METRES:
        crs = f'LOCAL_CS["a local grid in {crs}",UNIT["{crs}",{METRES[crs]}]]'
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{crs!r} is not a known coordinate system. Give `--crs` a code such as EPSG:4326."
        ) from None


def transformed(points: FloatArray, source: Any, target: Any) -> FloatArray:
    if source is target:
        return points
    try:
        transformer = _transformer(*(getattr(crs, "srs", crs) for crs in (source, target)))
    except pyproj.exceptions.ProjError:
        raise InputError(
            "The layers' coordinate systems cannot be converted into each other. "
            "Save the layers in one system."
        ) from None
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    """Finding one searches PROJ's database, which takes longer than most transformations."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def lacks_datum_shift(one: pyproj.CRS | None, other: pyproj.CRS | None) -> bool:
    """Whether PROJ would take two datums on different ellipsoids as the same, for want of better."""
    if not (one and other and one.ellipsoid and other.ellipsoid):
        return False
    if abs(one.ellipsoid.semi_major_metre - other.ellipsoid.semi_major_metre) < 1:
        return False
    try:
        pyproj.Transformer.from_crs(one, other, allow_ballpark=False)
    except pyproj.exceptions.ProjError:
        return True
    return False


def _unwrapped(longitude: Any, centre: float) -> Any:
    return longitude - 360 * np.round((longitude - centre) / 360)


def _keeps_areas(crs: pyproj.CRS, places: FloatArray) -> bool:
    """Whether small triangles at these longitudes and latitudes keep their true area."""
    corners = places[:, None] + np.array([[0, 0], [0.001, 0], [0, 0.001]])
    ellipsoid = pyproj.Geod(ellps="WGS84")
    true = np.abs([ellipsoid.polygon_area_perimeter(*triangle.T)[0] for triangle in corners])
    mapped = transformed(corners.reshape(-1, 2), LONGITUDE_LATITUDE, crs).reshape(-1, 3, 2)
    with np.errstate(invalid="ignore", divide="ignore"):
        area = np.abs(np.linalg.det(mapped[:, 1:] - mapped[:, :1])) / 2
        ratio = area * crs.axis_info[0].unit_conversion_factor ** 2 / true
    return bool((np.abs(ratio - 1) < _AREA_TOLERANCE).all())
