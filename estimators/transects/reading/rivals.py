"""Other readings of a survey's effort. A fit tries each, and warns if the total moves."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import lambertw

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import Choice, choice, ignoring, listed
from estimators.io import dates
from estimators.io.accounting import REPEATS, SEARCHED_WORDS, how_to_settle
from estimators.io.checks import names_a_class
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.transects.reading.effort import Effort
from estimators.transects.reading.lines import STRATUM_NAMES
from estimators.transects.reading.point_columns import is_a_time
from estimators.transects.reading.repeated_effort import multiplying
from estimators.transects.reading.scales import Unit, in_kilometres
from estimators.transects.reading.sightings import SIZE_NAMES

_MOST_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Rival:
    code: str
    message: str
    remedy: str
    effort: Effort
    tolerance: float = 0.02
    """How far the total may move before it matters."""
    method: str | None = None
    """The only one that it concerns."""
    choices: Sequence[Choice] = ()


def of_repeats(
    table: Table, row_line: np.ndarray, effort: Effort, used: str | None
) -> Iterator[Rival]:
    """`table` is that of the lines, and `row_line` gives the line of each of its rows."""
    for column in table.columns:
        if column != used and re.fullmatch(f"{REPEATS}|n?passes", key(column)):
            times = _of_each_line(table.parsed(column)[0], row_line, effort)
            # A point's effort is usually that of all its visits.
            if effort.points and (effort.length >= times).all() and not is_a_time(used or ""):
                continue
            yield Rival(
                "column-unused",
                f"{table.name}: the column {column!r} is not used, but may say how often each line "
                "was searched.",
                f"Multiply the effort by it, if that is not yet done. {how_to_settle(column)}",
                replace(effort, length=effort.length * times),
                choices=[*multiplying(table, used, column), _allowed_for(column)],
            )


def of_unlisted_visits(table: Table, column: str, effort: Effort, all_alike: FloatArray) -> Rival:
    return Rival(
        "visits-differ",
        f"{table.name}: by {column!r}, {(all_alike > effort.length).sum():,} of the points had fewer "
        "visits than others. They may have had them all, with no row where nothing was seen.",
        "Add a row without a distance for each such visit, or a column `visits` with each point's "
        "number.",
        replace(effort, length=all_alike),
    )


def of_unlisted_points(table: Table, line: IntArray, effort: Effort) -> Iterator[Rival]:
    """A list of sightings alone has no row for a point where nothing was seen."""
    counts = np.bincount(line, minlength=len(effort.length))
    if counts.min() == 0 or len(table.frame) > len(line) or counts.mean() < 1.1:
        return
    # The mean of Poisson counts that are known only when above 0. Clumps would add more zeros.
    mean = counts.mean() + lambertw(-counts.mean() * np.exp(-counts.mean())).real
    if (missing := len(counts) / np.expm1(min(mean, 50))) >= 5:
        yield Rival(
            "empty-points-missing",
            f"{table.name}: every point has a sighting, but with counts so small about "
            f"{missing:,.0f} more would have had none, and may have been left out.",
            "Add a row without a distance for each point where nothing was seen.",
            replace(effort, length=effort.length * (1 + missing / len(counts))),
        )


def of_sides(
    table: Table, row_line: np.ndarray, sightings: Table | None, effort: Effort
) -> Iterator[Rival]:
    for column in table.matching(("side", "sides", "sides_searched", "n_sides")):
        sides = table.parsed(column)[0]
        if _is_one_sided(table, column):
            yield _one_sided(table, column, effort, 0.5, "0.5")
        elif key(column) != "side" and set(sides) == {1, 2}:
            share = _of_each_line(sides, row_line, effort) / 2
            yield _one_sided(table, column, effort, share, f"{column}/2")
    if sightings and not table.matching(["side"]):
        for column in sightings.matching(["side"]):
            if _is_one_sided(sightings, column):
                yield _one_sided(sightings, column, effort, 0.5, "0.5")


def of_lengths(
    table: Table, row_line: np.ndarray, effort: Effort, used: str | None, unit: Unit
) -> Iterator[Rival]:
    """A column such as `walked_km`, beside the effort or the lines that are used."""
    for column in table.columns if unit.name != "units" else ():
        its_unit = (
            column != used and SEARCHED_WORDS & set(words(column)) and table.length_unit(column)
        )
        if its_unit and (table.parsed(column)[0] > 0).all():
            lengths = np.zeros(len(effort.length))
            lengths[row_line] = table.parsed(column)[0] * in_kilometres(its_unit).size
            yield Rival(
                "column-unused",
                f"{table.name}: the column {column!r} is not used, but may be the length searched.",
                f"Then set `--effort` to {column}. If not, set `--ignore` to it.",
                replace(effort, length=lengths),
                choices=[
                    choice(f"{column} is the length searched", effort=column),
                    ignoring(column),
                ],
            )


def _one_sided(
    table: Table, column: str, effort: Effort, share: FloatArray | float, written: str
) -> Rival:
    return Rival(
        "column-unused",
        f"{table.name}: {column!r} shows only one side, but both are taken to have been watched.",
        f"If only one was, set `--sample-fraction` to {written}. {how_to_settle(column)}",
        replace(effort, fraction=share),
        choices=[
            choice("Only one side was watched", sample_fraction=written),
            _allowed_for(column),
        ],
    )


def of_sightings(
    table: Table, line: np.ndarray, lines: Table | None, effort: Effort, used: set[str]
) -> Iterator[Rival]:
    """Sightings from several occasions on a line whose effort is entered once.

    `lines` is None in a flat file. Occasions that have lines of their own pool soundly.
    """
    for column in table.columns:
        if column in used or (lines and lines.matching([column])):
            continue
        if (labels := _occasions(table, column, line)) is None:
            continue
        times = labels.groupby(line).nunique().reindex(range(len(effort.length)), fill_value=1)
        if times.max() > 1:
            what = "points" if effort.points else "lines"
            yield Rival(
                "several-surveys",
                f"{table.name}: the column {column!r} has more than one value on "
                f"{(times > 1).sum():,} of the {what}, as if they were searched again, but their "
                "effort is counted once.",
                "Give each search a label of its own, also if nothing was seen; or let the "
                f"effort be that of all its searches. {how_to_settle(column)}",
                replace(effort, length=effort.length * times.clip(lower=1).to_numpy()),
                tolerance=0.05,
                choices=[*_each_searched(times.max(), times.min(), column), _allowed_for(column)],
            )
            return


def _each_searched(most: int, least: int, column: str) -> Iterator[Choice]:
    if most == least:
        yield _as_a_correction(f"Each line was searched {most} times", f"searches={most}", column)


def _as_a_correction(label: str, correction: str, column: str) -> Choice:
    """What multiplies every line's effort alike divides the total."""
    return choice(label, corrections=correction, ignore=listed([column]))


