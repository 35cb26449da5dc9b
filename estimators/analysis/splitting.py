"""From a recipe of many surveys to a recipe for each."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from estimators.analysis.recipe import Entry, Recipe
from estimators.contract.protocols import FlatFile
from estimators.core.errors import InputError, NothingSeenError
from estimators.core.results import Check
from estimators.io import dates, sources
from estimators.io.checks import names_a_class, names_strata
from estimators.io.columns import read_labels
from estimators.io.files import read_file
from estimators.io.layer import located
from estimators.io.names import key
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table

_MOST_SURVEYS = 10_000
_PART = re.compile(r"(block|zone|(sub)?(area|region)|sector|unit|district)(id|name|no)?")
_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?:\.\d+)?(?!\d)")


class Surveys:
    """The surveys of a recipe, in the order of their times. A file is read once, when first needed."""

    def __init__(self, recipe: Recipe) -> None:
        prepared = recipe.kind.tables().for_splitting
        if recipe.by and prepared and recipe.kind.files[0].name in recipe.files:
            recipe = replace(recipe, files=prepared(recipe.files))
        self._recipe, self._read = recipe, lru_cache(maxsize=8)(read_file)
        self._groups: dict[str, tuple[Table, str, dict[str, Any]]] = {}
        self._flat: FlatFile | None = None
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
        recipe = self._recipe.for_entry(self.entries[name])
        tables = {
            role: self._rows_of(role, name) if role in self._groups else self._loaded(role, file)
            for role, file in recipe.files.items()
        }
        return replace(recipe, files=tables)

    def _loaded(self, role: str, file: Any) -> Table:
        choose = self._recipe.kind.tables().roles.CHOOSERS.get(role)
        return sources.load(file, role, choose, self._read)

    def _split(self, by: str) -> Sequence[Entry]:
        """Every file that has the column is split. The first may do without, if the animals have it."""
        kind, files = self._recipe.kind, self._recipe.files
        if (first := kind.files[0].name) not in files:
            raise InputError(f"The analysis names no file for {first}. Add it to [files].")
        tables = {
            o.name: self._loaded(o.name, files[o.name]) for o in kind.files if o.name in files
        }
        animal_roles = [role for role in kind.files_of_one_survey if role in tables]
        leading = next((r for r in (first, *animal_roles) if tables[r].matching([by])), first)
        names: dict[str, str] = {}
        for role, table in tables.items():
            if role not in (leading, *animal_roles) and not table.matching([by]):
                continue
            column = table.column(by, "--by")
            labels = read_labels(table, column)
            blank = labels == ""
            if role == first and (flat_file := kind.tables().flat_file) and not animal_roles:
                self._flat = flat_file(table, column, self._recipe.settings)
                labels = self._flat.labels
                blank = (labels == "") & ~self._flat.may_be_blank
            if blank.any():
                raise table.error(
                    f"the survey in {column!r} is missing in {table.rows(blank)}. Fill it in."
                )
            places = pd.Series(labels).groupby(labels, sort=False).indices
            groups = {label.casefold(): rows for label, rows in places.items() if label}
            self._groups[role] = table, column, groups
            if role == leading:
                names = {label.casefold(): label for label in pd.unique(labels) if label}
            elif role in animal_roles and (strays := set(groups) - set(names)):
                where = table.rows(np.isin(np.arange(len(labels)), groups[min(strays)]))
                raise table.error(
                    f"the {column} of {where} is that of no survey in {tables[leading].name}. "
                    "Correct it."
                )
        if len(names) > _MOST_SURVEYS:
            raise InputError(
                f"{by!r} has {len(names):,} values, too many for surveys. Check `--by`."
            )
        return [Entry(name) for name in names.values()]

    def _rows_of(self, role: str, name: str) -> Table:
        kind, (table, column, groups) = self._recipe.kind, self._groups[role]
        first = kind.files[0].name
        if name.casefold() not in groups:
            if role in kind.files_of_one_survey:
                raise NothingSeenError(
                    f"{table.name} has no row with {column} = {name}, so nothing was seen."
                )
            raise table.error(
                f"no row has {column} = {name}. To share the file among all surveys, remove that column."
            )
        if role == first and self._flat:
            return self._flat.rows_of(name)
        selected = replace(table, frame=table.frame.iloc[groups[name.casefold()]], rows_read=-1)
        if role == first:
            shared = _area_shared(self._recipe, table, column)
            return selected.with_warnings(
                *_units_without_a_row(table, selected, column, name), *shared
            )
        if first in self._groups:
            return selected.noting(
                f"{table.name} has the column {column!r} too, so each survey takes its own rows."
            )
        message = (
            f"Only {table.name} has the column {column!r}, so every survey takes all the {first}."
        )
        if names_a_class(column):
            return selected.noting(message)
        remedy = f"If some were not searched in every survey, give the {first} that column too."
        return selected.with_warnings(Check("effort-shared", message, remedy))


def _area_shared(recipe: Recipe, table: Table, column: str) -> Iterator[Check]:
    """Years and species share a region, but its parts do not."""
    area = recipe.settings.get("region_area")
    is_a_part = names_strata(column) or _PART.fullmatch(key(column))
    if is_a_part and area is not None and not table.matching([str(area)]):
        yield Check(
            "area-shared",
            f"{column!r} seems to name parts of the region, but each is given its whole area, {area}.",
            "If so, each total is far too high. Set `--region-area` to a column with each part's area.",
        )


def _units_without_a_row(whole: Table, selected: Table, column: str, name: str) -> Iterator[Check]:
    """A long table often has no row for a species where none was seen."""
    if not names_a_class(column) or not (whole.has_shapes or coordinate_columns(whole)):
        return
    searched, listed = (
        len(set(shapely.to_wkb(located(each).shapes))) for each in (whole, selected)
    )
    if listed < searched:
        message = (
            f"{whole.name}: only {listed:,} of its {searched:,} places have a row with {column} = "
            f"{name}, and the others are left out."
        )
        remedy = (
            "If none was seen there, add rows that say so: otherwise the total is far too high."
        )
        yield Check("zeros-missing", message, remedy)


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
