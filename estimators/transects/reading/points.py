"""Points and cameras: where each stood, and how often or how long it was watched."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import choice, ignoring, one_of
from estimators.core.errors import counted, listing
from estimators.core.formatting import number
from estimators.io.layer import Layer, located_like
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table
from estimators.transects.reading import point_columns
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import numbered, per_line
from estimators.transects.reading.remarks import Remarks

_NO_EFFORT = "Enter its visits, time or snapshots, or delete the row if nobody watched there."
_LONGEST_COUNT = 30
"""In minutes. A longer time is a camera's or a recorder's."""


def point_shapes(rows: Rows, x: str | None, y: str | None, remarks: Remarks) -> Layer | None:
    """One for each line of `rows`. None if the table has no positions, or only the sightings' own."""
    table = rows.table
    is_named = bool(x and y and len(table.matching([x, y])) == 2)
    if not (
        is_named
        or table.has_shapes
        or table.matching(["geometry", "wkt"])
        or coordinate_columns(table)
    ):
        return None
    layer = located_like(table, x, y)
    if (other := shapely.get_dimensions(layer.shapes) > 0).any():
        raise table.error(
            f"there is a line or a polygon in {table.rows(other)}, but `--sampler` is point.",
            [choice("These are lines", sampler="line")],
        )
    known = ~shapely.is_missing(layer.shapes)
    corners = np.full((len(known), 2), np.nan)
    corners[known] = shapely.get_coordinates(shapely.centroid(layer.shapes[known]))
    middles = pd.DataFrame(corners).groupby(rows.place).transform("median").to_numpy()
    if (lost := np.isnan(middles[:, 0])).any():
        columns = ",".join(layer.place_columns)
        others = (
            f" If these are the animals' positions, set `--ignore` to {columns}." if columns else ""
        )
        raise table.error(f"the point has no position in {table.rows(lost)}. Fill it in.{others}")
    # A receiver gives a slightly different position at each visit.
    extent = np.hypot(*np.ptp(middles, axis=0))
    if (moved := np.hypot(*(corners - middles).T) > 0.02 * extent).any():
        remarks.warn(
            "points-moved",
            f"{table.name}: the position in {table.rows(moved)} lies far from the others of its point, "
            "so no density map is made.",
            "Give every row of a point the point's own position, and each point a label of its own.",
        )
        return None
    shapes = np.asarray(shapely.points(middles))
    return Layer(
        table, shapes, layer.crs, layer.notes, layer.place_columns, layer.may_be_east
    ).only(rows.first)


@dataclass(frozen=True, eq=False)
class Watched:
    effort: FloatArray
    visits: tuple[str, ...] = ()
    """The columns of visits that the effort allows for."""
    if_all_alike: FloatArray | None = None
    """The effort if visits on which nothing was seen have no row."""


def watched(
    rows: Rows, columns: Columns, sightings: Table | None, line: IntArray, remarks: Remarks
) -> Watched:
    """`sightings` is None for a flat file, and `line` gives each sighting's point."""
    table, column = rows.table, columns.effort
    if columns.outer:
        remarks.note(
            f"{table.name}: the labels in {columns.label!r} start again in each "
            f"{listing(map(repr, columns.outer))}."
        )
    if sightings is None:
        found = _of_a_flat_file(rows, columns, remarks)
    else:
        found = _of_a_list_of_points(rows, columns, sightings, line, remarks)
    if column:
        remarks.note(f"{table.name}: each point's effort is taken from {column!r}.")
    elif found.effort.max() == 1 and not found.visits:
        remarks.note(
            f"{table.name} has no column of effort, so each point is taken as visited once. If not, "
            "name the column of visits, time or snapshots with `--effort`.",
            one_of("effort", "{} is the effort", _possible_visits(rows, columns)),
        )
    return found


def _possible_visits(rows: Rows, columns: Columns) -> Iterator[str]:
    """Columns with one small whole number for each point."""
    for column in rows.table.columns:
        values = pd.Series(rows.table.parsed(column)[0])
        is_small = values.isin(range(1, 21)).all() and values.max() > 1
        if (
            is_small
            and column not in columns.keys
            and values.groupby(rows.line).nunique().max() == 1
        ):
            yield column


