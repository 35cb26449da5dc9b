"""The strata and areas of a table of sites."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray
from estimators.core.choices import choice, ignoring
from estimators.core.errors import counted
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.grid.reading.flown import is_none
from estimators.io import columns
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial import units
from estimators.spatial.projection import Plane

_AREA_NAME = re.compile(r"(site|unit|su|cell|plot)?area(.*)")
_AREA_HINT = re.compile(r".*(area|sqkm|sqmi|km2|mi2|hectare|acre).*|(size)?ha")


@dataclass(frozen=True, eq=False)
class Areas:
    values: FloatArray
    unit: str
    """What one of `values` is: "km²", "site", or a column's unknown unit."""
    notes: tuple[str, ...] = ()
    warnings: tuple[Check, ...] = ()
    column: str | None = None


def read_strata(table: Table, column: str | None) -> NDArray[np.object_]:
    if column is None:
        return np.full(len(table.frame), "", dtype=object)
    labels = columns.read_labels(table, column)
    if (missing := (labels == "") | np.isin(labels, ("-9999", "-999", "-99"))).any():
        raise table.error(
            f"the stratum in {column!r} is missing in {table.rows(missing)}. Fill it in, or delete "
            "the row if that site is not part of the frame."
        )
    return labels


def read_areas(layer: Layer, plane: Plane, area: str | None, unit: str | None) -> Areas:
    table = layer.table
    alike = Areas(np.ones(len(layer.shapes)), "site")
    polygon_areas = shapely.area(layer.shapes)
    if area is not None and is_none(table, area):
        return alike
    if area is not None:
        return _from_column(table, table.column(area, "--area"), unit)
    named = [
        column
        for column in table.columns
        if (_AREA_HINT.fullmatch(key(column)) or table.area_unit(column))
        and np.isfinite(table.parsed(column)[0]).mean() > 0.5
    ]
    if polygon_areas.any():
        if (flat := polygon_areas <= 0).any():
            raise table.error(
                f"most sites are polygons, but {table.rows(flat)} encloses no area. Correct it, or "
                "name a column of areas with `--area`."
            )
        note = f"{table.name}: each site's area is that of its polygon."
        values = polygon_areas * plane.reported**2
        return Areas(values, plane.area_unit, (note,), tuple(_unused_areas(table, named, values)))
    plain = [
        column
        for column in named
        if _AREA_NAME.fullmatch(key(column)) and _is_measured(table, column)
    ]
    if len(plain) == 1:
        found = _from_column(table, plain[0], unit)
        note = f"{table.name}: site areas are taken from the column {plain[0]!r}."
        return replace(found, notes=(note,))
    note = f"{table.name}: all sites are taken to be of one size."
    return Areas(alike.values, "site", (note,), tuple(_unused_areas(table, named, alike.values)))


def position_checks(table: Table, points: FloatArray, plane: Plane) -> Iterator[Check]:
    if len(points) < 2:
        return
    gaps = KDTree(points).query(points, k=[2])[0][:, 0]
    if (shared := gaps == 0).any():
        yield Check(
            "duplicate-sites",
            f"{table.name}: {counted(shared.sum(), 'site')} share a position with another "
            f"({table.rows(shared)}). Each is taken as a site of its own.",
            "Each site needs one row. Delete copies, add up the groups of one site, or set `--by` to the "
            "column that tells surveys apart.",
        )
    from_centre = np.hypot(*(points - np.median(points, axis=0)).T)
    if (stray := from_centre > 10 * np.quantile(from_centre, 0.9)).any() and np.median(from_centre):
        yield Check(
            "stray-site",
            f"{table.name}: {table.rows(stray)} lies up to {plane.length_text(from_centre.max())} "
            "from the other sites.",
            "Check its coordinates.",
        )


def _from_column(table: Table, column: str, unit: str | None) -> Areas:
    values = table.numbers(column)
    if (bad := ~(values > 0) | columns.missing_codes(values)).any():
        raise table.error(
            f"the area in {column!r} is missing, a code, or not above zero in {table.rows(bad)}. "
            "Fill it in, or delete the row if that site is not part of the frame."
        )
    if unit := unit or table.area_unit(column):
        return Areas(values * units.square_metres(unit) / 1e6, "km²", column=column)
    return Areas(values, f"unit of {column}", column=column)


def _is_measured(table: Table, column: str) -> bool:
    """Whether a column holds sizes, and not the numbers of management areas."""
    values = table.parsed(column)[0]
    values = values[np.isfinite(values)]
    plain = key(column).endswith("area") and (values != values.round()).any()
    return bool(plain or table.area_unit(column))


def _unused_areas(table: Table, named: list[str], used: FloatArray) -> Iterator[Check]:
    for column in named:
        ratio = table.parsed(column)[0] / used
        ratio = ratio[np.isfinite(ratio)]
        if ratio.std() > 0.05 * abs(ratio.mean()):
            values = table.parsed(column)[0]
            yield Check(
                "areas-unused",
                f"{table.name}: the column {column!r}, from {number(np.nanmin(values))} to "
                f"{number(np.nanmax(values))}, may hold the sites' areas, but is not used.",
                f"If it does, set `--area` to {column}.",
                (choice(f"{column} is each site's area", area=column), ignoring(column)),
            )
            return
