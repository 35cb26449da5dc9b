"""Columns of rates and sample fractions. None is applied unasked, and each draws a warning until it is."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators.core.choices import Choice, asking, choice, ignoring
from estimators.core.corrections import Correction, Corrections, plain_name
from estimators.core.errors import listing
from estimators.core.results import Check
from estimators.io.accounting import MULTIPLIER, SIGN_RATE, how_to_settle
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.transects.reading import point_columns

_FRACTION = r"sampl(e|ing)frac(tion)?|samplefra|smplfrc?"
_VIEW = (
    r"(camera|cam)?(fov|fieldofview|angleofview|view(ing)?angle)(deg(rees)?)?|"
    r"cam(era)?angle|viewdeg(rees)?"
)
_OTHER_RATES = r"activity(level)?|(cue|song|call|blow|pellet|dung)s?per(min(ute)?|h(ou)?r|day)"
_SIGNS = {"dung", "pellet", "pellets", "scat", "scats", "faeces", "feces", "cues", "songs"}
_NOT_A_FRACTION = re.compile("avail|activ|g0|decay|rate|cue|prod|haul|percep|surfac|detect|sight")
_NAMED_A_FRACTION = re.compile(f"{_FRACTION}|{_VIEW}|fraction|(one)?side[sd]?|view|angle")
_CLOSE = 0.01
"""As far apart as a value and its rounding may be."""


@dataclass(frozen=True)
class Multiplier:
    """A column's value. `low` and `high` are 0 if it was left unfilled."""

    column: str
    low: float
    high: float
    se: float = 0.0
    as_fraction: str = ""
    """If it is or may be a sample fraction, the value of `--sample-fraction` that applies it."""

    def is_given_as(self, value: float) -> bool:
        return self.high * (1 - _CLOSE) <= value <= self.low * (1 + _CLOSE)

    @property
    def as_correction(self) -> str:
        if not 0 < self.low == self.high:
            return ""
        return str(Correction("_".join(words(self.column)), _short(self.low), _short(self.se)))


@dataclass(frozen=True)
class Uncorrected(Check):
    """Corrections settle it: those of its multipliers' values or names, or with none, any."""

    multipliers: tuple[Multiplier, ...] = ()
    table: str = ""

    def after(self, corrections: Corrections) -> "Uncorrected | None":
        if not self.multipliers:
            if self.code == "view-assumed":
                return None if any(map(_may_be_a_fraction, corrections)) else self
            return None if any(map(_may_be_a_rate, corrections)) else self
        if not (left := _not_given(self.multipliers, corrections)):
            return None
        return self if left == self.multipliers else _of_rates(self.table, left)


def multiplier_checks(
    tables: Sequence[Table],
    used: Collection[str],
    fraction: np.ndarray | float | None,
    points: bool,
) -> Iterator[Uncorrected]:
    """`fraction` is None unless one was given."""
    named: set[str] = set(map(key, used))
    for table in tables:
        rates = []
        for found in _multipliers(table, points):
            if key(found.column) in named:
                continue
            named.add(key(found.column))
            if not found.as_fraction:
                rates.append(found)
            elif fraction is None or not found.is_given_as(float(np.mean(fraction))):
                yield _of_a_fraction(table.name, found, fraction is not None)
        if rates:
            yield _of_rates(table.name, tuple(rates))


