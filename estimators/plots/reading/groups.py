"""The line or block in which each plot was drawn."""

import numpy as np
import pandas as pd

from estimators.core.arrays import IntArray
from estimators.io.columns import read_labels
from estimators.io.table import Table
from estimators.plots.reading.given import Remarks


def is_none(table: Table, name: str) -> bool:
    """Whether the user turned a guess off."""
    return name.lower() == "none" and name not in table.columns


def read_groups(table: Table, group: str | None, remarks: Remarks) -> IntArray | None:
    """Labels from 0 up. None if the groups are to be found from where the plots lie."""
    if group is None:
        return None
    if is_none(table, group):
        return np.arange(len(table.frame))
    column = table.column(group, "--group")
    remarks.columns["group"] = [column]
    labels = pd.factorize(filled_labels(table, column, "line or block"))[0]
    if len(labels) > 1 and not labels.any():
        raise table.error(
            f"{column!r} puts every plot in one line or block, and a variance needs two. "
            "Check `--group`."
        )
    return np.asarray(labels)


def filled_labels(table: Table, column: str, what: str) -> np.ndarray:
    labels = read_labels(table, column)
    if (missing := labels == "").any():
        raise table.error(
            f"the {what} in {column!r} is missing in {table.rows(missing)}. Fill it in."
        )
    return labels
