"""Series of columns, with one for each visit, pass or history."""

import re
from collections.abc import Sequence

from estimators.io.names import key
from estimators.io.table import Table


def numbered_columns(table: Table) -> dict[str, dict[int, str]]:
    """Columns such as date1 and date2, by their stem and then their number."""
    series: dict[str, dict[int, str]] = {}
    for column in table.columns:
        if match := re.fullmatch(r"(\D*[^\W\d_]\D*)(\d{1,2})(\D*)", column):
            series.setdefault(key(match[1] + match[3]), {})[int(match[2])] = column
    return {
        stem: dict(sorted(columns.items()))
        for stem, columns in series.items()
        if len(columns) > 1 and not history_like(list(columns.values()))
    }


def history_like(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\D*[01xX][01xX.-]*", name) for name in names)