def _allowed_for(column: str) -> Choice:
    return choice("The effort already allows for that", ignore=listed([column]))


def _of_each_line(values: FloatArray, row_line: np.ndarray, effort: Effort) -> FloatArray:
    most = np.ones(len(effort.length))
    np.fmax.at(most, row_line, values)
    return most


def _is_one_sided(table: Table, column: str) -> bool:
    sides = table.text(column).str.casefold()
    sides = sides[sides != ""]
    single = r"1|one|l|r|left|right|p|s|port|starboard|stbd"
    return len(sides) >= 10 and sides.nunique() == 1 and bool(re.fullmatch(single, sides.iloc[0]))


def _occasions(table: Table, column: str, line: np.ndarray) -> pd.Series | None:
    """Each row's day, visit or season, if this column gives one."""
    stamped = {"datetime", "timestamp"} & {key(column), *words(column)}
    named = stamped or dates.names_an_occasion(column) or column in table.matching(STRATUM_NAMES)
    if not (named or _goes_round_the_lines(table, column, line)):
        return None
    # A time of day is no occasion.
    labels = table.text(column).str.casefold().str.replace(r"[t ]*\d+:\d\d.*", "", regex=True)
    if (table.parsed(column)[0] % 1 > 0).any():
        labels = pd.Series(np.floor(table.parsed(column)[0]), index=labels.index)
    return labels.mask(labels == "").reset_index(drop=True)


def _goes_round_the_lines(table: Table, column: str, line: np.ndarray) -> bool:
    """Whether the file lists most lines under one value of the column, and then again under another."""
    if names_a_class(column) or column in table.matching((*SIZE_NAMES, "side")):
        return False
    cells = table.frame[column].astype("str").fillna("")
    if (
        not 1 < (runs := int((cells != cells.shift()).sum())) <= _MOST_ROUNDS
        or runs != cells.nunique()
    ):
        return False
    rounds = cells.groupby(line).nunique()
    return len(rounds) >= 4 and (rounds > 1).mean() > 0.6
