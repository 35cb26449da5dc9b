"""The ground that a survey stands for: a region's outline, a table of areas, or no area at all."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from estimators.core.arrays import BoolArray
from estimators.core.formatting import percent
from estimators.io.alignment import align, alone
from estimators.io.checks import stray_corner
from estimators.io.layer import Layer, as_polygons, located_like
from estimators.io.table import Table
from estimators.spatial.projection import Plane, parse_crs
from estimators.transects.reading.coast import read_land
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import area_column, line_shapes
from estimators.transects.reading.points import point_shapes
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.tables import Tables


@dataclass(frozen=True, eq=False)
class Ground:
    plane: Plane
    samplers: Layer | None = None
    """The lines or points, on the plane."""
    outline: Layer | None = None
    whole: shapely.Geometry | None = None
    """The outline's polygons, joined."""
    land: shapely.Geometry | None = None
    sampler_crs: Any = None


def placed_ground(
    tables: Tables, rows: Rows, columns: Columns, given: Mapping[str, Any], remarks: Remarks
) -> Ground:
    region, crs = tables.outline, given["crs"]
    if not columns.points:
        layer = (found := line_shapes(rows.table)) and found.only(rows.first)
    elif region or columns.distance is None:
        layer = point_shapes(rows, given["x"], given["y"], remarks)
    else:
        layer = None
    if region is None:
        has_all = area_column(tables.areas) and columns.effort and columns.distance
        if layer is None or has_all:
            return Ground(Plane())
        plane, samplers = alone(layer, crs)
        return Ground(plane, samplers, sampler_crs=_system_of(layer, crs, plane))
    outline = as_polygons(located_like(region, given["x"], given["y"]))
    plane, samplers, outline, whole = align(layer or outline, outline, crs)
    if layer is None:
        return Ground(plane, None, outline, whole)
    land = None
    if tables.coast:
        land = read_land(tables.coast, plane, whole, samplers)
        if (ashore := whole.intersection(land).area / whole.area) > 1e-4:
            remarks.note(f"Land covers {percent(ashore, 2)} of the region, and is left out.")
            outline = replace(outline, shapes=shapely.difference(outline.shapes, land))
            whole = whole.difference(land)
    shapely.prepare(whole)
    _warn_if_outside(
        samplers, ~shapely.covers(whole, samplers.shapes), outline.table, whole, remarks
    )
    remarks.warnings += stray_corner(outline, whole, shapely.get_coordinates(samplers.shapes))
    return Ground(plane, samplers, outline, whole, land, _system_of(layer, crs, plane))


def _system_of(layer: Layer, crs: Any, plane: Plane) -> Any:
    return layer.crs or (crs and parse_crs(crs)) or plane.source_crs


def _warn_if_outside(
    samplers: Layer, leaving: BoolArray, region: Table, whole: shapely.Geometry, remarks: Remarks
) -> None:
    shapes = samplers.shapes
    if length := shapely.length(shapes).sum():
        inside = shapely.length(whole.intersection(shapes[leaving])).sum()
        outside = (shapely.length(shapes[leaving]).sum() - inside) / length
        what, remedy = "of the lines' length lies", "Cut the lines to the region."
    else:
        outside = np.mean(leaving)
        what, remedy = "of the points lie", f"Check {samplers.table.rows(leaving)}."
    if outside > 0.1:
        remarks.warn(
            "lines-outside",
            f"{percent(outside, 2)} {what} outside {region.name}, and all is used.",
            f"The density map allows for that, but the conventional total does not. {remedy}",
        )
