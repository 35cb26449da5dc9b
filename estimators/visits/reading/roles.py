"""Which of a user's tables plays which part in a repeat-visit survey."""

from collections.abc import Mapping, Sequence

from estimators.io.names import key
from estimators.io.sources import Chooser
from estimators.io.table import Table
from estimators.visits.reading.columns import numbered_columns
from estimators.visits.reading.histories import HISTORY_NAMES, history_columns
from estimators.visits.reading.protocols import range_columns


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""

    def listed(table: Table) -> bool:
        return bool(table.matching(HISTORY_NAMES))

    def as_grid(table: Table) -> tuple[bool, bool, int]:
        return (
            not (history_columns(table) or listed(table)),
            "grid" in key(table.name),
            len(table.frame),
        )

    roles = dict(chosen)
    free = sorted((table for table in tables if table not in roles.values()), key=as_grid)
    if not roles["grid"] and len(free) > (not roles["sites"]):
        roles["grid"] = free.pop()
    if not roles["animals"] and len(free) > (not roles["sites"]):
        roles["animals"] = next(filter(listed, free), None)
    roles["sites"] = roles["sites"] or next((t for t in free if t is not roles["animals"]), None)
    return roles


def usual_columns(role: str, table: Table) -> dict[str, list[str]]:
    return {"counts": list(history_columns(table))} if role == "sites" else {}


def likeness(tables: Sequence[Table]) -> int:
    def has_visits(table: Table) -> bool:
        passes = {"pass", "visit", "removal", "observer", "obs"} & set(numbered_columns(table))
        classes = "dc" in numbered_columns(table) or len(range_columns(table)) > 2
        return bool(history_columns(table) or table.matching(HISTORY_NAMES) or passes or classes)

    return 4 * any(map(has_visits, tables))


CHOOSERS: dict[str, Chooser] = {}