def _of_a_flat_file(rows: Rows, columns: Columns, remarks: Remarks) -> Watched:
    table, column, line = rows.table, columns.effort, rows.line
    if not columns.visits:
        return Watched(_entered(table, column, line))
    visit = point_columns.visit_labels(table, columns.visits)
    times = visit.groupby(line).nunique().clip(lower=1).to_numpy(dtype=float)
    values = pd.Series(table.numbers(column) if column else np.ones(len(line)))
    if values.max() > 1 and values.groupby(line).nunique().max() == 1:
        effort = _entered(table, column, line)
        # An effort of 2 is usually that of both visits, but may be that of each season.
        visits = tuple(filter(point_columns.names_a_visit, columns.visits))
        return Watched(effort, visits if _is_of_all_visits(column, effort, times) else ())
    seen = np.any([table.text(c) != "" for c in columns.of_distance], axis=0)
    if (blank := visit.isna().to_numpy() & seen).any():
        raise table.error(
            f"the visit in {columns.visits[0]!r} is missing in {table.rows(blank)}. Fill it in."
        )
    each = numbered(line, visit.fillna("").to_numpy())
    effort = np.bincount(line[np.unique(each, return_index=True)[1]], _entered(table, column, each))
    _note_visits(table, columns.visits, times, remarks)
    lists_empty_visits = (~seen & visit.notna().to_numpy() & (times > 1)[line]).any()
    most = pd.Series(times).groupby(rows.year[rows.first]).transform("max").to_numpy()
    in_doubt = (times < most).any() and not lists_empty_visits
    return Watched(effort, columns.visits, effort * most / times if in_doubt else None)


def _of_a_list_of_points(
    rows: Rows, columns: Columns, sightings: Table, line: IntArray, remarks: Remarks
) -> Watched:
    table, column = rows.table, columns.effort
    each = _entered(table, column, np.arange(len(rows.line)))
    if (listed := np.bincount(rows.place)).max() > 1:
        _note_visits(table, columns.visits, listed, remarks)
        # A point's number of visits may be repeated on the row of each.
        each = np.ones(len(each)) if (each == listed[rows.place]).all() else each
    effort = np.bincount(rows.line, each)
    named = tuple(filter(point_columns.names_a_visit, sightings.columns))
    if not named:
        return Watched(effort, columns.visits)
    visit = point_columns.visit_labels(sightings, named)
    times = visit.groupby(line).nunique().reindex(range(len(effort)), fill_value=0).to_numpy()
    if times.max() <= 1 or _is_of_all_visits(column, effort, times):
        return Watched(effort, (*columns.visits, *named))
    numbers = tuple(name for name in named if sightings.text(name).nunique() <= times.max() + 1)
    if effort.max() > 1 or not numbers:
        return Watched(effort, columns.visits)
    year = rows.year[rows.first]
    rounds = point_columns.visit_labels(sightings, numbers).groupby(year[line]).nunique()
    effort = rounds.reindex(year, fill_value=1).clip(lower=1).to_numpy(dtype=float)
    remarks.note(
        f"{sightings.name}: {numbers[0]!r} shows {counted(effort.max(), 'visit')}, and every point is "
        f"taken to have had them all. If not, give {table.name} a column `visits`."
    )
    return Watched(effort, named)


def _entered(table: Table, column: str | None, line: IntArray) -> FloatArray:
    if column is None:
        return np.ones(line.max() + 1)
    return per_line(table, column, line, "effort", _NO_EFFORT)


def _is_of_all_visits(column: str | None, effort: FloatArray, times: np.ndarray) -> bool:
    """Five minutes on every row may well be the time of each visit."""
    is_short = column and point_columns.is_a_time(column) and effort.max() <= 2 * _LONGEST_COUNT
    return bool((effort >= times).all() and not is_short)


def _note_visits(
    table: Table, columns: tuple[str, ...], times: np.ndarray, remarks: Remarks
) -> None:
    source = f"each {listing(map(repr, columns))}" if columns else "each row"
    span = number(times.max()) if np.ptp(times) == 0 else f"{times.min():g} to {times.max():g}"
    remarks.note(
        f"{table.name}: {source} of a point is taken as a visit, which makes {span} a point."
    )


def doubt_times(table: Table, effort: str | None, remarks: Remarks) -> None:
    """Counts of one short length are visits. Any other time is likely to be the effort."""
    if effort and np.nanmax(table.numbers(effort)) > 1:
        return
    for column in [name for name in point_columns.time_columns(table) if name != effort][:1]:
        values = table.parsed(column)[0]
        message = f"{table.name}: the column {column!r} is not used, but may be the time searched."
        remedy = f"For cues or cameras, set `--effort` to {column}."
        choices = [*one_of("effort", "{} is the effort", [column]), ignoring(column)]
        if np.nanmin(values) == np.nanmax(values) <= _LONGEST_COUNT:
            remarks.note(f"{message} {remedy}", choices)
        else:
            remarks.warn(
                "column-unused", message, f"{remedy} If not, set `--ignore` to it.", choices
            )
