"""From a recipe of many surveys to a recipe for each."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from estimators.analysis.recipe import Entry, Recipe
from estimators.errors import InputError, NothingSeenError
from estimators.io import dates, sources
from estimators.io.columns import read_labels
from estimators.io.files import read_file
from estimators.io.table import Table, key

_MOST_SURVEYS = 10_000
_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?:\.\d+)?(?!\d)")


class Surveys:
    """The surveys of a recipe, in the order of their times. A file is read once, when first needed."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._read = recipe, lru_cache(maxsize=8)(read_file)
        self._groups: dict[str, tuple[Table, str, dict[str, Any]]] = {}
        entries = self._split(recipe.by) if recipe.by else recipe.surveys
        guessed = times_of([e.name for e in entries if e.time is None], recipe.by or "")
        self.times = {
            entry.name: dates.in_years(time) if isinstance(time, datetime.date) else float(time)
            for entry in entries
            if (time := guessed.get(entry.name, entry.time)) is not None
        }
        if len(self.times) == len(entries):
            entries = sorted(entries, key=lambda entry: self.times[entry.name])
        self.entries = {entry.name: entry for entry in entries}

    def recipe(self, name: str) -> Recipe:
        """With its tables in place of paths, so that a worker on another computer can run it."""
        own = self._recipe.of_entry(self.entries[name])
        tables = {
            role: self._rows_of(role, name) if role in self._groups else self._loaded(role, file)
            for role, file in own.files.items()
        }
        return replace(own, files=tables)

    def _loaded(self, role: str, file: Any) -> Table:
        choose = self._recipe.kind.module("roles").CHOOSERS.get(role)
        return sources.load(file, role, choose, self._read)

    def _split(self, by: str) -> Sequence[Entry]:
        """Any other file that has the column is split too."""
        kind, files = self._recipe.kind, self._recipe.files
        if (first := kind.files[0].name) not in files:
            raise InputError(f"The analysis names no file for {first}. Add it to [files].")
        names: dict[str, str] = {}
        for role in (option.name for option in kind.files if option.name in files):
            table = self._loaded(role, files[role])
            if role != first and role not in kind.files_of_one_survey and not table.matching([by]):
                continue
            column = table.column(by, "--by")
            labels = read_labels(table, column)
            if (blank := labels == "").any():
                raise table.error(
                    f"the survey in {column!r} is missing in {table.rows(blank)}. Fill it in."
                )
            places = pd.Series(labels).groupby(labels, sort=False).indices
            groups = {label.casefold(): own for label, own in places.items()}
            self._groups[role] = table, column, groups
            if role == first:
                names = {label.casefold(): label for label in pd.unique(labels)}
            elif role in kind.files_of_one_survey and (strays := set(groups) - set(names)):
                where = table.rows(np.isin(np.arange(len(labels)), groups[min(strays)]))
                raise table.error(
                    f"the {column} of {where} is that of no survey in {self._groups[first][0].name}. "
                    "Correct it."
                )
        if len(names) > _MOST_SURVEYS:
            raise InputError(
                f"{by!r} has {len(names):,} values, too many for surveys. Check `--by`."
            )
        return [Entry(name) for name in names.values()]

    def _rows_of(self, role: str, name: str) -> Table:
        table, column, groups = self._groups[role]
        if name.casefold() not in groups:
            if role in self._recipe.kind.files_of_one_survey:
                raise NothingSeenError(
                    f"{table.name} has no row with {column} = {name}, so nothing was seen."
                )
            raise table.error(
                f"no row has {column} = {name}. To share the file among all surveys, remove that column."
            )
        frame, notes = table.frame.iloc[groups[name.casefold()]], table.notes
        if role != self._recipe.kind.files[0].name:
            notes += (
                f"{table.name} has the column {column!r} too, so each survey takes its own rows.",
            )
        return replace(table, frame=frame, notes=notes, rows_read=-1)


def times_of(names: Sequence[str], column: str = "") -> dict[str, float]:
    """When each survey was made, in years, if its name says so.

    >>> times_of(["Spring 2019", "2020/21", "north"])
    {'Spring 2019': 2019.0, '2020/21': 2020.0}
    """
    try:
        found = dates.read_dates(names, "")
    except InputError:
        found = None
    if found and all(date.year != dates.NO_YEAR for date in found.values()):
        return {name: dates.in_years(date) for name, date in found.items()}
    if months := _months(names):
        return months
    if key(column).endswith(("year", "yr")) and all(re.fullmatch(r"\d\d?", name) for name in names):
        years = list(map(float, names))
        # 98, 99, 00, 01 run through a new century.
        turned = min(years) < 50 < max(years) and not any(40 < year < 60 for year in years)
        return {
            n: year + 100 * (turned and year < 50) for n, year in zip(names, years, strict=True)
        }
    return {name: float(year[0]) for name in names if (year := _YEAR.search(name))}


def _months(names: Sequence[str]) -> dict[str, float]:
    """Names such as 2019-03, unless they are winters such as 2009-10."""
    found = [re.fullmatch(r"(\d{4})[-/](0?[1-9]|1[0-2])", _year_first(name)) for name in names]
    pairs = [(int(each[1]), int(each[2])) for each in found if each]
    if len(pairs) < len(names) or all((year + 1) % 100 == month for year, month in pairs):
        return {}
    return {
        name: year + (month - 0.5) / 12 for name, (year, month) in zip(names, pairs, strict=True)
    }


def _year_first(name: str) -> str:
    return re.sub(r"^(\d\d?)[-/.](\d{4})$", r"\2-\1", name)
