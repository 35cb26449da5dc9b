"""Numbers as people type them: decimal commas, grouped thousands, words for a missing value."""

import re

import numpy as np
import pandas as pd

from estimators.core.arrays import BoolArray, FloatArray
from estimators.spatial import units

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "?"]
)
MAY_MEAN_ZERO = frozenset(["-", "–", "—", ".", "none"])
"""Those of the words for a missing value that people also write where they saw nothing."""
_WITH_A_UNIT = r"([-+−]?[\d.,][\d.,\s]*?)\s*(%|[A-Za-z][A-Za-z. ]{0,16}\^?[2²]?)"
_GROUPING_SPACE = "[ \u00a0\u202f\u2009'’]"
_EITHER_WAY = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_FEW = 2000
"""Below so many cells, a plain loop is faster than pandas."""
_PLAIN = re.compile(r"(?:-?[0-9]{1,15}(?:\.[0-9]+)?)?")


def cleaned(cells: pd.Series) -> pd.Series:
    """Text without stray spaces, and empty where a value is missing.

    Among numbers, None is a missing one. Among words it is a category, as in None, Light and Heavy.
    """
    if len(cells) < _FEW:
        plain = ["" if cell == "NA" else cell for cell in cells.tolist()]
        if all(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in plain):
            return pd.Series(plain, cells.index, dtype="str", name=cells.name)
    text = cells.astype("str").fillna("").str.strip()
    lower = text.str.lower()
    missing = lower.isin(MISSING)
    if (none := lower == "none").any() and text[~missing].str.match(r"[-+.]?\d").mean() < 0.5:
        missing &= ~none
    return text.mask(missing, "")


def decimal_mark(text: pd.Series) -> str | None:
    """The decimal mark that these cells prove, if any. `1,234` alone proves nothing."""
    text = text[~text.str.fullmatch(_EITHER_WAY)]
    proven = [mark for mark in ".," if (text.str.fullmatch(_pattern(mark)) & _has_mark(text)).any()]
    return proven[0] if len(proven) == 1 else None


def parse(text: pd.Series, usual_mark: str | None) -> tuple[FloatArray, BoolArray]:
    """The numbers in cleaned cells, and which cells hold something else.

    `usual_mark` is the decimal mark to assume where the cells prove none. Without either, cells
    that could be read both ways count as something else.
    """
    if len(text) < _FEW and _are_plain(cells := text.tolist(), usual_mark):
        values = np.array([cell or "nan" for cell in cells], dtype=float)
        return values, np.zeros(len(text), dtype=bool)
    if text.str.fullmatch("[0-9]{0,15}").all():
        return text.mask(text == "", "nan").to_numpy(dtype=float), np.zeros(len(text), dtype=bool)
    text = text.str.replace("\u2212", "-").str.replace(
        rf"(?<=\d){_GROUPING_SPACE}(?=\d{{3}}(?!\d))", "", regex=True
    )
    mark = decimal_mark(text) or usual_mark
    readable = text.str.fullmatch(_pattern(mark or "."))
    if mark is None:
        readable &= ~_has_mark(text)
    plain = text.str.replace("." if mark == "," else ",", "").str.replace(",", ".")
    values = plain.where(readable, "nan").to_numpy(dtype=float)
    unreadable = (text != "").to_numpy() & ~np.isfinite(values)
    return np.where(unreadable, np.nan, values), unreadable


def may_have_a_unit(cells: pd.Series) -> bool:
    """A quick look at the first cells, which rules most columns out."""
    first = (str(cell).strip() for cell in cells.head(20))
    return all(
        cell.lower() in {*MISSING, "0"} or re.fullmatch(_WITH_A_UNIT, cell) for cell in first
    )


def parse_quantities(text: pd.Series, usual_mark: str | None) -> tuple[FloatArray, str] | None:
    """The numbers and their unit, if every cell but a blank or a 0 is like `12 ha` or `50%`."""
    bare = text.isin(["", "0"])
    if bare.all() or not re.fullmatch(_WITH_A_UNIT, text[~bare].iloc[0]):
        return None
    parts = text[~bare].str.extract(f"^{_WITH_A_UNIT}$").fillna("")
    names = parts[1].map({spelling: units.named(spelling) or "" for spelling in parts[1].unique()})
    unit = names.iloc[0]
    sizes = next(
        (table for table in (units.METRES, units.SQUARE_METRES) if unit in table), {"%": 1.0}
    )
    values, unreadable = parse(text.mask(~bare, parts[0]), usual_mark)
    if unreadable.any() or not names.isin(sizes).all():
        return None
    values[~bare] *= names.map(sizes).to_numpy(dtype=float) / sizes[unit]
    return values, unit


def _are_plain(cells: list[str], usual_mark: str | None) -> bool:
    """Whether all are like -12.5, with a point that is surely the decimal mark."""
    return all(map(_PLAIN.fullmatch, cells)) and (
        usual_mark == "."
        or any("." in cell and not re.fullmatch(_EITHER_WAY, cell) for cell in cells)
    )


def _has_mark(text: pd.Series) -> pd.Series:
    return text.str.contains("[.,]")


def _pattern(mark: str) -> str:
    decimal, group = re.escape(mark), re.escape("," if mark == "." else ".")
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)"
    return rf"[-+]?(?:{whole}(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?"
