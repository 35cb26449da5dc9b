"""Which of a user's tables plays which part in a grid survey."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimators.grid.reading.trials import has_trials
from estimators.io import columns
from estimators.io.counts import class_columns, has_counts, possible_counts
from estimators.io.sources import Chooser
from estimators.io.table import Table


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    others = [table for table in tables if table is not chosen["trials"]]
    sites = chosen["sites"] or (likely_sites(others) if others else None)
    trials = [table for table in tables if table is not sites and not table.has_shapes]
    return {
        "sites": sites,
        "trials": chosen["trials"] or (likely_trials(trials) if trials else None),
    }


def usual_columns(role: str, table: Table) -> dict[str, list[str]]:
    found = {"count": possible_counts(table), "surveyed": columns.flag_columns(table)}
    return {use: names for use, names in found.items() if role == "sites" and len(names) == 1}


def likely_sites(tables: Sequence[Table]) -> Table:
    return max(tables, key=lambda t: (not has_trials(t), has_counts(t), len(t.frame)))


def likely_trials(tables: Sequence[Table]) -> Table:
    return max(tables, key=lambda table: (has_trials(table), -len(table.frame)))


def likeness(tables: Sequence[Table]) -> int:
    """A frame holds sites that were not flown: blank counts, or a column that says so."""
    sites = likely_sites(tables)
    if any(table is not sites and has_trials(table) and not table.has_shapes for table in tables):
        return 4
    blank = [np.isnan(sites.parsed(name)[0]) for name in possible_counts(sites)]
    # A blank among the calves, beside a number of adults, is a zero.
    unflown = np.all(blank, axis=0) if len(class_columns(sites)) > 1 else blank
    share = np.mean(np.atleast_2d(unflown), axis=1).max() if blank else 0
    return 2 * bool(columns.flag_columns(sites) or share > 0.1)


CHOOSERS: dict[str, Chooser] = {"sites": likely_sites, "trials": likely_trials}
