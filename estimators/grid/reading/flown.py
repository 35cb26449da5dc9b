"""Each site's count, and whether it was flown at all. A site not flown is never a zero."""

import re
from dataclasses import dataclass, field

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.choices import Choice, asking, choice, ignoring
from estimators.core.errors import counted
from estimators.core.results import Check
from estimators.io import checks, columns, sums
from estimators.io.count_codes import BLANK, decoded, meanings_of, parsed_codes
from estimators.io.counts import count_column
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table

_FLAG_HINT = re.compile(
    r"count(ed)?$|survey|fl[oe]wn?|sampl|search|visit|select|done|effort|observ"
)
_SIGNIFICANCE = 1e-4


@dataclass
class Counts:
    """NaN where a site was not flown."""

    values: FloatArray
    columns: list[str]
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    flag: str | None = None


def read_site_counts(
    layer: Layer,
    count: str | None,
    surveyed: str | None,
    taken: list[str | None],
    codes: str | None = None,
) -> Counts:
    table = layer.table
    flag = None
    if surveyed is not None and not is_none(table, surveyed):
        flag = table.column(surveyed, "--surveyed")
    named = columns.flag_columns(table)
    counts = _added(layer, count, [*taken, flag, *named], flag, codes)

    if flag:
        counts.values, counts.flag = _flagged(table, flag, counts.values), flag
    elif surveyed is None and not _took_a_flag(table, counts, named):
        counts.warnings += _hidden_flag(table, counts, [*taken, *layer.place_columns])
    flown = counts.values[~np.isnan(counts.values)]
    if not len(flown):
        raise table.error("no site was flown. Check `--count` and `--surveyed`.")
    zeros_expected = (
        len(flown) >= 10 and (flown <= 2).mean() > 0.05 and BLANK not in parsed_codes(codes)
    )
    if not flag and len(counts.values) > len(flown) and zeros_expected and flown.min() > 0:
        message = (
            f"{table.name}: no site has a count of 0, and the {len(counts.values) - len(flown):,} "
            "blank ones are taken as not flown."
        )
        remedy = (
            "If a blank can mean no animals, enter 0 there: otherwise the total is far too high."
        )
        counts.warnings.append(Check("no-zeros", message, remedy, meanings_of(BLANK)))
    return counts


def is_none(table: Table, name: str) -> bool:
    """Whether the user turned a guess off."""
    return name.lower() == "none" and name not in table.columns


def _added(
    layer: Layer, count: str | None, taken: list[str | None], flag: str | None, codes: str | None
) -> Counts:
    table = layer.table
    if count is None:
        found = count_column(table, [*taken, *layer.place_columns])
        names, notes, warnings = [found.name], list(found.notes), list(found.warnings)
    else:
        names, notes, warnings = sums.named_columns(table, count), [], []
    table = decoded(table, names, codes)
    notes += table.notes[len(layer.table.notes) :]
    values, partial = sums.summed_counts(table, names)
    counts = Counts(values, names, notes, warnings)
    if flag:
        partial &= columns.read_flags(table, flag) == 1
    else:
        counts.warnings += checks.dashes(table, names)
    counts.warnings += sums.blank_parts(table, names, partial, "site", "flown")
    return counts


def _flagged(table: Table, column: str, counts: FloatArray) -> FloatArray:
    flown = columns.read_flags(table, column) == 1
    if (lost := ~flown & (counts > 0)).any():
        raise table.error(
            f"animals were counted in {table.rows(lost)}, but {column!r} does not mark "
            "those sites as flown. Correct the flag or the count, or check `--surveyed`."
        )
    if (blank := flown & np.isnan(counts)).any():
        raise table.error(
            f"{column!r} says that {table.rows(blank)} was flown, but the count is blank. "
            "Enter the count, or 0 if none was seen.",
            meanings_of(BLANK)[:1],
        )
    return np.where(flown, counts, np.nan)


def _took_a_flag(table: Table, counts: Counts, named: list[str]) -> bool:
    """Use a column that is plainly the flag, where it contradicts the counts."""
    for column in named:
        flown = columns.read_flags(table, column) == 1
        if column in counts.columns or not flown.any() or (flown != np.isnan(counts.values)).all():
            continue
        zeros = int((~flown & (counts.values == 0)).sum())
        counts.values, counts.flag = _flagged(table, column, counts.values), column
        message = (
            f"{table.name}: {zeros:,} rows have {column} = 0 and a count of 0. They are taken as "
            "not flown, rather than as empty."
        )
        remedy = (
            f"To confirm that, set `--surveyed` to {column}. If they were flown, set it to none."
        )
        choices = _not_flown(column), choice("They were flown, and empty", surveyed="none")
        counts.warnings.append(Check("zeros-not-flown", message, remedy, choices))
        return True
    return False


def _hidden_flag(table: Table, counts: Counts, taken: list[str | None]) -> list[Check]:
    """Zeros that some column marks off too cleanly to be real, or a census of mostly zeros."""
    known = ~np.isnan(counts.values)
    empty = (counts.values == 0)[known]
    found = []
    for column in table.columns:
        if column in counts.columns or column in taken:
            continue
        hinted = bool(_FLAG_HINT.search(key(column)))
        for marked, words in _markings(table, column):
            marked = marked[known]
            if marked.all() or not marked.any() or not empty[marked].all():
                continue
            # The probability that so many sites would all be empty, at the rate of the others.
            p_value = ((empty[~marked].sum() + 1) / ((~marked).sum() + 2)) ** marked.sum()
            most = known.all() and marked.sum() > empty.sum() / 2
            if (hinted and p_value < 0.05) or (most and p_value < _SIGNIFICANCE):
                found.append((hinted, int(marked.sum()), column, words))
    if found and not empty.all():
        _, number, column, words = max(found, key=lambda each: each[:2])
        message = (
            f"{table.name}: {counted(number, 'row')} with {words} all have a count of 0, and are "
            "taken as flown and empty. If they were not flown, the total is far too low."
        )
        flags, unreadable = columns.parsed_flags(table, column)
        serves = not unreadable.any() and not ((flags != 1) & (counts.values > 0)).any()
        remedy = "Then leave their counts blank" + (
            f", or set `--surveyed` to {column}." if serves else "."
        )
        choices = [_not_flown(column)] if serves else []
        return [Check("possible-flag", message, remedy, [*choices, ignoring(column)])]
    if known.all():
        message = f"{table.name}: every site has a count, so this is taken as a census of the whole region."
        remedy = (
            "Add the sites that were not flown, with blank counts. If a 0 can mean not flown, leave it "
            "blank, or name a flag with `--surveyed`."
        )
        return [Check("all-counted", message, remedy, [asking("surveyed")])]
    return []


def _not_flown(column: str) -> Choice:
    return choice(f"{column} says which were flown", surveyed=column)


def _markings(table: Table, column: str) -> list[tuple[BoolArray, str]]:
    """Ways in which a column might single out the sites not flown."""
    text = table.text(column).str.casefold()
    blank = (text == "").to_numpy()
    if len(values := text.unique()) <= 3:
        return [((text == value).to_numpy(), f"{column} = {value or 'blank'}") for value in values]
    return [(blank | (table.parsed(column)[0] == 0), f"no {column}")]
