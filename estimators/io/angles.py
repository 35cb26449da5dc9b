"""Longitudes and latitudes in degrees, minutes and seconds."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray
from estimators.io.names import key
from estimators.io.table import Table

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWOL])?\s*(?P<sign>[-+−])?\s*{_PART}(?:\s*(?:[°º˚]|deg|d))?"
    rf"(?:(?<!\d)\s*{_PART}|[\s:_-]+{_PART})?(?:\s*(?:['′’´`]|min|m))?"
    rf"(?:(?<!\d)\s*{_PART}|[\s:_-]+{_PART})?(?:\s*(?:[\"″”]|''|′′|’’|sec|(?-i:s)))?"
    r"\s*(?P<after>[NSEWOL])?",
    re.IGNORECASE,
)
_DEGREE_WORD = re.compile(r"(?<![a-z])d(eg(rees?)?)?(?![a-z])|deg(rees?)?$", re.IGNORECASE)


def coordinates(table: Table, column: str, hemispheres: str) -> tuple[FloatArray, bool]:
    """A column of coordinates, and whether any was written as an angle. `hemispheres` is EW or NS."""
    if _split_over_columns(table, column):
        text = _text(table, column)
        values = np.full(len(text), np.nan)
        written = (text != "").to_numpy()
    else:
        values, written = table.parsed(column)
        if not written.any():
            return values, False
        text, values = table.text(column), values.copy()
        if not any(map(_is_angle, text[written].head(1000))):
            return table.numbers(column), False
    # O is Ouest and Oeste, but also Ost. Beside a W it can only be east.
    letters = {"L": "E", "O": "E" if text.str.contains("[Ww]").any() else "W"}
    for place, cell in zip(np.flatnonzero(written), text[written], strict=True):
        try:
            values[place] = _degrees(cell, hemispheres, letters)
        except ValueError as fault:
            raise table.error(
                f"column {column!r} holds {cell[:40]!r} (row {table.frame.index[place]}), {fault}"
            ) from None
    lettered = text.str.contains("[NSEWOLnewol]").to_numpy(dtype=bool)
    _refuse_mixed_signs(table, column, values, lettered)
    return values, True


def has_unsettled_o(table: Table, column: str) -> bool:
    """Whether longitudes have an O, and no other letter that would show which way that is."""
    text = _text(table, column).str.upper().str.replace("DEG|SEC", "", regex=True)
    return bool(text.str.contains("O").any() and not text.str.contains("[EWL]").any())


def _text(table: Table, column: str) -> pd.Series:
    text = table.text(column)
    for part in _split_over_columns(table, column):
        text = text + " " + table.text(part)
    return text.str.strip()


def _is_angle(cell: str) -> bool:
    return bool(_ANGLE.fullmatch(cell)) and not re.fullmatch(r"[-+]?[\d.,]+", cell)


def _degrees(cell: str, hemispheres: str, letters: Mapping[str, str]) -> float:
    """In decimal degrees.

    >>> _degrees("60°07.5'N", "NS", {}), _degrees("O 141 22 30", "EW", {"O": "W"})
    (60.125, -141.375)
    """
    found = _ANGLE.fullmatch(cell)
    if not found or (found["before"] and found["after"]):
        raise ValueError("which is not an angle such as 60°07.5'N. Correct it.")
    parts = [float(part.replace(",", ".")) for part in found.groups()[2:-1] if part]
    if max(parts[1:], default=0) >= 60 or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError("whose minutes or seconds cannot be right. Correct it.")
    letter, minus = (found["before"] or found["after"] or "").upper(), found["sign"] in ("-", "−")
    if (letter := letters.get(letter, letter)) not in hemispheres:
        raise ValueError(f"but should run {' and '.join(hemispheres)}. The columns may be swapped.")
    if minus and letter in ("N", "E"):
        raise ValueError("whose sign and letter disagree. Keep one of them.")
    size = sum(part / 60**power for power, part in enumerate(parts))
    return -size if minus or letter in ("S", "W") else size


def _split_over_columns(table: Table, column: str) -> list[str]:
    """The columns of minutes, seconds and hemisphere that go with one such as `lat_deg`."""
    stem = _DEGREE_WORD.sub("{}", column.replace("{", "").replace("}", ""), count=1)
    named_degrees = "{}" in stem
    stem = stem if named_degrees else stem + "{}"
    groups = (
        ("min", "minutes", "m"),
        ("sec", "seconds", "s"),
        ("hem", "hemisphere", "dir", "ns", "ew"),
    )
    # A name of ten letters looks like a shapefile's cut of itself with an ending.
    minutes, seconds, letters = (
        [other for other in table.matching(map(stem.format, words)) if other != column][:1]
        for words in groups
    )
    # `lat_min` beside a decimal `lat` is the edge of a box.
    whole = named_degrees and bool(minutes) and not (table.parsed(column)[0] % 1 > 0).any()
    if whole:
        return [*minutes, *seconds, *letters]
    return [] if key(column) in "xy" else letters


def _refuse_mixed_signs(
    table: Table, column: str, values: FloatArray, lettered: np.ndarray
) -> None:
    """A W or an S that is left off some rows would send them to the other side of the world."""
    far = (np.abs(values) > 20) & (np.abs(values) < 160)
    if (plain := far & ~lettered & (values > 0)).any() and (values[far & lettered] < 0).any():
        raise table.error(
            f"column {column!r} has no hemisphere in {table.rows(plain)}, unlike the other rows. Add it."
        )
