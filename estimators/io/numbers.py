"""Numbers as people type them: decimal commas, grouped thousands, words for a missing value."""

import re

import numpy as np
import pandas as pd

from estimators.arrays import BoolArray, FloatArray

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "?"]
)
_GROUPING_SPACE = "[ \u00a0\u202f\u2009'’]"


def cleaned(cells: pd.Series) -> pd.Series:
    """Text without stray spaces, and empty where a value is missing."""
    text = cells.astype("str").fillna("").str.strip()
    return text.mask(text.str.lower().isin(MISSING), "")


def decimal_mark(text: pd.Series) -> str | None:
    """The decimal mark that these cells prove, if any. `1,234` alone proves nothing."""
    text = text[~text.str.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")]
    proven = [mark for mark in ".," if (text.str.fullmatch(_pattern(mark)) & _has_mark(text)).any()]
    return proven[0] if len(proven) == 1 else None


def parse(text: pd.Series, usual_mark: str | None) -> tuple[FloatArray, BoolArray]:
    """The numbers in cleaned cells, and which cells hold something else.

    `usual_mark` is the decimal mark to assume where the cells prove none. Without either, cells
    that could be read both ways count as something else.
    """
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


def _has_mark(text: pd.Series) -> pd.Series:
    return text.str.contains("[.,]")


def _pattern(mark: str) -> str:
    decimal, group = re.escape(mark), re.escape("," if mark == "." else ".")
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)"
    return rf"[-+]?(?:{whole}(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?"
