"""What is wrong in a table, row by row, so that all of it can be mended at once."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from estimators.core.results import SetAside
from estimators.io.table import Table

_ROWS = re.compile(r"\brows? (\d+(?:(?:, | and )\d+(?![\d,]* more)\b)*)")
_MOST_A_CAUSE = 200


@dataclass(frozen=True)
class Problem:
    row: Hashable
    words: str
    column: str = ""


def by_row(table: Table, messages: Iterable[str], set_aside: Iterable[SetAside]) -> list[Problem]:
    """Slips in columns of numbers, rows that a message about this table names, and rows set aside."""
    found = [problem for column in table.columns for problem in _slips(table, column)]
    slipped = {problem.row for problem in found}
    for message in messages:
        if message.startswith(f"{table.name}: "):
            first = message.removeprefix(f"{table.name}: ").split(". ")[0]
            named = [int(n) for rows in _ROWS.findall(first) for n in re.findall(r"\d+", rows)]
            words = first[0].upper() + first[1:].rstrip(".") + "."
            found += [Problem(row, words) for row in named if row not in slipped]
    named_rows = {problem.row for problem in found}
    for each in set_aside:
        rows = [row for row in each.rows[:_MOST_A_CAUSE] if row not in named_rows]
        found += [Problem(row, f"Set aside, {each.why}.") for row in rows]
    return found


def _slips(table: Table, column: str) -> list[Problem]:
    values, unreadable = table.parsed(column)
    if not 0 < 4 * unreadable.sum() <= np.isfinite(values).sum():
        return []
    cells = table.frame[column][unreadable].head(_MOST_A_CAUSE)
    return [
        Problem(row, f"{str(cell)[:40]!r} is not a number, unlike the rest of {column}.", column)
        for row, cell in cells.items()
    ]
