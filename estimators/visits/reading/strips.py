"""The ground that distance classes cover: a circle, or a strip of 2·w·length."""

import re

import numpy as np
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.choices import choice, in_units, unit_name
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial import units
from estimators.visits.reading.settings import Settings

_LENGTH = re.compile(r"(route|transect|path|line|[rt])?len(gth)?(k?m|ft|mi)?|(route|transect)k?m")
_LONGEST_IN_KM = 50


def length_columns(table: Table) -> list[str]:
    """Those that are named as a route's length. One with values below zero has been standardised."""
    named = [column for column in table.columns if _LENGTH.fullmatch(key(column))]
    return [
        c for c in named if not ((values := table.parsed(c)[0]) < 0).any() and (values > 0).any()
    ]


def lengths_in(table: Table, column: str) -> FloatArray:
    if (bad := ~((lengths := table.numbers(column)) > 0)).any():
        raise table.error(
            f"the route length in {column!r} is missing or not above zero in {table.rows(bad)}."
        )
    return lengths


def line_lengths(
    sites: Layer, given: Settings, metres_a_unit: float | None, notes: list[str]
) -> tuple[FloatArray, str | None, str | None] | None:
    """Each line's length, its unit if that is known, and the column that it came from."""
    table, named = sites.table, given.route_length
    if named and not table.matching([named]) and (quantity := units.split_quantity(named)):
        unit = units.named(quantity[1]) if quantity[1] else given.length_unit
        if not quantity[0] > 0 or unit not in units.METRES:
            raise InputError(
                f"`--route-length` must be a column, or a length such as 500m, not {named}."
            )
        return np.full(len(table.frame), quantity[0]), unit, None
    found = [table.column(named, "--route-length")] if named else length_columns(table)
    if not named and metres_a_unit and (shapely.get_dimensions(sites.shapes) == 1).all():
        notes.append(f"{table.name}: each line's length is measured on its shape.")
        return shapely.length(sites.shapes) * metres_a_unit, "m", None
    if not (found := found or [c for c in table.columns if re.fullmatch("effort(k?m)?", key(c))]):
        return None
    column = found[0]
    return lengths_in(table, column), given.length_unit or table.length_unit(column), column


def strip_areas(
    table: Table,
    lines: tuple[FloatArray, str | None, str | None],
    width: float,
    notes: list[str],
    warnings: list[Check],
) -> FloatArray:
    """In square metres, for a `width` in metres on either side."""
    lengths, unit, column = lines
    if unit is None:
        unit = "km" if np.median(lengths) < _LONGEST_IN_KM else "m"
        warnings.append(
            Check(
                "length-unit-assumed",
                f"{table.name}: {column!r} has no unit, and is taken to be in {unit_name(unit)}.",
                "If not, the strips' areas and the density are wrong: set `--length-unit`.",
                in_units("length_unit", dict.fromkeys((unit, "km", "m", "mi", "ft"))),
            )
        )
    source = f"{column!r}, in {unit_name(unit)}" if column else "its length"
    notes.append(f"Each strip's area is twice {number(width)} m times {source}.")
    return np.asarray(2 * width * lengths * units.METRES[unit])


def breaks_need_a_unit(given: Settings) -> InputError:
    bare = given.breaks if isinstance(given.breaks, str) else None
    return InputError(
        "The area of each strip is twice the last break times its length, so `--breaks` needs a unit, "
        "as in 0,5,10,20m.",
        [choice("The breaks are in metres", breaks=f"{bare}m")] if bare else (),
    )
