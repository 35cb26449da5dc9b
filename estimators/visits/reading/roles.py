"""Which of a user's tables plays which part in a repeat-visit survey."""

from collections.abc import Mapping, Sequence

from estimators.io.layer import has_positions
from estimators.io.names import key
from estimators.io.sources import Chooser
from estimators.io.table import Table
from estimators.visits.reading import finding, long_tables, periods
from estimators.visits.reading.animal_rows import site_column
from estimators.visits.reading.columns import numbered_columns, stem_of
from estimators.visits.reading.distances import class_columns
from estimators.visits.reading.histories import HISTORY_NAMES, history_columns


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)
    free = sorted((table for table in tables if table not in roles.values()), key=_as_grid)
    if not roles["grid"] and len(free) > (not roles["sites"]) and _may_be_grid(free[-1], tables):
        roles["grid"] = free.pop()
    if not roles["animals"] and len(free) > (not roles["sites"]):
        others = [table for table in (*free, roles["sites"]) if table]
        roles["animals"] = next((t for t in free if _lists_animals(t, others)), None)
    roles["sites"] = roles["sites"] or next((t for t in free if t is not roles["animals"]), None)
    return roles


def _as_grid(table: Table) -> tuple[bool, bool, bool, int]:
    return (
        not (history_columns(table) or table.matching(HISTORY_NAMES)),
        "grid" in key(table.name),
        not (_has_passes(table) or _has_visits(table) or long_tables.is_long(table)),
        len(table.frame),
    )


def _may_be_grid(table: Table, tables: Sequence[Table]) -> bool:
    """Without positions, it must be named as one; or be the longest, and have no counts."""
    without_histories, named, without_counts, rows = _as_grid(table)
    longest = all(rows > len(other.frame) for other in tables if other is not table)
    return has_positions(table) or named or (without_histories and without_counts and longest)


def _lists_animals(table: Table, tables: Sequence[Table]) -> bool:
    """It has histories; or visits marked 0 and 1, with labels that repeat, beside a table without visits."""
    if table.matching(HISTORY_NAMES):
        return True
    series, site = finding.candidates(table, "histories"), site_column(table, None, False)
    if len(series) != 1 or not site or not table.text(site).duplicated().any():
        return False
    return not any((table.parsed(name)[0] > 1).any() for name in series[0]) and any(
        other.matching([site]) and not (history_columns(other) or _has_visits(other))
        for other in tables
    )


def usual_columns(role: str, table: Table) -> dict[str, list[str]]:
    if role != "sites":
        return {}
    series = finding.candidates(table, "counts")
    return {
        "counts": list(history_columns(table))
        or (series[0] if len(series) == 1 else class_columns(table))
    }


def terms(table: Table) -> list[str]:
    """What a covariate of detection may name: a series such as date1 and date2 by its stem."""
    counts = {*usual_columns("sites", table)["counts"]}
    series = {stem: list(each.values()) for stem, each in numbered_columns(table).items() if stem}
    stems = {name: stem for stem, names in series.items() for name in names}
    found = (stems.get(column, column) for column in table.columns if column not in counts)
    return list(dict.fromkeys([*found, "visit"]))


def likeness(tables: Sequence[Table]) -> int:
    if any(history_columns(t) or t.matching(HISTORY_NAMES) or _has_passes(t) for t in tables):
        return 4
    # Plots and sites of other kinds may have a few numbered counts too.
    return 3 * any(_has_visits(table) or _has_a_row_a_visit(table) for table in tables)


def _has_passes(table: Table) -> bool:
    passes = {"pass", "visit", "removal", "observer", "obs", "dc"} & set(numbered_columns(table))
    timed = periods.period_columns(table)
    return bool(passes or len(class_columns(table)) > 2 or (timed and periods.names_periods(timed)))


def _has_visits(table: Table) -> bool:
    stems = {stem_of(names[0]) for names in finding.candidates(table, "counts")}
    return bool(stems & {*finding.PLAIN_STEMS, "c", "v", "occasion", "interval", "survey", "rep"})


def _has_a_row_a_visit(table: Table) -> bool:
    return bool(
        table.matching(long_tables.VISIT_NAMES)
        and long_tables.count_column(table)
        and long_tables.is_long(table)
    )


CHOOSERS: dict[str, Chooser] = {}
