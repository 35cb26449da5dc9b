"""The lengths of removal periods: as given, or from the names of their columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import Guess, asking, choice
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial import units
from estimators.visits.reading.columns import numbered_columns

_PERIOD = re.compile(r"\D*(\d+(?:\.\d+)?)\s*[a-z]*\s*(?:[-–_.]|to)\s*(\d+(?:\.\d+)?)\D*", re.I)
_TIME_UNIT = re.compile(r"(?<![a-z])(min(ute)?s?|sec(ond)?s?)(?![a-z])", re.I)
_USUAL_LENGTHS = (0.5, 15)
"""The prior of detection in one unit of time suits periods of about so many units."""


def period_columns(table: Table) -> list[str]:
    """Those that are named like 0-3min, in order. Without a unit, they must follow on from zero."""
    spans = {c: span for c in table.columns if (span := _PERIOD.fullmatch(c))}
    names = sorted(spans, key=lambda name: float(spans[name][1]))
    if len(timed := [name for name in names if _TIME_UNIT.search(name)]) > 1:
        return timed
    bare = [name for name in names if not re.search(r"[^\W\d_xX]", name)]
    return bare if len(bare) > 1 and not float(spans[bare[0]][1]) else []


def names_periods(names: Sequence[str]) -> bool:
    return all(_PERIOD.fullmatch(name) and _TIME_UNIT.search(name) for name in names)


def with_periods(
    count_matrix: CountMatrix,
    table: Table,
    names: Sequence[str],
    given: str | Sequence[float] | None,
    notes: list[str],
    warnings: list[Check],
) -> CountMatrix:
    named = _from_names(table, names)
    if given is None:
        lengths = np.array(named or _from_durations(table, names))
        if np.isnan(lengths).any():
            raise table.error(
                f"{listing(names)} seem to be periods of unequal length. Give them in `--periods`."
            )
        if len(set(lengths)) < 2:
            return count_matrix
        message = f"{listing(names)} are taken as periods of length {_text(lengths)}."
        notes.append(Guess(f"{message} If not, set `--periods`.", [asking("periods")]))
    else:
        lengths = _parsed(given, names)
        if named and np.ptp(lengths / named) > 0.01 * (lengths / named).mean():
            warnings.append(
                Check(
                    "periods-differ",
                    f"`--periods` gives {_text(lengths)}, but the names {listing(names)} say "
                    f"{_text(named)}.",
                    "Give each period's own length, and not the time at which it ended.",
                    [
                        choice(
                            f"They last {_text(named)}", periods=",".join(f"{n:g}" for n in named)
                        )
                    ],
                )
            )
    if not _USUAL_LENGTHS[0] <= lengths.mean() <= _USUAL_LENGTHS[1]:
        notes.append(
            f"Detection is given for the length of the shortest period, {lengths.min():g}."
        )
        lengths = lengths / lengths.min()
    return replace(count_matrix, periods=lengths)


def _text(lengths: Sequence[float] | FloatArray) -> str:
    return listing((f"{length:g}" for length in lengths), 12)


def _parsed(given: str | Sequence[float], names: Sequence[str]) -> FloatArray:
    written = given.split(",") if isinstance(given, str) else np.atleast_1d(given).tolist()
    parts = [units.split_quantity(part) or (np.nan, "") for part in written]
    lengths = np.array([length for length, _ in parts])
    if not (np.isfinite(lengths) & (lengths > 0)).all() or len({u for _, u in parts} - {""}) > 1:
        raise InputError(
            "`--periods` must give each period's own length, above zero and in one unit, as in "
            f"3,2,5; not {','.join(map(str, written))}."
        )
    if len(lengths) != len(names):
        raise InputError(
            f"`--periods` needs a length for each of the {len(names)} passes {listing(names, 12)}, "
            f"and gives {len(lengths)}."
        )
    return lengths


def _from_names(table: Table, names: Sequence[str]) -> list[float]:
    """From names such as 0-3min and 3-5min, or min3 and min5. Else empty."""
    spans = [(float(span[1]), float(span[2])) for span in map(_PERIOD.fullmatch, names) if span]
    steps = {round(start - end, 6) for (_, end), (start, _) in pairwise(spans)}
    if len(spans) == len(names) and steps in ({0}, {1}):
        # Whole minutes may be counted, as in 0-2, 3-5 and 6-8.
        inclusive = steps == {1}
        lengths = [round(end - start + inclusive, 6) for start, end in spans]
        # In 0-3, 4-5 and 6-10, the 0 is no minute of its own. In 0-2, 3-4 and 5-9 it is.
        if inclusive and not spans[0][0] and lengths[0] != lengths[1]:
            lengths[0] -= spans[-1][1] % 5 != 4 or lengths[0] - 1 == lengths[1] == lengths[-1]
        return lengths if min(lengths) > 0 else []
    if names_periods(names):
        raise table.error(
            f"the periods {listing(names, 12)} do not follow on from each other. "
            "Name them all, in order, with `--counts`."
        )
    ends = [re.fullmatch(r"\D*(\d+)\D*", name) for name in names]
    if all(ends) and "min" in key(names[0]):
        marks = [float(end[1]) for end in ends if end]
        if (np.diff(marks) > 0).all() and marks[0]:
            return np.diff([0, *marks]).tolist()
        if (np.diff(marks) > 0).all() and np.ptp(np.diff(marks)):
            # Names that give the periods' starts leave the last one's length open.
            return [*np.diff(marks).tolist(), np.nan]
    return []


def _from_durations(table: Table, names: Sequence[str]) -> list[float]:
    """From columns such as dur1 and dur2, if they are the same at every site."""
    for stem, series in numbered_columns(table).items():
        if (
            re.match("dur|minutes", stem)
            and len(series) == len(names)
            and not {*series.values()} & {*names}
        ):
            values = np.array([table.parsed(column)[0] for column in series.values()])
            if (values > 0).all() and not np.ptp(values, axis=1).any():
                # They may also be the times at which equal periods ended.
                steps = np.diff(values[:, 0], prepend=0)
                return (values[:, 0] if np.ptp(steps) else steps).tolist()
    return []
