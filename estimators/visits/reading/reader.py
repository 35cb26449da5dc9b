"""From the table of sites, in any of its forms, to one row of counts for each site."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from typing import Any

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import IntArray
from estimators.core.choices import choice
from estimators.core.errors import counted, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io import columns
from estimators.io.checks import (
    count_codes,
    dashes,
    only_presence,
    several_species,
    several_surveys,
)
from estimators.io.copies import pasted_twice
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table
from estimators.visits.reading import histories, protocols, survey_types
from estimators.visits.reading.columns import history_like

_SITE_NAMES = [
    f"{name}{end}"
    for name in ("site", "quadrat", "square", "plot", "point", "station", "transect", "route")
    for end in ("", "_id")
]


@dataclass
class Reader:
    """Gathers notes and warnings as it reads. `given` holds the reading options."""

    layer: Layer
    animals: Table | None
    given: dict[str, Any]
    in_metres: bool = False
    """Whether the coordinates are."""
    placed: bool = True
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    circle: float | None = None
    """The square metres searched round each point."""
    count_columns: list[str] = field(default_factory=list)
    site_column: str | None = None

    def read(self) -> tuple[Layer, CountMatrix]:
        for source in filter(None, (self.layer.table, self.animals)):
            self.warnings += [
                *several_surveys(source),
                *several_species(source),
                *pasted_twice(source),
            ]
        count_matrix = self._without_unflagged(self._count_matrix())
        if not self.animals:
            self.warnings += dashes(self.layer.table, self.count_columns)
        table = self.layer.table
        if not (surveyed := count_matrix.occasion_mask.sum(axis=1) > 0).all():
            message = f"{table.name}: there is no count in {table.rows(~surveyed)}, taken as not surveyed."
            self._warn(
                "blank-sites",
                message,
                "If nothing was seen there, write 0: otherwise the total is too high.",
            )
        layer = self.layer.without(~surveyed, "with no count")
        count_matrix = count_matrix.only(surveyed)
        if len(count_matrix.seen) < 5:
            raise table.error(
                f"only {counted(len(count_matrix.seen), 'site')} were surveyed, "
                "and the model needs five or more."
            )
        if incomplete := int((~count_matrix.occasion_mask).any(axis=1).sum()):
            self.notes.append(
                f"{counted(incomplete, 'site')} missed a {count_matrix.occasion}, "
                "which is not taken as a zero."
            )
        # Chao's lower bound on the empty sites that go with so many ones and twos.
        ones, twos = ((count_matrix.seen == number).sum() for number in (1, 2))
        if count_matrix.seen.min() > 0 and ones * (ones - 1) / (2 * twos + 2) > 3:
            message = f"{table.name}: every site has an animal, although the counts are low."
            self._warn(
                "no-empty-sites",
                message,
                "Add the sites where nothing was seen, or the total is too high.",
            )
        if count_matrix.protocol != "detections":
            self.warnings += only_presence(table, count_matrix.seen)
        if not any(check.code == "repeated-rows" for check in self.warnings):
            self.warnings += _sites_twice(layer)
        self.warnings += count_codes(layer.table, np.nanmax(count_matrix.counts, axis=1))
        return layer, count_matrix

    def _warn(self, code: str, message: str, remedy: str) -> None:
        self.warnings.append(Check(code, message, remedy))

    def _count_matrix(self) -> CountMatrix:
        table = self.animals or self.layer.table
        protocol, wanted = self.given["protocol"], self.given["counts"]
        wanted = [name.strip() for name in wanted.split(",")] if isinstance(wanted, str) else wanted
        names = [self._column(table, str(name)) for name in wanted or ()]
        if len(set(names)) < len(names):
            raise table.error("`--counts` names a column twice.")
        self.count_columns = names
        if protocol == "histories":
            return self._histories(table, names)
        if protocol == "double-observer" and (
            self.animals or (not names and table.matching(histories.HISTORY_NAMES))
        ):
            return replace(self._histories(table, names), protocol=protocol)
        if self.animals:
            raise table.error(
                "`--animals` is for encounter histories. Put other counts in the table of sites."
            )
        names = names or self._guessed(table, protocols.count_columns(table, protocol))
        if protocol in ("counts", "detections"):
            count_matrix = protocols.each_visit(table, names, protocol, self.notes)
            return self._blanks_checked(count_matrix)
        if protocol == "removal":
            count_matrix = self._blanks_checked(protocols.removal(table, names))
            self.warnings += _lost_passes(table, names, count_matrix)
            return self._without_undated(count_matrix, names)
        if protocol == "double-observer":
            return protocols.double_observer(table, names, self.notes, self.warnings)
        count_matrix, self.circle = protocols.distance_classes(
            table,
            names,
            self.given["breaks"],
            self.given["distance_from"],
            self.in_metres,
            self.notes,
            self.warnings,
        )
        return self._blanks_checked(count_matrix)

    def _blanks_checked(self, count_matrix: CountMatrix) -> CountMatrix:
        blank = ~count_matrix.occasion_mask & count_matrix.occasion_mask.any(axis=1, keepdims=True)
        could_be_zeros = (count_matrix.protocol == "distance") | ~(count_matrix.counts == 0).any(
            axis=0
        )
        if (ambiguous := (blank & could_be_zeros).sum(axis=1) > 0).any():
            table = self.layer.table
            message = (
                f"{table.name}: a blank count in {table.rows(ambiguous)} "
                f"is taken as a {count_matrix.occasion} that was not searched."
            )
            self._warn(
                "blank-sites",
                message,
                "If nothing was seen, write 0: otherwise the total is too high.",
            )
        return count_matrix

    def _without_unflagged(self, count_matrix: CountMatrix) -> CountMatrix:
        table = self.layer.table
        for column in table.matching(("surveyed", "visited", "counted", "sampled")):
            skipped = (columns.parsed_flags(table, column)[0] == 0) & (count_matrix.seen == 0)
            count_matrix = replace(
                count_matrix, counts=np.where(skipped[:, None], np.nan, count_matrix.counts)
            )
        return count_matrix

    def _column(self, table: Table, name: str) -> str:
        """A history may be named with the zeros that its column has lost."""
        short = name.lstrip("0")
        return (
            short
            if name not in table.columns and name.isdigit() and short in table.columns
            else table.column(name, "--counts")
        )

    def _guessed(self, table: Table, names: list[str]) -> list[str]:
        if not names:
            raise table.error(
                "name the columns of counts with `--counts`. They must hold encounter histories, "
                "unless `--protocol` names removal, two observers or distance classes; plain repeated "
                "counts and detections are not supported yet. "
                f"The columns are {listing(table.columns, 25)}.",
                protocols.choices(table),
            )
        if strays := [
            c
            for c in table.columns
            if c not in names and _looks_like(c, names) and np.nansum(table.parsed(c)[0])
        ]:
            raise table.error(
                f"counts seem to be in {listing(names, 12)}, but {listing(map(repr, strays))} may hold "
                "some too. Correct that name, or name the columns with `--counts`.",
                [choice(f"Count only {listing(names, 6)}", counts=",".join(names))],
            )
        self.notes.append(f"{table.name}: counts are taken from {listing(names, 12)}.")
        self.count_columns = names
        return names

    def _histories(self, table: Table, names: list[str]) -> CountMatrix:
        if not self.animals and (found := histories.history_columns(table, names)):
            if not names:
                self._guessed(table, list(found))
                self.warnings += histories.misnamed_history(table, found)
            if unnamed := [
                c
                for c in histories.history_columns(table)
                if c not in found and np.nansum(table.parsed(c)[0])
            ]:
                message = (
                    f"{table.name}: `--counts` leaves out {listing(unnamed)}, "
                    "whose animals are not counted."
                )
                self._warn("histories-unused", message, "Name every history, or none.")
            count_matrix = histories.from_columns(table, found, self.notes, self.warnings)
            return self._without_undated(count_matrix)
        names = names or self._guessed(
            table,
            table.matching(histories.HISTORY_NAMES)[:1]
            or protocols.count_columns(table, "histories"),
        )
        site = self._site_of_each_animal(table)
        one_each = len(set(site.tolist())) == len(site) and not self.animals
        if len(names) > 1 and (
            one_each or any(np.nanmax(table.parsed(name)[0], initial=0) > 1 for name in names)
        ):
            raise survey_types.not_histories(table, names)
        sites = len(self.layer.shapes)
        count_matrix = histories.from_animals(table, names, site, sites, self.notes, self.warnings)
        if one_each:
            survey_types.refuse_site_histories(table, names[0], count_matrix)
        return self._without_undated(count_matrix, names)

    def _site_of_each_animal(self, animals: Table) -> IntArray:
        """If the sites' own table has a row for each animal, it is cut down to a row for each site."""
        table, name = self.layer.table, self.given["site"]
        column = (
            table.column(name, "--site") if name else next(iter(table.matching(_SITE_NAMES)), None)
        )
        self.site_column = column
        if self.animals:
            if column is None:
                raise table.error(
                    f"name the column that ties {animals.name} to the sites, with `--site`."
                )
            labels = pd.Index(columns.read_labels(table, column)).str.casefold()
            if labels.has_duplicates:
                raise table.error(
                    f"{column!r} repeats a label in {table.rows(labels.duplicated())}."
                )
            wanted = pd.Index(
                columns.read_labels(animals, animals.column(column, "--site"))
            ).str.casefold()
            if (unknown := (site := labels.get_indexer(wanted)) < 0).any():
                raise animals.error(f"the site in {animals.rows(unknown)} is not in {table.name}.")
            return site
        places = shapely.to_wkb(self.layer.shapes)
        labels = columns.read_labels(table, column) if column else places
        if column is None and not self.placed:
            raise table.error("name the column that labels the sites, with `--site`.")
        if column is None:
            message = f"{table.name}: no column labels the sites, so each position is taken as one."
            self._warn("sites-by-position", message, "If not, name their labels with `--site`.")
        if column and (blank := labels == "").any():
            raise table.error(
                f"the site in {column!r} is missing in {table.rows(blank)}. Fill it in."
            )
        site, first = pd.factorize(labels)[0], ~pd.Index(labels).duplicated()
        if (moved := places[first][site] != places).any():
            raise table.error(
                f"{table.rows(site == site[moved][0])} are of one site, "
                "but differ in position. Give each the site's own."
            )
        self.layer = self.layer.only(first)
        self.notes.append(
            f"{table.name}: each row is taken as an animal, "
            f"or an empty site, at {counted(first.sum(), 'site')}."
        )
        return site

    def _without_undated(
        self, count_matrix: CountMatrix, counts: Sequence[str] = ()
    ) -> CountMatrix:
        """A visit on which nothing was seen, and of which nothing is recorded, was probably not made."""
        table = self.layer.table
        recorded = histories.recorded_visits(table, count_matrix.counts.shape[1], counts)
        if recorded is None:
            return count_matrix
        # A site with no records at all, or that marks its own missed visits, is taken at its word.
        believed = (recorded.sum(axis=1) == 0) | ~count_matrix.occasion_mask.all(axis=1)
        if not (undated := ~recorded & (count_matrix.counts == 0) & ~believed[:, None]).any():
            return count_matrix
        message = (
            f"{table.name}: a visit in {table.rows(undated.any(axis=1))} "
            "has no animals, and no covariates or no effort, "
            "and is taken as missed."
        )
        self._warn("visits-unclear", message, "If it was made, fill in one of its covariates.")
        return replace(count_matrix, counts=np.where(undated, np.nan, count_matrix.counts))


