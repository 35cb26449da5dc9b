"""The counts of removal passes, two observers and distance classes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import Choice, asking, choice, one_of
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.samplers import circle_area
from estimators.io.counts import read_counts
from estimators.io.table import Table
from estimators.spatial import units
from estimators.visits.options import PROTOCOL
from estimators.visits.reading.columns import numbered_columns
from estimators.visits.reading.histories import history_columns

_STEMS = (
    "pass", "removal", "catch", "count", "y", "c", "n", "period", "interval", "class", "band", "bin", "dc",
    "d", "dist", "distance", "visit", "v", "obs", "observer", "occasion", "run", "passage", "durchgang",
    "det",
)  # fmt: skip
_BOTH = re.compile("both|shared|1[12]$", re.IGNORECASE)
_RANGE = re.compile(
    r"\D*(\d+(?:\.\d+)?)\s*[a-z]*\s*(?:[-–_]|to)\s*(\d+(?:\.\d+)?)\W*(m|km|ft|yd)?(?:et(?:er|re)s)?\W*",
    re.IGNORECASE,
)


def count_columns(table: Table, protocol: str) -> list[str]:
    """A guess, or nothing if there is no one clear choice."""
    if protocol == "distance" and len(ranges := range_columns(table)) > 1:
        return sorted(ranges, key=lambda name: float(_RANGE.findall(name)[0][0]))
    if protocol == "double-observer" and len(found := history_columns(table)) == 3:
        return list(found)
    series = [columns for stem, columns in numbered_columns(table).items() if stem in _STEMS]
    if len(series) != 1:
        return []
    if protocol == "double-observer" and list(series[0]) == [1, 2, 12]:
        return list(series[0].values())
    if list(series[0]) != list(range(1, len(series[0]) + 1)):
        raise table.error(
            f"the numbers of {listing(series[0].values(), 12)} have a gap. Name the counts with `--counts`."
        )
    both = [c for c in table.columns if _BOTH.search(c) and protocol == "double-observer"]
    return [*series[0].values(), *both]


def range_columns(table: Table) -> list[str]:
    """Those that are named like 0-25m."""
    return [column for column in table.columns if _RANGE.fullmatch(column)]


def choices(table: Table) -> list[Choice]:
    """The protocols for which the table has columns of counts."""
    found = []
    for protocol in ("removal", "double-observer", "distance"):
        with suppress(InputError):
            names = count_columns(table, protocol)
            if names and (protocol != "double-observer" or len(names) < 4):
                found.append(as_protocol(protocol, names))
    return found


def as_protocol(protocol: str, names: Sequence[str]) -> Choice:
    return choice(f"{PROTOCOL.choices[protocol]}: {listing(names, 4)}", protocol=protocol)


def counts_of(table: Table, names: Sequence[str]) -> FloatArray:
    return np.column_stack([read_counts(table, name, may_be_blank=True) for name in names])


def removal(table: Table, names: Sequence[str]) -> CountMatrix:
    counts = counts_of(table, names)
    return CountMatrix("removal", counts, np.nansum(counts, axis=1))


def each_visit(table: Table, names: Sequence[str], protocol: str, notes: list[str]) -> CountMatrix:
    """Repeated counts or detections."""
    counts = counts_of(table, names)
    if protocol == "detections" and (many := (counts > 1).any(axis=1)).any():
        notes.append(f"{table.name}: a count above 1, as in {table.rows(many)}, is taken as found.")
        counts = np.sign(counts)
    return CountMatrix(protocol, counts, np.nan_to_num(counts).max(axis=1))


def double_observer(
    table: Table, names: Sequence[str], notes: list[str], warnings: list[Check]
) -> CountMatrix:
    if len(names) == 2:
        message = f"{names[1]!r} is taken as the animals that the second observer added, with equal skill."
        remedy = "If they searched apart, name three columns in `--counts`."
        warnings.append(Check("observers-unclear", message, remedy))
        return removal(table, names)
    if len(names) != 3:
        raise InputError(
            "`--counts` needs three columns for two observers: the first alone, the second alone, and both."
        )
    names = sorted(names, key=lambda name: bool(_BOTH.search(name)))
    numbers = [list(each) for each in numbered_columns(table).values() if names[2] in each.values()]
    if numbers == [[1, 2, 3]]:
        message = (
            f"{listing(names)} are numbered like repeated counts or three observers, which are not "
            f"supported yet. {names[2]!r} is taken as the animals that both of two observers saw."
        )
        warnings.append(Check("observers-unclear", message, "If that is so, rename it `both`."))
    notes.append(
        f"{names[2]!r} is taken as seen by both observers, and {listing(map(repr, names[:2]))} by one alone."
    )
    counts = counts_of(table, names)
    blank = np.isnan(counts)
    if (unclear := blank[:, 2] != blank[:, :2].any(axis=1)).any():
        raise table.error(
            f"some counts are blank in {table.rows(unclear)}. Write 0 where there was no animal."
        )
    if (counts[:, 2] > 0).sum() > 15 and not (counts[:, 2:] > counts[:, :2]).any():
        message = (
            f"{names[2]!r} is never above the other two counts, but they are taken to leave it out."
        )
        remedy = "If they are each observer's total, subtract it from both."
        warnings.append(Check("observers-unclear", message, remedy))
    return CountMatrix(
        "double-observer", counts[:, :2] + np.nan_to_num(counts[:, 2:]), np.nansum(counts, axis=1)
    )


def distance_classes(
    table: Table,
    names: Sequence[str],
    breaks: str | Sequence[float] | None,
    origin: str | None,
    in_metres: bool,
    notes: list[str],
    warnings: list[Check],
) -> tuple[CountMatrix, float | None]:
    """The count matrix, and the square metres within the last ring if those are known.

    `in_metres` says whether the coordinates are.
    """
    ranges = [match for name in names if (match := _RANGE.fullmatch(name))]
    named = len(ranges) == len(names)
    if named and not all(_follows(a[2], b[1]) for a, b in pairwise(ranges)):
        raise table.error(
            f"the classes {listing(names, 12)} do not follow on from "
            "each other. Name them all, in order, with `--counts`."
        )
    if breaks is None and named:
        breaks = ",".join([ranges[0][1], *(match[2] for match in ranges)]) + (ranges[-1][3] or "")
    if breaks is None:
        message = "The distance classes are taken to be equally wide, and to start at zero."
        warnings.append(
            Check(
                "classes-assumed",
                message,
                "If not, the total is wrong: give `--breaks`.",
                [asking("breaks")],
            )
        )
    if origin is None:
        message = "Distances are taken to be from a point, so that the classes are rings."
        remedy = "If they are from a line, the total is far too high: set `--distance-from`."
        choices = one_of("distance_from", "They are from a {}", ("point", "line"))
        warnings.append(Check("classes-assumed", message, remedy, choices))
    edges, metres = _edges(range(len(names) + 1) if breaks is None else breaks, len(names))
    counts, rings = counts_of(table, names), origin != "line"
    # Breaks such as 0,1,2,3 give only the classes' proportions.
    if breaks is not None and rings and not metres and in_metres and 10 <= edges[-1] <= 2000:
        metres = 1.0
        notes.append("The breaks are taken to be in metres, like the coordinates.")
    area = circle_area(edges[-1] * metres) if rings and metres else None
    seen = np.nansum(counts, axis=1)
    return CountMatrix("distance", counts, seen, edges / edges[-1], rings), area


def _follows(end: str, start: str) -> bool:
    """Classes are often written 0-25, 26-50."""
    return float(start) - float(end) in (0, float(end.isdigit() and int(end) >= 10))


def _edges(breaks: str | Sequence[float], classes: int) -> tuple[FloatArray, float | None]:
    parts = [
        units.split_quantity(part)
        for part in (breaks.split(",") if isinstance(breaks, str) else breaks)
    ]
    edges = np.array([part[0] if part else np.nan for part in parts])
    edges = np.r_[0, edges] if len(edges) == classes and edges[0] > 0 else edges
    named = {part[1].lower() for part in parts if part} - {""}
    rising = len(edges) == classes + 1 and edges[0] >= 0 and (np.diff(edges) > 0).all()
    if not rising or len(named) > 1 or named - set(units.METRES):
        raise InputError(
            f"`--breaks` must be {classes + 1} rising distances in one unit, such as 0,25,50m, not {breaks}."
        )
    return edges, units.METRES[named.pop()] if named else None
