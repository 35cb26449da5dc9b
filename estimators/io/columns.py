"""Finding and checking the columns that every kind of survey has: counts, flags and covariates."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.arrays import FloatArray
from estimators.errors import listing
from estimators.io.layer import Layer
from estimators.io.table import Table, key

_COUNT_NAMES = ("count", "counts", "total", "totalcount", "animals", "abundance", "seen")
_VAGUE_NAMES = ("number", "n")
_COUNT_WORD = re.compile(r"count(?!y|ry|ed|er)|total|animals|abund", re.IGNORECASE)
_OTHER_WORD = re.compile(
    r"(id|fid|no|nr|index|row|col|column|year|month|day|date|time|hour|line|transect|strip|frame|"
    r"photo|image|plot|site|zone|stratum|class|code|type|flag|observer|x|y|z)$|"
    r"(shape|area|len|depth|elev|alt|dist|perim|objectid)"
)
_FLAG_NAME = re.compile(
    r"(is|was|site|unit)?(counted|surveyed|flown|sampled|searched|visited)(flag|yn|\d{2,4})?"
)
_CLASS_NAME = re.compile(
    r"(n|no|num|count)?((sub)?adult|juvenile|juv|immature|young|yearling|(fe)?male|bull|cow|cal[fv]e?|pup|"
    r"chick|cub|fawn|lamb|ewe|ram|buck|doe|unknown|unk|unclassified|unclass)s?(count|seen)?"
)
_MOST_ANIMALS = 1e9
_FLAGS = {
    **dict.fromkeys(
        ("1", "-1", "y", "yes", "t", "true", "x", "seen", "detected", "ja", "oui"), 1.0
    ),
    **dict.fromkeys(("0", "n", "no", "f", "false", "missed", "not seen", "nein", "non"), 0.0),
}


def count_column(
    layer: Layer, name: str | None, taken: Collection[str | None] = (), adds: bool = False
) -> tuple[str, list[str]]:
    """The column of counts, and a note if it was guessed. Those `taken` have another job.

    `adds` says whether the caller can add several up.
    """
    table = layer.table
    if name is not None:
        return table.column(name, "--count"), []
    columns = [column for column in table.columns if column not in layer.place_columns]
    candidates = _possible_counts(table, [column for column in columns if column not in taken])
    if len(candidates) != 1:
        found = (
            f"any of {listing(candidates)} could hold" if candidates else "no column seems to hold"
        )
        if len(classes := class_columns(table)) > 1:
            found = f"{listing(classes, 8)} seem to hold parts of"
        raise table.error(
            f"{found} the counts. Name the column with `--count`{how_to_add(classes) * adds}. "
            f"The columns are {listing(columns, most=20) or 'none'}."
        )
    return candidates[0], [f"{table.name}: counts are taken from the column {candidates[0]!r}."]


def class_columns(table: Table) -> list[str]:
    """Those that count one age or sex, by their names."""
    named = [column for column in table.columns if _CLASS_NAME.fullmatch(key(column))]
    return [c for c in named if _holds_counts(table, c) and np.nansum(table.parsed(c)[0]) > 0]


def how_to_add(classes: list[str]) -> str:
    return f", or add several up, as in {'+'.join(classes)}" * (len(classes) > 1)


def has_counts(table: Table) -> bool:
    return bool(possible_counts(table))


def possible_counts(table: Table) -> list[str]:
    return _possible_counts(table, table.columns)


def read_counts(table: Table, column: str, may_be_blank: bool = False) -> FloatArray:
    """The counts, NaN where one is missing."""
    counts = table.numbers(column)
    faults = {
        "is negative": (
            counts < 0,
            "If it is a code for “not counted”, leave the cell blank.",
        ),
        "is not a whole number": (
            np.abs(counts - counts.round()) > 1e-6,
            "Give the animals counted, not a density or an average.",
        ),
        "is too large to be real": (counts > _MOST_ANIMALS, "Check that this is the right column."),
    }
    for fault, (chosen, remedy) in faults.items():
        if chosen.any():
            raise table.error(
                f"the count {counts[chosen][0]:,.10g} in column {column!r} {fault} "
                f"({table.rows(chosen)}). {remedy}"
            )
    if np.isnan(counts).all() and not may_be_blank:
        raise table.error(f"column {column!r} is blank in every row. Name another with `--count`.")
    return counts.round()


def parsed_flags(table: Table, column: str) -> tuple[FloatArray, pd.Series]:
    """1 for yes, 0 for no and NaN for a blank, and the cells that hold something else."""
    text = table.text(column).str.casefold().str.replace(r"^([01])[.,]0+$", r"\1", regex=True)
    flags = text.map(_FLAGS).to_numpy(dtype=float)
    return flags, (text != "") & np.isnan(flags)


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
    text = table.text(column).str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)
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


def _possible_counts(table: Table, columns: list[str]) -> list[str]:
    """Only a plain name settles it: `pup_count` must not win over `adults`."""
    return [column for column in columns if key(column) in _COUNT_NAMES] or [
        column
        for column in columns
        if key(column) in _VAGUE_NAMES
        or (
            _holds_counts(table, column)
            and (_COUNT_WORD.search(column) or not _is_something_else(table, column))
        )
    ]


def _holds_counts(table: Table, column: str) -> bool:
    values, unreadable = table.parsed(column)
    values = values[~np.isnan(values)]
    whole = (values >= 0) & (values == values.round())
    # A few slips of the keyboard must not make the guess pass on to another column.
    return table.frame[column].dtype.kind != "b" and whole.sum() > 0.9 * (
        len(values) + unreadable.sum()
    )


def _is_something_else(table: Table, column: str) -> bool:
    """Whether whole numbers are labels or measurements, by their name or by never repeating."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).lower())
    values = table.parsed(column)[0]
    serial = len(values) > 5 and len(np.unique(values)) == len(values)
    return serial or any(_OTHER_WORD.match(word) for word in words[-1:] + words[:1] if word != "no")
