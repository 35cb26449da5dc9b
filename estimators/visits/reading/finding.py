"""Which columns of a wide table hold the counts, if the user has not said."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from estimators.core.choices import choice
from estimators.core.errors import listing
from estimators.io import columns
from estimators.io.names import key
from estimators.io.table import Table
from estimators.visits.reading import distances, periods
from estimators.visits.reading.columns import history_like, numbered_columns, seasons, stem_of
from estimators.visits.reading.histories import history_columns
from estimators.visits.reading.protocols import BOTH, EACH_VISIT

_STEMS = (
    "pass", "removal", "catch", "count", "y", "c", "n", "period", "interval", "class", "band", "bin", "dc",
    "d", "dist", "distance", "visit", "v", "obs", "observer", "occasion", "run", "passage", "durchgang",
)  # fmt: skip
PLAIN_STEMS = ("y", "count", "counts", "det", "detection", "detected")
_CONDITIONS = re.compile(
    r"date|day|jul|doy|time|hour|min|dur|effort|wind|temp|rain|cloud|sky|noise|weather|observer|ivel|"
    r"precip|moon|snow|bait|lure|method|cov|hab|pc$"
)
_MOST_SEASONS = 12


def count_columns(table: Table, protocol: str) -> list[str]:
    """A guess, or nothing if there is no one clear choice."""
    if protocol == "distance" and len(ranges := distances.class_columns(table)) > 1:
        return ranges
    if protocol == "double-observer" and len(found := history_columns(table)) == 3:
        return list(found)
    series = candidates(table, protocol)
    spans = periods.period_columns(table) if protocol == "removal" else []
    if spans and not any(map(are_named_as_counts, series)):
        return spans
    if not series and protocol in EACH_VISIT:
        return _dated_columns(table)
    if len(series) != 1:
        return []
    names = series[0]
    if by_season := seasons(names):
        return _one_season(table, by_season)
    numbers = [int(re.findall(r"\d+", name)[-1]) for name in names]
    if protocol == "double-observer" and numbers == [1, 2, 12]:
        return names
    if numbers != list(range(1, len(names) + 1)):
        raise table.error(
            f"the numbers of {listing(names, 12)} have a gap. Name the counts with `--counts`."
        )
    return [*names, *(c for c in table.columns if BOTH.search(c) and protocol == "double-observer")]


def candidates(table: Table, protocol: str) -> list[list[str]]:
    """The series that are named like counts, or else those that hold what could be counts."""
    series = {stem: list(each.values()) for stem, each in numbered_columns(table).items()}
    by_stem: dict[str, list[str]] = {}
    for column in filter(re.compile(r"\d").search, table.columns):
        by_stem.setdefault(stem_of(column), []).append(column)
    series |= {
        stem: names for stem, names in by_stem.items() if seasons(names) and not history_like(names)
    }
    named = [stem for stem in series if stem in _STEMS]
    if protocol in EACH_VISIT or not named:
        named = [stem for stem in series if stem in PLAIN_STEMS] or named
    # Beside x1 and x2, they are corners, or the ends of a line.
    if "y" in named and "x" in series and not _hold_counts(table, series["y"]):
        named.remove("y")
    if len(named) > 1:
        named = [stem for stem in named if _hold_counts(table, series[stem])] or named
    unnamed = (s for s in series if not _CONDITIONS.search(s) and _hold_counts(table, series[s]))
    return [series[stem] for stem in named or unnamed]


def are_named_as_counts(names: Sequence[str]) -> bool:
    return stem_of(names[0]) in (*_STEMS, *PLAIN_STEMS)


def require_no_strays(table: Table, names: list[str]) -> None:
    """A column whose name is a slip for one of the counts' would be left out in silence."""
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


def _dated_columns(table: Table) -> list[str]:
    """Visits that are named by their dates."""
    found = [
        c
        for c in table.columns
        if re.fullmatch(r"X?\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}( 00:00:00)?", c)
    ]
    return found if len(found) > 1 and _hold_counts(table, found) else []


def _one_season(table: Table, by_season: dict[str, list[str]]) -> list[str]:
    *earlier, last = by_season.values()
    if not earlier:
        return last
    raise table.error(
        f"the columns {earlier[0][0]} to {last[-1]} seem to hold {len(by_season)} seasons, and the "
        "model is for one, in which no animal arrives or leaves. Name one season's columns with "
        f"`--counts`, such as {','.join(last)}.",
        [
            choice(f"Season {season}: {listing(names, 4)}", counts=",".join(names))
            for season, names in list(by_season.items())[-_MOST_SEASONS:]
        ],
    )


def _hold_counts(table: Table, names: list[str]) -> bool:
    """Whole numbers with some zeros among them, or yes and no."""
    values, unreadable = (
        np.concatenate(each) for each in zip(*map(table.parsed, names), strict=True)
    )
    if unreadable.mean() > 0.5:
        return not any(columns.parsed_flags(table, name)[1].any() for name in names)
    return bool((values == 0).any() and not ((values < 0) | (values % 1 > 0)).any())


def _looks_like(column: str, names: list[str]) -> bool:
    """Whether a name could be a slip for one of a set of counts, or a class that Excel took for a date."""
    if history_like(names):
        return bool(re.fullmatch(r"\W*[01oOxX]*[01][01oOxX]+\W*", column))
    if re.fullmatch(r"\d+-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d+", column):
        return True
    one, other = (key(name).rstrip("0123456789") for name in (column, names[0]))
    alike = SequenceMatcher(None, one, other).ratio() >= 0.75
    return alike and column[-1].isdigit() and column[-1] not in {name[-1] for name in names}
