"""The cells of a layer as they are stored, where GDAL would change them.

GDAL reads `NA` or a blank in a field of numbers as 0, and `1,200` as 1. Such a field is given back as
text, to be read by the rules for any table.
"""

import os
import re
import sqlite3
import struct
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote

import numpy as np
import pandas as pd

from estimators.core.errors import InputError

_WHOLE = re.compile(rb"[-+]?\d+(\.0*)?|\**")
_REAL = re.compile(rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\**")


def opened(path: Path) -> "closing[sqlite3.Connection]":
    return closing(sqlite3.connect(f"{sqlite_uri(path)}?mode=ro&immutable=1", uri=True))


def sqlite_uri(path: PurePath) -> str:
    """SQLite allows no host in a URI, so a network path keeps its server among the folders.

    >>> from pathlib import PureWindowsPath
    >>> [sqlite_uri(PureWindowsPath(own)) for own in ("//gis/seals/a b.gpkg", "C:/a.gpkg")]
    ['file:////gis/seals/a%20b.gpkg', 'file:///C:/a.gpkg']
    """
    written = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{written}" if written.startswith("/") else f"file:///{written}"


def restored_from_geopackage(
    path: Path, layer: str, frame: pd.DataFrame, types: Mapping[str, str]
) -> pd.DataFrame:
    """The frame's index holds the features' keys. SQLite lets any column hold anything."""
    with opened(path) as database:
        for name, dtype in types.items():
            if dtype.startswith(("int", "bool", "float")):
                usual = "'null', 'integer'" + (", 'real'" if dtype.startswith("float") else "")
                column, table = _quoted(name), _quoted(layer)
                odd = f"SELECT 1 FROM {table} WHERE typeof({column}) NOT IN ({usual})"
                if database.execute(odd).fetchone():
                    cells = dict(
                        database.execute(f"SELECT _rowid_, CAST({column} AS TEXT) FROM {table}")
                    )
                    frame[name] = pd.Series(cells, dtype="str")
    return frame


class Dbase:
    """The table of a shapefile."""

    def __init__(self, path: Path) -> None:
        self.name, self._content = path.name, path.read_bytes()
        self._records, self._start, self._width = struct.unpack("<IHH", self._content[4:12])

    def require_records(self, shapes: int) -> None:
        """GDAL would drop the shapes that have none."""
        if self._records != shapes:
            raise InputError(
                f"{self.name} has {self._records:,} rows, but its shapefile has {shapes:,} shapes. The "
                "files are from different exports, or the table was edited alone: export the layer again."
            )

    @property
    def is_utf8(self) -> bool:
        """Text in another encoding is next to never valid as UTF-8."""
        cells = self._content[self._start :]
        return not cells.isascii() and "\ufffd" not in cells.decode(errors="replace")

    def restored(self, frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
        """The frame's index holds the records' places."""
        offset = self._start + 1
        for place, name in enumerate(names, 1):
            kind, width, decimals = struct.unpack_from("c4xBB", self._content, 32 * place + 11)
            if kind in b"NF" and len(frame):
                stored = np.ndarray(self._records, f"S{width}", self._content, offset, self._width)
                cells, usual = np.char.strip(stored), _REAL if decimals else _WHOLE
                if not all(map(usual.fullmatch, np.unique(cells))):
                    text = pd.Series(np.char.decode(cells, "latin-1"), dtype="str").str.strip("*")
                    frame[name] = text.str.replace(",", ".") if decimals else text
            offset += width
        return frame


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
