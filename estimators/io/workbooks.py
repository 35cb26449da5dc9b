"""Excel and OpenDocument workbooks: a table for each sheet that holds one."""

import json
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from estimators.errors import InputError, counted, listing
from estimators.io import archives, limits, numbers
from estimators.io.framing import SAMPLE_ROWS, framed
from estimators.io.table import Table, key

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_PROSE_SHEETS = ("readme", "notes", "legend", "metadata", "instructions", "about")
_LABEL_WORD = re.compile("year|date|season|survey$|strat|region|label|transect|segment|^site$")
_PATIENCE_SECONDS = 120
_WITHOUT_A_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?:[^<>]* t="e"|'
    rb'(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def read_workbook(path: Path) -> list[Table]:
    valueless = _cells_without_a_value(path) if zipfile.is_zipfile(path) else []
    book = _parsed(path)
    sheets, valueless = book["sheets"], valueless + book["errors"]
    notes = [
        f"{path.name} has {counted(len(valueless), 'cell')} with an error such as #N/A, or a formula "
        f"that was never worked out ({listing(valueless)}). Such a cell is read as blank."
    ] * bool(valueless)
    if hidden := [sheet["name"] for sheet in sheets if sheet["hidden"] and sheet["height"]]:
        notes.append(f"{path.name}: hidden sheets are not read ({listing(hidden)}).")
    sheets = [sheet for sheet in sheets if not sheet["hidden"]]
    for sheet in sheets:
        limits.require_rows(path.name, sheet["height"] - 1)
    sheets = [sheet for sheet in sheets if any(c != "" for row in sheet["rows"] for c in row)]
    sheets = [sheet for sheet in sheets if key(sheet["name"]) not in _PROSE_SHEETS] or sheets
    tables, faults = [], []
    for sheet in sheets:
        name = f"{path.name}:{sheet['name']}" if len(sheets) > 1 else path.name
        try:
            tables.append(replace(_table(sheet, name), part=sheet["name"]))
        except InputError as error:
            faults.append(str(error))
    if not tables:
        raise InputError(faults[0] if faults else f"{path.name}: the file is empty.")
    notes += [f"A sheet was not read. {fault}" for fault in faults]
    return [replace(table, notes=(*table.notes, *notes)) for table in tables]


def _parsed(path: Path) -> dict[str, Any]:
    program = Path(__file__).with_name("sheet_cells.py")
    # -P keeps this folder's `numbers` from hiding the standard library's.
    command = [sys.executable, "-P", str(program), str(path), str(limits.most_rows() + 1)]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=_PATIENCE_SECONDS)
    except subprocess.SubprocessError as error:
        if re.search(
            rb"memory allocation|limit exceeded|MemoryError", getattr(error, "stderr", None) or b""
        ):
            raise InputError(
                f"{path.name}: a sheet reaches too far to be read. Delete any stray cells far to the "
                "right or below, or save the table as CSV."
            ) from None
        raise InputError(
            f"{path.name}: this is not a readable workbook. It may be damaged, have a password, or be "
            "text under another name: save it again."
        ) from None
    return dict(json.loads(done.stdout))


def _table(sheet: dict[str, Any], name: str) -> Table:
    """Numbers become text with the decimal mark of any that were typed as text beside them."""
    columns = list(zip(*sheet["rows"], strict=True))
    usual = _proven_mark([cell for row in sheet["rows"][:SAMPLE_ROWS] for cell in row]) or "."
    written = [_written(column, _proven_mark(column) or usual) for column in columns]
    lines = dict(enumerate(map(list, zip(*written, strict=True)), sheet["start"][0] + 1))
    return _merged_labels_filled(replace(framed(lines, name, usual), decimal_mark=usual), sheet)


def _merged_labels_filled(table: Table, sheet: dict[str, Any]) -> Table:
    """A label merged down a column holds for each of its rows. A count must not be repeated so."""
    frame, filled = table.frame.copy(), []
    for (top, left), (bottom, right) in sheet["merged"]:
        place = left - sheet["start"][1]
        if left == right and top + 1 in frame.index and 0 <= place < len(frame.columns):
            column = frame.columns[place]
            if (
                _LABEL_WORD.search(key(column))
                or table.parsed(column)[1].mean() > table.text(column).ne("").mean() / 2
            ):
                frame.loc[top + 1 : bottom + 1, column] = frame.at[top + 1, column]
                filled.append(column)
    note = f"{table.name}: merged cells are filled down in {listing(dict.fromkeys(filled))}."
    return replace(table, frame=frame, notes=(*table.notes, note)) if filled else table


def _proven_mark(cells: Any) -> str | None:
    typed = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return numbers.decimal_mark(numbers.cleaned(pd.Series(list(typed)))) if typed else None


def _written(cells: Any, mark: str) -> list[str]:
    return [
        cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0").replace(".", mark)
        for cell in cells
    ]


def _cells_without_a_value(path: Path) -> list[str]:
    """The parser gives a blank for an error or an uncalculated formula. This also checks the size."""
    sheets = archives.members(
        path.read_bytes(), path.name, lambda name: "worksheets/" in name or name == "content.xml"
    )
    cells = [cell.decode() for xml in sheets.values() for cell in _WITHOUT_A_VALUE.findall(xml)]
    return cells + ["at an unknown place"] * sheets.get("content.xml", b"").count(
        b'value-type="error"'
    )
