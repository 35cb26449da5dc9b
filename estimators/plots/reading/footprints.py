"""The ground that each plot covers. One that was given as a point is a square of its area."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyproj
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.choices import (
    AREA_UNIT_CHOICES,
    GRID_UNIT_CHOICES,
    Choice,
    Guess,
    choice,
    ignoring,
    one_of,
)
from estimators.core.errors import listing
from estimators.core.formatting import percent
from estimators.core.results import Check
from estimators.io.accounting import SEARCHED_WORDS
from estimators.io.layer import Layer
from estimators.io.names import key, words
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.strips import length_columns, with_strips
from estimators.plots.reading.widths import read_lengths, width_columns
from estimators.spatial import units
from estimators.spatial.projection import Plane

_SIZE_WORDS = (
    *("size", "footprint", "surface", "superficie", "área", "fläche", "flaeche", "oppervlakte"),
    *("ha", "hectares", "acres"),
)


def with_footprints(
    layer: Layer, plane: Plane, source_crs: pyproj.CRS | None, given: Given, remarks: Remarks
) -> Layer:
    """Each plot's own polygon, a strip along its line, or a square of its area about its point."""
    moved = plane.reprojected or bool(source_crs and not source_crs.equals(plane.crs))
    layer = with_strips(layer, plane, moved, given, remarks)
    table = layer.table
    points = shapely.get_type_id(layer.shapes) == shapely.GeometryType.POINT
    if (flat := ~points & ~(shapely.area(layer.shapes) > 0)).any():
        raise table.error(
            "a plot must be a polygon with some area, a line or a single point, and is not in "
            f"{table.rows(flat)}. Correct or delete it."
        )
    if not points.any():
        unused = f"The plots of {table.name} have shapes of their own, so `--area` is not used."
        return layer if given.area is None else layer.noting(unused)

    column = _area_column(
        table, given.area, [*layer.place_columns, *remarks.columns.get("count", ())]
    )
    remarks.columns["area"] = factors_of(table, column) if column else []
    areas, source = _areas(table.only(points), plane, moved, column, given)
    x, y = shapely.get_coordinates(layer.shapes[points]).T
    half = np.sqrt(areas) / 2
    shapes = layer.shapes.copy()
    shapes[points] = shapely.box(x - half, y - half, x + half, y + half)
    note = (
        f"{table.name}: each point is taken as the centre of a square plot, of "
        f"{plane.area_text(float(areas.mean()))} on average ({source})."
    )
    is_bare = plane.metres_a_unit and read_areas(table.only(points), column, given)[1] is None
    return replace(layer, shapes=shapes).noting(Guess(note, AREA_UNIT_CHOICES if is_bare else ()))


def rival_areas(layer: Layer, plane: Plane, used: list[str]) -> Iterator[Check]:
    """A column with the area that was really searched, where that is not the plots' own."""
    table = layer.table
    for column in table.columns:
        unit = (
            SEARCHED_WORDS & set(words(column)) and column not in used and table.area_unit(column)
        )
        if unit and plane.metres_a_unit:
            searched = np.nansum(table.parsed(column)[0]) * units.square_metres(unit)
            ratio = searched / plane.metres_a_unit**2 / shapely.area(layer.shapes).sum()
            if abs(ratio - 1) > 0.05:
                yield Check(
                    "areas-unused",
                    f"{table.name}: the column {column!r} is not used, but comes to {percent(ratio, 2)} "
                    "of the plots' area. If it is what was searched, the total is wrong by as much.",
                    f"Then give the plots as points, and set `--area` to {column}.",
                    (*(area_choices(table, [column]) if used else ()), ignoring(column)),
                )


def read_areas(
    table: Table, column: str | None, given: Given
) -> tuple[FloatArray, str | None, str]:
    """Areas as written, their unit, and where they came from. Without a column, `--area` is a size."""
    if column is None:
        quantity = units.split_quantity(str(given.area))
        assert quantity is not None
        if not quantity[0] > 0:
            raise table.error(f"`--area` must be above zero, not {given.area}.")
        return np.full(len(table.frame), quantity[0]), quantity[1] or given.area_unit, "as given"
    if len(sides := factors_of(table, column)) > 1:
        return _length_by_width(table, sides, given)
    areas, source = table.numbers(column), f"column {column!r}"
    if (bad := ~(areas > 0)).any():
        raise table.error(
            f"the area in {source} is missing or not above zero in {table.rows(bad)}."
        )
    return areas, given.area_unit or table.area_unit(column), source


