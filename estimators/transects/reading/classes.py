"""Distances that were recorded in classes: as each one's two ends, or as a label such as 0-25."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.errors import InputError
from estimators.io import numbers
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial import units
from estimators.transects.reading.lines import with_a_unit

_CLASS = "(dist(ance)?)?(class|band|bin|interval|belt|ring)|dist(ance)?"
_ENDS = (
    ("begin", "end"), ("start", "end"), ("start", "stop"), ("from", "to"), ("lower", "upper"),
    ("low", "high"), ("lo", "hi"), ("min", "max"), ("near", "far"), ("inner", "outer"),
    ("left", "right"), ("von", "bis"),
)  # fmt: skip
_LABELS = "dist(ance)?(class|band|bin|cat(egory)?|interval|range|zone)|entfernungsklasse"
_OTHER_LABELS = "band|bin|belt|ring|interval|class|zone"
_NUMBER = r"(\d+(?:[.,]\d+)?|\.\d+) ?([a-z]{1,10})??"
_BETWEEN = re.compile(
    rf"[\[(>]? ?{_NUMBER} ?(?:-|–|—|_|to|bis|à|a|;|, |\.\.) ?<? ?{_NUMBER} ?[\])]?"
)
_AS_R_CUTS = re.compile(r"[\[(]([\d.]+)(),([\d.]+|inf)()[\])]")
_BELOW = re.compile(rf"(?:<=?|≤|under|below|up to|within) ?{_NUMBER}")
_BEYOND = re.compile(rf"(?:>=?|≥|over|above|beyond) ?{_NUMBER}|{_NUMBER} ?(?:\+|-inf) ?([a-z]+)?")
_MOST_CLASSES = 60


@dataclass(frozen=True, eq=False)
class Classes:
    """Each sighting's, in the file's own unit. An open class ends at infinity."""

    begin: FloatArray
    end: FloatArray
    written: str
    """The columns, as a message names them."""

    @property
    def breaks(self) -> FloatArray:
        limits = np.unique([self.begin, self.end])
        return limits[np.isfinite(limits)]

    @property
    def middles(self) -> FloatArray:
        return (self.begin + self.end) / 2

    def spread(self, power: int) -> FloatArray:
        """Distances that fill each class evenly: along a line with 1, and over a ring with 2."""
        groups = pd.Series(self.begin).groupby(self.begin)
        share = ((groups.cumcount() + 0.5) / groups.transform("size")).to_numpy()
        return np.asarray(
            (self.begin**power + share * (self.end**power - self.begin**power)) ** (1 / power)
        )

    def only(self, chosen: BoolArray | IntArray) -> "Classes":
        return Classes(self.begin[chosen], self.end[chosen], self.written)


def limit_columns(table: Table) -> tuple[str, ...]:
    """Such as `distbegin` and `distend`."""
    if not any(re.search("dist|class|band|bin|interval|belt|ring", key(c)) for c in table.columns):
        return ()
    for ends in _ENDS:
        found = [with_a_unit(table, f"({_CLASS}){end}|{end}({_CLASS})") for end in ends]
        if all(found) and table.text(found[0][0]).ne("").any():
            return found[0][0], found[1][0]
    return ()


def hold(table: Table, limits: tuple[str, ...], column: str) -> bool:
    """Whether they are the limits of this column's distances, and not such as a segment's two ends."""
    if column in limits or key(limits[0]) == "distbegin" or has_labels(table, column):
        return True
    begin, end, distances = (np.abs(table.parsed(name)[0]) for name in (*limits, column))
    outside = (distances < begin) | (distances > end)
    is_few = len(np.unique(begin[begin > 0])) < _MOST_CLASSES
    return is_few and bool(outside.sum() <= 0.2 * np.isfinite(distances).sum())


def label_columns(table: Table) -> list[str]:
    others = [column for column in with_a_unit(table, _OTHER_LABELS) if has_labels(table, column)]
    return with_a_unit(table, _LABELS) + others


def has_labels(table: Table, column: str) -> bool:
    """Whether most of its cells are like 0-25. One >100 among measurements is not enough."""
    if not (words := table.parsed(column)[1]).any():
        return False
    cells = table.text(column)
    counts = cells[words].value_counts().head(_MOST_CLASSES)
    return bool(2 * sum(n for cell, n in counts.items() if _ends(cell)) > cells.ne("").sum())


def unit_in_labels(table: Table, column: str) -> str | None:
    if not has_labels(table, column):
        return None
    found = {ends[2] for cell in table.text(column).unique() if (ends := _ends(cell))} - {None}
    if len(found) > 1:
        raise table.error(f"the classes in {column!r} are in several units. Convert them to one.")
    return found.pop() if found else None


def beyond(table: Table, column: str) -> BoolArray:
    """The rows of a column of measurements that say only that a group was far, as in >100."""
    cells = table.text(column)
    words = cells[table.parsed(column)[1]].unique()
    return np.asarray(cells.isin([c for c in words if (_ends(c) or (0, 0))[1] == np.inf]))


def from_labels(table: Table, column: str) -> Classes:
    cells = table.text(column)
    ends = {cell: _ends(cell) for cell in cells.unique()}
    if (bad := cells.isin([cell for cell in ends if not ends[cell]]).to_numpy()).any():
        example = cells[bad].iloc[0]
        if not example:
            raise _missing(table, repr(column), (cells == "").to_numpy())
        is_a_date = re.match(r"\d{4}-\d\d-\d\d|\d+[-./ ]+[A-Za-z]{3}|[A-Za-z]{3}[-. ]\d+$", example)
        raise table.error(
            f"{column!r} holds {example[:40]!r}, which is no class of distances ({table.rows(bad)}). "
            + ("A spreadsheet makes a date of 5-10 or 10-25. " if is_a_date else "")
            + "Write each as 0-25 or >100, or give its ends in columns `distbegin` and `distend`."
        )
    begin, end = np.array([(ends[cell] or ())[:2] for cell in cells], dtype=float).T
    # Beside <25, a label <50 is the next class out.
    below = np.array([bool(_BELOW.fullmatch(cell.casefold())) for cell in cells])
    earlier = np.unique([0, *end[np.isfinite(end)]])
    begin[below] = earlier[np.maximum(earlier.searchsorted(end[below]) - 1, 0)]
    return _checked(table, Classes(begin, end, repr(column)))


def from_limits(table: Table, first: str, second: str) -> Classes:
    written = f"{first!r} and {second!r}"
    begin, (end, words) = table.numbers(first), table.parsed(second)
    endless = table.text(second).str.fullmatch(r"(?i)\+?inf(inity)?|∞|\+|>.*").to_numpy(dtype=bool)
    if (words & ~endless).any():
        table.only(~endless).numbers(second)
    # A blank end is open only beyond all others.
    last = np.isnan(end) & (begin >= np.max(end, initial=0, where=np.isfinite(end)))
    end = np.where(endless | (last & (begin > 0)), np.inf, end)
    if (missing := np.isnan(begin) | np.isnan(end)).any():
        raise _missing(table, written, missing)
    return _checked(table, Classes(begin, end, written))


def require_inside(table: Table, column: str, classes: Classes) -> None:
    distances = np.abs(table.numbers(column))
    slack = 1e-6 * classes.breaks[-1]
    if (outside := (distances < classes.begin - slack) | (distances > classes.end + slack)).any():
        first = outside.argmax()
        raise table.error(
            f"the distance in {column!r} lies outside its class in {table.rows(outside)}: "
            f"{distances[first]:g} is not in {_span(classes.begin[first], classes.end[first])}. "
            f"Correct it, or {classes.written}."
        )


def require_no_codes(table: Table, column: str) -> None:
    """A column that is named for classes may hold their middles, but not 1, 2, 3 or A, B, C."""
    values, words = table.parsed(column)
    distinct = np.unique(values[np.isfinite(values)])
    if words.all() or (len(distinct) and distinct[-1] <= 12 and not (distinct % 1).any()):
        raise table.error(
            f"{column!r} names classes of distance, but does not say where each begins and ends. "
            "Write them as 0-25, 25-50 and >50, or add columns `distbegin` and `distend`."
        )


def _ends(cell: str) -> tuple[float, float, str | None] | None:
    """A label's two ends, and its unit.

    >>> [_ends(cell) for cell in ("0-25 m", "(2.5,5]", ">100", "25")]
    [(0.0, 25.0, 'm'), (2.5, 5.0, None), (100.0, inf, None), None]
    """
    text = " ".join(cell.casefold().split())
    if found := _AS_R_CUTS.fullmatch(text) or _BETWEEN.fullmatch(text):
        begin, end, named = found[1], found[3], {found[2], found[4]}
    elif found := _BELOW.fullmatch(text):
        begin, end, named = "0", found[1], {found[2]}
    elif found := _BEYOND.fullmatch(text):
        begin, end, named = found[1] or found[3], "inf", {found[2], found[4], found[5]}
    else:
        return None
    unit = {units.named(name) for name in named if name}
    if len(unit) > 1 or not unit <= set(units.METRES):
        return None
    return _value(begin), _value(end), next(iter(unit), None)


def _value(text: str) -> float:
    """A comma is a decimal one, unless three digits follow it."""
    if "," not in text:
        return float(text)
    return float(numbers.parse(pd.Series([text]), ".")[0][0])


def _checked(table: Table, classes: Classes) -> Classes:
    begin, end = classes.begin, classes.end
    if (bad := (begin < 0) | (end <= begin)).any():
        raise table.error(
            f"the class in {classes.written} must begin at 0 or more, and end further out, but is "
            f"{_span(begin[bad][0], end[bad][0])} in {table.rows(bad)}. Correct it."
        )
    pairs, place, counts = np.unique(
        np.column_stack([begin, end]).round(9), axis=0, return_inverse=True, return_counts=True
    )
    overlapping = (pairs[:, :1] < pairs[:, 1]) & (pairs[:, 1:] > pairs[:, 0])
    np.fill_diagonal(overlapping, False)
    if overlapping.any():
        # The slip is likelier in the class that has few rows, and overlaps many.
        odd = np.argmax(overlapping @ counts / counts)
        other = np.argmax(overlapping[odd] * counts)
        raise table.error(
            f"the class {_span(*pairs[odd])} in {table.rows(place == odd)} overlaps the class "
            f"{_span(*pairs[other])} in {table.rows(place == other)}. Classes must not overlap: "
            f"correct {classes.written}, or merge them into wider ones."
        )
    # In whole numbers people write 0-25, 26-50, and in tenths 0-24.9, 25-49.9.
    gaps, widths = pairs[1:, 0] - pairs[:-1, 1], pairs[:-1, 1] - pairs[:-1, 0]
    typed = (gaps > 0) & (gaps <= 1 + 1e-9) & (gaps <= widths / 4)
    ends_short = typed & np.isclose(pairs[1:, 0] % 5, 0)
    pairs[:-1, 1] = np.where(ends_short, pairs[1:, 0], pairs[:-1, 1])
    pairs[1:, 0] = np.where(typed, pairs[:-1, 1], pairs[1:, 0])
    return Classes(pairs[place, 0], pairs[place, 1], classes.written)


def _missing(table: Table, written: str, rows: BoolArray) -> InputError:
    return table.error(
        f"the class in {written} is missing in {table.rows(rows)}. Leaving a sighting out lowers "
        "the total, so fill it in; or delete the row if it was made off effort."
    )


def _span(begin: float, end: float) -> str:
    return f"{begin:g} to {end:g}" if np.isfinite(end) else f"over {begin:g}"
