"""Reading the columns that every kind of survey has: flags, labels and covariates."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.core.arrays import FloatArray
from estimators.io.names import key
from estimators.io.table import Table

_FLAG_NAME = re.compile(
    r"(is|was|site|unit)?(counted|surveyed|flown|sampled|searched|visited)(flag|yn|\d{2,4})?"
)
# A spreadsheet saves TRUE and FALSE in its own language.
_YES = (
    "1 -1 y yes t true x j ja oui si sí sì sim tak kyllä wahr vrai verdadero verdadeiro "
    "vero waar sant sann sand tosi prawda pravda igaz истина да"
)
_NO = (
    "0 n no f false missed nein nee nej nei non não nao nie ei falsch faux falso onwaar falskt usann "
    "falsk epätosi fałsz nepravda hamis ложь нет"
)
_DONE = ("seen", "detected", "flown", "surveyed", "searched", "counted", "sampled")
_FLAGS = {
    **dict.fromkeys([*_YES.split(), *_DONE], 1.0),
    **dict.fromkeys([*_NO.split(), *(no + word for no in ("not ", "un") for word in _DONE)], 0.0),
}


def parsed_flags(table: Table, column: str) -> tuple[FloatArray, pd.Series]:
    """1 for yes, 0 for no and NaN for a blank, and the cells that hold something else."""
    text = table.text(column).str.casefold().str.replace(r"^([01])[.,]0+$", r"\1", regex=True)
    flags = text.map(_FLAGS).to_numpy(dtype=float)
    return flags, ~text.isin(["", "none"]) & np.isnan(flags)


def flag_columns(table: Table) -> list[str]:
    """Those whose name and values plainly say which rows were searched."""
    named = [name for name in table.columns if _FLAG_NAME.fullmatch(key(name))]
    return [name for name in named if not parsed_flags(table, name)[1].any()]


def read_flags(table: Table, column: str) -> FloatArray:
    flags, unreadable = parsed_flags(table, column)
    if unreadable.any():
        raise table.error(
            f"column {column!r} holds {table.text(column)[unreadable].iloc[0][:40]!r} "
            f"({table.rows(unreadable.to_numpy())}). It must say yes or no: 1/0, Y/N or TRUE/FALSE."
        )
    return flags


def read_labels(table: Table, column: str) -> NDArray[np.object_]:
    """Names such as strata, empty where missing. Spellings that differ only in case are one name."""
    # A Mac may write é as two characters, and an Asian keyboard may write wide letters.
    text = table.text(column).str.normalize("NFKC").str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)
    text = text.str.replace(r"\s+", " ", regex=True)
    return text.groupby(text.str.casefold().to_numpy()).transform("first").to_numpy(dtype=object)


def read_covariate(table: Table, name: str, flag: str = "--covariates") -> NDArray[Any]:
    """Numbers if the column holds mostly numbers, or else categories. None may be missing."""
    column = table.column(name, flag)
    numbers, unreadable = table.parsed(column)
    values: NDArray[Any]
    if unreadable.sum() > np.isfinite(numbers).sum():
        values = table.text(column).str.casefold().to_numpy(dtype=object)
        missing = values == ""
    else:
        values = table.numbers(column)
        missing = np.isnan(values) | missing_codes(values)
    if missing.any():
        code = f", or is the code {values[missing][0]:g}," if _is_number(values[missing][0]) else ""
        raise table.error(
            f"the covariate {column!r} is missing{code} in {table.rows(missing)}. "
            "Fill it in, or leave the covariate out."
        )
    return values


def missing_codes(values: FloatArray) -> NDArray[np.bool_]:
    """Customary codes for a missing measurement. One such as -99 must also stand far from the rest."""
    # The last are the no-data values of rasters.
    certain = np.isin(values, (-9999, -99999, -32768, -32767)) | (np.abs(values) > 1e30)
    possible = np.isin(np.abs(values), (99, 999, 9999, 32767, 65535))
    others = values[~certain & ~possible & np.isfinite(values)]
    if not len(others):
        return certain
    low, high = others.min(), others.max()
    with np.errstate(invalid="ignore"):
        apart = (values > high + 3 * (high - low)) | (values < low - 3 * (high - low))
    return np.asarray(certain | (possible & (apart | ((values < 0) & (low >= 0)))))


def _is_number(value: object) -> bool:
    return isinstance(value, float) and not np.isnan(value)
