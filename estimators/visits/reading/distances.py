"""Counts in distance classes, and the edges of the classes."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import asking, one_of
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.detection.count_matrix import CountMatrix
from estimators.io.table import Table
from estimators.spatial import units
from estimators.visits.reading.protocols import counts_of

_RANGE = re.compile(
    r"\D*(\d+(?:\.\d+)?)\s*[a-z]*\s*(?:[-–_]|to)\s*(\d+(?:\.\d+)?)\W*(m|km|ft|yd)?(?:et(?:er|re)s)?\W*",
    re.IGNORECASE,
)
_RANGE_FROM_R = re.compile(r"\D+(\d+)\.(\d+)\.?(m|km|ft|yd)?\.?")
"""What R makes of 0-25m or issj[0-100]."""


def class_columns(table: Table) -> list[str]:
    """Those that are named like 0-25m, from the nearest."""
    spans = {c: span for c in table.columns if (span := _RANGE.fullmatch(c))}
    spans = spans or _ranges_from_r(table.columns)
    return sorted(spans, key=lambda name: float(spans[name][1]))


def _ranges_from_r(names: Sequence[str]) -> dict[str, re.Match[str]]:
    """Other names have dots between numbers too, so these must follow on."""
    spans = {name: span for name in names if (span := _RANGE_FROM_R.fullmatch(name))}
    follow = all(a[2] == b[1] != b[2] for a, b in pairwise(spans.values()))
    return spans if follow and len(spans) > 1 else {}


def distance_classes(
    table: Table,
    names: Sequence[str],
    breaks: str | Sequence[float] | None,
    origin: str | None,
    in_metres: bool,
    notes: list[str],
    warnings: list[Check],
) -> tuple[CountMatrix, float | None]:
    """Also the last edge in metres, if that is known. `in_metres` says whether the coordinates are."""
    ranges = [match for name in names if (match := _RANGE.fullmatch(name))]
    ranges = ranges or list(_ranges_from_r(names).values())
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
    if breaks is not None and not metres and in_metres and 10 <= edges[-1] <= 2000:
        metres = 1.0
        notes.append("The breaks are taken to be in metres, like the coordinates.")
    reach = float(edges[-1] * metres) if metres else None
    seen = np.nansum(counts, axis=1)
    return CountMatrix("distance", counts, seen, edges / edges[-1], rings), reach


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
