"""What blanks and codes among the counts mean, where the user says."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimators.core.arrays import BoolArray
from estimators.core.choices import Choice, choice
from estimators.core.errors import InputError
from estimators.io import numbers
from estimators.io.table import Table

BLANK = "blank"
_MEANINGS = {"0": "none seen", "missing": "not surveyed"}


def meanings_of(*codes: str) -> tuple[Choice, ...]:
    """The two things that these codes may mean."""
    if any("," in code or len(code) > 20 for code in codes):
        return ()
    names = "A blank" if codes == (BLANK,) else " or ".join(f"“{code}”" for code in codes)
    return tuple(
        choice(f"{names} means {sense}", count_codes=",".join(f"{code}={value}" for code in codes))
        for value, sense in _MEANINGS.items()
    )


def parsed_codes(given: str | None) -> dict[str, str]:
    """Each code with its meaning.

    >>> parsed_codes("blank=0, NS=missing")
    {'blank': '0', 'ns': 'missing'}
    """
    pairs = [part.rpartition("=")[::2] for part in str(given or "").split(",") if part.strip()]
    codes = {code.strip().casefold(): meaning.strip().casefold() for code, meaning in pairs}
    if "" in codes or not set(codes.values()) <= set(_MEANINGS):
        raise InputError(
            f"`--count-codes` must give each code as 0 or missing, as in blank=0,NS=missing; not {given}."
        )
    return codes


def decoded(table: Table, columns: Sequence[str], given: str | None) -> Table:
    """The table with 0 or a blank in place of each code, and a note of how many there were."""
    frame, notes = table.frame, []
    for code, meaning in parsed_codes(given).items():
        found = {column: _holds(table, column, code) for column in columns}
        if not (cells := sum(int(coded.sum()) for coded in found.values())):
            continue
        frame = frame.copy()
        for column, coded in found.items():
            if pd.api.types.is_numeric_dtype(frame[column]):
                value = 0 if meaning == "0" else np.nan
                frame[column] = frame[column].astype(float).mask(coded, value)
            else:
                frame[column] = (
                    frame[column].astype("str").mask(coded, "0" if meaning == "0" else "")
                )
        notes.append(
            f"{table.name}: {code} among the counts is read as {_MEANINGS[meaning]} ({cells:,} of "
            "them), as `--count-codes` says."
        )
    return replace(table, frame=frame, notes=(*table.notes, *notes)) if notes else table


def coded_rows(table: Table, columns: Sequence[str], given: str | None) -> BoolArray:
    """Those in which the user's codes explain a count."""
    found = [_holds(table, column, code) for code in parsed_codes(given) for column in columns]
    return np.asarray(np.any([np.zeros(len(table.frame), dtype=bool), *found], axis=0))


def _holds(table: Table, column: str, code: str) -> BoolArray:
    written = table.frame[column].astype("str").fillna("").str.strip().str.casefold()
    if code == BLANK:
        return np.asarray(written.isin(numbers.MISSING - numbers.MAY_MEAN_ZERO))
    value = pd.to_numeric(code, errors="coerce")
    return np.asarray((written == code).to_numpy() | (table.parsed(column)[0] == value))
