"""A program that prints a workbook's cells as JSON. Its arguments are the file and the most rows.

It runs on its own, because a damaged workbook, or one with a stray cell a million rows down, can
make the parser ask for more memory than there is, and that ends the process.
"""

import contextlib
import datetime
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum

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
            first = sheet.start[0] + 1 if sheet.start else 1
            sheets.append(
                {"name": about.name, "first": first, "height": sheet.height, "rows": rows}
            )
    sys.stdout.write(json.dumps(sheets, default=_written))


def _written(moment: object) -> str:
    text = str(moment)
    return text.removesuffix(" 00:00:00") if isinstance(moment, datetime.datetime) else text


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
