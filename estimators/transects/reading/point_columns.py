"""The columns of a survey from points or cameras, by their names."""

import re

import numpy as np
import pandas as pd

from estimators.core.choices import one_of
from estimators.core.errors import listing
from estimators.io import dates
from estimators.io.accounting import REPEATS, SIGN_RATE
from estimators.io.names import key, words
from estimators.io.table import Table

_LABEL_ENDING = "(id|label|name|no|nr|num(ber)?|code)?"
_POINTS = (
    "(count|survey|sample)?point(transect|count)?|pt|punkt|punto|ponto|punt",
    "(camera|count)?station|estaci[oó]n",
    "camera(trap)?|cam|kamera|c[aá]mara",
)
_PLACES = ("site", "plot", "location|standort", "deployment")
_OUTER = "site|route|grid|plot|array|deployment|station|camera"
_EFFORT = r"(pointtransect)?(survey|total)?effort.*"
_SNAPSHOTS = (
    r"(n(o|um(ber)?)?(of)?|total)?(snapshots|snapshotmoments|surveys|rounds|occasions|visits)"
)
_SEARCH_TIME = r"searchtim.*"
_TIME_WORDS = {
    "duration", "minutes", "mins", "min", "seconds", "secs", "hours", "hrs", "days", "dauer",
    "durée", "duración", "uptime",
}  # fmt: skip
_NOT_EFFORT = {
    "since",
    "after",
    "sunrise",
    "dawn",
    "start",
    "end",
    "dist",
    "distance",
    "temp",
    "per",
}
_VISIT = re.compile(
    r"(survey|count|obs|sample)?(visit|replicate|rep|repeat|round|occasion|session|date|day|night|"
    r"datum|fecha|begehung|durchgang|passage|ronde|visita|visite)(id|no|nr|num(ber)?)?|"
    r"survey(no|nr|num(ber)?)"
)


def point_labels(table: Table, plain: bool = False) -> list[str]:
    """The likeliest first. Those that are `plain` could not be the labels of lines."""
    return [
        column
        for stem in (_POINTS if plain else (*_POINTS, *_PLACES))
        for column in _named(table, f"({stem}){_LABEL_ENDING}")
    ]


def outer_labels(table: Table, keys: list[str], transect: str | None) -> tuple[str, ...]:
    """Columns such as `route`, in each of which the points' labels start again."""
    found: list[str] = []
    for column in (*filter(None, [transect]), *_named(table, f"({_OUTER}){_LABEL_ENDING}")):
        is_new = column not in (*keys, *found) and table.text(column).ne("").all()
        if is_new and varies_within(table, column, [*keys, *found]):
            found.append(column)
    return tuple(found)


def effort_column(table: Table) -> str | None:
    if len(found := effort_columns(table)) > 1:
        raise table.error(
            f"{listing(found)} are alike. Name the right one with `--effort`.",
            one_of("effort", "Use {}", found),
        )
    return found[0] if found else None


def effort_columns(table: Table) -> list[str]:
    """A count's duration is its effort only for cues: birds that stay put do not add up with time."""
    for names in ("effort", _EFFORT, f"{REPEATS}|{_SNAPSHOTS}", _SEARCH_TIME):
        if found := [column for column in _named(table, names) if _holds_numbers(table, column)]:
            return found
    return time_columns(table) if SIGN_RATE.named(table) else []


def time_columns(table: Table) -> list[str]:
    """Those that may say for how long each point was watched."""
    return [
        column for column in table.columns if is_a_time(column) and _holds_numbers(table, column)
    ]


def is_a_time(column: str) -> bool:
    name_words = set(words(column))
    named = _TIME_WORDS & name_words or re.fullmatch(
        f"{_SEARCH_TIME}|(active|survey|count|listening|operating)time.*|trap(days|nights)",
        key(column),
    )
    return bool(named and not _NOT_EFFORT & name_words and not re.search("rate|decay", key(column)))


def is_a_unit_of_effort(unit: str) -> bool:
    """Of a point's, which needs none."""
    return key(unit) in {*_TIME_WORDS, "visit", "visits", "snapshots", "s", "h"}


def names_a_visit(column: str) -> bool:
    return bool(_VISIT.fullmatch(key(column)))


def visit_columns(table: Table, keys: list[str]) -> tuple[str, ...]:
    """Those that tell a point's visits apart. Periods and passes are the parts of one."""
    named = [
        column
        for column in table.columns
        if column not in keys
        and (names_a_visit(column) or dates.names_an_occasion(column))
        and not {"period", "pass"} & set(words(column))
    ]
    return tuple(column for column in named if keys and varies_within(table, column, keys))


def visit_labels(table: Table, columns: tuple[str, ...]) -> pd.Series:
    """Each row's visit, missing where none is given. A time of day does not make another."""
    cells = [_without_the_time(table, column) for column in columns]
    joined = cells[0].str.cat(cells[1:], sep="|")
    return joined.mask(joined.str.strip("|") == "").reset_index(drop=True)


def _without_the_time(table: Table, column: str) -> pd.Series:
    text = table.text(column).str.casefold().str.replace(r"[t ]*\d+:\d\d.*", "", regex=True)
    # A spreadsheet's date is a number of days, with the time as its decimals.
    return text.str.replace(r"^(\d{5})[.,]\d+$|^(\d+)\.0$", r"\1\2", regex=True)


def _named(table: Table, pattern: str) -> list[str]:
    return [column for column in table.columns if re.fullmatch(pattern, key(column))]


def _holds_numbers(table: Table, column: str) -> bool:
    values, unreadable = table.parsed(column)
    return bool(np.isfinite(values).sum() > unreadable.sum())


def varies_within(table: Table, column: str, keys: list[str]) -> bool:
    cells = _without_the_time(table, column)
    groups = cells.mask(cells == "").groupby([table.text(each).to_numpy() for each in keys])
    return bool(groups.nunique().max() > 1)
