"""Finding the table among rows of cells that people typed: its header, and where it ends."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from estimators.arrays import BoolArray
from estimators.errors import InputError, rows
from estimators.io import limits, numbers
from estimators.io.table import Table, table_of
from estimators.results import SetAside

Lines = dict[int, list[str]]
"""Rows of cells, under the numbers that a spreadsheet shows for them."""

SAMPLE_ROWS = 200
_SUM = r"(?:grand |sub[- ]?)?(?:totals?|totaal|total[et]|sum|summe|somme|suma|gesamt)"
_OTHER_SUMMARY = r"(?:all|overall|mean|average)\b.{0,25}"
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_SHAPE = re.compile(r"(MULTI)?(POINT|LINESTRING|POLYGON)\b", re.IGNORECASE)


def framed(lines: Lines, name: str, decimal_mark: str | None) -> Table:
    """The table, with the rows round it set aside. `decimal_mark` holds unless the cells prove another."""
    lines = {number: cells for number, cells in lines.items() if any(cells)}
    if not lines:
        raise InputError(f"{name}: the file is empty.")
    numbered = list(lines)
    width = _usual_width([lines[number] for number in numbered[:SAMPLE_ROWS]])
    start = _header(lines, numbered, width)
    header = lines[numbered[start]]
    if _is_data(header, [lines[number] for number in numbered[start + 1 : start + 2]]):
        raise InputError(
            f"{name}: row {numbered[start]} holds numbers where the column names should be. "
            "Add a header row."
        )
    end = _start_of_legend(lines, numbered, width, start)
    while end > start + 1 and _is_footer(lines[numbered[end - 1]], width):
        end -= 1
    body = numbered[start + 1 : end]
    if not body:
        raise InputError(f"{name}: there are column names but no rows.")
    limits.require_rows(name, len(body))

    frame = _frame(lines, header, body, name)
    sample = numbers.cleaned(pd.Series(frame.head(SAMPLE_ROWS).to_numpy().ravel()))
    mark = numbers.decimal_mark(sample) or decimal_mark
    summaries = _summary_rows(frame, width)
    summaries[-1] |= _ends_in_sums(Table(frame, name, decimal_mark=mark))
    outside = {
        "above the header": numbered[:start],
        "holding totals": frame.index[summaries].tolist(),
        "under the table": numbered[end:],
    }
    if (frame := frame[~summaries]).empty:
        raise InputError(f"{name}: there are column names but no rows.")
    set_aside = tuple(SetAside(tuple(which), why) for why, which in outside.items() if which)
    notes = tuple(f"{name}: set aside {rows(each.rows)}, {each.why}." for each in set_aside)
    return Table(frame, name, notes, mark, set_aside=set_aside)


def _frame(lines: Lines, header: list[str], body: list[int], name: str) -> pd.DataFrame:
    width = len(header)
    uneven = [number for number in body if len(lines[number]) != width]
    if long := [number for number in uneven if any(lines[number][width:])]:
        raise InputError(
            f"{name}: there are more cells than column names in {rows(long)}. "
            "Put quotation marks round cells that hold the separator."
        )
    for number in uneven:
        lines[number] = (lines[number] + [""] * width)[:width]
    frame = pd.DataFrame(
        [lines[number] for number in body],
        index=body,
        columns=[cell or f"column {place}" for place, cell in enumerate(header, 1)],
        dtype="str",
    )
    return table_of(frame, name).frame


def _header(lines: Lines, numbered: list[int], width: int) -> int:
    """The place of the first row that is about as wide as the table, unless it is a wide title."""
    wide = (p for p, n in enumerate(numbered) if _filled(lines[n]) > max(width / 2, width > 1))
    first = place = next(wide)
    while place < min(first + 20, len(numbered) - 2):
        own, under, further = (lines[number] for number in numbered[place : place + 3])
        label_and_value = _filled(own) < width and next(filter(None, own)).endswith(":")
        parted = numbered[place + 1] > numbered[place] + 1
        names_under = (
            _filled(under) + parted > _filled(own) and _numbers(under) == 0 < _numbers(further) - 1
        )
        if not (label_and_value or names_under):
            break
        place += 1
    return place


def _summary_rows(frame: pd.DataFrame, width: int) -> BoolArray:
    """Rows labelled as totals, wherever they stand. A full row may be a site named Total Lake."""
    found = np.zeros(len(frame), dtype=bool)
    for place, (_, cells) in enumerate(frame.iloc[:, :4].items()):
        labelled = cells.str.fullmatch(rf"{_SUM}\b.{{0,25}}", case=False).to_numpy(dtype=bool)
        other = cells.str.fullmatch(_OTHER_SUMMARY, case=False).to_numpy(dtype=bool)
        # Those words are also ordinary categories, as a region named All is.
        other = other * (place == 0 and other.sum() <= 2 and not other[:-3].any())
        for row in np.flatnonzero(labelled | other) if labelled.mean() <= 0.5 else ():
            own = frame.iloc[row].tolist()
            bare = bool(re.fullmatch(rf"{_SUM}\W*", own[place], re.IGNORECASE))
            sparse = _filled(own) < width or (width < 4 and _numbers(own) == _filled(own) - 1 > 0)
            first = not any(own[:place])
            found[row] |= (first and (bare or sparse)) or (bare and _filled(own) <= width)
    return found


def _numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _is_data(header: list[str], next_rows: list[list[str]]) -> bool:
    """Names may be numbers, as histories such as 010 are, if others are words with numbers under them."""
    words_over_numbers = sum(
        not _NUMBER.fullmatch(name)
        and name.lower() not in numbers.MISSING
        and bool(_NUMBER.fullmatch(cell))
        for cells in next_rows
        for name, cell in zip(header, cells, strict=False)
    )
    return bool(next_rows) and _numbers(header) >= _filled(header) / 2 and words_over_numbers < 2


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _usual_width(sample: list[list[str]]) -> int:
    widths = Counter(map(_filled, sample))
    return max(widths, key=lambda width: (widths[width] * width, width))


def _start_of_legend(lines: Lines, numbered: list[int], width: int, header: int) -> int:
    """The place of the first row of a few words that a blank row parts from the table, or the end."""
    start = len(lines)
    for place in range(len(numbered) - 1, header + 1, -1):
        cells = lines[numbered[place]]
        if _filled(cells) > max(width / 3, 2 * (width > 2)) or any(map(_is_datum, cells)):
            break
        if numbered[place] > numbered[place - 1] + 1:
            start = place
    return start


def _is_footer(cells: list[str], width: int) -> bool:
    """A line of a legend, or the totals above one."""
    first = next(filter(None, cells))
    lone_text = _filled(cells) == 1 < width and not _is_datum(first)
    return lone_text or bool(re.fullmatch(rf"{_SUM}\W*", first, re.IGNORECASE))


def _is_datum(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _SHAPE.match(cell))


def _ends_in_sums(table: Table) -> bool:
    """Whether the last row has no label, and holds nothing but the sums of its columns."""
    last = table.frame.iloc[-1]
    if len(table.frame) < 4 or last.iloc[0] or not table.frame.iloc[:-1, 0].ne("").all():
        return False
    columns = [table.parsed(column)[0] for column in last.index[last != ""]]
    return all(
        np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-3) for values in columns
    ) and any((values[:-1] > 0).sum() > 1 for values in columns)
