"""CSV and TSV files, as spreadsheets and people save them."""

import csv
import io
import re
from collections import Counter

import pandas as pd

from estimators.errors import InputError, rows
from estimators.io import numbers
from estimators.io.table import Table, table_of
from estimators.io.text import decoded

_DELIMITERS = ",;\t|"
_SAMPLE_ROWS = 200
_TOTALS_LABEL = re.compile(r"(grand )?(totals?|sum|summe|gesamt)\W*", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.,]+")

# An outline written as well-known text is one very long cell.
csv.field_size_limit(2**31 - 1)


def read_delimited(content: bytes, name: str) -> Table:
    text, notes = decoded(content, name)
    if declared := re.match(r'"?sep=(.)"?.*', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    try:
        lines = _rows(text, delimiter)
    except csv.Error as error:
        raise InputError(f"{name}: a quotation mark is out of place ({error}).") from None
    frame, set_aside = framed(lines, name)
    sample = numbers.cleaned(pd.Series(frame.head(_SAMPLE_ROWS).to_numpy().ravel()))
    mark = numbers.decimal_mark(sample) or ("." if delimiter == "," else None)
    return Table(table_of(frame, name).frame, name, (*notes, *set_aside), mark)


def framed(lines: dict[int, list[str]], name: str) -> tuple[pd.DataFrame, list[str]]:
    """Find the table among numbered rows of cells, and say which rows were not part of it."""
    lines = {number: cells for number, cells in lines.items() if any(cells)}
    if not lines:
        raise InputError(f"{name}: the file is empty.")
    numbered = list(lines)
    width = _usual_width(list(lines.values()))
    start = next(i for i, n in enumerate(numbered) if _filled(lines[n]) > max(width / 2, width > 1))
    header = lines[numbered[start]]
    if _is_data(header, [lines[number] for number in numbered[start + 1 : start + 2]]):
        raise InputError(
            f"{name}: row {numbered[start]} holds numbers where the column names should be. "
            "Add a header row."
        )
    end = _start_of_legend(lines, width, start)
    while end > start + 1 and _is_footer(lines[numbered[end - 1]], width):
        end -= 1
    body = numbered[start + 1 : end]
    if not body:
        raise InputError(f"{name}: there are column names but no rows.")
    if long := [number for number in body if any(lines[number][len(header) :])]:
        raise InputError(
            f"{name}: there are more cells than column names in {rows(long)}. "
            "Put quotation marks round cells that hold the separator."
        )
    padding = [""] * len(header)
    frame = pd.DataFrame(
        [(lines[number] + padding)[: len(header)] for number in body],
        index=body,
        columns=[cell or f"column {place}" for place, cell in enumerate(header, 1)],
        dtype="str",
    )
    outside = {"above the header": numbered[:start], "under the table": numbered[end:]}
    notes = [
        f"{name}: set aside {rows(which)}, {where}." for where, which in outside.items() if which
    ]
    return frame, notes


def _is_data(header: list[str], next_rows: list[list[str]]) -> bool:
    """Names may be numbers, as histories such as 010 are, if others are words with numbers under them."""
    words_over_numbers = sum(
        not _NUMBER.fullmatch(name)
        and name.lower() not in numbers.MISSING
        and bool(_NUMBER.fullmatch(cell))
        for cells in next_rows
        for name, cell in zip(header, cells, strict=False)
    )
    numeric = sum(bool(_NUMBER.fullmatch(cell)) for cell in header)
    return bool(next_rows) and numeric >= _filled(header) / 2 and words_over_numbers < 2


def _rows(text: str, delimiter: str, strict: bool = True) -> dict[int, list[str]]:
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    return {number: [cell.strip() for cell in cells] for number, cells in enumerate(reader, 1)}


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows the delimiter splits alike. A header has no decimal commas, which breaks ties."""
    lines = list(_rows(text[:100_000], delimiter, strict=False).values())[:_SAMPLE_ROWS]
    widths = Counter(len(cells) for cells in lines if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _usual_width(lines: list[list[str]]) -> int:
    widths = Counter(map(_filled, lines[:_SAMPLE_ROWS]))
    return max(widths, key=lambda width: (widths[width] * width, width))


def _start_of_legend(lines: dict[int, list[str]], width: int, header: int) -> int:
    """The place of the first row of a few words that a blank row parts from the table, or the end."""
    numbered, start = list(lines), len(lines)
    for place in range(len(numbered) - 1, header + 1, -1):
        cells = lines[numbered[place]]
        if _filled(cells) > width / 3 or any(_NUMBER.fullmatch(cell) for cell in cells):
            break
        if numbered[place] > numbered[place - 1] + 1:
            start = place
    return start


def _is_footer(cells: list[str], width: int) -> bool:
    """A row of totals, or a line of a legend."""
    first = next(cell for cell in cells if cell)
    lone_text = _filled(cells) == 1 < width and not _NUMBER.fullmatch(first)
    return lone_text or bool(_TOTALS_LABEL.fullmatch(first))
