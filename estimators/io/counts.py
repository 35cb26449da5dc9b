"""Finding and checking a column of counts."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtr

from estimators.core.arrays import FloatArray
from estimators.core.choices import Choice, asking, choice, listed, one_of
from estimators.core.errors import InputError, listing
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io.count_codes import meanings_of
from estimators.io.names import key, words
from estimators.io.table import UNCALCULATED, Table

_COUNT_NAMES = ("count", "counts", "total", "totalcount", "animals", "abundance", "seen")
_VAGUE_NAMES = ("number", "n")
_COUNT_WORD = re.compile(r"count(?!y|ry|ed|er)|total|animals|abund", re.IGNORECASE)
_LABEL_WORD = re.compile(
    r"(id|fid|no|nr|index|row|col|column|year|month|day|date|time|hour|line|transect|strip|frame|"
    r"photo|image|plot|site|zone|stratum|class|code|type|flag|observer|x|y|z|"
    r"jahr|jaar|année|annee|año|ano|comments?|notes?|remarks?)$|"
    r"(shape|area|len|depth|elev|alt|dist|perim|objectid)"
)
_CONDITION_WORD = re.compile(
    r"(beaufort|bft|bss|seastate|state|swell|glare|wind|windspeed|speed|clouds?|temp|temperature|"
    r"visibility|weather|tide|cover|quality|gsd|resolution|iso|zoom|focal|heading|bearing|angle|slope|aspect|"
    r"effort|duration|minutes|width|height|flight|camera|pilot|crew|block|segment|label|season|survey|"
    r"visit|pct|percent)$"
)
_CLASS_NAME = re.compile(
    r"(n|no|num|count)?((sub)?adult|juvenile|juv|immature|young|yearling|(fe)?male|bull|cow|cal[fv]e?|pup|"
    r"chick|cub|fawn|lamb|ewe|ram|buck|doe|unknown|unk|unclassified|unclass|"
    r"adult[eo]|jeune|juvénile|mâle|femelle|cr[ií]a|cachorro|macho|hembra|(alt|jung)tiere?|kälber|"
    r"männchen|weibchen|volwassen|jongen|voksne|unger)s?(count|seen)?"
)
_MOST_ANIMALS = 1e9
_MOST_OFFERED = 6
_SAMPLE_ROWS = 5000
_TOO_EVEN = 1e-6
"""The p-value of the index of dispersion below which counts are too underdispersed to be real."""


@dataclass(frozen=True)
class CountColumn:
    name: str
    notes: tuple[str, ...] = ()
    warnings: tuple[Check, ...] = ()
    rivals: tuple[str, ...] = ()
    """Other columns that only a fault ruled out."""


def count_column(
    table: Table, taken: Collection[str | None] = (), otherwise: str = ""
) -> CountColumn:
    """The column that holds the counts. Those `taken` have another job.

    `otherwise` is a further remedy for a table that has none.
    """
    free = [column for column in table.columns if column not in taken]
    candidates = possible_counts(table, free)
    damaged = [c for c in free if c not in candidates and _may_hold_counts(table, c)]
    # If the counts have a fault, reading them will name it.
    if len(candidates := candidates or damaged) != 1:
        found = (
            f"any of {listing(candidates)} could hold" if candidates else "no column seems to hold"
        )
        summed = ""
        if len(classes := class_columns(table)) > 1:
            found = f"{listing(classes, 8)} seem to hold parts of"
            summed = f", or add several up, as in {'+'.join(classes)}"
        elif len(candidates) == 2 and all({"left", "right"} & set(words(c)) for c in candidates):
            summed = f", or add the sides up, as in {'+'.join(candidates)}"
        further = f" {otherwise}" if otherwise and not candidates else ""
        raise table.error(
            f"{found} the counts. Name the column with `--count`{summed}.{further} "
            f"The columns are {listing(table.columns, most=20) or 'none'}.",
            count_choices(classes) if len(classes) > 1 else _rival_choices(table, candidates),
        )
    chosen = candidates[0]
    note = f"{table.name}: counts are taken from the column {chosen!r}."
    rivals = [column for column in damaged if column != chosen]
    plain = key(chosen) in _COUNT_NAMES
    checks = _further_counts(table, chosen, free) if plain else _guess_checks(table, chosen, rivals)
    return CountColumn(chosen, (note,), tuple(checks), tuple(rivals))


def count_choices(classes: Sequence[str]) -> list[Choice]:
    """Their sum, or one alone. The others are then ignored, or they would draw a warning."""
    alone = [
        choice(f"{column} only", count=column, ignore=listed(c for c in classes if c != column))
        for column in classes[:_MOST_OFFERED]
    ]
    return [summing(classes), *alone]


def summing(columns: Sequence[str]) -> Choice:
    return choice(f"Count {' + '.join(columns)}", count="+".join(columns))


def _rival_choices(table: Table, columns: Sequence[str]) -> list[Choice]:
    """A few may be ages or sexes, under names in another language."""
    columns = [column for column in columns if table.text(column).nunique() > 1]
    alone = one_of("count", "Count {}", columns, _MOST_OFFERED)
    return [*alone, summing(columns)] if 1 < len(columns) < 5 else list(alone)


def class_columns(table: Table) -> list[str]:
    """Those that count one age or sex, by their names."""
    named = [column for column in table.columns if _CLASS_NAME.fullmatch(key(column))]
    return [c for c in named if _holds_counts(table, c) and np.nansum(table.parsed(c)[0]) > 0]


def names_counts(column: str) -> bool:
    """Whether its name alone says that it holds counts, of all animals or of one age or sex."""
    return key(column) in _COUNT_NAMES or bool(_CLASS_NAME.fullmatch(key(column)))


def is_too_even(counts: FloatArray) -> bool:
    """Whether the index of dispersion is far below that of animals scattered at random."""
    if not counts.any():
        return False
    pearson = ((counts - counts.mean()) ** 2).sum() / counts.mean()
    return bool(pearson and chdtr(len(counts) - 1, pearson) < _TOO_EVEN)


def has_counts(table: Table) -> bool:
    return bool(possible_counts(table))


def read_counts(table: Table, column: str, may_be_blank: bool = False) -> FloatArray:
    """The counts, NaN where one is missing."""
    try:
        counts = table.numbers(column)
    except InputError as error:
        codes = table.text(column)[table.parsed(column)[1]].unique()
        # A slip such as l2 is no code.
        if len(codes) < 4 and not any(re.search(r"[\d=]", code) for code in codes):
            error.choices = meanings_of(*codes)
        raise
    refuse_merged(table, column)
    if unit := table.unit_of(column):
        raise table.error(
            f"column {column!r} is in {unit}, so it does not hold counts. Name the column that does."
        )
    faults = {
        "is negative": (
            counts < 0,
            "If it is a code for “not counted”, leave the cell blank.",
        ),
        "is not a whole number": (
            np.abs(counts - counts.round()) > 1e-6,
            "Give the animals counted, not a density or an average.",
        ),
        "is too large to be real": (counts > _MOST_ANIMALS, "Check that this is the right column."),
    }
    for fault, (chosen, remedy) in faults.items():
        if chosen.any():
            raise table.error(
                f"the count {counts[chosen][0]:,.10g} in column {column!r} {fault} "
                f"({table.rows(chosen)}). {remedy}",
                meanings_of(f"{counts[chosen][0]:g}") if fault == "is negative" else (),
            )
    if np.isnan(counts).all() and not may_be_blank:
        raise table.error(f"column {column!r} is blank in every row. Name another with `--count`.")
    return counts.round()


def refuse_merged(table: Table, column: str) -> None:
    """For an amount that is added up over the rows."""
    if column in table.merged:
        raise table.error(
            f"cells of {column!r} are merged over several rows, and may hold the value of each or "
            "their sum. Unmerge them, and give each row its own."
        )


def _further_counts(table: Table, chosen: str, columns: list[str]) -> Iterator[Check]:
    """A plain name may stand for the whole. But a part of it is never above it."""
    counts = table.parsed(chosen)[0]
    for column in columns:
        named = "count" in words(column) or _CLASS_NAME.fullmatch(key(column))
        if column != chosen and named and not _is_named_otherwise(table, column):
            extra = table.parsed(column)[0]
            is_second = bool(re.search(r"\d|left|right", column, re.IGNORECASE))
            if _holds_counts(table, column) and (is_second or (extra > counts).any()):
                yield Check(
                    "count-guessed",
                    f"{table.name}: counts are taken from {chosen!r}, which sums to "
                    f"{number(np.nansum(counts))}. {column!r} sums to {number(np.nansum(extra))}, and seems "
                    "to be no part of it.",
                    "If it holds further animals, add the two up. Then name the column with `--count`.",
                    (summing([chosen, column]), *one_of("count", "{} only", [chosen, column])),
                )
                return


def _guess_checks(table: Table, chosen: str, rivals: list[str]) -> Iterator[Check]:
    """A column that was only the last one left may be wrong, if another was ruled out by a fault."""
    values = table.parsed(chosen)[0]
    values = values[np.isfinite(values)]
    start = f"{table.name}: counts are taken from {chosen!r}, which sums to {number(values.sum())}"
    remedy = "Name the right column with `--count`."
    for rival in rivals[:1]:
        rival_counts, unreadable = table.parsed(rival)
        odd = table.text(rival)[unreadable | (rival_counts < 0) | (rival_counts % 1 > 0)].unique()
        total = number(rival_counts[rival_counts > 0].sum())
        also = f", and also holds {listing(odd, 3)}" if len(odd) else ""
        message = f"{start}. They could as well be in {rival!r}, which sums to {total}{also}."
        yield Check("count-guessed", message, remedy, one_of("count", "Count {}", [chosen, rival]))
    if not rivals and is_too_even(values):
        message = (
            f"{start}. It only runs from {number(values.min())} to {number(values.max())}, which is "
            "more even than counts of animals are."
        )
        yield Check("count-guessed", message, remedy, (summing([chosen]), asking("count")))


def possible_counts(table: Table, among: list[str] | None = None) -> list[str]:
    """Only a plain name settles it: `pup_count` must not win over `adults`."""
    columns = table.columns if among is None else among
    return [column for column in columns if key(column) in _COUNT_NAMES] or [
        column
        for column in columns
        if (key(column) in _VAGUE_NAMES and not _is_serial(table, column))
        or (
            (_COUNT_WORD.search(column) or not _is_named_otherwise(table, column))
            and _holds_counts(table, column)
            and (_COUNT_WORD.search(column) or not _never_repeats(table, column))
        )
    ]


def _is_a_measurement(table: Table, column: str) -> bool:
    """Whether many of its first values have decimals. In a long table, that saves reading it all."""
    long = len(table.frame) > _SAMPLE_ROWS
    first = replace(table, frame=table.frame[[column]].head(_SAMPLE_ROWS)) if long else table
    values = first.parsed(column)[0]
    return bool((values % 1 > 0).sum() >= max(0.3 * np.isfinite(values).sum(), 1))


def _whole_share(table: Table, column: str) -> float:
    if _is_a_measurement(table, column):
        return 0.0
    values, unreadable = table.parsed(column)
    values = values[~np.isnan(values)]
    if table.frame[column].dtype.kind == "b" or table.unit_of(column):
        return 0.0
    whole = (values >= 0) & (values == values.round())
    return float(whole.sum() / max(len(values) + unreadable.sum(), 1))


def _holds_counts(table: Table, column: str) -> bool:
    # A few slips of the keyboard must not make the guess pass on to another column.
    return _whole_share(table, column) > 0.9


def _may_hold_counts(table: Table, column: str) -> bool:
    """Whether only codes, formulas or large numbers that never repeat rule it out."""
    if _is_named_otherwise(table, column) and not _COUNT_WORD.search(column):
        return False
    if _is_a_measurement(table, column):
        return False
    values, unreadable = table.parsed(column)
    if _holds_counts(table, column):
        steps = np.diff(np.sort(values))
        return bool(np.median(steps) > 1 and (np.diff(values) < 0).any() and values.min() < 1000)
    if (table.text(column) == UNCALCULATED).any():
        return True
    few_codes = table.text(column)[unreadable].nunique() < 4
    return _whole_share(table, column) > (0.1 if few_codes else 0.5)


def _is_named_otherwise(table: Table, column: str) -> bool:
    """Whether its name is that of a label, a measurement or a condition of the survey."""
    if _CLASS_NAME.fullmatch(key(column)):
        return False
    name_words = words(column)
    ends = [word for word in name_words[-1:] + name_words[:1] if word != "no"]
    return (
        any(map(_LABEL_WORD.match, ends))
        or any(map(_CONDITION_WORD.match, name_words[-1:]))
        or bool(table.area_unit(column))
    )


def _never_repeats(table: Table, column: str) -> bool:
    values = table.parsed(column)[0]
    return len(values) > 5 and len(np.unique(values)) == len(values)


def _is_serial(table: Table, column: str) -> bool:
    return len(table.frame) > 5 and bool((np.diff(table.parsed(column)[0]) == 1).all())
