"""The shapes of R's packages sf and sp, from the lists and slots that hold them."""

from collections.abc import Callable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.io import limits

_SHAPES: dict[str, Callable[[Any], Any]] = {
    "POINT": lambda point: shapely.points(np.ravel(point)[:2]),
    "MULTIPOINT": lambda points: shapely.multipoints(_flat(points)),
    "LINESTRING": lambda line: shapely.LineString(_flat(line)),
    "MULTILINESTRING": lambda lines: shapely.MultiLineString([*map(_flat, lines)]),
    "POLYGON": lambda rings: _polygon(rings),
    "MULTIPOLYGON": lambda parts: shapely.MultiPolygon([*map(_polygon, parts)]),
}
_SP_SHAPES: dict[str, Callable[[Any], Any]] = {
    "SpatialPoints": lambda slots: shapely.points(_flat(slots.coords)),
    "SpatialPixels": lambda slots: shapely.points(_flat(slots.coords)),
    "SpatialGrid": lambda slots: _cell_centres(slots.grid),
    "SpatialLines": lambda slots: [_sp_lines(feature.Lines) for feature in slots.lines],
    "SpatialPolygons": lambda slots: [
        _sp_polygons(feature.Polygons) for feature in _each(slots.polygons)
    ],
}


def constructors() -> dict[str, Callable[[Any, Any], Any]]:
    """For each R class, what turns its data and attributes into shapes or a layer."""

    def sf_constructor(make: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
        return lambda data, _: make(data)

    def sp_constructor(make: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
        return lambda slots, _: _sp_layer(slots, make(slots))

    return {
        **{name: sf_constructor(make) for name, make in _SHAPES.items()},
        **{
            name + end: sp_constructor(make)
            for name, make in _SP_SHAPES.items()
            for end in ("", "DataFrame")
        },
        "sfc": _geometry_column,
        "sf": _sf_layer,
    }


def _each(listed: Any) -> list[Any]:
    return list(listed.values() if isinstance(listed, Mapping) else listed)


def _flat(corners: Any) -> np.ndarray:
    return np.asarray(corners, dtype=float)[:, :2]


def _polygon(rings: Any) -> shapely.Polygon:
    return shapely.Polygon(*([_flat(rings[0]), [*map(_flat, rings[1:])]] if len(rings) else []))


def _geometry_column(shapes: Any, attributes: Mapping[str, Any]) -> Any:
    crs = attributes.get("crs", {})
    described = [crs[name][0] for name in ("wkt", "proj4string") if name in crs]
    return gpd.array.from_shapely(_each(shapes), crs=str(described[0]) if any(described) else None)


def _sf_layer(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> gpd.GeoDataFrame:
    geometry = str(attributes["sf_column"][0])
    shapes = columns[geometry]
    others = {str(n): pd.Series(column) for n, column in columns.items() if n != geometry}
    return gpd.GeoDataFrame(pd.DataFrame(others, index=range(len(shapes))), geometry=shapes)


def _sp_layer(slots: Any, shapes: Any) -> gpd.GeoDataFrame:
    system = slots.proj4string
    # Later versions of sp keep the full description as a comment.
    described = [*getattr(system, "comment", []), *system.projargs]
    data = getattr(slots, "data", pd.DataFrame(index=range(len(shapes))))
    layer = gpd.GeoDataFrame(
        data.reset_index(drop=True), geometry=shapes, crs=str(described[0] or "") or None
    )
    layer.attrs = data.attrs
    if hasattr(slots, "grid") and not hasattr(slots, "coords") and len(data.columns):
        return layer[data.notna().any(axis=1).to_numpy()]
    return layer


def _cell_centres(grid: Any) -> Any:
    """sp lists a full grid's cells row by row, from the top."""
    first, size, cells = (
        np.asarray(getattr(grid, slot)) for slot in ("cellcentre.offset", "cellsize", "cells.dim")
    )
    limits.require_rows("The grid", int(cells[0]) * int(cells[1]))
    x, y = (first[axis] + size[axis] * np.arange(cells[axis]) for axis in (0, 1))
    return shapely.points(*(axis.ravel() for axis in np.meshgrid(x, y[::-1])))


def _sp_lines(lines: Any) -> shapely.Geometry:
    parts = [_flat(line.coords) for line in _each(lines)]
    return shapely.LineString(parts[0]) if len(parts) == 1 else shapely.MultiLineString(parts)


def _sp_polygons(rings: Any) -> shapely.Geometry:
    """From the largest ring down, so that an island in a lake comes back."""
    area = shapely.Polygon()
    for ring in sorted(_each(rings), key=lambda each: -float(each.area[0])):
        polygon = shapely.make_valid(shapely.Polygon(_flat(ring.coords)), method="structure")
        area = area.difference(polygon) if ring.hole[0] else area.union(polygon)
    return area
