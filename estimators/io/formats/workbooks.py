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
from xlsxwriter.utility import xl_cell_to_rowcol

from estimators.core.errors import InputError, counted, listing
from estimators.core.results import Check
from estimators.io import limits, numbers
from estimators.io.counts import possible_counts
from estimators.io.formats import archives, markup
from estimators.io.formats.framing import SAMPLE_ROWS, framed
from estimators.io.names import key
from estimators.io.table import UNCALCULATED, Table

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_PROSE_SHEETS = ("readme", "notes", "legend", "metadata", "instructions", "about")
_PATIENCE_SECONDS = 120
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^<>]* hidden="(?:1|true)"')
_WITHOUT_A_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?:[^<>]* t="e"|'
    rb'(?![^<>]* t="str")[^<>]*>(<f)[^<>]*>[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def read_workbook(path: Path) -> list[Table]:
    valueless, xml = _unseen_by_the_parser(path) if zipfile.is_zipfile(path) else ([], {})
    book = _parsed(path)
    sheets, valueless = book["sheets"], valueless + book["errors"]
    notes = []
    if valueless:
        notes.append(
            f"{path.name} has {counted(len(valueless), 'cell')} with an error such as #N/A, or a formula "
            f"that was never worked out ({listing(valueless)}). An error is read as blank."
        )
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
            table = _table(sheet, name, xml.get(sheet["name"], b""))
            tables.append(replace(table, part=sheet["name"]))
        except InputError as error:
            faults.append(error.with_flags)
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


def _table(sheet: dict[str, Any], name: str, xml: bytes) -> Table:
    """Numbers become text with the decimal mark of any that were typed as text beside them."""
    columns = list(zip(*sheet["rows"], strict=True))
    usual = _proven_mark([cell for row in sheet["rows"][:SAMPLE_ROWS] for cell in row]) or "."
    written = [_written(column, _proven_mark(column) or usual) for column in columns]
    cells = pd.DataFrame(dict(enumerate(written)), dtype="str")
    table = framed(cells.set_axis(cells.index + sheet["start"][0] + 1), name, usual)
    formulas = [cell.decode() for cell, formula in _WITHOUT_A_VALUE.findall(xml) if formula]
    table = _with_formulas_marked(replace(table, decimal_mark=usual), formulas, sheet["start"][1])
    return _with_hidden_rows_named(_merged_cells_filled(table, sheet), xml)


def _with_hidden_rows_named(table: Table, xml: bytes) -> Table:
    """A filter that was left on hides rows of data. Rows hidden by hand are often meant to be gone."""
    if not (hidden := table.frame.index.isin([*map(int, _HIDDEN_ROW.findall(xml))])).any():
        return table
    message = f"{table.name}: {table.rows(hidden)} are hidden, and are used all the same."
    if b"<filterColumn" in xml:
        return table.noting(message)
    return table.with_warnings(Check("hidden-rows", message, "If they do not belong, delete them."))


def _with_formulas_marked(table: Table, formulas: list[str], margin: int) -> Table:
    """A formula without its result must not pass for a blank, which would mean not surveyed."""
    rows: dict[int, list[int]] = {}
    for cell in formulas:
        row, column = xl_cell_to_rowcol(cell)
        rows.setdefault(column - margin, []).append(row + 1)
    marked = {
        column: table.frame[column].mask(table.frame.index.isin(rows[place]), UNCALCULATED)
        for place, column in enumerate(table.columns)
        if place in rows
    }
    return replace(table, frame=table.frame.assign(**marked)) if marked else table


def _merged_cells_filled(table: Table, sheet: dict[str, Any]) -> Table:
    """A value merged down a column holds for each of its rows. A count must not be repeated so."""
    down = [
        (table.columns[place], top + 1, bottom + 1)
        for (top, left), (bottom, right) in sheet["merged"]
        if left == right
        and top + 1 in table.frame.index
        and 0 <= (place := left - sheet["start"][1]) < len(table.columns)
    ]
    if not down:
        return table
    frame, counts = table.frame.copy(), possible_counts(table)
    for column, top, bottom in down:
        if column not in counts:
            frame.loc[top:bottom, column] = frame.at[top, column]
    merged = tuple(dict.fromkeys(column for column, _, _ in down))
    table = replace(table, frame=frame, merged=merged)
    filled = listing(column for column in merged if column not in counts)
    return (
        table.noting(f"{table.name}: merged cells are filled down in {filled}.")
        if filled
        else table
    )


def _proven_mark(cells: Any) -> str | None:
    typed = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return numbers.decimal_mark(numbers.cleaned(pd.Series(list(typed)))) if typed else None


def _written(cells: Any, mark: str) -> list[str]:
    return [
        cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0").replace(".", mark)
        for cell in cells
    ]


def _unseen_by_the_parser(path: Path) -> tuple[list[str], dict[str, bytes]]:
    """The cells without a value, and the XML of each sheet of an xlsx. This also checks the size.

    The parser gives a blank for an error, and for a formula that was never worked out.
    """
    parts = archives.members(
        path.read_bytes(),
        path.name,
        lambda name: "worksheets/" in name or "workbook.xml" in name or name == "content.xml",
    )
    cells = [cell.decode() for xml in parts.values() for cell, _ in _WITHOUT_A_VALUE.findall(xml)]
    cells += ["at an unknown place"] * parts.get("content.xml", b"").count(b'value-type="error"')
    return cells, {sheet: parts.get(part, b"") for sheet, part in _sheet_parts(parts).items()}


def _sheet_parts(parts: dict[str, bytes]) -> dict[str, str]:
    """Each sheet's file within an xlsx workbook."""
    try:
        book, links = (
            markup.parse(parts[name].decode(), name)
            for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
    except (KeyError, ValueError):
        return {}
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.get("name", ""): "xl/" + targets.get(sheet.get("id"), "").split("xl/")[-1]
        for sheet in book.iter("sheet")
    }
