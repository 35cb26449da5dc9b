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
_PATIENCE_SECONDS = 120
_WITHOUT_A_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?:[^<>]* t="e"|'
    rb'(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def read_workbook(path: Path) -> list[Table]:
    notes = _cells_without_a_value(path) if zipfile.is_zipfile(path) else []
    sheets = _sheets(path)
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


def _sheets(path: Path) -> list[dict[str, Any]]:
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
    return list(json.loads(done.stdout))


def _table(sheet: dict[str, Any], name: str) -> Table:
    """Numbers become text with the decimal mark of any that were typed as text beside them."""
    columns = list(zip(*sheet["rows"], strict=True))
    usual = _proven_mark([cell for row in sheet["rows"][:SAMPLE_ROWS] for cell in row]) or "."
    written = [_written(column, _proven_mark(column) or usual) for column in columns]
    lines = dict(enumerate(map(list, zip(*written, strict=True)), sheet["first"]))
    return replace(framed(lines, name, usual), decimal_mark=usual)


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
    sheets = archives.members(path.read_bytes(), path.name, lambda name: "worksheets/" in name)
    cells = [cell.decode() for xml in sheets.values() for cell in _WITHOUT_A_VALUE.findall(xml)]
    return [
        f"{path.name} has {counted(len(cells), 'cell')} with an error such as #N/A, or a formula "
        f"that was never worked out ({listing(cells)}). Such a cell is read as blank."
    ] * bool(cells)
