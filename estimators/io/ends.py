"""Straight lines from a table's columns of start and end positions."""

import numpy as np
import shapely

from estimators.core.errors import listing
from estimators.io.layer import Layer, located
from estimators.io.table import Table

_ENDS = (
    ("start", "end"),
    ("begin", "end"),
    ("from", "to"),
    ("1", "2"),
    ("0", "1"),
    ("start", "stop"),
)
_AXES = (
    ("lon", "lat"),
    ("long", "lat"),
    ("longitude", "latitude"),
    ("x", "y"),
    ("easting", "northing"),
)


def end_columns(table: Table) -> list[tuple[str, str]] | None:
    """The east and north columns of the start, and those of the end."""
    if table.has_shapes:
        return None
    for axes in _AXES:
        for ends in _ENDS:
            found = [
                table.matching([f"{end}{axis}", f"{axis}{end}"]) for end in ends for axis in axes
            ]
            if all(found):
                return [(found[0][0], found[1][0]), (found[2][0], found[3][0])]
    return None


def lines_between(table: Table, ends: list[tuple[str, str]]) -> Layer:
    start, end = (located(table, *pair) for pair in ends)
    if (lost := shapely.is_missing(start.shapes) | shapely.is_missing(end.shapes)).any():
        raise table.error(f"the start or the end is missing in {table.rows(lost)}. Fill it in.")
    corners = np.stack([shapely.get_coordinates(each.shapes) for each in (start, end)], axis=1)
    note = f"{table.name}: lines run from {listing(ends[0])} to {listing(ends[1])}."
    return Layer(
        table,
        shapely.linestrings(corners),
        start.crs,
        (*table.notes, note),
        (*ends[0], *ends[1]),
        start.may_be_east,
    )
