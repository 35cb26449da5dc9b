"""The whole width of each strip, from `--strip-width` or from a column."""

import re
from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import ignoring, one_of
from estimators.core.errors import InputError, listing
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io import sums
from estimators.io.accounting import how_to_settle
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.plots.reading.given import Remarks
from estimators.spatial import units

UNIT = r"(in)?([ck]?m|ft|yd|n?mi|nm|(kilo)?met(er|re)s?|(nautical)?miles?|feet|yards?)?"
"""How a column's name may end."""
_WHOLE = (
    rf"(total|full|whole)?(strip|transect|swath|belt)?(width|wid|wdth)(total)?{UNIT}|swath{UNIT}"
)
_HALF = r"half|perside|eachside|eitherside|oneside|sidewidth|widthside|^(strip)?hw" + UNIT + "$"
_SIDES = {"left", "right", "port", "starboard", "stbd", "l", "r"}


@dataclass(frozen=True, eq=False)
class Lengths:
    """One for each row, as written."""

    values: FloatArray
    unit: str | None
    source: str
    """Such as "column 'width_m'"."""

    @property
    def metres(self) -> FloatArray:
        assert self.unit
        return self.values * units.METRES[self.unit]

    def __str__(self) -> str:
        low, high = number(self.values.min(), 4), number(self.values.max(), 4)
        return f"{low if low == high else f'{low} to {high}'} {self.unit or 'units'}"


def width_columns(table: Table) -> list[str]:
    """Those that give a strip's width, or a part of it."""
    return [
        column
        for column in table.columns
        if re.fullmatch(_WHOLE, key(column)) or is_half(column) or _is_a_side(column)
    ]


def read_widths(table: Table, width: str | float | None, remarks: Remarks) -> Lengths | None:
    """None if neither the user nor the table gives one."""
    if width is None:
        if (column := _guessed(table)) is None:
            return None
        return _from_columns(table, [column], remarks)
    if width in table.columns or not (quantity := units.split_quantity(width)):
        names = sums.named_columns(table, str(width), "--strip-width")
        if len(names) == 1 and (is_half(names[0]) or _is_a_side(names[0])):
            remarks.warnings.append(_part_of_the_width(table, names[0]))
        return _from_columns(table, names, remarks)
    unit = units.named(quantity[1]) if quantity[1] else None
    if not 0 < quantity[0] < np.inf or (quantity[1] and unit not in units.METRES):
        raise InputError(
            f"`--strip-width` must be a column, or a length above zero such as 400m, not {width}."
        )
    widths = Lengths(np.full(len(table.frame), quantity[0]), unit, "as given")
    remarks.warnings += _rival_widths(table, widths)
    return widths


def read_lengths(table: Table, column: str, what: str) -> Lengths:
    values = table.numbers(column)
    if (bad := ~(values > 0)).any():
        raise table.error(
            f"the {what} in {column!r} is missing or not above zero in {table.rows(bad)}."
        )
    return Lengths(values, length_unit(table, column), f"column {column!r}")


def length_unit(table: Table, column: str) -> str | None:
    """Also one that is run together with the name, as in `WIDTHM`."""
    ending = re.fullmatch(r".*width(?:in)?([a-z]+)", key(column))
    unit = table.length_unit(column) or (units.named(ending[1]) if ending else None)
    return unit if unit in units.METRES else None


def is_half(column: str) -> bool:
    about_width = re.search(r"wid|strip|swath|^hw|^halfw", key(column))
    return bool(about_width and re.search(_HALF, key(column)) and "only" not in key(column))


def _is_a_side(column: str) -> bool:
    return "wid" in key(column) and bool(_SIDES & set(words(column)))


def _guessed(table: Table) -> str | None:
    found = width_columns(table)
    whole = [column for column in found if re.fullmatch(_WHOLE, key(column))]
    if not whole and (sides := [column for column in found if _is_a_side(column)]):
        raise table.error(
            f"{listing(sides)} may give the width on one side. Set `--strip-width` to the whole "
            f"width that was searched, such as {'+'.join(sides)}.",
            one_of("strip_width", "The width is {}", ["+".join(sides)]),
        )
    if len(found := whole or found) > 1:
        raise table.error(
            f"any of {listing(found)} could hold the strips' width. Name it with `--strip-width`.",
            one_of("strip_width", "The width is {}", found),
        )
    return found[0] if found else None


def _from_columns(table: Table, names: list[str], remarks: Remarks) -> Lengths:
    remarks.columns["strip_width"] = names
    if len(names) == 1:
        widths = read_lengths(table, names[0], "width")
        if not is_half(names[0]):
            return widths
        return Lengths(2 * widths.values, widths.unit, f"twice the half-width in {names[0]!r}")
    found = {length_unit(table, name) for name in names}
    if len(found) > 1:
        raise table.error(f"{listing(names)} are not in one unit. Convert them.")
    # A side that was not searched has a width of 0.
    parts = np.array([table.numbers(name) for name in names])
    if (bad := ~(parts >= 0).all(axis=0) | ~(parts.sum(axis=0) > 0)).any():
        raise table.error(
            f"the width in {listing(names)} is missing or not above zero in {table.rows(bad)}."
        )
    return Lengths(parts.sum(axis=0), found.pop(), f"the sum of {listing(names)}")


def _part_of_the_width(table: Table, column: str) -> Check:
    taken = "is doubled" if is_half(column) else "is taken as the whole width"
    return Check(
        "half-width",
        f"{table.name}: {column!r} is named like the width on one side of the line, and {taken}.",
        "If that is wrong, so is the total, by a factor of two. Give the whole width that was "
        "searched, in a column such as width_m.",
    )


def _rival_widths(table: Table, given: Lengths) -> list[Check]:
    """A column that gives another width than the user did."""
    for column in (name for name in width_columns(table) if not _is_a_side(name)):
        values, unit = table.parsed(column)[0], length_unit(table, column)
        if not (values > 0).any():
            continue
        scale = units.METRES[unit] / units.METRES[given.unit] if unit and given.unit else 1
        mean = values[values > 0].mean() * scale * (2 if is_half(column) else 1)
        if abs(mean / given.values[0] - 1) > 0.02:
            message = (
                f"{table.name}: the strips are taken to be {given} wide, but the column {column!r} "
                f"makes them {number(mean, 4)} {given.unit or 'units'} wide on average."
            )
            remedy = f"`--strip-width` is the whole width, on both sides. {how_to_settle(column)}"
            choices = *one_of("strip_width", "The width is {}", [column]), ignoring(column)
            return [Check("widths-differ", message, remedy, choices)]
    return []
