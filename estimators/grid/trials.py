"""A table of sightability trials, and the choice of their covariates."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.arrays import FloatArray
from estimators.errors import InputError, counted, listing
from estimators.grid.sightability import Sightability
from estimators.inference.terms import Term, TermDesign, columns_of
from estimators.io import accounting, columns
from estimators.io.copies import pasted_twice
from estimators.io.table import Table
from estimators.results import Check

_SEEN_NAMES = ("seen", "detected", "sighted", "observed", "detection", "detect", "found")
_MOST_SUBSET_TERMS = 10


def _is_a_tally(table: Table, column: str) -> bool:
    """Each outcome comes once for each set of conditions. A group's size would go with repeats."""
    others = table.frame.drop(columns=column).astype("str")
    labels = [c for c in others if others[c].nunique() > len(others) / 2 and len(others) > 4]
    values = table.parsed(column)[0]
    return not (labels or others.duplicated().any()) and bool(np.nansum(values) > 2 * len(values))


OF_TRIALS = (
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
    cautions: tuple[Check, ...]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A sightability model on some terms."""

    terms: tuple[Term, ...]
    scaling: TermDesign | None
    values: dict[str, NDArray[Any]]
    """The trials' covariates."""
    model: Sightability

    def design(self, values: dict[str, NDArray[Any]], rows: int) -> FloatArray:
        return _design(self.scaling, values, rows)


@dataclass(frozen=True, eq=False)
class Sighted:
    """The sightability models of a fit, and the one in use."""

    models: tuple[Candidate, ...]
    chosen: Candidate
    design: FloatArray
    """For the flown sites."""
    variance_by: str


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
            f"The columns are {listing(table.columns, most=20)}."
        )
    flags = columns.read_flags(table, seen)
    cautions = list(pasted_twice(table))
    if (blank := np.isnan(flags)).any():
        message = f"{table.name}: {seen!r} is blank in {table.rows(blank)}, which are set aside."
        remedy = "If a blank means not seen, enter N: otherwise the total is too low."
        cautions.append(Check("blank-trials", message, remedy))
    if not (flags == 1).any():
        raise table.error(
            f"no trial was seen, according to {seen!r}, so nothing bounds the total. Check `--seen`."
        )
    return Trials(
        table.without(blank, "with no result"), seen, flags[~blank], notes, tuple(cautions)
    )


def candidates(trials: Trials, terms: tuple[Term, ...], required: bool) -> list[Candidate]:
    """A model for every subset of the terms, from the lowest AIC up.

    With too many terms for that, just the full model, unless the subsets are `required`.
    """
    values = {
        name: columns.read_covariate(trials.table, name, "--detection-covariates")
        for name in columns_of(terms)
    }
    if len(terms) > _MOST_SUBSET_TERMS and required:
        raise InputError(
            f"All subsets of {len(terms)} sightability covariates are too many. "
            f"Name at most {_MOST_SUBSET_TERMS}."
        )
    sizes = range(len(terms), -1, -1) if len(terms) <= _MOST_SUBSET_TERMS else [len(terms)]
    found = []
    for subset in (subset for size in sizes for subset in combinations(terms, size)):
        scaling = TermDesign.of(subset, values) if subset else None
        design = _design(scaling, values, len(trials.seen))
        if design.shape[1] > max(len(design) / 2, 1):
            raise trials.table.error(
                f"{counted(len(design), 'trial')} are too few for {design.shape[1]} coefficients. "
                "Name fewer `--detection-covariates`, or merge categories."
            )
        found.append(Candidate(subset, scaling, values, Sightability.of(design, trials.seen)))
    return sorted(found, key=lambda candidate: candidate.model.aic)


def _design(scaling: TermDesign | None, values: dict[str, NDArray[Any]], rows: int) -> FloatArray:
    return np.column_stack([np.ones(rows), *(scaling.at(values) if scaling else ())])


def _possible_columns(table: Table) -> list[str]:
    return [
        column
        for column in table.matching(_SEEN_NAMES)
        if columns.parsed_flags(table, column)[1].mean() < 0.1
    ]
