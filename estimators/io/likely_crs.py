"""The projected systems in which a layer that names none would meet another."""

import numpy as np
import pyproj
import shapely
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from estimators.core.choices import Choice, choice
from estimators.io.layer import Layer
from estimators.spatial.projection import LONGITUDE_LATITUDE, transformed

_MOST_TRIED, _MOST_OFFERED = 150, 3
_SAME_PLACE = 500
"""Systems that put the survey this close, in their own unit, differ only by their datums."""


def likely_systems(unnamed: Layer, other: Layer) -> list[Choice]:
    """Of the EPSG systems that are meant for where the `other` layer lies, with WGS 84 first."""
    if not (other.crs and other.crs.geodetic_crs):
        return []
    west, south, east, north = shapely.total_bounds(other.shapes)
    box = np.array([[west, south], [east, south], [east, north], [west, north]])
    corners = transformed(box, other.crs, LONGITUDE_LATITUDE)
    if not np.isfinite(corners).all():
        return []
    longitude, latitude = corners.mean(axis=0)
    here = AreaOfInterest(longitude, latitude, longitude, latitude)
    systems = query_crs_info("EPSG", PJType.PROJECTED_CRS, here, contains=True)
    systems.sort(
        key=lambda each: (not each.name.startswith("WGS 84 / UTM"), _span(each.area_of_use))
    )
    places = shapely.centroid(unnamed.shapes[:: 1 + len(unnamed.shapes) // 200])
    found: list[tuple[Choice, np.ndarray]] = []
    for system in systems[:_MOST_TRIED]:
        try:
            projected = np.column_stack(pyproj.Proj(f"EPSG:{system.code}")(*corners.T))
        except pyproj.exceptions.ProjError:
            continue
        if not np.isfinite(projected).all():
            continue
        centre = projected.mean(axis=0)
        is_new = all(np.hypot(*(centre - earlier)) > _SAME_PLACE for _, earlier in found)
        if is_new and shapely.intersects(shapely.Polygon(projected), places).mean() > 0.5:
            found.append((choice(f"These are {system.name}", crs=f"EPSG:{system.code}"), centre))
    return [offer for offer, _ in found[:_MOST_OFFERED]]


def _span(area: pyproj.aoi.AreaOfUse | None) -> float:
    return (area.east - area.west) % 360.001 * (area.north - area.south) if area else np.inf
