"""The plots' areas in a table without shapes: a column of them, or length times width."""

import re
from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import choice, ignoring, listed
from estimators.core.errors import listing
from estimators.core.formatting import percent
from estimators.core.results import Check
from estimators.io.accounting import SEARCHED_WORDS, Ignored, how_to_settle
from estimators.io.counts import refuse_merged
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.plots.reading.footprints import (
    area_choices,
    area_columns,
    factors_of,
    named_area_column,
    read_areas,
)
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.strips import AS_TRANSECTS, has_distances, length_columns
from estimators.plots.reading.widths import (
    is_half,
    length_unit,
    read_lengths,
    read_widths,
    width_columns,
)
from estimators.spatial import units

_OF_THE_REGION = re.compile(r"strat|region|study|zone")


@dataclass(frozen=True, eq=False)
class Areas:
    values: FloatArray
    known_unit: bool
    """Whether they are in km². If not, they are as they were written."""
    source: str


def in_km2(values: FloatArray, unit: str | None, source: str) -> Areas:
    if unit is None:
        return Areas(values, False, source)
    return Areas(values * units.square_metres(unit) / 1e6, True, f"{source}, in {unit}")


def region_area_columns(table: Table) -> list[str]:
    """Such as `stratum_area_km2`."""
    sized = [c for c in table.columns if "area" in key(c) or table.area_unit(c)]
    return [c for c in sized if _OF_THE_REGION.search(key(c)) and _holds_numbers(table, c)]


def own_area_columns(table: Table, given: Given) -> list[str]:
    """Those that may hold each plot's area, and not the region's."""
    others = [*region_area_columns(table), *table.matching([str(given.region_area)])]
    return [c for c in area_columns(Ignored(others).out_of(table)) if _holds_numbers(table, c)]


def listed_areas(table: Table, given: Given, remarks: Remarks) -> Areas:
    if given.area is not None:
        areas = _from_column(table, named_area_column(table, given.area), given, remarks)
    elif given.strip_width is None and (found := own_area_columns(table, given)):
        if len(found) > 1:
            raise table.error(
                f"any of {listing(found)} could hold the plots' areas. Name it with `--area`.",
                area_choices(table, found),
            )
        areas = _from_column(table, found[0], given, remarks)
    else:
        areas = _length_times_width(table, given, remarks)
    remarks.notes.append(f"{table.name}: the plots' areas are taken from {areas.source}.")
    used = [column for columns in remarks.columns.values() for column in columns]
    for columns, rival in _rivals(table, given) if areas.known_unit else ():
        known = rival > 0
        ratio = rival[known].sum() / areas.values[known].sum() if known.any() else 1
        if not set(columns) <= set(used) and abs(ratio - 1) > 0.05:
            message = (
                f"{table.name}: {' × '.join(map(repr, columns))} is not used, but comes to "
                f"{percent(ratio, 2)} of the plots' area. If it is what was searched, the total is "
                "wrong by as much."
            )
            remedy = f"Check `--area` and `--strip-width`. {how_to_settle(columns[-1])}"
            remarks.warnings.append(Check("areas-unused", message, remedy, [ignoring(columns[-1])]))
    return areas


def _holds_numbers(table: Table, column: str) -> bool:
    values, unreadable = table.parsed(column)
    return bool(np.isfinite(values).sum() > unreadable.sum())


def _from_column(table: Table, column: str | None, given: Given, remarks: Remarks) -> Areas:
    if column is None:
        values, unit, _ = read_areas(table, None, given)
        return in_km2(values, unit, "`--area`")
    remarks.columns["area"] = factors_of(table, column)
    for each in remarks.columns["area"]:
        refuse_merged(table, each)
    return in_km2(*read_areas(table, column, given))


def _length_times_width(table: Table, given: Given, remarks: Remarks) -> Areas:
    found = length_columns(table)
    widths = read_widths(table, given.strip_width, remarks) if found else None
    if len(found) > 1:
        raise table.error(
            f"any of {listing(found)} could hold the strips' lengths. Set `--ignore` to the others.",
            [
                choice(
                    f"{kept} is each strip's length", ignore=listed(c for c in found if c != kept)
                )
                for kept in found
            ],
        )
    if widths is None:
        distances = f" {AS_TRANSECTS}" if has_distances(table) else ""
        raise table.error(
            f"{found[0]!r} gives the strips' lengths, so their width is needed. Set `--strip-width` "
            f"to the whole width that was searched, such as 400m.{distances}"
            if found
            else "the size of each plot is needed. Set `--area` to the column that holds it, or to one "
            "area for all, such as 0.96ha. For strips, a column such as length_km and a `--strip-width` "
            f"will do.{distances}",
            () if found else area_choices(table),
        )
    refuse_merged(table, found[0])
    remarks.columns["area"] = found
    lengths = read_lengths(table, found[0], "length")
    for what, each in (("lengths", lengths), ("width", widths)):
        if each.unit is None:
            raise table.error(
                f"the unit of the strips' {what} ({each.source}) is unknown. End a column's name in "
                "its unit, as in length_km and width_m, and give `--strip-width` as in 400m."
            )
    source = f"{lengths.source} times a whole width of {widths} ({widths.source})"
    return Areas(lengths.metres * widths.metres / 1e6, True, source)


def _rivals(table: Table, given: Given) -> list[tuple[list[str], FloatArray]]:
    """Other ways to the area that was searched, in km²."""
    searched = [column for column in table.columns if SEARCHED_WORDS & set(words(column))]
    found = [
        ([column], table.parsed(column)[0] * units.square_metres(unit) / 1e6)
        for column in dict.fromkeys([*own_area_columns(table, given), *searched])
        if (unit := table.area_unit(column)) and column != given.region_area
    ]
    lengths, widths = length_columns(table), width_columns(table)
    if len(lengths) == len(widths) == 1:
        along, across = (length_unit(table, column) for column in (*lengths, *widths))
        if along and across:
            sides = 2 if is_half(widths[0]) else 1
            product = table.parsed(lengths[0])[0] * table.parsed(widths[0])[0] * sides
            found.append(
                ([*lengths, *widths], product * units.METRES[along] * units.METRES[across] / 1e6)
            )
    return found
