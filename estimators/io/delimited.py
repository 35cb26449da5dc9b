"""CSV and TSV files, as spreadsheets and people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from estimators.errors import InputError
from estimators.io import limits
from estimators.io.framing import SAMPLE_ROWS, Lines, framed
from estimators.io.table import Table
from estimators.io.text import decoded

SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = ",;\t|"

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
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    try:
        lines = _rows(text, delimiter)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{name}: a quotation mark is out of place ({error}).") from None
    table = framed(lines, name, "." if delimiter == "," else None)
    return replace(table, notes=(*notes, *table.notes))


def _rows(text: str, delimiter: str) -> Lines:
    reader = _reader(text, delimiter, strict=True)
    return {number: [*map(str.strip, cells)] for number, cells in enumerate(reader, 1)}


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    stream = io.StringIO(text, newline=None)
    return csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows the delimiter splits alike. A header has no decimal commas, which breaks ties."""
    lines = islice(_reader(text[:100_000], delimiter, strict=False), SAMPLE_ROWS)
    widths = Counter(len(cells) for cells in lines if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))
