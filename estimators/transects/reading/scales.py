"""The units of distance, effort and area. They are named, never given as a factor."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import AREA_UNIT_CHOICES, Choice, asking, choice, in_units
from estimators.core.errors import InputError, listing
from estimators.io.table import Table
from estimators.spatial import units
from estimators.transects.reading.remarks import Remarks


@dataclass(frozen=True)
class Unit:
    """A column's unit, and the size of one in the survey's reported unit."""

    name: str
    size: float


UNKNOWN = Unit("units", 1), Unit("units", 1), Unit("units²", 1)
UNIT_QUESTIONS = tuple(map(asking, ("distance_unit", "effort_unit", "area_unit")))


def these_units(distance: str, effort: str, area: str) -> Choice:
    return choice(
        f"Distances in {distance}, effort in {effort}, areas in {area.replace('2', '²')}",
        distance_unit=distance, effort_unit=effort, area_unit=area,
    )  # fmt: skip


def all_in(*lengths: str) -> tuple[Choice, ...]:
    """For a file that names no unit: each of these throughout, or else the usual mixtures."""
    alike = [these_units(length, length, f"{length}2") for length in lengths]
    return *alike, these_units("m", "km", "km2"), these_units("m", "km", "ha"), *UNIT_QUESTIONS


def length_unit(given: str | None, table: Table, column: str | None, flag: str) -> str | None:
    """The unit that the user named, or else the column's own."""
    if given is None:
        return table.length_unit(column) if column else None
    if (name := units.named(given)) not in units.METRES:
        raise InputError(f"`{flag}` must name a unit ({listing(units.METRES, 9)}), not {given!r}.")
    return name


def matching_unit(values: FloatArray, kilometres: FloatArray) -> str | None:
    """The unit in which values agree with lengths that are known, to within 7%."""
    metres = 1000 * kilometres.sum() / values.sum()
    best = min(units.METRES, key=lambda name: abs(np.log(units.METRES[name] / metres)))
    return best if abs(units.METRES[best] / metres - 1) < 0.07 else None


def in_kilometres(name: str) -> Unit:
    return Unit(name, units.METRES[name] / 1000)


def flat_file_units(
    table: Table,
    distance: str | None,
    effort: str | None,
    area: str | None,
    remarks: Remarks,
) -> tuple[Unit, Unit, Unit]:
    """The units of a file without coordinates. One that is not named follows those that are."""
    remedy = "If not, set `--distance-unit`, `--effort-unit` and `--area-unit`."
    if not (distance or effort or area):
        note = f"{table.name}: distances and effort are taken to be in one unit, and areas in its square."
        remarks.note(f"{note} {remedy}", all_in("km", "nmi"))
        return UNKNOWN
    length = effort or distance
    if length is None:
        raise table.error(
            "the unit of area is named, so set `--distance-unit` and `--effort-unit` too.",
            [these_units(*pair, str(area)) for pair in (("m", "km"), ("m", "m"), ("km", "km"))],
        )
    if not (distance and effort and area):
        distance, area = distance or length, area or f"{length}2"
        message = (
            f"{table.name}: distances are taken to be in {distance}, "
            f"effort in {length} and areas in {area}."
        )
        assumed, usual = these_units(distance, length, area), these_units("m", length, area)
        choices = *dict.fromkeys([assumed, usual]), *UNIT_QUESTIONS
        remarks.warn("unit-assumed", message, remedy, choices)
    return in_kilometres(distance), in_kilometres(length), of_area(area)


def point_units(
    table: Table, distance: str | None, area: str | None, remarks: Remarks
) -> tuple[Unit, Unit, Unit]:
    """The same for points, whose effort has no unit."""
    if not (distance or area):
        remarks.note(
            f"{table.name}: areas are taken to be in the square of the distances' unit. If not, set "
            "`--distance-unit` and `--area-unit`.",
            [
                choice(
                    f"Distances in {length}, areas in {area}",
                    distance_unit=length,
                    area_unit=area.replace("²", "2"),
                )
                for length, area in (("m", "ha"), ("m", "km²"), ("km", "km²"))
            ]
            + [asking("distance_unit"), asking("area_unit")],
        )
        return UNKNOWN
    if distance is None:
        raise table.error(
            "the unit of area is named, so set `--distance-unit` too.",
            in_units("distance_unit", ("m", "km", "ft")),
        )
    if area is None:
        area = f"{distance}2"
        message = f"{table.name}: areas are taken to be in {area}, as distances are in {distance}."
        remarks.warn("unit-assumed", message, "If not, set `--area-unit`.", AREA_UNIT_CHOICES)
    return in_kilometres(distance), UNKNOWN[1], of_area(area)


def of_area(name: str) -> Unit:
    size = units.square_metres(name) / 1e6
    return Unit((units.named(name) or name).replace("2", "²"), size)
