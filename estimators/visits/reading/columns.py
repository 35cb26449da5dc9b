"""Series of columns, with one for each visit, pass or history; and the columns that label sites."""

import re
from collections.abc import Sequence

from estimators.io.names import key
from estimators.io.table import Table

SITE_NAMES = [
    f"{name}{end}"
    for name in ("site", "quadrat", "square", "plot", "point", "station", "transect", "route")
    for end in ("", "_id")
]
FURTHER_SITE_NAMES = [
    f"{name}_{end}"
    for name in ("site", "plot", "point", "station", "location", "camera", "pond", "unit")
    for end in ("name", "code", "no", "number", "id", "")
]
_YEAR = re.compile(r"(19|20)\d\d")


def numbered_columns(table: Table) -> dict[str, dict[int, str]]:
    """Columns such as date1 and date2, by their stem and then their number."""
    series: dict[str, dict[int, str]] = {}
    for column in table.columns:
        if match := re.fullmatch(r"(\D*[^\W\d_]\D*)(\d{1,3})(\D*)", column):
            series.setdefault(key(match[1] + match[3]), {})[int(match[2])] = column
    # Without a 2, bare numbers may be histories that have lost their zeros.
    if {"1", "2"} <= set(table.columns):
        series[""] = {int(c): c for c in table.columns if re.fullmatch(r"[1-9]\d{0,2}", c)}
    return {
        stem: dict(sorted(columns.items()))
        for stem, columns in series.items()
        if len(columns) > 1 and not history_like(list(columns.values()))
    }


def history_like(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\D*[01xX][01xX.-]*", name) for name in names)


def stem_of(column: str) -> str:
    return key(re.sub(r"\d", "", column))


def seasons(names: Sequence[str]) -> dict[str, list[str]]:
    """Columns that are numbered by season and visit, by their season. Empty if they are not.

    >>> seasons(["det031", "det032", "det041", "det042"])
    {'03': ['det031', 'det032'], '04': ['det041', 'det042']}
    >>> list(seasons(["y1_2014", "y2_2014"])), seasons(["y9", "y10", "y11"])
    (['2014'], {})
    """
    found: dict[str, dict[int, str]] = {}
    for name in names:
        numbers = re.findall(r"\d+", name)
        if len(numbers) == 1 and len(numbers[0]) > 1:
            numbers = [numbers[0][:-1], numbers[0][-1]]
        if len(numbers) != 2:
            return {}
        season, visit = numbers[::-1] if _YEAR.fullmatch(numbers[1]) else numbers
        found.setdefault(season, {})[int(visit)] = name
    if not all(
        len(each) > 1 and sorted(each) == [*range(1, len(each) + 1)] for each in found.values()
    ):
        return {}
    return {season: [each[t] for t in sorted(each)] for season, each in found.items()}


def numbered_like(table: Table, name: str, counts: Sequence[str]) -> list[str]:
    """A covariate's columns that bear the counts' numbers, as date031 does those of det031."""
    numbers = [re.findall(r"\d+", column) for column in counts]
    if not numbers or not all(numbers):
        return []
    by_key = {key(column): column for column in table.columns}
    for part in (slice(None), slice(-1, None)):
        found = [by_key.get(key(name) + "".join(each[part]), "") for each in numbers]
        if all(found) and len(set(found)) == len(found):
            return found
    return []


def visit_covariates(table: Table, counts: Sequence[str]) -> dict[str, list[str]]:
    """Every series that is numbered like the counts, by its stem."""
    stems = dict.fromkeys(stem_of(c) for c in table.columns if c[-1:].isdigit() and c not in counts)
    series = {stem: numbered_like(table, stem, counts) for stem in stems}
    return {stem: names for stem, names in series.items() if names and names[0] not in counts}
