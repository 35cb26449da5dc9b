"""Counts that are added up over several columns, as in `--count adult+calf`."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.errors import listing
from estimators.core.results import Check
from estimators.io.count_codes import BLANK, meanings_of
from estimators.io.counts import read_counts
from estimators.io.table import Table


def named_columns(table: Table, names: str, flag: str = "--count") -> list[str]:
    """The columns of A+B. A column's own name may hold a plus sign."""
    if names in table.columns:
        return [names]
    found = [table.column(part.strip(), flag) for part in names.split("+")]
    if len(set(found)) < len(found):
        raise table.error(f"`{flag}` names a column twice ({names}).")
    return found


def summed_counts(table: Table, columns: Sequence[str]) -> tuple[FloatArray, BoolArray]:
    """Each row's sum, NaN where all its parts are blank; and the rows where only some are."""
    parts = np.array([read_counts(table, column, len(columns) > 1) for column in columns])
    blank = np.isnan(parts)
    sums = np.where(blank.all(axis=0), np.nan, np.nansum(parts, axis=0))
    return sums, blank.any(axis=0) & ~blank.all(axis=0)


def blank_parts(
    table: Table, columns: Sequence[str], partial: BoolArray, noun: str, searched: str
) -> Iterator[Check]:
    """`noun` and `searched` are the kind's words, such as "site" and "flown"."""
    if partial.any():
        message = (
            f"{table.name}: some but not all of {listing(columns)} are blank in {table.rows(partial)}. "
            f"Those {noun}s are taken as {searched}, and their blanks as 0."
        )
        remedy = f"If a {noun} was not {searched}, leave all its counts blank."
        # Where whole rows are blank too, they are a doubt of their own.
        all_searched = not np.isnan(summed_counts(table, columns)[0]).any()
        yield Check("blank-parts", message, remedy, meanings_of(BLANK)[:1] if all_searched else ())
