"""Rows of totals among a table's rows.

A word such as Total or Somme only makes a row a suspect, since strata, sites and seasons have such
names too. What decides is whether it holds the sums of other rows, or lacks what every row of data has.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.results import Check
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table

WHY = "holding totals"
_SUM = (
    r"(?:grand |sub[- ]?|sous[- ]|zwischen)?"
    r"(?:totals?|totaal|total[et]|totaux|sum|summe|summa|somme|suma|soma|gesamt|insgesamt)"
)
_STATISTIC = r"all|overall|mean|average|avg|median|sd|se|min|max|minimum|maximum"
_LABEL = rf"(?:{_SUM}|{_STATISTIC})\b.{{0,25}}|.{{1,25}}\b{_SUM}\W*"
_LABEL_COLUMNS = 4
_MOST_SUSPECTS = 5000
_LAST_ROWS = 5
"""A formula dragged along the foot of a table sums or averages its positions too."""


def without_totals(table: Table) -> Table:
    """The table without its rows of totals, and with a warning about each that is in doubt."""
    found = _Search(table)
    verdicts = dict(found.verdicts())

    def marked(*wanted: str) -> BoolArray:
        places = [place for place, verdict in verdicts.items() if verdict in wanted]
        return np.isin(np.arange(len(table.frame)), places)

    warnings = list(table.warnings)
    if (unexplained := marked("incomplete")).any():
        message = (
            f"{table.name}: {table.rows(unexplained)} is set aside as a row of totals, since it lacks "
            "what other rows have. But its numbers are not the sums of theirs."
        )
        remedy = "If it is data, fill it in. If it is a total, check that no row is missing."
        warnings.append(Check("total-row-differs", message, remedy))
    if (kept := marked("kept")).any():
        message = (
            f"{table.name}: {table.rows(kept)} is labelled as a total, but does not hold the sums "
            "of the other rows, so it is used as data."
        )
        warnings.append(Check("total-row-used", message, "If it is a total, delete it."))
    return replace(table.without(marked("total", "incomplete"), WHY), warnings=tuple(warnings))


def is_label(cell: str) -> bool:
    return bool(re.fullmatch(_LABEL, cell, re.IGNORECASE))


@dataclass(frozen=True, eq=False)
class _Search:
    table: Table

    def verdicts(self) -> Iterator[tuple[int, str]]:
        """For a suspect's place: total, incomplete (and set aside), or kept (in spite of its label)."""
        frame, last = self.table.frame, len(self.table.frame) - 1
        labelled = self.labels != ""
        suspects = (labelled & ~self.placed) | self.sparse
        suspects[-_LAST_ROWS:] |= labelled[-_LAST_ROWS:]
        suspects[last] |= self.lacking[last] > 0 or last < _MOST_SUSPECTS
        if suspects.sum() > _MOST_SUSPECTS:
            suspects &= labelled & self.sparse
        data = ~(suspects & (labelled | self.sparse))
        places, start = np.flatnonzero(suspects)[-_MOST_SUSPECTS:], 0
        for place, following in zip(places, [*places[1:], last + 1], strict=False):
            spans = (start, place), (0, place), (0, last + 1), (place + 1, following)
            verdict = self._verdict(place, frame.iloc[place], data, spans)
            if verdict:
                yield int(place), verdict
            if verdict in ("total", "incomplete"):
                start = place + 1
            else:
                data[place] = True

    def _verdict(
        self, place: int, cells: pd.Series, data: BoolArray, spans: tuple[tuple[int, int], ...]
    ) -> str | None:
        label, sparse = self.labels[place], self.sparse[place]
        # The more it looks like a row of data, the more rows it must add up to be more than chance.
        least = (0 if label else 2) if self.lacking[place] else (2 if label else 5)
        is_sum = bool(re.search(_SUM, label, re.IGNORECASE))
        others = data.copy()
        others[place] = False
        sums, strays, numbers = 0, 0, 0
        for order, column in enumerate(cells.index):
            if not re.search(r"\d", cells[column]):
                continue
            values = self.table.parsed(column)[0]
            if np.isnan(value := values[place]):
                continue
            numbers += 1
            runs = [values[start:end][others[start:end]] for start, end in spans]
            runs = [run[~np.isnan(run)] for run in runs]
            runs = [
                run for run in runs if len(run) > (not sparse) and np.count_nonzero(run) >= least
            ]
            summaries = [summary for run in runs for summary in _summaries(run, label, is_sum)]
            # A mean may have been rounded to the digits that it shows.
            digits = len(re.split(r"[.,]", cells[column])[-1]) if value % 1 else 0
            slack = 0.5 * 10.0**-digits if label and not is_sum else 1e-3 * abs(value)
            # A label may come with the number of rows, their mean, or a value that they all repeat.
            beside = [
                values[place - 1],
                *(figure for run in runs for figure in (run.mean(), len(run))),
            ]
            if (label or order) and np.isclose(value, summaries, rtol=1e-9, atol=slack).any():
                sums += 1
            elif value and not (label and np.isclose(value, beside, rtol=1e-9, atol=slack).any()):
                strays += 1
            if strays and not (label and sparse):
                break
        if sums and (not strays or (label and sparse)):
            return "total"
        if label and sparse:
            return "incomplete" if numbers and is_sum else "total"
        bare = re.fullmatch(rf"{_SUM}\W*", label, re.IGNORECASE)
        return "kept" if bare and numbers and not self.placed[place] else None

    @cached_property
    def labels(self) -> np.ndarray:
        """Each row's word for a total, unless its neighbour or a row with a position has it too."""
        labels = np.full(len(self.table.frame), "", dtype=object)
        for _, cells in self.table.frame.iloc[:, :_LABEL_COLUMNS].items():
            found = cells.str.fullmatch(_LABEL, case=False).to_numpy(dtype=bool, copy=True)
            if found.any():
                in_a_run = (cells == cells.shift()).to_numpy(dtype=bool) & ~self.sparse
                placed = self.placed & (np.arange(len(cells)) < len(cells) - _LAST_ROWS)
                found &= ~cells.isin(cells[found & (in_a_run | placed)].unique()).to_numpy()
                labels[found] = cells[found].to_numpy(dtype=object)
        return labels

    @cached_property
    def _positions(self) -> tuple[str, ...]:
        return coordinate_columns(self.table) or ()

    @cached_property
    def placed(self) -> BoolArray:
        """Whether a row has a position, in a table that has them."""
        frame = self.table.frame
        has = [frame[c].str.contains(r"\d").to_numpy(dtype=bool) for c in self._positions]
        return np.all(has, axis=0) if has else np.zeros(len(frame), dtype=bool)

    @cached_property
    def lacking(self) -> FloatArray:
        """The share of the columns that most rows fill in which a row is blank."""
        blanks = ((cells == "").to_numpy(dtype=bool) for _, cells in self.table.frame.items())
        usual = [blank for blank in blanks if blank.mean() < 0.4]
        return sum(usual, np.zeros(len(self.table.frame))) / max(len(usual), 1)

    @cached_property
    def sparse(self) -> BoolArray:
        """Whether a row lacks a position that most have; or without positions, half of all that they have."""
        return ~self.placed if self.placed.mean() > 0.5 else (self.lacking >= 0.5) & ~self.placed


def _summaries(run: FloatArray, label: str, is_sum: bool) -> list[float]:
    """What a row under this label may say of a run of values."""
    # A flat file repeats a line's effort on each of its sightings.
    once = run[np.r_[True, run[1:] != run[:-1]]]
    if not label or len(once) == 1:
        return [run.sum()]
    return [run.sum(), once.sum()] if is_sum else [run.sum(), run.mean()]