def unnamed_rates(
    tables: Sequence[Table], time: str | None, lacks_a_fraction: bool
) -> Iterator[Uncorrected]:
    """Signs, cues and cameras that only the columns' names give away. `time` is a point's effort."""
    table = tables[0]
    is_a_camera = any(
        re.match("(n|num)?(cam(era)?s?(trap)?(id|label|name|no)?$|snapshots)", key(column))
        for column in table.columns
    )
    has_a_view = any(found.as_fraction for t in tables for found in _multipliers(t, True))
    if is_a_camera and lacks_a_fraction and not has_a_view:
        yield Uncorrected(
            "view-assumed",
            f"{table.name} looks like a survey by cameras, but each is taken to see all round. If "
            "it does not, the total is far too low.",
            "Set `--sample-fraction` to the angle of view over 360, such as 42/360, or to 1.",
            [asking("sample_fraction")],
        )
    if any(SIGN_RATE.named(each) or _named(each, _OTHER_RATES) for each in tables):
        return
    signs = [c for t in tables for c in t.columns if _SIGNS & set(words(c))]
    if time and (point_columns.is_a_time(time) or (is_a_camera and "night" in key(time))):
        yield Uncorrected(
            "rates-unused",
            f"{table.name}: the effort is the time in {time!r}, so the total is of what was seen or "
            "heard in one unit of that time, and not of animals.",
            "For cues, give their rate in `--corrections`. For cameras, turn the time into snapshots: "
            f"with one every 2 of its units, set `--effort` to {time}/2. If each animal was counted "
            "once in a visit, set that to none.",
            [asking("corrections"), choice("Each point had one visit", effort="none")],
        )
    elif signs:
        yield Uncorrected(
            "rates-unused",
            f"{table.name}: with {signs[0]!r}, this looks like a survey of dung or cues. The total is "
            "of those, not of animals.",
            "For animals, give the rates of production and decay in `--corrections`. "
            + how_to_settle(*signs),
            [asking("corrections"), ignoring(*signs)],
        )


def applied_twice(fraction: np.ndarray | float, corrections: Corrections) -> Iterator[Check]:
    mean = float(np.mean(fraction))
    for each in corrections if mean < 1 else ():
        is_alike = _may_be_a_fraction(each) and abs(each.value / mean - 1) < 2 * _CLOSE
        if is_alike or _NAMED_A_FRACTION.fullmatch(plain_name(each.name)):
            yield Check(
                "corrected-twice",
                f"The sample fraction already allows for the part that was not watched, and {each} "
                "seems to do so again. Then the total is too high.",
                "Give it either in `--sample-fraction` or in `--corrections`.",
            )


def is_a_multiplier(column: str) -> bool:
    return bool(re.fullmatch(f"{_FRACTION}|{MULTIPLIER.names}|{SIGN_RATE.names}", key(column)))


def _multipliers(table: Table, points: bool) -> Iterator[Multiplier]:
    for column in SIGN_RATE.named(table) + _named(table, _OTHER_RATES):
        if (found := _read(table, column)).high or not table.parsed(column)[1].any():
            yield found
    for column in _named(table, _FRACTION) + MULTIPLIER.named(table):
        found = _read(table, column)
        is_a_share = re.fullmatch(_FRACTION, key(column)) or (
            key(column) == "multiplier" and found.high <= 1
        )
        if is_a_share and found.high > 1:
            found = replace(found, low=found.low / 100, high=found.high / 100)
            yield replace(found, as_fraction=f"{column}/100")
        elif found.high and not found.low == found.high == 1:
            written = f"{_short(found.low):g}" if found.low == found.high else column
            yield replace(found, as_fraction=written if is_a_share else "")
    for column in _named(table, _VIEW) if points else ():
        if 1 < (found := _read(table, column)).high <= 360 and found.low < 360:
            written = f"{found.low:g}" if found.low == found.high else column
            yield Multiplier(column, found.low / 360, found.high / 360, 0, f"{written}/360")
        elif 0 < found.high < 1:
            yield replace(found, as_fraction=column)


def _named(table: Table, pattern: str) -> list[str]:
    return [column for column in table.columns if re.fullmatch(pattern, key(column))]


def _read(table: Table, column: str) -> Multiplier:
    values = table.parsed(column)[0]
    if not len(values := values[values > 0]):
        return Multiplier(column, 0, 0)
    errors = _named(table, rf"{key(column)}(se|standarderror)|se{key(column)}")
    se = np.nanmax(table.parsed(errors[0])[0], initial=0) if errors else 0
    return Multiplier(column, float(values.min()), float(values.max()), float(se))


