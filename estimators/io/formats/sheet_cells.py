"""A program that prints a workbook's cells as JSON. Its arguments are the file and the most rows.

It runs on its own, because a damaged workbook, or one with a stray cell a million rows down, can
make the parser ask for more memory than there is, and that ends the process.
"""

import contextlib
import datetime
import json
import sys

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 4 * 2**30


def main(path: str, most_rows: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource  # Not on Windows.

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    with open(path, "rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            rows = sheet.to_python() if sheet.height <= most_rows else []
            sheets.append(
                {
                    "name": about.name,
                    "hidden": about.visible != SheetVisibleEnum.Visible,
                    "start": sheet.start or (0, 0),
                    "height": sheet.height,
                    "merged": sheet.merged_cell_ranges or [],
                    "rows": rows,
                }
            )
    sys.stdout.write(
        json.dumps({"sheets": sheets, "errors": _errors_of_xls(path)}, default=_written)
    )


def _errors_of_xls(path: str) -> list[str]:
    """The cells that hold an error, which the other parser gives as blank."""
    if xlrd.inspect_format(path) != "xls":
        return []
    return [
        xlrd.cellname(row, column)
        for sheet in xlrd.open_workbook(path, logfile=sys.stderr)
        for row in range(sheet.nrows)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    ]


def _written(moment: object) -> str:
    text = str(moment)
    return text.removesuffix(" 00:00:00") if isinstance(moment, datetime.datetime) else text


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
