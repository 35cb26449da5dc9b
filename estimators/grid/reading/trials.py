"""A table of sightability trials."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import one_of
from estimators.core.errors import listing
from estimators.core.results import Check
from estimators.io import accounting, columns
from estimators.io.copies import pasted_twice
from estimators.io.table import Table

_SEEN_NAMES = ("seen", "detected", "sighted", "observed", "detection", "detect", "found")


def _is_a_tally(table: Table, column: str) -> bool:
    """Each outcome comes once for each covariate class. A group's size would go with repeats."""
    others = table.frame.drop(columns=column).astype("str")
    labels = [c for c in others if others[c].nunique() > len(others) / 2 and len(others) > 4]
    values = table.parsed(column)[0]
    return not (labels or others.duplicated().any()) and bool(np.nansum(values) > 2 * len(values))


TRIAL_MEANINGS = (
    *accounting.EXCLUSIONS,
    accounting.Meaning(
        r"n|number|count|freq(uency)?|tally|n?(animals|trials|collars)",
        _is_a_tally,
        "may say how many trials each row stands for. Each is taken as one",
        "If so, give each trial a row of its own.",
    ),
)


@dataclass(frozen=True, eq=False)
class Trials:
    table: Table
    column: str
    seen: FloatArray
    notes: tuple[str, ...]
    warnings: tuple[Check, ...]


def has_trials(table: Table) -> bool:
    return bool(_possible_columns(table))


def read_trials(table: Table, seen: str | None) -> Trials:
    notes = table.notes
    if seen is not None:
        seen = table.column(seen, "--seen")
    elif len(found := _possible_columns(table)) == 1:
        seen = found[0]
        notes += (f"{table.name}: whether an animal was seen is taken from the column {seen!r}.",)
    else:
        raise table.error(
            "name the column that says whether each animal was seen, with `--seen`. "
            f"The columns are {listing(table.columns, most=20)}.",
            one_of("seen", "{} says whether it was seen", found or _yes_or_no(table)),
        )
    flags = columns.read_flags(table, seen)
    warnings = list(pasted_twice(table))
    if (blank := np.isnan(flags)).any():
        message = f"{table.name}: {seen!r} is blank in {table.rows(blank)}, which are set aside."
        remedy = "If a blank means not seen, enter N: otherwise the total is too low."
        warnings.append(Check("blank-trials", message, remedy))
    if not (flags == 1).any():
        raise table.error(
            f"no trial was seen, according to {seen!r}, so nothing bounds the total. Check `--seen`."
        )
    return Trials(
        table.without(blank, "with no result"), seen, flags[~blank], notes, tuple(warnings)
    )


def _yes_or_no(table: Table) -> list[str]:
    flags = {column: columns.parsed_flags(table, column) for column in table.columns}
    return [c for c, (said, odd) in flags.items() if not odd.any() and (said == 1).any()]


def _possible_columns(table: Table) -> list[str]:
    return [
        column
        for column in table.matching(_SEEN_NAMES)
        if columns.parsed_flags(table, column)[1].mean() < 0.1
    ]
