"""Finding the table among rows of cells that people typed: its header, and where it ends."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from estimators.core.errors import InputError, rows
from estimators.core.results import SetAside
from estimators.io import limits, numbers
from estimators.io.formats import totals
from estimators.io.formats.data_explorer import explorer_header, filled_down
from estimators.io.formats.headers import Header, Lines, filled, find_header, is_number
from estimators.io.table import Table, table_of

SAMPLE_ROWS = 200
_SHAPE = re.compile(r"(MULTI)?(POINT|LINESTRING|POLYGON)\b", re.IGNORECASE)


def framed(
    cells: pd.DataFrame, name: str, decimal_mark: str | None, lengths: pd.Series | None = None
) -> Table:
    """The table, with the rows round it set aside.

    `cells` holds stripped text, under the row numbers that a spreadsheet shows. `decimal_mark` holds
    unless the cells prove another. `lengths` says how many cells each row of a text file had.
    """
    if not (used := _any_filled(cells)).all():
        cells = cells[used]
    if cells.empty:
        raise InputError(f"{name}: the file is empty.")
    head = _lines(cells.head(SAMPLE_ROWS))
    width = _usual_width(head)
    of_the_explorer = explorer_header(head)
    header = of_the_explorer or find_header(head, width, name)
    above = [number for number in head if number < header.rows[0]]
    body = cells.iloc[len(above) + len(header.rows) :]
    below = [] if of_the_explorer else _rows_under_the_table(body, width)
    if (body := body.iloc[: len(body) - len(below)]).empty:
        raise InputError(f"{name}: there are column names but no rows.")
    limits.require_rows(name, len(body))

    named = len(header.names) if lengths is None else int(lengths[list(header.rows)].max())
    frame = _named(body, header, named, name)
    frame = filled_down(frame) if of_the_explorer else frame
    sample = numbers.cleaned(pd.Series(frame.head(SAMPLE_ROWS).to_numpy().ravel()))
    outside = {"above the header": above, "under the table": below}
    table = Table(
        frame,
        name,
        decimal_mark=numbers.decimal_mark(sample) or decimal_mark,
        set_aside=tuple(SetAside(tuple(which), why) for why, which in outside.items() if which),
        units={c: unit for c, unit in zip(frame.columns, header.units, strict=False) if unit},
    )
    table = table.without(_repeats(body, head[header.rows[0]]), "repeating the header")
    table = table.without(_ruled(table.frame), "holding only dashes")
    if table.frame.empty or (table := totals.without_totals(table)).frame.empty:
        raise InputError(f"{name}: there are column names but no rows.")
    notes = [f"{name}: set aside {rows(each.rows)}, {each.why}." for each in table.set_aside]
    if len(header.rows) > 1:
        notes.append(f"{name}: {rows(header.rows)} together are taken as the header.")
    return replace(table, notes=tuple(notes))


def _any_filled(cells: pd.DataFrame) -> np.ndarray:
    found = np.zeros(len(cells), dtype=bool)
    for _, column in cells.items():
        found |= (column != "").to_numpy(dtype=bool)
    return found


def _lines(cells: pd.DataFrame) -> Lines:
    return dict(zip(cells.index.tolist(), cells.to_numpy().tolist(), strict=True))


def _usual_width(sample: Lines) -> int:
    widths = Counter(map(filled, sample.values()))
    return max(widths, key=lambda width: (widths[width] * width, width))


def _named(body: pd.DataFrame, header: Header, named: int, name: str) -> pd.DataFrame:
    if (long := _any_filled(body.iloc[:, named:])).any():
        raise InputError(
            f"{name}: there are more cells than column names in {rows(body.index[long])}. "
            "Put quotation marks round cells that hold the separator."
        )
    names = [cell or f"column {place}" for place, cell in enumerate(header.names[:named], 1)]
    return table_of(body.iloc[:, :named].set_axis(names, axis=1), name).frame


def _repeats(body: pd.DataFrame, header: list[str]) -> np.ndarray:
    """The header comes again where one file was pasted under another."""
    same = np.full(len(body), filled(header) > 1)
    for name, (_, column) in zip(header, body.items(), strict=True):
        if same.any():
            same &= (column == name).to_numpy(dtype=bool)
    return same


def _ruled(frame: pd.DataFrame) -> np.ndarray:
    """Rows that only draw a line."""
    ruled = np.full(len(frame), len(frame.columns) > 1)
    for _, column in frame.items():
        if ruled.any():
            ruled &= column.str.fullmatch("[-–—=_]*").to_numpy(dtype=bool)
    return ruled


def _rows_under_the_table(body: pd.DataFrame, width: int) -> list[int]:
    """Remarks and legends: the last rows, as long as they are narrow and unlike the rows of data."""
    tail = _lines(body.tail(SAMPLE_ROWS))
    numbered = list(tail)
    wide = [cells for cells in tail.values() if filled(cells) > max(width / 2, 1)]
    start = len(numbered)
    for place in range(len(numbered) - 1, 0, -1):
        cells = tail[numbered[place]]
        if not _is_remark(cells, [other for other in wide if other is not cells], width):
            break
        parted = numbered[place] > numbered[place - 1] + 1
        # Two cells right under the table may be a row with gaps, unless they are a label and its value.
        plain = filled(cells) == 1 or any(cell.endswith(":") for cell in cells)
        if parted or (plain and start == place + 1):
            start = place
    return numbered[start:]


def _is_remark(cells: list[str], data: list[list[str]], width: int) -> bool:
    place, first = next((place, cell) for place, cell in enumerate(cells) if cell)
    if is_number(first) or _SHAPE.match(first) or width < 2:
        return False
    if first.endswith(":") and not totals.is_label(first):
        return filled(cells) <= max(width - 1, 2)
    if _pattern(first) in {_pattern(row[place]) for row in data if not row[place].endswith(":")}:
        return False
    over_numbers = sum(is_number(row[place]) for row in data) > len(data) / 2
    if any(map(is_number, cells)) and (totals.is_label(first) or not over_numbers):
        return False
    return filled(cells) <= max(width / 3, 2 if width > 2 else 1)


def _pattern(cell: str) -> str:
    """What labels such as S7 and S12 have in common."""
    return re.sub(r"\d+", "0", cell.casefold())
