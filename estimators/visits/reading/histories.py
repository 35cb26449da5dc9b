"""Encounter histories such as 101 and 10x: as columns of counts, or as one row for each animal."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import gammaln

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.errors import listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io import columns
from estimators.io.counts import read_counts
from estimators.io.table import Table
from estimators.visits.reading.columns import numbered_columns, visit_covariates

HISTORY_NAMES = ("history", "ch", "capture_history", "encounter_history", "detection_history")
_PREFIX = r"(?:(?i:history|hist|ch|c|h|y|n|count)[\W_]*|')"
_FREQUENCY_NAMES = (
    "count",
    "freq",
    "frequency",
    "n",
    "number",
    "animals",
    "birds",
    "n_animals",
    "individuals",
)


def history_columns(table: Table, named: Sequence[str] = ()) -> dict[str, str]:
    """The columns that are named like histories, each with its history as it was written."""
    found = {
        column: re.sub("[.-]", "x", match[1])
        for column in named or table.columns
        if (match := re.fullmatch(rf"{_PREFIX}?([01xX.-]*[01][01xX.-]*)", _whole(column)))
    }
    # R puts an X before a name that starts with a digit.
    if not any(history[0].isdigit() for history in found.values()):
        found = {column: history.removeprefix("X") for column, history in found.items()}
    if named:
        return found if len(found) == len(named) else {}
    longest = max(map(len, found.values()), default=0)
    # Such as the y1 of y1, y2 and y3.
    serial = {column for series in numbered_columns(table).values() for column in series.values()}
    found = {
        c: h
        for c, h in found.items()
        if c not in serial and (len(h) == longest or c[0].isdigit() or h.isdigit())
    }
    return found if longest > 1 and len(found) > 1 else {}


def misnamed_history(table: Table, found: dict[str, str]) -> Iterator[Check]:
    """One history is missing, and a column among or beside the others holds counts like theirs."""
    visits = max(map(len, found.values()))
    complete = {
        history.zfill(visits) for history in found.values() if history.isdigit() and int(history)
    }
    if not 0 < 2**visits - 1 - len(complete) <= 2:
        return
    places = [table.columns.index(column) for column in found]
    most = max(np.nansum(table.parsed(column)[0]) for column in found)
    for column in table.columns[max(min(places) - 1, 0) : max(places) + 2]:
        values, unreadable = table.parsed(column)
        counts_like = not (unreadable.any() or (values % 1 > 0).any()) and (values == 0).any()
        if column not in found and counts_like and 0 < np.nansum(values) <= 3 * most:
            every = (f"{number:0{visits}b}" for number in range(1, 2**visits))
            missing = listing(history for history in every if history not in complete)
            message = (
                f"{table.name}: no column is named {missing}, while {column!r} holds counts like the "
                "histories', and is not used."
            )
            remedy = "If it is that history, correct its name: otherwise the total is too low."
            yield Check("histories-unused", message, remedy)
            return


def left_out(table: Table, found: dict[str, str]) -> Iterator[Check]:
    if unnamed := [
        c for c in history_columns(table) if c not in found and np.nansum(table.parsed(c)[0])
    ]:
        message = f"{table.name}: `--counts` leaves out {listing(unnamed)}, whose animals are not counted."
        yield Check("histories-unused", message, "Name every history, or none.")


def _whole(name: str) -> str:
    """Without the decimal that a history gains by passing for a number."""
    return re.sub(r"^([01]{2,})\.0$", r"\1", name.strip())


def from_columns(
    table: Table, found: dict[str, str], notes: list[str], warnings: list[Check]
) -> CountMatrix:
    names = list(found)
    marks = _marks(table, list(found.values()), notes)
    if len(distinct := np.unique(np.nan_to_num(marks, nan=2), axis=0)) < len(marks):
        raise table.error(
            f"the columns {listing(names, 20)} hold only "
            f"{len(distinct)} different histories. Merge or rename them."
        )
    counts = np.column_stack([read_counts(table, name, may_be_blank=True) for name in names])
    never = np.nansum(marks, axis=1) == 0
    if (counts[:, never] > 0).any():
        raise table.error("a history without a 1 cannot have been seen. Delete its column.")
    marks, counts = marks[~never], counts[:, ~never]
    occasion_mask = _occasion_mask(table, marks, counts, warnings)
    counts = np.nan_to_num(counts)
    return CountMatrix(
        "histories",
        np.where(occasion_mask, counts @ np.nan_to_num(marks), np.nan),
        counts.sum(axis=1),
        history_factorials=float(gammaln(counts + 1).sum()),
    )


def from_animals(
    table: Table,
    named: Sequence[str],
    site: IntArray,
    sites: int,
    notes: list[str],
    warnings: list[Check],
) -> CountMatrix:
    """`named` holds one column of histories, or a yes-or-no column for each visit."""
    if len(named) == 1:
        marks, filled = written_marks(table, named[0], notes)
        table, site = table.only(filled), site[filled]
    else:
        marks = np.column_stack([columns.read_flags(table, name) for name in named])
        # Among ticks x is a yes, but among ones it is a missed visit, as in a history.
        written = np.column_stack([table.text(name).str.casefold() for name in named])
        marks[(written == "x") & np.isin(written, ("1", "1.0")).any()] = np.nan
    times = (np.nansum(marks, axis=1) > 0).astype(float)
    times *= _frequencies(table, site, marks, notes, warnings)
    not_made = np.zeros((sites, marks.shape[1]), dtype=bool)
    not_made[site] = np.isnan(marks)
    if (differs := (not_made[site] != np.isnan(marks)).any(axis=1)).any():
        raise table.error(
            f"{table.rows(site == site[differs][0])} are of one site, but differ in which visits were "
            "missed. Write 0 for a visit on which an animal was not seen."
        )
    counts = np.zeros(not_made.shape)
    np.add.at(counts, site, times[:, None] * np.nan_to_num(marks))
    alike = np.unique(np.column_stack([site, np.nan_to_num(marks)]), axis=0, return_inverse=True)[1]
    return CountMatrix(
        "histories", np.where(not_made, np.nan, counts), np.bincount(site, times, sites),
        history_factorials=float(gammaln(np.bincount(alike, times) + 1).sum()),
    )  # fmt: skip


def written_marks(table: Table, column: str, notes: list[str]) -> tuple[FloatArray, BoolArray]:
    """A row of marks for each history in a column, and which of its cells hold one."""
    text = table.text(column).str.replace(r"^'?([01]+)\.0$|^'", r"\1", regex=True)
    if text.str.fullmatch(r"(?:[01xX](?:[-,; ][01xX])+)?").all():
        text = text.str.replace("[-,; ]", "", regex=True)
    text = text.str.replace("[.-]", "x", regex=True)
    if (bad := ~text.str.fullmatch("[01xX]*").to_numpy(dtype=bool)).any():
        raise table.error(
            f"{text[bad].iloc[0]!r} in {table.rows(bad)} is not a history such as 101 or 10x."
        )
    written = text.to_numpy(dtype=object)
    if not (filled := written != "").any():
        raise table.error(f"column {column!r} holds no history.")
    place, distinct = pd.factorize(written[filled])
    return _marks(table, list(distinct), notes)[place], filled


def history_column(table: Table, named: str | None = None) -> str | None:
    """The column that is named for histories; or the one that the user named, if it holds them."""
    if named is None or named in table.matching(HISTORY_NAMES):
        return named or next(iter(table.matching(HISTORY_NAMES)), None)
    cells = table.text(named).str.replace(r"\.0$", "", regex=True)
    return (
        named if cells.str.fullmatch("[01xX'.,; -]*").all() and cells.str.len().max() > 1 else None
    )


def of_sites(table: Table, column: str, notes: list[str]) -> FloatArray:
    """Detections of the species, written as one history for each site."""
    for name in table.matching(("freq", "frequency")):
        if (many := table.parsed(name)[0] > 1).any():
            raise table.error(
                f"{name!r} says that {table.rows(many)} stand for several sites. Give each its own row."
            )
    marks, filled = written_marks(table, column, notes)
    detections = np.full((len(filled), marks.shape[1]), np.nan)
    detections[filled] = marks
    return detections


def _frequencies(
    table: Table, site: IntArray, marks: FloatArray, notes: list[str], warnings: list[Check]
) -> FloatArray | float:
    """How many animals each row stands for. A table of frequencies has a history once at each site."""
    seen = np.nansum(marks, axis=1) > 0
    repeats = pd.DataFrame(marks).assign(site=site)[seen].duplicated().any()
    column = next(iter(table.matching(_FREQUENCY_NAMES)), None)
    if column and not repeats:
        times = np.where(seen, read_counts(table, column), 0)
        if np.isnan(times).any():
            raise table.error(f"{column!r} is blank in {table.rows(np.isnan(times))}. Fill it in.")
        notes.append(f"{table.name}: each row stands for as many animals as {column!r} says.")
        return times
    if column or (not repeats and seen.sum() > len(set(site[seen])) + 20):
        why = f"the column {column!r} is not used" if column else "no site has a history twice"
        message = f"{table.name}: each row is taken as one animal, but {why}."
        remedy = (
            "If rows stand for several, give each history once a site, with a column named count."
        )
        warnings.append(Check("frequencies-unused", message, remedy))
    return 1.0


def _marks(table: Table, histories: list[str], notes: list[str]) -> FloatArray:
    """One row a history, with NaN for a visit that was missed. Zeros that a spreadsheet dropped come back."""
    visits = max(map(len, histories))
    if short := [history for history in histories if len(history) < visits and history != "0"]:
        untouched = any(h.isdigit() and h[0] == "0" and h != "0" for h in histories)
        if untouched or not all(history.isdigit() for history in short):
            raise table.error(
                f"the histories {listing(short)} are shorter than the others. Write each with {visits} "
                "characters, and x for a visit that was missed."
            )
        restored = listing(f"{history} as {history.zfill(visits)}" for history in short)
        notes.append(
            f"{table.name}: leading zeros seem to have been lost, so histories are read: {restored}."
        )
    return np.array(
        [[float(c) if c in "01" else np.nan for c in h.zfill(visits)] for h in histories]
    )


def _occasion_mask(
    table: Table, marks: FloatArray, counts: FloatArray, warnings: list[Check]
) -> BoolArray:
    """Each site's visits, from which set of columns it fills."""
    patterns, of_column = np.unique(~np.isnan(marks), axis=0, return_inverse=True)
    belongs, filled = of_column[:, None] == np.arange(len(patterns)), ~np.isnan(counts)
    occupied, possible = (counts > 0) @ belongs, filled @ belongs
    if (twice := occupied.sum(axis=1) > 1).any():
        raise table.error(
            f"the histories in {table.rows(twice)} disagree on which visits were made."
        )
    possible = np.where(occupied.any(axis=1, keepdims=True), occupied, possible)
    # An empty site with zeros in several sets is told by its visit covariates, if it has any.
    dated = recorded_visits(table, marks.shape[1])
    agreement = (patterns == (True if dated is None else dated[:, None])).sum(axis=-1)
    chosen = np.where(possible, agreement, -1).argmax(axis=1)
    if (unclear := possible.sum(axis=1) > 1).any():
        how = "the fullest set" if dated is None else "those that have visit covariates"
        message = (
            f"{table.name}: zeros in {table.rows(unclear)} leave "
            f"open which visits were made, so {how} are taken."
        )
        warnings.append(
            Check(
                "visits-unclear", message, "Leave blank the histories that a site could not have."
            )
        )

    in_pattern, sighted = belongs.T[chosen], marks == 1
    # A visit was missed if every history that has it is blank.
    occasion_mask = (
        patterns[chosen]
        & ((in_pattern & filled) @ sighted | ~(in_pattern @ sighted))
        & possible.any(axis=1)[:, None]
    )
    if (gaps := (in_pattern & ~filled & ~(~occasion_mask @ sighted.T)).any(axis=1)).any():
        raise table.error(
            f"some histories are blank in {table.rows(gaps)}. Write 0 where no animal had one."
        )
    return occasion_mask


def recorded_visits(table: Table, visits: int, counts: Sequence[str] = ()) -> BoolArray | None:
    """For each row and visit, whether it has a covariate and no effort of zero. None without any."""
    filled, idle = [], np.zeros((len(table.frame), visits), dtype=bool)
    numbered = {
        stem: list(series.values())
        for stem, series in numbered_columns(table).items()
        if list(series) == list(range(1, visits + 1)) and series[1] not in counts
    }
    for stem, names in (numbered or visit_covariates(table, counts)).items():
        if len(names) == visits:
            filled.append(np.column_stack([table.text(column) != "" for column in names]))
            if re.search("effort|dur|seconds|minutes|hours", stem):
                idle |= np.column_stack([table.parsed(column)[0] == 0 for column in names])
    return np.any(filled, axis=0) & ~idle if filled else None