def _of_a_fraction(table: str, found: Multiplier, has_another: bool) -> Uncorrected:
    flag, value = "sample_fraction", found.as_fraction
    if found.se and found.as_correction:
        flag, value = "corrections", found.as_correction
    effect = (
        "It differs from the fraction that is used."
        if has_another
        else "If only that share was watched, the total is too low."
    )
    return Uncorrected(
        "column-unused",
        f"{table}: the column {found.column!r} is not used, but looks like a sample fraction. {effect}",
        f"To apply it, set `--{flag.replace('_', '-')}` to {value}. If the effort already allows for "
        f"it, set `--ignore` to {found.column}.",
        [choice(f"Apply {found.column}: {value}", **{flag: value}), ignoring(found.column)],
        (found,),
        table,
    )


def _of_rates(table: str, rates: tuple[Multiplier, ...]) -> Uncorrected:
    columns = [rate.column for rate in rates]
    of_signs = not all(re.fullmatch(f"{MULTIPLIER.names}|activity.*", key(c)) for c in columns)
    values = ",".join(rate.as_correction for rate in rates)
    choices: list[Choice] = [asking("corrections")]
    # A factor above 1 may be meant to multiply.
    is_plain = all(
        rate.as_correction
        and (rate.high <= 1 or not re.fullmatch(MULTIPLIER.names, key(rate.column)))
        for rate in rates
    )
    if is_plain:
        remedy = f"To divide by {'them' if rates[1:] else 'it'}, set `--corrections` to {values}."
        choices = [choice(f"Divide by {values.replace(',', ' and ')}", corrections=values)]
    elif not any(rate.high for rate in rates):
        remedy = (
            "The file leaves the values at 0, so give them in `--corrections`, as in "
            "production=25,decay=163:13."
        )
    else:
        remedy = (
            "Give what the total is to be divided by in `--corrections`, under the column's name. "
            "For values that differ between strata, estimate each with `--by`."
        )
    message = (
        f"with {listing(map(repr, columns))}, this is a survey of dung, nests or cues. The total is "
        "of those signs, not of animals."
        if of_signs
        else f"the column {columns[0]!r} is not used, but looks like a correction. The total is not "
        "corrected by it."
    )
    return Uncorrected(
        "rates-unused" if of_signs else "column-unused",
        f"{table}: {message}",
        f"{remedy} To leave the total as it is, set `--ignore` to {','.join(columns)}.",
        [*choices, ignoring(*columns)],
        rates,
        table,
    )


def _not_given(multipliers: tuple[Multiplier, ...], given: Corrections) -> tuple[Multiplier, ...]:
    """Each correction settles one column. Two rates may also be given as their product."""
    product = float(np.prod([each.low for each in multipliers]))
    if any(abs(each.value - product) < _CLOSE * product for each in given):
        return ()
    free, left = list(given), []
    for found in multipliers:
        if not found.high:
            if not any(map(_may_be_a_rate, given)):
                left.append(found)
            continue
        alike = (
            each
            for each in free
            if found.is_given_as(each.value) or plain_name(each.name) == key(found.column)
        )
        if match := next(alike, None):
            free.remove(match)
        else:
            left.append(found)
    return tuple(left)


def _may_be_a_rate(correction: Correction) -> bool:
    name = plain_name(correction.name)
    return not (_NAMED_A_FRACTION.fullmatch(name) or re.match("p?avail|activ|g0", name))


def _may_be_a_fraction(correction: Correction) -> bool:
    return correction.value < 1 and not _NOT_A_FRACTION.search(plain_name(correction.name))


def _short(value: float) -> float:
    """Without the noise of a number that was stored in single precision."""
    return float(f"{value:.7g}")
