"""Bringing a survey's layers on to one plane, and saying why when they do not meet."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyproj
import shapely

from estimators.core.arrays import ShapeArray
from estimators.core.choices import Choice, choice
from estimators.core.errors import InputError
from estimators.core.results import Check
from estimators.io.layer import Layer
from estimators.io.likely_crs import likely_systems
from estimators.io.names import key
from estimators.spatial.projection import LONGITUDE_LATITUDE, Plane, lacks_datum_shift, parse_crs
from estimators.spatial.quadrature import polygon_parts

_WIDEST_UNNAMED_DEGREES = 5.0
_UNIT_RATIOS = {1000.0: "metres and kilometres", 1 / 0.3048: "metres and feet"}


def align(
    layer: Layer, region: Layer, crs: Any = None
) -> tuple[Plane, Layer, Layer, shapely.Geometry]:
    """Put a layer and its region on one plane, and join the region's parts into one outline.

    `crs` is the system of whichever of them names none.
    """
    given = None if crs is None else parse_crs(crs)
    layer, region = (_without_false_degrees(each) for each in (layer, region))
    as_read = layer, region
    if given:
        if layer.crs and region.crs:
            layer = layer.noting("`--crs` is not used: both layers name their own system.")
        layer, region = (replace(each, crs=each.crs or given) for each in (layer, region))
    elif layer.crs or region.crs:
        layer, region = (
            _borrowing(layer, region.crs, region.name),
            _borrowing(region, layer.crs, layer.name),
        )
    else:
        layer, region = _guessing(layer, region, "Neither layer names a coordinate system.")
    if not _possible(region) or not _possible(layer):
        raise _apart(*as_read)
    layer = _on_the_side_of(layer, region)
    region = _on_the_side_of(region, layer)

    plane = Plane.around(region.shapes, region.crs)
    layer, region = _projected(layer, plane), _projected(region, plane)
    if plane.reprojected and plane.crs:
        region = region.noting(f"Areas are measured on {plane.crs.name}.")
    outline = _dissolved(region)
    if not shapely.intersects(outline, layer.shapes).any():
        raise _apart(*as_read)
    if not all(each.crs for each in as_read):
        layer = _in_the_same_unit(layer, outline, region.name)
    return plane, layer, region, outline


def alone(layer: Layer, crs: Any = None) -> tuple[Plane, Layer]:
    """Put a layer that has no region on a plane of its own."""
    layer = _without_false_degrees(layer)
    if crs is not None:
        given = parse_crs(crs)
        unused = f"`--crs` is not used: {layer.name} names its own system."
        named = layer.crs and not (layer.place_columns and given.is_geographic)
        layer = layer.noting(unused) if named else replace(layer, crs=given)
    elif not layer.crs:
        layer = _guessing(layer, layer, f"{layer.name} names no coordinate system.")[0]
    if not _possible(layer):
        raise layer.table.error(
            "the coordinates are too large for longitude and latitude. Check `--crs`, and that "
            "longitude comes first."
        )
    plane = Plane.around(layer.shapes, layer.crs)
    layer = _projected(layer, plane)
    if plane.reprojected and plane.crs:
        layer = layer.noting(f"Distances are measured on {plane.crs.name}.")
    return plane, layer


def placed(
    layer: Layer, plane: Plane, region: shapely.Geometry | None, sample: bool = True
) -> Layer:
    """Put a further layer on a survey's plane. It must meet the region, if one is given.

    A `sample` should spread over the region, where a subarea may well fill one corner.
    """
    layer = as_read = _without_false_degrees(layer)
    readings = [_borrowing(layer, plane.source_crs, "the region")]
    if plane.on_earth and not layer.crs:
        note = f"{layer.name} names no coordinate system, and fits the region as longitude and latitude."
        readings.append(replace(layer, crs=parse_crs(LONGITUDE_LATITUDE)).noting(note))
    outline = np.array([shapely.transform(region or shapely.Point(0, 0), plane.to_source)])
    whole = Layer(replace(layer.table, name="the region"), outline, plane.source_crs)
    for reading in filter(_possible, readings):
        layer = _projected(_on_the_side_of(reading, whole), plane)
        if region is None:
            return layer
        if shapely.intersects(region, layer.shapes).any():
            unnamed = sample and not as_read.crs
            return _in_the_same_unit(layer, region, whole.name) if unnamed else layer
    raise _apart(as_read, whole)


def _on_the_side_of(layer: Layer, other: Layer) -> Layer:
    """Longitudes written with an O lie on whichever side of Greenwich the other layer does."""
    if not layer.may_be_east:
        return layer
    mirrored = shapely.transform(layer.shapes, partial(np.multiply, [-1, 1]))
    east = _share_met(mirrored, layer.crs, other) > _share_met(layer.shapes, layer.crs, other)
    layer = replace(layer, shapes=mirrored if east else layer.shapes, may_be_east=False)
    return layer.noting(f"{layer.name}: O is read as {'east' if east else 'west'}.")


def _in_the_same_unit(layer: Layer, region: shapely.Geometry, name: str) -> Layer:
    """Local grids in two units still meet, near their origin. One then fills a corner of the other."""
    corners = shapely.get_coordinates(layer.shapes)
    low, high = np.reshape(region.bounds, (2, 2))

    def agreement(points: np.ndarray) -> float:
        """The share of their two extents that both cover, along the worse axis."""
        own_low, own_high = points.min(axis=0), points.max(axis=0)
        shared = np.minimum(high, own_high) - np.maximum(low, own_low)
        return float((shared / (np.maximum(high, own_high) - np.minimum(low, own_low))).min())

    for ratio, units in _UNIT_RATIOS.items():
        rescaled = max(agreement(corners * factor) for factor in (ratio, 1 / ratio))
        if rescaled > max(0.6 if ratio < 10 else 0.1, 2.5 * agreement(corners)):
            message = (
                f"{layer.name} and {name} meet only in a corner, but would match if their "
                f"coordinates' units differed, as between {units}."
            )
            if ratio > 10:
                raise InputError(f"{message} Save both in one unit.")
            check = Check("units-differ", message, "If they do, save both in one unit.")
            return replace(layer, table=layer.table.with_warnings(check))
    return layer


def _without_false_degrees(layer: Layer) -> Layer:
    """GeoJSON claims longitude and latitude by default, even when it holds metres."""
    furthest = np.abs(np.reshape(_bounds(layer), (2, 2))).max(axis=0)
    # One of the two is a latitude, even if they were exchanged.
    if layer.crs and layer.crs.is_geographic and (furthest.max() > 360 or furthest.min() > 90):
        return replace(layer, crs=None).noting(
            f"{layer.name} claims longitude and latitude, but its coordinates are too large "
            "for that. It is treated as naming no coordinate system."
        )
    return layer


def _borrowing(layer: Layer, crs: pyproj.CRS | None, lender: str) -> Layer:
    if layer.crs or crs is None:
        return layer
    name = "" if crs.name == "unknown" else f": {crs.name}"
    return replace(layer, crs=crs).noting(
        f"{layer.name} names no coordinate system, and is taken to share that of {lender}{name}."
    )


def _guessing(layer: Layer, region: Layer, start: str) -> tuple[Layer, Layer]:
    """A small area far from (0, 0) is in degrees; a grid that someone laid out starts near it."""
    west, south, east, north = _bounds(region)
    span = max(east - west, north - south)
    away = max(abs(west + east), abs(south + north)) / 2 > 2 * span + 1
    if _fits_degrees(region) and _fits_degrees(layer) and span < _WIDEST_UNNAMED_DEGREES and away:
        crs = parse_crs(LONGITUDE_LATITUDE)
        note = f"{start} The coordinates look like longitude and latitude, and are taken as such."
        return replace(layer, crs=crs).noting(note), replace(region, crs=crs)
    note = f"{start} The coordinates are taken as planar; to name their system, use `--crs`."
    return layer.noting(note), region


def _possible(layer: Layer) -> bool:
    return not (layer.crs and layer.crs.is_geographic) or _fits_degrees(layer)


def _fits_degrees(layer: Layer) -> bool:
    west, south, east, north = _bounds(layer)
    return west >= -360 and east <= 360 and south >= -90 and north <= 90


def _bounds(layer: Layer) -> list[float]:
    return [float(edge) for edge in shapely.total_bounds(layer.shapes)]


def _projected(layer: Layer, plane: Plane) -> Layer:
    shapes = np.array(plane.project(layer.shapes, layer.crs))
    corners, row = shapely.get_coordinates(shapes, return_index=True)
    if len(lost := row[~np.isfinite(corners).all(axis=1)]):
        raise layer.table.error(
            f"the position cannot be mapped in {layer.table.rows(np.isin(range(len(shapes)), lost))}. "
            "Check the coordinates and their system."
        )
    if lacks_datum_shift(layer.crs, plane.source_crs):
        layer = layer.noting(
            f"{layer.name} is on another datum than the region, and no shift between them is known. It may "
            "lie some hundred metres off: name both systems by their EPSG codes."
        )
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if invalid.any():
        shapes[invalid] = shapely.make_valid(
            shapes[invalid], method="structure", keep_collapsed=False
        )
        layer = layer.noting(
            f"{layer.name}: repaired the outline of {layer.table.rows(invalid)}, which crossed itself."
        )
    return replace(layer, shapes=shapes, crs=plane.crs)


def _dissolved(region: Layer) -> shapely.Geometry:
    parts = polygon_parts(region.shapes)
    if not len(parts):
        raise region.table.error("the outline encloses no area.")
    outline = parts[0] if len(parts) == 1 else shapely.union_all(parts)
    shapely.prepare(outline)
    return outline


def _apart(layer: Layer, region: Layer) -> InputError:
    cause = _likely_cause(layer, region)
    return InputError(
        f"{layer.name} and {region.name} do not overlap. "
        f"{cause.replace('the region', 'The region', cause.startswith('the'))}",
        _cures(layer, region),
    )


def _cures(layer: Layer, region: Layer) -> list[Choice]:
    swapped = shapely.transform(layer.shapes, np.fliplr)
    if len(layer.place_columns) == 2 and _meet(swapped, layer.crs, region):
        y, x = layer.place_columns
        return [] if "lat" in key(x) else [choice(f"{x} is east, {y} is north", x=x, y=y)]
    for one, other in ((layer, region), (region, layer)):
        if other.crs and not one.crs:
            if _fits_degrees(one) and not _fits_degrees(other):
                return [choice("These are longitude and latitude", crs="EPSG:4326")]
            return likely_systems(one, other)
    return []


def _likely_cause(layer: Layer, region: Layer) -> str:
    for one, other in ((layer, region), (region, layer)):
        if _meet(shapely.transform(one.shapes, np.fliplr), one.crs, other):
            return (
                f"They would with x and y exchanged, so {one.name} probably has them swapped "
                "(longitude must come before latitude)."
            )
        if not one.crs and _fits_degrees(one) and not _fits_degrees(other):
            if other.crs:
                return (
                    f"{one.name} names no coordinate system, and looks like longitude and latitude. "
                    "If it is, set `--crs` to EPSG:4326."
                )
            return (
                f"{one.name} looks like longitude and latitude, and {other.name} is projected. "
                "Neither names its coordinate system: supply their .prj files."
            )
        for ratio, units in _UNIT_RATIOS.items():
            if _meet(shapely.transform(one.shapes, partial(np.multiply, ratio)), None, other):
                return f"Their units probably differ, as between {units}. Save both in one system."
    for one, other in ((layer, region), (region, layer)):
        if other.crs and not one.crs:
            return (
                f"{one.name} names no coordinate system, and is probably not in {other.crs.name}. "
                "Name its own with `--crs`, or supply its .prj file."
            )
    extents = "; ".join(
        f"{each.name} lies about x = {(west + east) / 2:,.2f}, y = {(south + north) / 2:,.2f}"
        for each in (layer, region)
        for west, south, east, north in [_bounds(each)]
    )
    return (
        "They may belong to different surveys, or one has the wrong coordinate system, "
        f"or a wrong sign ({extents})."
    )


def _meet(shapes: ShapeArray, crs: pyproj.CRS | None, other: Layer) -> bool:
    return _share_met(shapes, crs, other) > 0.5


def _share_met(shapes: ShapeArray, crs: pyproj.CRS | None, other: Layer) -> float:
    if crs and other.crs:
        shapes = Plane(other.crs).project(shapely.centroid(shapes), crs)
    box = shapely.box(*_bounds(other))
    with np.errstate(invalid="ignore"):
        return float(shapely.intersects(box, shapely.envelope(shapes)).mean())
