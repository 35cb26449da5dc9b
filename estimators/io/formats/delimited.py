"""CSV and TSV files, as spreadsheets and people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, zip_longest

import pandas as pd

from estimators.core.errors import InputError
from estimators.io import limits
from estimators.io.formats.framing import SAMPLE_ROWS, framed
from estimators.io.formats.text import decoded
from estimators.io.table import Table

SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = ",;\t|"
_SAMPLE_CHARACTERS = 100_000
_ROWS_AT_ONCE = 20_000
"""As Python's strings, cells take ten times the file's size. So only a few rows are held that way."""

# An outline written as well-known text is one very long cell.
csv.field_size_limit(2**31 - 1)


def read_delimited(content: bytes, name: str) -> Table:
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name}: this is a workbook. End its name in .xlsx, .xls or .ods.")
    text, notes = decoded(content, name)
    # Counting is far quicker than parsing. The exact check follows, once the header is known.
    breaks = max(text.count("\n"), text.count("\r") - text.count("\r\r"))
    if breaks > limits.most_rows() + SAMPLE_ROWS:
        limits.require_rows(name, breaks - 1)
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    if _has_row_names(text, delimiter):
        text = f'""{delimiter}{text}'
        notes.append(f"{name}: each row starts with its name, as R's write.table saves them.")
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    del text
    try:
        cells, lengths = _cells(_reader(stream, delimiter, strict=True), name)
    except csv.Error as error:
        raise InputError(f"{name}: a quotation mark is out of place ({error}).") from None
    table = framed(cells, name, "." if delimiter in ", " else None, lengths)
    return replace(table, notes=(*notes, *table.notes))


def _cells(reader: Iterator[list[str]], name: str) -> tuple[pd.DataFrame, pd.Series]:
    """The stripped cells and each row's number of them, with the rows numbered from 1."""
    lengths: list[int] = []
    parts, width = [], 0
    while some := list(islice(reader, _ROWS_AT_ONCE)):
        lengths += map(len, some)
        for cells in some:
            while cells and not cells[-1]:
                cells.pop()
        width = max(width, *map(len, some))
        if width * len(lengths) > limits.most_bytes():
            raise InputError(f"{name} has too many cells. Delete any stray ones far to the right.")
        columns = (pd.Series(column, dtype="str") for column in zip_longest(*some, fillvalue=""))
        stripped = dict(enumerate(column.str.strip() for column in columns))
        parts.append(pd.DataFrame(stripped, index=range(len(some))))
    blank = pd.Series([""], dtype="str")
    whole = {
        place: pd.concat(
            [part[place] if place in part else blank.repeat(len(part)) for part in parts],
            ignore_index=True,
        )
        for place in range(width)
    }
    numbers = pd.RangeIndex(1, len(lengths) + 1)
    cells = pd.DataFrame(whole, index=range(len(lengths))).set_axis(numbers)
    return cells, pd.Series(lengths, numbers, dtype=int)


def _reader(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _sample(text: str, delimiter: str) -> list[list[str]]:
    stream = io.StringIO(text[:_SAMPLE_CHARACTERS], newline=None)
    rows = list(islice(_reader(stream, delimiter, strict=False), SAMPLE_ROWS))
    # The last may have been cut short.
    return rows[:-1] if len(text) > _SAMPLE_CHARACTERS and len(rows) > 2 else rows


def _delimiter(text: str) -> str:
    """Spaces part the cells only if nothing else does, and all rows then have as many."""
    best = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    if _regularity(text, best)[0] < 2:
        rows = [cells for cells in _sample(text, " ") if cells]
        numeric = any(re.fullmatch(r"-?[\d.]+", cell) for cell in rows[-1]) if rows else False
        if numeric and len(rows) > 2 and _regularity(text, " ")[0] >= len(rows) - 1:
            return " "
    return best


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows the delimiter splits alike. A header has no decimal commas, which breaks ties."""
    widths = Counter(len(cells) for cells in _sample(text, delimiter) if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _has_row_names(text: str, delimiter: str) -> bool:
    """R writes no name over them. Unquoted, a comma too many may as well be a decimal one."""
    header, *body = [cells for cells in _sample(text, delimiter) if cells] or [[]]
    return (
        len(body) > 1
        and (text.startswith('"') or delimiter != ",")
        and all(len(cells) == len(header) + 1 for cells in body)
        and any(cells[-1] for cells in body)
        and len({cells[0] for cells in body}) == len(body)
    )
