"""Telling wildtally's own output by its content, in a folder that has no record of what was written."""

import io
import json
import re
import zipfile
from pathlib import Path

_RESULTS = ("estimate.json", "estimates.json")


def is_output(path: Path, content: bytes, new: bytes) -> bool:
    """`new` is what is about to take its place."""
    if path.name in _RESULTS:
        return _is_result(content)
    # An analysis file alone may have been written by hand, and any table may be the user's.
    beside = (path.with_name(name) for name in _RESULTS)
    if not any(result.is_file() and _is_result(result.read_bytes()) for result in beside):
        return False
    match path.suffix:
        case ".csv":
            return len(_names(content) & _names(new)) > len(_names(content)) / 2
        case ".xlsx":
            return _is_workbook(content)
        case ".gpkg":
            return b"gpkg_fid" in content
        case ".tif":
            return any(
                b'role="description">%b<' % band in content for band in (b"density", b"occupancy")
            )
        case ".html":
            return bool(re.search(rb"<h2>Versions</h2><p[^>]*>wildtally ", content))
        case _:
            return content.partition(b"\n")[0] == new.partition(b"\n")[0]


def _is_result(content: bytes) -> bool:
    try:
        result = json.loads(content)
    except ValueError:
        return False
    return isinstance(result, dict) and {"format", "warnings"} <= result.keys()


def _names(table: bytes) -> set[bytes]:
    return set(table.partition(b"\n")[0].strip().split(b","))


def _is_workbook(content: bytes) -> bool:
    """A spreadsheet that saves it again signs it with its own version."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book, book.open("docProps/app.xml") as file:
            about = file.read(100_000)
    except (zipfile.BadZipFile, KeyError):
        return False
    return bool(re.search(rb">remarks<.*<AppVersion>12\.0000<", about, re.DOTALL))