def named_area_column(table: Table, area: str | float) -> str | None:
    """None if `area` is one size for all."""
    is_size = area not in table.columns and units.split_quantity(str(area))
    return None if is_size else "*".join(factors_of(table, str(area)))


def factors_of(table: Table, area: str) -> list[str]:
    """The one column of areas, or the two of length*width."""
    names = [area] if area in table.columns else area.split("*", 1)
    return [table.column(name.strip(), "--area") for name in names]


def _length_by_width(
    table: Table, sides: list[str], given: Given
) -> tuple[FloatArray, str | None, str]:
    length, width = (read_lengths(table, column, "side") for column in sides)
    source = f"{length.source} times {width.source}"
    if length.unit and width.unit:
        return length.metres * width.metres, "m2", source
    if length.unit or width.unit:
        raise table.error(f"only one of {listing(sides)} names its unit. Name that of both.")
    return length.values * width.values, given.area_unit, source


def area_columns(table: Table) -> list[str]:
    """Those that may hold each plot's area."""
    found = table.matching(["area"]) or [name for name in table.columns if "area" in key(name)]
    return found or [name for name in table.columns if _is_a_size(table, name)]


def area_choices(
    table: Table, found: Sequence[str] = (), taken: Sequence[str] = ()
) -> tuple[Choice, ...]:
    """Columns that are named like areas, or else those with a unit of area, or else any sizes."""
    places = *taken, *(coordinate_columns(table) or ())
    sizes = [
        column
        for column in table.columns
        if column not in places and (values := table.parsed(column)[0]).size and (values > 0).all()
        if (values % 1 > 0).any() or np.ptp(values) == 0 or table.area_unit(column)
    ]
    with_a_unit = [column for column in sizes if table.area_unit(column)]
    sides = [*length_columns(table), *width_columns(table)]
    if not (found or with_a_unit) and len(length_columns(table)) == 1 == len(sides) - 1:
        return (choice(f"Each plot is {' × '.join(sides)}", area="*".join(sides)),)
    return one_of("area", "{} is each plot's area", found or with_a_unit or sizes)


def _areas(
    table: Table, plane: Plane, moved: bool, column: str | None, given: Given
) -> tuple[FloatArray, str]:
    """Areas in the plane's square units, and where they came from.

    Points that were `moved` to another system no longer tell the unit of a bare area.
    """
    areas, unit, source = read_areas(table, column, given)
    if unit is None:
        if moved:
            raise table.error(
                f"the unit of the plot areas ({source}) is unknown. Name it with `--area-unit`, "
                "such as m2, ha or km2.",
                AREA_UNIT_CHOICES,
            )
        return areas, f"{source}, in the coordinates' unit squared; if not, set `--area-unit`"
    if plane.metres_a_unit is None:
        raise table.error(
            f"the plot areas are in {unit}, but the unit of the coordinates is unknown. Name their "
            "system with `--crs`; for a local grid, `--crs` takes just m, km or ft.",
            GRID_UNIT_CHOICES,
        )
    return areas * units.square_metres(unit) / plane.metres_a_unit**2, f"{source}, in {unit}"


def _area_column(table: Table, area: str | float | None, taken: Sequence[str]) -> str | None:
    if area is not None:
        return named_area_column(table, area)
    if len(found := area_columns(table)) != 1:
        raise table.error(
            "the plots are points, so their size is needed. Set `--area` to the column that holds "
            "it, or to one area for all, such as 0.96ha. If the points are animals, give them as "
            "`--animals`, beside a file of the plots.",
            area_choices(table, found, taken),
        )
    return found[0]


def _is_a_size(table: Table, column: str) -> bool:
    """Such as `Surface (ha)`. A density such as `seals_per_ha`, or `forest_ha`, has a unit of area too."""
    named = words(column)[:1] and words(column)[0] in _SIZE_WORDS
    return bool(named and table.area_unit(column))
