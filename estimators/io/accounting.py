"""Accounting for a table's columns: each is used, harmless, or able to change what the total means.

One of the last sort is known by its name, and matters only if its values would change something.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators.core.arrays import BoolArray
from estimators.core.choices import Choice, choice, ignoring
from estimators.core.errors import InputError, listing
from estimators.core.results import Check, Input, UnusedColumns
from estimators.io.columns import parsed_flags
from estimators.io.names import key
from estimators.io.table import Table


@dataclass(frozen=True)
class Meaning:
    names: str
    """A pattern for the whole of a column's name, without case or punctuation."""
    matters: Callable[[Table, str], bool]
    sense: str
    """Completes "the column 'x' is not used, but …"."""
    remedy: str
    code: str = "column-unused"
    uses: Callable[[Table, str, Input], Iterable[Choice]] | None = None
    """The ways to put such a column to use."""

    def named(self, table: Table) -> list[str]:
        return [column for column in table.columns if re.fullmatch(self.names, key(column))]

    def columns(self, table: Table) -> list[str]:
        return [column for column in self.named(table) if self.matters(table, column)]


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


SEARCHED_WORDS = {"effort", "searched", "surveyed", "covered", "flown", "walked", "visible"}
_AS_CORRECTION = (
    "If nothing else allows for it, give it under that name in `--corrections`. That divides by it, so "
    "give the inverse of a number to multiply by."
)
_DELETE = "Delete those rows, but keep one for each line or site that was searched."
_SHARE = "(frac(tion)?|prop(ortion)?|pct|perc(ent(age)?)?|share)"
_SEARCHED = (
    "(searched|surveyed|covered|flown|walked|sampled?|sampling|visible|counted|oneffort|"
    "in(side)?(region|unit|studyarea|frame))"
)
_WITHIN = r"in(the)?(region|unit|(study|survey)?area|(sampl(e|ing))?frame)|samp(le|ling)?frame"
_NOT_SURVEYED = (
    r"cancell?ed|aborted|abandoned|not (flown|surveyed|searched|walked|done|counted)|skipped|transit|"
    r"deadhead|ferry|off[ _-]?(effort|transect|line|survey)|incidental|opportunistic|casual|"
    r"fly[ _-]?(over|by)|excluded?|invalid|duplicate|outside"
)
REPEATS = (
    r"(n(o|b|um(ber)?)?(of|de)?|anzahl)?"
    r"(repeats|reps|replicates|visits|walks|nights|begehungen|durchg(ä|ae)nge|passages|visit[ae]s)|"
    r"times[a-z]+ed"
)
SIGN_RATE = Meaning(
    r"(defa?ecation|dung|pellet|cue|call|song|blow|production|nestbuilding)(rate|time|days)|"
    r"defa?ecation|(nest|dung|mean|daysto|timeto)?decay(rate|time|days)?|(days)?accum(ulation)?(days|time)?",
    has_values_besides(0),
    "is a rate for turning signs or cues into animals. The total is of those signs or cues",
    _AS_CORRECTION,
)
DETECTION = Meaning(
    r"scf|vcf|sightability|detectability|sichtbarkeit|"
    r"(detection|detect|det|sight(ing)?)(prob(ability)?|rate)|p(rob)?(detect(ion|ed)?|det|seen)",
    has_values_besides(0, 1),
    "looks like a correction for animals that were missed. The total is of those seen",
    _AS_CORRECTION,
    code="detection-unused",
)
PART_SEARCHED = Meaning(
    rf"{_SHARE}(area|plot|site|unit)?{_SEARCHED}|{_SEARCHED}{_SHARE}|samplefra|smplfr|coverage",
    has_values_besides(1, 100),
    "says that only a part was searched, or belongs to the region. If so, the total is wrong",
    "Multiply the area or effort by it, if that is not yet done.",
)
EXCLUSIONS = (
    Meaning(
        r"(is)?(excluded?|omit(ted)?|discard(ed)?|invalid|duplicate|recount|resight(ed|ing)?|offeffort|"
        r"incidental|opportunistic|flyover|cancell?ed|outside)",
        says(1),
        "marks some rows as not to be counted",
        _DELETE,
    ),
    Meaning(
        rf"(is)?(included?|valid|use|usable|keep|inside|{_WITHIN})",
        says(0),
        "marks some rows as not to be counted",
        _DELETE,
    ),
)
MULTIPLIER = Meaning(
    r"multiplier|correction(factor)?|cf|g0|availability|pavail|haulout(prop|rate)",
    has_values_besides(0, 1),
    "looks like a correction. The total is not corrected by it",
    _AS_CORRECTION,
)
ONE_SIDED = Meaning(
    r"(one|single)sided?|half(strip|width)only",
    lambda table, column: bool((parsed_flags(table, column)[0] == 1).any()),
    "says that only one side was searched. If so, the total is too low",
    "Halve the area or effort of those rows, if that is not yet done.",
)
SHARED = (
    MULTIPLIER,
    PART_SEARCHED,
    ONE_SIDED,
    Meaning(
        r"(sampl(e|ing)|design|survey)weight|(inclusion|selection)prob(ability)?",
        lambda table, column: table.text(column).nunique() > 1,
        "says that some units were likelier to be drawn than others",
        "If those were richer in animals, the total is too high: estimate each stratum apart.",
    ),
    *EXCLUSIONS,
)
_STATUS = Meaning(
    r"(?!.*(comment|note|remark)).*",
    lambda table, column: _has_a_status(table, column),
    "marks some rows as cancelled, off effort or otherwise no part of the survey",
    _DELETE,
)
FOR_SINGLE_COUNTS = (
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


def unaccounted(
    table: Table, account: Input, meanings: Iterable[Meaning], searched: BoolArray | None = None
) -> Iterator[Check]:
    """A warning for each column that matters and is not in use.

    If only some rows were `searched`, the others may well say that they were not.
    """
    used = {column for columns in account.columns.values() for column in columns}
    for meaning in (*meanings, _STATUS):
        relevant = table.only(searched) if meaning is _STATUS and searched is not None else table
        if found := [column for column in meaning.columns(relevant) if column not in used]:
            message = f"{table.name}: the column {found[0]!r} is not used, but {meaning.sense}."
            remedy = f"{meaning.remedy} {how_to_settle(*found)}"
            if "`--corrections`" in remedy:
                choices = *as_corrections(table, found), ignoring(*found)
                yield UnusedColumns(meaning.code, message, remedy, choices, tuple(found))
            else:
                used_so = meaning.uses(table, found[0], account) if meaning.uses else ()
                yield Check(meaning.code, message, remedy, (*used_so, ignoring(*found)))


def as_corrections(table: Table, columns: Sequence[str]) -> Iterator[Choice]:
    """Columns that each hold one rate or share. A factor above 1 may be meant to multiply."""
    pairs = []
    for column in columns:
        values = table.parsed(column)[0]
        values = np.unique(values[values > 0])
        if len(values) != 1 or (values[0] > 1 and not re.fullmatch(SIGN_RATE.names, key(column))):
            return
        pairs.append(f"{key(column)}={values[0]:.10g}")
    yield choice(f"Divide by {listing(pairs)}, taken as exact", corrections=",".join(pairs))


def _has_a_status(table: Table, column: str) -> bool:
    cells = table.frame[column]
    if cells.dtype.kind != "O" or len(distinct := cells.astype("str").unique()) > 12:
        return False
    return any(re.fullmatch(_NOT_SURVEYED, str(cell).strip(), re.IGNORECASE) for cell in distinct)


def how_to_settle(*columns: str) -> str:
    return f"Once that is settled, set `--ignore` to {','.join(columns)}."


class Ignored:
    """Takes the columns that the user set aside out of a survey's tables."""

    def __init__(self, names: str | Sequence[str] | None) -> None:
        listed = names.split(",") if isinstance(names, str) else names or ()
        self._names = [name for given in listed if (name := str(given).strip())]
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
