"""Where the counts could be of two protocols, the user is asked."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from estimators.core.arrays import IntArray
from estimators.core.choices import Choice, choice
from estimators.core.errors import InputError, listing
from estimators.detection.count_matrix import CountMatrix
from estimators.io.checks import twos_expected
from estimators.io.names import words
from estimators.io.table import Table
from estimators.visits.reading import distances, finding, histories, long_tables, periods
from estimators.visits.reading.protocols import as_protocol, counts_or_flags

_PROTOCOL_WORDS = {
    "removal": {"pass", "removal", "catch"},
    "distance": {"dc", "dist", "distance", "band"},
}
AS_DETECTIONS = (
    choice("Detections: estimate the cells occupied", protocol="detections", occupancy=True),
    choice("Detections: estimate the animals", protocol="detections", occupancy=None),
)
_DETECTIONS = (
    "set `--protocol` to detections, which estimates the animals. With `--occupancy` as well, it "
    "estimates the cells that are occupied."
)


def named_protocol(table: Table, names: Sequence[str]) -> str | None:
    """The one that these columns' names speak of."""
    if periods.names_periods(names):
        return "removal"
    for protocol, usual_words in _PROTOCOL_WORDS.items():
        if usual_words & set(words(names[0])):
            return protocol
    return "distance" if set(names) <= set(distances.class_columns(table)) else None


def not_histories(table: Table, names: Sequence[str], long: bool = False) -> InputError:
    """For columns that give one number a site and visit, or the one column of a `long` table."""
    subject = f"the numbers in {names[0]!r}" if long else listing(names)
    if not long and (protocol := named_protocol(table, names)):
        others = ["counts"] if protocol == "removal" and not periods.names_periods(names) else []
        return table.error(
            f"{subject} are no encounter histories. If they are what their names say, set "
            f"`--protocol` to {protocol}.",
            [as_protocol(each, names) for each in (protocol, *others)],
        )
    if np.nanmax(counts_or_flags(table, names), initial=0) <= 1:
        return table.error(
            f"{subject} seem to say only whether the species was detected on each visit. If so, "
            f"{_DETECTIONS} If each 1 is one animal, set `--protocol` to counts; or, if each row is one "
            "animal, give them in `--animals`.",
            [*AS_DETECTIONS, choice("Repeated counts, none above 1", protocol="counts")],
        )
    choices = [
        choice("Repeated counts: all animals are counted each time", protocol="counts"),
        choice("Removal: only new animals are counted", protocol="removal"),
    ]
    if not long and {"obs", "observer"} & set(words(names[0])) and len(names) < 4:
        choices.append(as_protocol("double-observer", names))
    return table.error(
        f"{subject} seem to be each visit's count, which does not say which animals were seen again. "
        "If all were counted each time, set `--protocol` to counts. If each count leaves out the "
        "animals of the earlier ones, set it to removal. The two give very different totals.",
        choices,
    )


def no_counts(table: Table, protocol: str) -> InputError:
    if protocol == "histories":
        for names in (periods.period_columns(table), distances.class_columns(table)):
            if len(names) > 1 and (periods.names_periods(names) or names[0][-1].isalpha()):
                return not_histories(table, names)
    rivals = finding.candidates(table, protocol)
    how = (
        "They must hold encounter histories, unless `--protocol` names repeated counts, detections, "
        "removal, two observers or distance classes. "
    )
    return table.error(
        f"name the columns of counts with `--counts`. {how if protocol == 'histories' else ''}"
        f"The columns are {listing(table.columns, 25)}.",
        [choice(f"Count {listing(names, 4)}", counts=",".join(names)) for names in rivals[:6]]
        or _protocols_with_counts(table),
    )


def refuse_site_histories(table: Table, column: str, count_matrix: CountMatrix) -> None:
    """With one row a site, a history may be the species' and not an animal's."""
    if count_matrix.seen.max() == 1 and twos_expected(count_matrix.seen) > 3:
        raise table.error(
            f"every site has just one history in {column!r}, so these seem to be detections of the "
            f"species, not of animals. If so, {_DETECTIONS} If each is one animal, give them in a "
            "table of their own with `--animals`.",
            AS_DETECTIONS,
        )


def refuse_long(table: Table, names: Sequence[str], visit: str | None) -> None:
    """A table with a row for each site and visit holds no histories. `names` are the counts, if known."""
    if not (visit or long_tables.is_long(table)) or (
        names and histories.history_column(table, *names)
    ):
        return
    if count := names[0] if names else long_tables.count_column(table):
        raise not_histories(table, [count], long=True)
    raise long_tables.which_count(table)


def are_not_animals(table: Table, names: Sequence[str], site: IntArray) -> bool:
    """Whether a number is above 1, or many rows of zeros share a site with rows that have a sighting."""
    marks = np.column_stack([table.parsed(name)[0] for name in names])
    empty = (marks == 0).all(axis=1) & (np.bincount(site, np.nansum(marks, axis=1))[site] > 0)
    return bool((marks > 1).any() or empty.sum() > max(3, 0.1 * len(site)))


def _protocols_with_counts(table: Table) -> list[Choice]:
    found = []
    for protocol in ("counts", "removal", "double-observer", "distance"):
        with suppress(InputError):
            names = finding.count_columns(table, protocol)
            if names and (protocol != "double-observer" or len(names) < 4):
                found.append(as_protocol(protocol, names))
    return found
