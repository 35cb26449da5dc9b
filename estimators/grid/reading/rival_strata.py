"""Columns that may be strata, in a grid survey that names none."""

import re
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from estimators.core.arrays import FloatArray
from estimators.core.choices import ignoring
from estimators.core.errors import listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io.checks import as_strata
from estimators.io.columns import read_labels
from estimators.io.names import key
from estimators.io.table import Table

_STRATUM_NAME = re.compile(r"(?<!sub)(?<!admini)(?<!regi)strat(?!eg)")
_MOST_STRATA = 8


def unused_strata(
    table: Table, counts: FloatArray, areas: FloatArray
) -> Iterator[tuple[str, Check]]:
    """Classes that were flown at different rates. Those named like strata come first.

    Under any other name, the rates must differ significantly (by χ²), and the total must move.
    """
    flown = ~np.isnan(counts)
    pooled = np.nansum(counts) / areas[flown].sum() * areas.sum()
    for column in sorted(table.columns, key=lambda name: not _STRATUM_NAME.search(key(name))):
        named = _STRATUM_NAME.search(key(column))
        if not named and table.frame[column].astype("str").nunique() > _MOST_STRATA:
            continue
        names, label = np.unique(read_labels(table, column), return_inverse=True)
        sites, sampled = np.bincount(label), np.bincount(label, flown)
        rates = sampled / sites
        if rates.max() <= 1.25 * rates.min():
            continue
        seen = np.bincount(label, np.nan_to_num(counts))
        searched = np.bincount(label, flown * areas)
        # A class with no flown site is given the others' density.
        density = np.where(searched > 0, seen / np.maximum(searched, 1e-300), pooled / areas.sum())
        stratified = float(density @ np.bincount(label, areas))
        chi2 = sites @ (rates - flown.mean()) ** 2 / flown.var()
        uneven = chdtrc(len(names) - 1, chi2) < 1e-3 and sampled.min() > 1 and "" not in names
        if named or (uneven and abs(stratified - pooled) > 0.1 * pooled):
            shares = listing(f"{percent(r, 2)} of {n}" for n, r in zip(names, rates, strict=True))
            message = (
                f"{table.name}: the column {column!r} looks like strata, which were flown at "
                f"different rates ({shares}), but it is not used. That biases the total: the plain "
                f"average gives {number(pooled)} without them, and {number(stratified)} with them."
            )
            remedy = (
                f"Set `--strata` to {column}, so that each has its own mean and variance. "
                "Only if they vary alike will `--covariates` do instead."
            )
            choices = as_strata(column), ignoring(column)
            yield column, Check("strata-unused", message, remedy, choices)
