"""Accounting for a table's columns: each is used, harmless, or able to change what the total means.

One of the last sort is known by its name, and matters only if its values would change something.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators.errors import InputError, listing
from estimators.io.columns import parsed_flags
from estimators.io.names import key
from estimators.io.table import Table
from estimators.results import Check, Input


@dataclass(frozen=True)
class Meaning:
    names: str
    """A pattern for the whole of a column's name, without case or punctuation."""
    matters: Callable[[Table, str], bool]
    sense: str
    """Completes "the column 'x' is not used, but …"."""
    remedy: str

    def columns(self, table: Table) -> list[str]:
        named = [column for column in table.columns if re.fullmatch(self.names, key(column))]
        return [column for column in named if self.matters(table, column)]


def has_values_besides(*neutral: float) -> Callable[[Table, str], bool]:
    def matters(table: Table, column: str) -> bool:
        values = table.parsed(column)[0]
        return bool((np.isfinite(values) & ~np.isin(values, neutral)).any())

    return matters


def says(answer: int) -> Callable[[Table, str], bool]:
    """Whether a yes-or-no column gives this answer in some rows, and not in all."""

    def matters(table: Table, column: str) -> bool:
        flags, unreadable = parsed_flags(table, column)
        return not unreadable.any() and 0 < (flags == answer).sum() < len(flags)

    return matters


_SHARE = "(frac(tion)?|prop(ortion)?|pct|perc(ent(age)?)?|share)"
_SEARCHED = "(searched|surveyed|covered|flown|sampled?|sampling|visible|counted)"
REPEATS = r"(n(o|um(ber)?)?(of)?)?(repeats|reps|replicates|visits|passes|walks)|times[a-z]+ed"
SIGN_RATE = Meaning(
    r"(defa?ecation|dung|pellet|decay|cue|call|song|blow|production|nestbuilding)(rate|time|days)"
    r"|defa?ecation|decay|(days|time)todecay",
    has_values_besides(0),
    "is a rate for turning signs or cues into animals. The total is of those signs or cues",
    "Divide the total by the rates yourself.",
)
SHARED = (
    Meaning(
        r"multiplier|correction(factor)?|cf|scf|vcf|g0|sightability|availability|haulout(prop|rate)|"
        r"(detection|detect|det|sighting)(prob(ability)?|rate)|p(rob)?(detect(ion|ed)?|det|seen|avail)",
        has_values_besides(0, 1),
        "looks like a correction. The total is not corrected by it",
        "Apply it to the total yourself.",
    ),
    Meaning(
        rf"{_SHARE}(area|plot|site|unit)?{_SEARCHED}|{_SEARCHED}{_SHARE}|samplefra",
        has_values_besides(1, 100),
        "says that only a part was searched. If so, the total is too low",
        "Multiply the area or effort by it, if that is not yet done.",
    ),
    Meaning(
        r"(sampl(e|ing)|design|survey)weight|(inclusion|selection)prob(ability)?",
        lambda table, column: table.text(column).nunique() > 1,
        "says that some units were likelier to be drawn than others",
        "If those were richer in animals, the total is too high: estimate each stratum apart.",
    ),
    Meaning(
        r"(is)?(excluded?|omit(ted)?|discard(ed)?|invalid|duplicate|recount|resight(ed|ing)?|offeffort)",
        says(1),
        "marks some rows as not to be counted",
        "Delete those rows.",
    ),
    Meaning(
        r"(is)?(included?|valid|use|usable|keep|in(sampl(e|ing))?frame|samp(le|ling)?frame)",
        says(0),
        "marks some rows as not to be counted",
        "Delete those rows.",
    ),
)
OF_COUNTS = (
    *SHARED,
    SIGN_RATE,
    Meaning(
        REPEATS,
        has_values_besides(0, 1),
        "says that some were searched more than once. If a count is their sum, the total is too high",
        "Give the count of one search.",
    ),
)
"""For plots and sites that are counted once."""


def unaccounted(table: Table, account: Input, meanings: Iterable[Meaning]) -> Iterator[Check]:
    """A warning for each column that matters and is not in use."""
    used = {column for own in account.columns.values() for column in own}
    for meaning in meanings:
        if found := [column for column in meaning.columns(table) if column not in used]:
            message = f"{table.name}: the column {found[0]!r} is not used, but {meaning.sense}."
            yield Check("column-unused", message, f"{meaning.remedy} {how_to_settle(*found)}")


def how_to_settle(*columns: str) -> str:
    return f"Once that is settled, set `--ignore` to {','.join(columns)}."


class Ignored:
    """Takes the columns that the user set aside out of a survey's tables."""

    def __init__(self, names: str | Sequence[str] | None) -> None:
        listed = names.split(",") if isinstance(names, str) else names or ()
        self._names = [name for own in listed if (name := str(own).strip())]
        self._found: set[str] = set()

    def out_of(self, table: Table) -> Table:
        if not (columns := table.matching(self._names)):
            return table
        self._found.update(name for name in self._names if table.matching([name]))
        table = replace(table, frame=table.frame.drop(columns=columns))
        return table.noting(
            f"{table.name}: read without {listing(columns, 12)}, as `--ignore` asks."
        )

    def require_found(self) -> None:
        if missing := [name for name in self._names if name not in self._found]:
            raise InputError(f"No file has the column {missing[0]!r}, which `--ignore` names.")
