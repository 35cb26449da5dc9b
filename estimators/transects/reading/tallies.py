"""A row for each class at each point or line, with the number of animals in it."""

import numpy as np
import pandas as pd

from estimators.core.arrays import IntArray
from estimators.io.checks import names_a_class
from estimators.io.table import Table
from estimators.transects.reading.classes import Classes
from estimators.transects.reading.sightings import COUNT_NAMES, OBJECT_NAMES, SIZE_NAMES

_MOST = 1_000_000
_ENOUGH_TO_TELL = 15


def tallied(
    table: Table, classes: Classes, searches: IntArray, size: str | None
) -> tuple[str, IntArray] | None:
    """The column of counts and its values. None if the rows are groups, and the counts their sizes.

    Groups are never of 0 animals, and some would share a class.
    """
    columns = table.matching([size] if size else COUNT_NAMES)
    if not columns or columns[0] in table.matching(SIZE_NAMES) or table.matching(OBJECT_NAMES):
        return None
    counts = table.parsed(columns[0])[0]
    kinds = [table.text(column).to_numpy() for column in table.columns if names_a_class(column)]
    repeats = pd.MultiIndex.from_arrays([searches, classes.begin, *kinds]).duplicated().any()
    has_several = (np.bincount(searches) > 1).sum() >= _ENOUGH_TO_TELL
    if not ((counts == 0).any() or (has_several and not repeats and (counts > 1).any())):
        return None
    if (bad := ~(counts >= 0) | (counts % 1 > 0) | (np.nancumsum(counts) > _MOST)).any():
        raise table.error(
            f"the count in {columns[0]!r} is missing, too large or no whole number in "
            f"{table.rows(bad)}. Enter 0 where none was seen."
        )
    return columns[0], counts.astype(np.intp)