def _lost_passes(table: Table, names: list[str], count_matrix: CountMatrix) -> Iterator[Check]:
    """A pass that was made has removed animals, even if its count was lost."""
    later = np.logical_or.accumulate(count_matrix.occasion_mask[:, ::-1], axis=1)[:, ::-1]
    if (gaps := later & ~count_matrix.occasion_mask).any():
        yield Check(
            "pass-skipped",
            f"{table.name}: {listing(np.array(names)[gaps.any(axis=0)])} is blank in "
            f"{table.rows(gaps.sum(axis=1) > 0)}, before a pass that has a count. It is taken as never made.",
            "If it was made and its count is lost, the total is too low: delete those sites.",
        )


def _sites_twice(layer: Layer) -> Iterator[Check]:
    table = layer.table
    for column in table.matching((*_SITE_NAMES, "id"))[:1]:
        labels = pd.Series(columns.read_labels(table, column))
        sites = pd.DataFrame({"label": labels, "place": shapely.to_wkb(layer.shapes)})
        if (twice := (sites.duplicated() & (labels != "")).to_numpy()).any():
            message = (
                f"{table.name}: {table.rows(twice)} repeat an earlier row's {column!r} and position, "
                "but are taken as further sites."
            )
            yield Check("repeated-sites", message, "If they were entered twice, delete the copies.")


def _looks_like(column: str, names: list[str]) -> bool:
    """Whether a name could be a slip for one of a set of counts, or a class that Excel took for a date."""
    if history_like(names):
        return bool(re.fullmatch(r"\W*[01oOxX]*[01][01oOxX]+\W*", column))
    if re.fullmatch(r"\d+-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d+", column):
        return True
    one, other = (key(name).rstrip("0123456789") for name in (column, names[0]))
    alike = SequenceMatcher(None, one, other).ratio() >= 0.75
    return alike and column[-1].isdigit() and column[-1] not in {name[-1] for name in names}
