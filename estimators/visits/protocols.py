"""The counts of removal passes, two observers and distance classes."""

import re
from collections.abc import Sequence

import numpy as np

from estimators.arrays import FloatArray
from estimators.errors import InputError, listing
from estimators.io import columns
from estimators.io.table import Table, key
from estimators.results import Check
from estimators.spatial import units
from estimators.visits.histories import history_columns
from estimators.visits.tally import Tally, numbered_columns

_STEMS = (
    "pass", "removal", "catch", "count", "y", "c", "n", "period", "interval", "class", "band", "bin", "dc",
    "d", "dist", "distance", "visit", "v", "obs", "observer",
)  # fmt: skip
_RANGE = re.compile(
    r"\D*(\d+(?:\.\d+)?)\s*[a-z]*\s*(?:[-–_]|to)\s*(\d+(?:\.\d+)?)\W*(m|km|ft|yd)?\W*"
)


def count_columns(table: Table, protocol: str) -> list[str]:
    """A guess, or nothing if there is no one clear choice."""
    if (
        protocol == "distance"
        and len(ranges := [c for c in table.columns if _RANGE.fullmatch(c)]) > 1
    ):
        return ranges
    if protocol == "double-observer" and len(found := history_columns(table)) == 3:
        return list(found)
    series = [own for stem, own in numbered_columns(table).items() if stem in _STEMS]
    if len(series) != 1:
        return []
    both = table.matching(["both"]) if protocol == "double-observer" else []
    return [*series[0].values(), *both]


def counts_of(table: Table, names: Sequence[str]) -> FloatArray:
    return np.column_stack([columns.read_counts(table, name, may_be_blank=True) for name in names])


def removal(table: Table, names: Sequence[str]) -> Tally:
    counts = counts_of(table, names)
    return Tally("removal", counts, np.nansum(counts, axis=1))


def double_observer(table: Table, names: Sequence[str], notes: list[str]) -> Tally:
    if len(names) == 2:
        notes.append(
            f"{names[1]!r} is taken as the animals that the second observer added, with equal skill."
        )
        return removal(table, names)
    if len(names) != 3:
        raise InputError(
            "`--counts` needs three columns for two observers: the first alone, the second alone, and both."
        )
    names = sorted(names, key=lambda name: "both" in key(name) or name.strip().endswith("11"))
    notes.append(
        f"{names[2]!r} is taken as seen by both observers, and {listing(map(repr, names[:2]))} by one alone."
    )
    counts = counts_of(table, names)
    blank = np.isnan(counts)
    if (unclear := blank[:, 2] != blank[:, :2].any(axis=1)).any():
        raise table.error(
            f"some counts are blank in {table.rows(unclear)}. Write 0 where there was no animal."
        )
    return Tally(
        "double-observer", counts[:, :2] + np.nan_to_num(counts[:, 2:]), np.nansum(counts, axis=1)
    )


def distance_classes(
    table: Table,
    names: Sequence[str],
    breaks: str | Sequence[float] | None,
    origin: str | None,
    cautions: list[Check],
) -> tuple[Tally, float | None]:
    """The tally, and the square metres within the last ring if those are known."""
    ranges = [match for name in names if (match := _RANGE.fullmatch(name))]
    if breaks is None and len(ranges) == len(names):
        breaks = ",".join([ranges[0][1], *(match[2] for match in ranges)]) + (ranges[-1][3] or "")
    if breaks is None:
        message = "The distance classes are taken to be equally wide, and to start at zero."
        cautions.append(
            Check("classes-assumed", message, "If not, the total is wrong: give `--breaks`.")
        )
    if origin is None:
        message = "Distances are taken to be from a point, so that the classes are rings."
        cautions.append(
            Check(
                "classes-assumed",
                message,
                "If they are from a line, the total is far too high: set `--distance-from`.",
            )
        )
    edges, metres = _edges(range(len(names) + 1) if breaks is None else breaks, len(names))
    counts, rings = counts_of(table, names), origin != "line"
    area = np.pi * (edges[-1] * metres) ** 2 if rings and metres else None
    return Tally("distance", counts, np.nansum(counts, axis=1), edges / edges[-1], rings), area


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
