"""The units of distance, effort and area. They are named, never given as a factor."""

import re
from dataclasses import dataclass

import numpy as np

from estimators.arrays import FloatArray
from estimators.errors import InputError, listing
from estimators.io.table import Table, key
from estimators.spatial import units

_SPELLINGS = {
    "metre": "m", "meter": "m", "kilometre": "km", "kilometer": "km", "mile": "mi", "feet": "ft",
    "foot": "ft", "nm": "nmi", "nauticalmile": "nmi",
}  # fmt: skip


@dataclass(frozen=True)
class Unit:
    """A column's unit, and the size of one in the survey's reported unit."""

    name: str
    size: float


def length_unit(given: str | None, column: str | None, flag: str) -> str | None:
    """The unit that the user named, or that the column's name ends in."""
    if given is None:
        ending = re.fullmatch(
            r".*(?:distance|dist|effort|length)(?:in)?([a-z]+)", key(column or "")
        )
        name = _SPELLINGS.get(ending[1], ending[1]) if ending else None
        return name if name in units.METRES else None
    name = _SPELLINGS.get(key(given).removesuffix("s"), key(given))
    if name not in units.METRES:
        raise InputError(f"`{flag}` must name a unit ({listing(units.METRES, 9)}), not {given!r}.")
    return name


def matching_unit(values: FloatArray, kilometres: FloatArray) -> str | None:
    """The unit in which values agree with lengths that are known, to within 7%."""
    metres = 1000 * kilometres.sum() / values.sum()
    best = min(units.METRES, key=lambda name: abs(np.log(units.METRES[name] / metres)))
    return best if abs(units.METRES[best] / metres - 1) < 0.07 else None


def in_kilometres(name: str) -> Unit:
    return Unit(name, units.METRES[name] / 1000)


def unnamed_units(
    table: Table, distance: str | None, effort: str | None, area: str | None, notes: list[str]
) -> tuple[Unit, Unit, Unit]:
    """The units of a file without coordinates. If none is named, all are taken as one."""
    if not (distance or effort or area):
        notes.append(
            f"{table.name}: distances and effort are taken to be in one unit, and areas in its square. "
            "If not, set `--distance-unit`, `--effort-unit` and `--area-unit`."
        )
        return Unit("unit", 1), Unit("unit", 1), Unit("unit²", 1)
    missing = [
        f"`--{name}-unit`"
        for name, unit in (("distance", distance), ("effort", effort), ("area", area))
        if not unit
    ]
    if not (distance and effort and area):
        raise table.error(f"some units are named, so all must be. Set {listing(missing)}.")
    return (
        in_kilometres(distance),
        in_kilometres(effort),
        Unit(area, units.square_metres(area) / 1e6),
    )
