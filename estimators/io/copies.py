"""Rows that were pasted into a table twice."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.results import Check
from estimators.io.table import Table

_LEAST_DISTINCT = 5
_LEAST_HALF = 12


def pasted_twice(table: Table) -> Iterator[Check]:
    """Single rows may well be alike. Copies repeat an earlier run, or all follow rows that differ."""
    if (copies := _copied_run(row_codes(table))).any():
        message = (
            f"{table.name}: {table.rows(copies)} repeat earlier rows, as if pasted "
            "twice, and are counted again."
        )
        yield Check("repeated-rows", message, "If they are copies, delete them.")


def row_codes(table: Table) -> IntArray:
    """One number for each distinct row."""
    codes = np.zeros(len(table.frame), dtype=np.intp)
    for _, cells in table.frame.items():
        if codes.max(initial=0) == len(codes) - 1:
            break
        plain = (
            shapely.to_wkb(cells.values) if cells.dtype.name == "geometry" else cells.astype("str")
        )
        column_codes = pd.factorize(plain, use_na_sentinel=False)[0]
        codes = pd.factorize(codes * len(codes) + column_codes)[0]
    return codes


def _copied_run(codes: IntArray) -> BoolArray:
    rows, found = len(codes), np.zeros(len(codes), dtype=bool)
    first, times = np.unique(codes, return_index=True, return_counts=True)[1:]
    lags = np.arange(rows) - first[codes]
    if not lags.any():
        return found
    distinct = int(np.argmax(lags > 0))
    if distinct >= 20 and rows - distinct >= 3 and lags[distinct:].all():
        return lags > 0
    surprise = -np.log(times / rows)[codes]
    usual = np.argsort(-np.bincount(lags)[1:], kind="stable")[:3] + 1
    for lag in (*usual, rows // 2):
        same = np.r_[False, codes[lag:] == codes[:-lag], False]
        starts, ends = (np.flatnonzero(np.diff(same.astype(int)) == step) for step in (1, -1))
        if not len(starts):
            continue
        longest = (ends - starts).argmax()
        run = slice(starts[longest] + lag, ends[longest] + lag)
        varied = len(np.unique(codes[run])) >= _LEAST_DISTINCT
        doubled = run == slice(lag, 2 * lag) and lag >= _LEAST_HALF and not _is_cyclic(codes[:lag])
        # Of all pairs of places at which a run could start, next to none would match by chance.
        unlikely = surprise[run].sum() > 2 * np.log(rows) + 5
        if (varied or doubled) and unlikely:
            found[run] = True
            break
    return found


def _is_cyclic(codes: IntArray) -> bool:
    return any(
        (codes[lag:] == codes[:-lag]).all() for lag in range(1, min(len(codes) // 2, 50) + 1)
    )
