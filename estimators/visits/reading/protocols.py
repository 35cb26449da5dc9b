"""The counts of repeated visits, removal passes and two observers, from their columns."""

import re
from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln

from estimators.core.arrays import FloatArray
from estimators.core.choices import Choice, choice
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io import columns
from estimators.io.counts import read_counts
from estimators.io.table import Table
from estimators.visits.options import PROTOCOL
from estimators.visits.reading.columns import numbered_columns

EACH_VISIT = ("counts", "detections")
"""The protocols in which animals are not told apart."""
BOTH = re.compile("both|shared|1[12]$", re.IGNORECASE)


def as_protocol(protocol: str, names: Sequence[str]) -> Choice:
    return choice(f"{PROTOCOL.choices[protocol]}: {listing(names, 4)}", protocol=protocol)


def counts_of(table: Table, names: Sequence[str]) -> FloatArray:
    return np.column_stack([read_counts(table, name, may_be_blank=True) for name in names])


def counts_or_flags(table: Table, names: Sequence[str]) -> FloatArray:
    """Detections may be written as yes and no."""
    if not any(table.parsed(name)[1].any() for name in names):
        return counts_of(table, names)
    flags, unreadable = zip(*(columns.parsed_flags(table, name) for name in names), strict=True)
    if np.any(unreadable):
        return counts_of(table, names)
    marks = np.column_stack(flags)
    crossed = np.column_stack([table.text(name).str.casefold() == "x" for name in names])
    if crossed.any() and not (marks == 0).any():
        raise table.error(
            "a blank beside ticks may be a visit that found nothing, or one that was not made. "
            "Write 1 for found and 0 for not found."
        )
    # Among ticks x is a yes, but among ones it is a missed visit, as in a history.
    has_ones = any((table.parsed(name)[0] == 1).any() for name in names)
    return np.where(crossed & has_ones, np.nan, marks)


def removal(table: Table, names: Sequence[str]) -> CountMatrix:
    counts = counts_of(table, names)
    return CountMatrix("removal", counts, np.nansum(counts, axis=1))


def each_visit(table: Table, counts: FloatArray, protocol: str, notes: list[str]) -> CountMatrix:
    """Repeated counts or detections."""
    if protocol == "detections" and (many := np.nan_to_num(counts).max(axis=1) > 1).any():
        notes.append(f"{table.name}: a count above 1 is taken as found ({table.rows(many)}).")
        counts = np.sign(counts)
    return CountMatrix(protocol, counts, np.nan_to_num(counts).max(axis=1))


def double_observer(
    table: Table, names: Sequence[str], notes: list[str], warnings: list[Check]
) -> CountMatrix:
    if len(names) == 2:
        message = f"{names[1]!r} is taken as the animals that the second observer added, with equal skill."
        remedy = "If they searched apart, name three columns in `--counts`."
        warnings.append(Check("observers-unclear", message, remedy))
        return removal(table, names)
    if len(names) != 3:
        raise InputError(
            "`--counts` needs three columns for two observers: the first alone, the second alone, and both."
        )
    names = sorted(names, key=lambda name: bool(BOTH.search(name)))
    numbers = [list(each) for each in numbered_columns(table).values() if names[2] in each.values()]
    if numbers == [[1, 2, 3]]:
        message = (
            f"{listing(names)} are numbered like repeated counts or three observers, but "
            f"{names[2]!r} is taken as the animals that both of two observers saw."
        )
        remedy, choices = "If that is so, rename it `both`.", [as_protocol("counts", names)]
        warnings.append(Check("observers-unclear", message, remedy, choices))
    notes.append(
        f"{names[2]!r} is taken as seen by both observers, and {listing(map(repr, names[:2]))} by one alone."
    )
    counts = counts_of(table, names)
    blank = np.isnan(counts)
    if (unclear := blank[:, 2] != blank[:, :2].any(axis=1)).any():
        raise table.error(
            f"some counts are blank in {table.rows(unclear)}. Write 0 where there was no animal."
        )
    if (counts[:, 2] > 0).sum() > 15 and not (counts[:, 2:] > counts[:, :2]).any():
        message = (
            f"{names[2]!r} is never above the other two counts, but they are taken to leave it out."
        )
        remedy = "If they are each observer's total, subtract it from both."
        warnings.append(Check("observers-unclear", message, remedy))
    return CountMatrix(
        "double-observer", counts[:, :2] + np.nan_to_num(counts[:, 2:]), np.nansum(counts, axis=1),
        history_factorials=float(np.nansum(gammaln(counts + 1))),
    )  # fmt: skip
