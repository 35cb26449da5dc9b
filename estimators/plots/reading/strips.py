"""Plots that were given as lines, turned into strips of their width."""

import re
from collections.abc import Iterator
from dataclasses import replace

import shapely

from estimators.core.arrays import FloatArray
from estimators.core.choices import GRID_UNIT_CHOICES, ignoring
from estimators.core.errors import InputError
from estimators.core.formatting import percent
from estimators.core.results import Check
from estimators.io.accounting import how_to_settle
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.widths import UNIT, length_unit, read_widths
from estimators.spatial import units
from estimators.spatial.projection import Plane

DISTANCE = rf"((perp(endicular)?)?dist(ance)?|pdist|(dist(ance)?)?perp(endicular)?){UNIT}"
_LENGTH = rf"(strip|transect|line|segment|total)?(length|len)(flown|searched)?{UNIT}|effort{UNIT}"
AS_TRANSECTS = "If distances from the line were measured, use `wildtally transects`."


def length_columns(table: Table) -> list[str]:
    return [column for column in table.columns if re.fullmatch(_LENGTH, key(column))]


def has_distances(table: Table) -> bool:
    return any(re.fullmatch(DISTANCE, key(column)) for column in table.columns)


def no_width(table: Table, distances: bool) -> InputError:
    return table.error(
        "the plots are lines, so their width is needed. Set `--strip-width` to the whole width that "
        "was searched, such as 400m, or to the column that holds it."
        + (f" {AS_TRANSECTS}" if distances else "")
    )


def with_strips(layer: Layer, plane: Plane, moved: bool, given: Given, remarks: Remarks) -> Layer:
    """Each line buffered by half its width, with flat ends. Other shapes stay as they are.

    Lines that were `moved` to another system no longer tell the unit of a bare width.
    """
    lines = shapely.get_dimensions(layer.shapes) == 1
    if not lines.any():
        if given.strip_width is None:
            return layer
        if (shapely.get_dimensions(layer.shapes) == 0).any():
            raise layer.table.error(
                "`--strip-width` is for lines, and these plots are points. Give each strip's start "
                "and end, as in start_lon and end_lon, or else its `--area`."
            )
        return layer.noting(f"{layer.name} holds polygons, so `--strip-width` is not used.")
    table = layer.table.only(lines)
    if (widths := read_widths(table, given.strip_width, remarks)) is None:
        raise no_width(table, has_distances(table))
    if widths.unit is None and moved:
        raise table.error(
            f"the unit of the strips' width ({widths.source}) is unknown. Give `--strip-width` with "
            "its unit, such as 400m, or end the column's name in it, as in width_m."
        )
    if widths.unit and plane.metres_a_unit is None:
        raise table.error(
            f"the strips' width is in {widths.unit}, but the unit of the coordinates is unknown. Name "
            "their system with `--crs`; for a local grid, `--crs` takes just m, km or ft.",
            GRID_UNIT_CHOICES,
        )
    whole = widths.metres / (plane.metres_a_unit or 1) if widths.unit else widths.values
    shapes = layer.shapes.copy()
    # Parts that meet are joined first, or their flat ends would leave a wedge out of each bend.
    shapes[lines] = shapely.buffer(shapely.line_merge(shapes[lines]), whole / 2, cap_style="flat")
    if (empty := ~(shapely.area(shapes[lines]) > 0)).any():
        raise table.error(f"the line has no length in {table.rows(empty)}. Correct or delete it.")
    remarks.warnings += _rival_lengths(table, shapely.length(layer.shapes[lines]), plane)
    bare = "" if widths.unit else ", in the coordinates' unit"
    return replace(layer, shapes=shapes).noting(
        f"{table.name}: each line is taken as the middle of a strip whose whole width is {widths} "
        f"({widths.source}{bare})."
    )


def _rival_lengths(table: Table, drawn: FloatArray, plane: Plane) -> Iterator[Check]:
    """A column with the length that was really searched, where that is not the lines' own."""
    for column in length_columns(table):
        stated, unit = table.parsed(column)[0], length_unit(table, column)
        if unit and plane.metres_a_unit and (known := stated > 0).any():
            ratio = stated[known].sum() * units.METRES[unit] / plane.metres_a_unit
            if abs((ratio := ratio / drawn[known].sum()) - 1) > 0.05:
                yield Check(
                    "areas-unused",
                    f"{table.name}: the column {column!r} is not used, but comes to {percent(ratio, 2)} "
                    "of the lines' length. If it is what was searched, the total is wrong by as much.",
                    f"Then cut the lines to what was searched. {how_to_settle(column)}",
                    [ignoring(column)],
                )
