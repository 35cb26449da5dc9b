"""Splitting a flat file by a column, which may tell the searches apart or only the sightings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.errors import counted
from estimators.core.results import Check
from estimators.io import dates
from estimators.io.checks import names_a_class
from estimators.io.columns import read_labels
from estimators.io.table import Table
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.lines import numbered
from estimators.transects.reading.sightings import with_distinct_row_labels

_NOTHING = ("none", "nil", "nothing", "empty", "no sighting", "no sightings")


class FlatFile:
    """A line has no row of a species that was not seen on it, but was searched for it all the same."""

    def __init__(self, table: Table, column: str, settings: Mapping[str, Any]) -> None:
        self._table, self._column = (table := with_distinct_row_labels(table)), column
        columns = Columns.from_tables(table, None, None, dict(settings))
        keys, distance = columns.keys, columns.distance
        self._splits_lines = column in keys or columns.label is None
        others = [
            read_labels(table, name) for name in (*keys, *columns.visits) if name and name != column
        ]
        self._line = numbered(np.zeros(len(table.frame)), *others)
        labels = pd.Series(read_labels(table, column))
        self._empty = (table.text(distance) if distance else labels).to_numpy() == ""
        self.labels = labels.mask(self._empty & labels.str.casefold().isin(_NOTHING), "").to_numpy()
        self._labels = np.array([label.casefold() for label in self.labels], dtype=object)
        self._effort = columns.effort
        self._shares_lines, self._is_plain = self._decided()

    @property
    def may_be_blank(self) -> np.ndarray:
        """The rows that need no label."""
        return self._empty & self._shares_lines

    def rows_of(self, name: str) -> Table:
        table, named = self._table, self._labels == name.casefold()
        first = ~pd.Index(self._line).duplicated()
        missing = first & ~np.isin(self._line, self._line[named])
        lines = f"{counted(missing.sum(), 'line')} without a row of {self._column} = {name}"
        chosen = named | (missing & self._shares_lines)
        part = replace(table.only(chosen), rows_read=-1)
        if not missing.any():
            return part
        if self._shares_lines:
            part = replace(part, effort_only=tuple(table.frame.index[missing]))
            message = f"{table.name}: {lines} count as searched, with nothing seen."
            remedy = "If they were not searched, give each survey a file of its own."
        else:
            message = f"{table.name}: {lines} are taken as not searched in that survey."
            remedy = "If they were, add a row without a distance for each: otherwise the total is too high."
        if self._is_plain:
            return part.noting(message)
        return part.with_warnings(Check("lines-differ", message, remedy))

    def _decided(self) -> tuple[bool, bool]:
        """Whether all surveys share all lines, and whether the file makes that certain."""
        labels, line = self._labels, self._line
        labelled = labels != ""
        surveys_a_line = pd.Series(labels[labelled]).groupby(line[labelled]).nunique()
        lists_empty_lines = (self._empty & labelled).any()
        names = list(set(labels[labelled]))
        in_time = dates.names_an_occasion(self._column) or not any(
            map(dates.without_occasion, names)
        )
        if self._splits_lines or in_time:
            reused = (surveys_a_line > 1).mean() > 0.5 and (in_time or not self._splits_lines)
            return False, lists_empty_lines or not reused
        if self._effort_differs():
            return False, True
        if names_a_class(self._column):
            # A species with empty lines of its own may have been searched for on those alone.
            several_list_empty_lines = len(set(labels[self._empty & labelled])) > 1
            return True, not several_list_empty_lines
        if (self._empty & ~labelled).any():
            return True, True
        if lists_empty_lines or surveys_a_line.max() == 1:
            return False, True
        # Sightings of several kinds are mixed along a line, where surveys follow one another.
        return bool((labels[1:] != labels[:-1]).sum() > 2 * len(names)), False

    def _effort_differs(self) -> bool:
        if self._effort is None:
            return False
        efforts = pd.Series(self._table.parsed(self._effort)[0]).groupby(self._line)
        return bool((efforts.max() > efforts.min() * (1 + 1e-6)).any())
