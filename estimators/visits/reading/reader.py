"""From the table of sites, in any of its forms, to one row of counts for each site."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.errors import counted, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io import columns
from estimators.io.checks import count_codes, dashes, several_species, several_surveys
from estimators.io.copies import pasted_twice
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.visits.reading import (
    animal_rows,
    count_checks,
    distances,
    finding,
    histories,
    long_tables,
    periods,
    protocols,
    questions,
)
from estimators.visits.reading.long_tables import LongTable
from estimators.visits.reading.protocols import EACH_VISIT
from estimators.visits.reading.settings import Settings


def long_table(table: Table, given: Settings, has_animals: bool) -> LongTable | None:
    """None if the table has a row for each site or animal."""
    named, protocol = given.count_names, given.protocol
    if has_animals or len(named) > 1 or protocol in ("histories", "double-observer"):
        return None
    count = table.column(named[0], "--counts") if named else None
    if protocol == "detections" and not given.visit and histories.history_column(table, count):
        return None
    if count or given.visit or _seems_long(table, protocol):
        return long_tables.widened(table, count, given)
    return None


def _seems_long(table: Table, protocol: str) -> bool:
    series = finding.candidates(table, protocol)
    if any(map(finding.are_named_as_counts, series)):
        return False
    signs = bool(long_tables.count_column(table)), long_tables.is_long(table)
    return all(signs) or (any(signs) and not (series or finding.count_columns(table, protocol)))


@dataclass
class Reader:
    """Gathers notes and warnings as it reads."""

    layer: Layer
    animals: Table | None
    long: LongTable | None
    given: Settings
    in_metres: bool
    """Whether the coordinates are."""
    placed: bool
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    reach: float | None = None
    """The far edge of the last distance class, in metres."""
    count_columns: list[str] = field(default_factory=list)
    site_column: str | None = None

    def read(self) -> tuple[Layer, CountMatrix]:
        self._check_rows()
        count_matrix = self._without_unflagged(self._count_matrix())
        if not self.animals:
            self.warnings += dashes(self.layer.table, self.count_columns)
        table = self.layer.table
        layer, count_matrix = self._surveyed(count_matrix)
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
        self.warnings += count_checks.empty_sites(table, count_matrix)
        self.warnings += count_checks.presence(table, count_matrix)
        if not (self.long or any(check.code == "repeated-rows" for check in self.warnings)):
            self.warnings += count_checks.sites_twice(layer)
        self.warnings += count_codes(layer.table, np.nanmax(count_matrix.counts, axis=1))
        return layer, count_matrix

    def _warn(self, code: str, message: str, remedy: str) -> None:
        self.warnings.append(Check(code, message, remedy))

    def _check_rows(self) -> None:
        table = self.layer.table
        if long := self.long:
            # A column named `survey` may number the visits.
            visit = long.rows.matching(("survey", "survey_id"))
            table = replace(
                long.rows, frame=long.rows.frame.drop(columns=[*{long.visit} & {*visit}])
            )
        for source in filter(None, (table, self.animals)):
            self.warnings += [*several_surveys(source), *several_species(source)]
            self.warnings += pasted_twice(source)

    def _surveyed(self, count_matrix: CountMatrix) -> tuple[Layer, CountMatrix]:
        table, surveyed = self.layer.table, count_matrix.occasion_mask.sum(axis=1) > 0
        if not surveyed.all():
            message = f"{table.name}: there is no count in {table.rows(~surveyed)}, taken as not surveyed."
            # A file that gives other empty sites their zeros means something else by a blank.
            if count_matrix.protocol in EACH_VISIT and not count_matrix.seen[surveyed].all():
                self.notes.append(message)
            else:
                remedy = "If nothing was seen there, write 0: otherwise the total is too high."
                self._warn("blank-sites", message, remedy)
        return self.layer.without(~surveyed, "with no count"), count_matrix.only(surveyed)

    def _count_matrix(self) -> CountMatrix:
        table, given = self.animals or self.layer.table, self.given
        names = self.long.counts if self.long else [_column(table, n) for n in given.count_names]
        if len(set(names)) < len(names):
            raise table.error("`--counts` names a column twice.")
        self.count_columns = names
        if given.protocol == "histories":
            return self._histories(table, names)
        if given.protocol == "double-observer" and (
            self.animals or (not names and table.matching(histories.HISTORY_NAMES))
        ):
            return replace(self._histories(table, names), protocol=given.protocol)
        if self.animals:
            raise table.error(
                "`--animals` is for encounter histories. Put other counts in the table of sites."
            )
        if given.protocol in EACH_VISIT:
            return self._each_visit(table, names)
        names = names or self._guessed(table, finding.count_columns(table, given.protocol))
        if given.protocol == "double-observer":
            return protocols.double_observer(table, names, self.notes, self.warnings)
        if self.long and not all(label.isdigit() for label in self.long.labels):
            # Labels such as 0-3min or 0-25m say what the names of a wide table's columns would.
            labels = dict(zip(names, self.long.labels, strict=True))
            table = replace(table, frame=table.frame[names].rename(columns=labels))
            names = self.long.labels
        if given.protocol == "removal":
            return self._removal(table, names)
        count_matrix, self.reach = distances.distance_classes(
            table,
            names,
            given.breaks,
            given.distance_from,
            self.in_metres,
            self.notes,
            self.warnings,
        )
        self.warnings += count_checks.blanks(table, count_matrix)
        return count_matrix

    def _removal(self, table: Table, names: list[str]) -> CountMatrix:
        count_matrix = protocols.removal(table, names)
        self.warnings += count_checks.blanks(table, count_matrix)
        self.warnings += count_checks.lost_passes(table, names, count_matrix)
        count_matrix = periods.with_periods(
            count_matrix, table, names, self.given.periods, self.notes, self.warnings
        )
        return count_matrix if self.long else self._without_undated(count_matrix, names)

    def _each_visit(self, table: Table, names: list[str]) -> CountMatrix:
        protocol = self.given.protocol
        written = histories.history_column(table, *names) if len(names) < 2 else None
        if protocol == "detections" and written:
            names = names or self._guessed(table, [written])
            counts = histories.of_sites(table, written, self.notes)
        else:
            names = names or self._guessed(table, finding.count_columns(table, protocol))
            read = protocols.counts_or_flags if protocol == "detections" else protocols.counts_of
            counts = read(table, names)
        if np.isnan(counts).all():
            raise table.error(f"{listing(names)} are blank in every row. Check `--counts`.")
        if protocol == "detections":
            self.warnings += count_codes(table, np.nan_to_num(counts).max(axis=1))
        count_matrix = protocols.each_visit(table, counts, protocol, self.notes)
        self.warnings += count_checks.blanks(table, count_matrix)
        if len(names) > 1:
            self.warnings += count_checks.not_repeated(table, names, count_matrix)
        if not self.long:
            self.warnings += count_checks.several_seasons(table, names)
            self._check_undated(count_matrix, names)
        return count_matrix

    def _without_unflagged(self, count_matrix: CountMatrix) -> CountMatrix:
        table = self.layer.table
        for column in table.matching(("surveyed", "visited", "counted", "sampled")):
            skipped = (columns.parsed_flags(table, column)[0] == 0) & (count_matrix.seen == 0)
            count_matrix = replace(
                count_matrix, counts=np.where(skipped[:, None], np.nan, count_matrix.counts)
            )
        return count_matrix

    def _guessed(self, table: Table, names: list[str]) -> list[str]:
        if not names:
            raise questions.no_counts(table, self.given.protocol)
        finding.require_no_strays(table, names)
        self.notes.append(f"{table.name}: counts are taken from {listing(names, 12)}.")
        self.count_columns = names
        return names

    def _histories(self, table: Table, names: list[str]) -> CountMatrix:
        if not self.animals and (found := histories.history_columns(table, names)):
            if not names:
                self._guessed(table, list(found))
                self.warnings += histories.misnamed_history(table, found)
            self.warnings += histories.left_out(table, found)
            count_matrix = histories.from_columns(table, found, self.notes, self.warnings)
            return self._without_undated(count_matrix)
        guess = (
            names
            or table.matching(histories.HISTORY_NAMES)[:1]
            or finding.count_columns(table, "histories")
        )
        if not self.animals and len(guess) < 2:
            questions.refuse_long(table, guess, self.given.visit)
        elif not (self.animals or names) and _seems_long(table, "histories"):
            questions.refuse_long(table, [], self.given.visit)
        names = names or self._guessed(table, guess)
        site = self._site_of_each_animal(table)
        one_each = len(set(site.tolist())) == len(site) and not self.animals
        if len(names) > 1 and (one_each or questions.are_not_animals(table, names, site)):
            raise questions.not_histories(table, names)
        sites = len(self.layer.shapes)
        count_matrix = histories.from_animals(table, names, site, sites, self.notes, self.warnings)
        if one_each:
            questions.refuse_site_histories(table, names[0], count_matrix)
        return self._without_undated(count_matrix, names)

    def _site_of_each_animal(self, animals: Table) -> IntArray:
        """If the sites' own table has a row for each animal, it is cut down to a row for each site."""
        table, by_position = self.layer.table, self.placed and not self.animals
        column = self.site_column = animal_rows.site_column(table, self.given.site, by_position)
        if self.animals:
            return animal_rows.in_another_table(table, animals, column)
        if not (column or self.placed):
            return np.arange(len(table.frame))
        self.layer, site = animal_rows.in_their_own_table(
            self.layer, column, self.notes, self.warnings
        )
        return site

    def _undated(self, count_matrix: CountMatrix, counts: Sequence[str]) -> BoolArray:
        """A visit on which nothing was seen, and of which nothing is recorded, was probably not made."""
        recorded = histories.recorded_visits(self.layer.table, count_matrix.counts.shape[1], counts)
        if recorded is None:
            return np.zeros(count_matrix.counts.shape, dtype=bool)
        # A site with no records at all, or that marks its own missed visits, is taken at its word.
        believed = (recorded.sum(axis=1) == 0) | ~count_matrix.occasion_mask.all(axis=1)
        return np.asarray(~recorded & (count_matrix.counts == 0) & ~believed[:, None])

    def _without_undated(
        self, count_matrix: CountMatrix, counts: Sequence[str] = ()
    ) -> CountMatrix:
        table = self.layer.table
        if not (undated := self._undated(count_matrix, counts)).any():
            return count_matrix
        message = (
            f"{table.name}: a visit in {table.rows(undated.sum(axis=1) > 0)} "
            "has no animals, and no covariates or no effort, and is taken as missed."
        )
        self._warn("visits-unclear", message, "If it was made, fill in one of its covariates.")
        return replace(count_matrix, counts=np.where(undated, np.nan, count_matrix.counts))

    def _check_undated(self, count_matrix: CountMatrix, counts: Sequence[str]) -> None:
        """Such a zero is kept, as in unmarked. One or two are no more than gaps in a covariate."""
        table, undated = self.layer.table, self._undated(count_matrix, counts)
        if undated.any(axis=1).mean() > 0.03:
            message = (
                f"{table.name}: a visit in {table.rows(undated.sum(axis=1) > 0)} "
                "has a count of 0, but no covariates or no effort."
            )
            remedy = "If it was not made, leave its count blank: otherwise detection seems too low."
            self._warn("visits-unclear", message, remedy)


def _column(table: Table, name: str) -> str:
    """A history may be named with the zeros that its column has lost."""
    short = name.lstrip("0")
    if name not in table.columns and name.isdigit() and short in table.columns:
        return short
    return table.column(name, "--counts")
