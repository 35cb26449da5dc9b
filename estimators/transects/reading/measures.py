"""Which unit each column is in, and how far each line was searched."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import (
    AREA_UNIT_CHOICES,
    GRID_UNIT_CHOICES,
    LENGTH_UNITS,
    asking,
    choice,
    in_units,
    option_of,
)
from estimators.core.formatting import number
from estimators.io.table import Table
from estimators.transects.reading import point_columns, sampler, scales
from estimators.transects.reading.areas import has_areas
from estimators.transects.reading.classes import unit_in_labels
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.ground import Ground
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import per_line, true_lengths
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.scales import Unit

_NO_EFFORT = "Enter the length searched, or delete the row if the line was not searched."


@dataclass
class Measures:
    rows: Rows
    sighted: Table
    columns: Columns
    ground: Ground
    given: Mapping[str, Any]
    remarks: Remarks
    all_named: bool = False
    """Whether no unit had to be assumed."""

    def units(self, areas: Table, area: str | None) -> tuple[Unit, Unit, Unit]:
        """Those of distance, effort and area. `area` is the column of `areas` that holds them."""
        given, ground, distance = self.given, self.ground, self.columns.distance
        of_distance = self._distance_unit()
        effort = None if self.columns.points else self.columns.effort
        of_effort = self._effort_unit()
        of_area = given["area_unit"] or (area and areas.area_unit(area))
        needs_one = has_areas(areas, area)
        self.all_named = bool(
            (of_distance or not distance)
            and (of_effort or not effort)
            and (of_area or not (needs_one or (ground.outline and not ground.plane.crs)))
        )
        if not (ground.outline or ground.samplers):
            if not (of_area or needs_one) and (of_distance or of_effort):
                of_area = "km2"
            if self.columns.points:
                return scales.point_units(self.rows.table, of_distance, of_area, self.remarks)
            return scales.flat_file_units(
                self.rows.table, of_distance, of_effort, of_area, self.remarks
            )
        if ground.plane.crs is None:
            if of_distance or of_effort:
                raise self.rows.table.error(
                    "the unit of the coordinates is unknown. Name it with `--crs`, such as km.",
                    GRID_UNIT_CHOICES,
                )
            self.remarks.note(
                "Distances and effort are taken to be in the unit of the coordinates."
            )
            return scales.UNKNOWN
        if needs_one and not of_area:
            raise areas.error(
                f"the unit of {area!r} is unknown. Name it with `--area-unit`.", AREA_UNIT_CHOICES
            )
        return *self._like_the_shapes(of_distance, effort, of_effort), scales.of_area(
            of_area or "km2"
        )

    def _distance_unit(self) -> str | None:
        given, table, distance = self.given["distance_unit"], self.sighted, self.columns.distance
        if given or distance is None:
            return scales.length_unit(given, table, None, "--distance-unit")
        if _may_be_cut_from_miles(table, distance):
            message = f"{table.name}: {distance!r} is taken to be in m, but may be cut from mi."
            choices = in_units("distance_unit", ("m", "mi"))
            self.remarks.warn("unit-assumed", message, "Set `--distance-unit`.", choices)
        named = (table.length_unit(column) for column in self.columns.of_distance)
        return next(filter(None, named), None) or unit_in_labels(table, distance)

    def _effort_unit(self) -> str | None:
        given, table = self.given["effort_unit"], self.rows.table
        if self.columns.points:
            return None
        if given and point_columns.is_a_unit_of_effort(given):
            raise table.error(
                f"`--effort-unit` is {given}, but along lines it must name a unit of length. For "
                "point counts or cameras, set `--sampler` to point.",
                [sampler.POINTS],
            )
        return scales.length_unit(given, table, self.columns.effort, "--effort-unit")

    def _like_the_shapes(
        self, of_distance: str | None, effort: str | None, of_effort: str | None
    ) -> tuple[Unit, Unit]:
        table, distance, ground = self.rows.table, self.columns.distance, self.ground
        if ground.samplers and effort and not of_effort:
            lengths = per_line(table, effort, self.rows.line, "effort", _NO_EFFORT)
            if of_effort := scales.matching_unit(
                lengths, true_lengths(ground.samplers, ground.plane)
            ):
                message = (
                    f"{table.name}: effort is taken from {effort!r}, "
                    f"in {of_effort}, which fits the lines."
                )
                self._assume(of_effort, message, "--effort-unit")
        crs = ground.sampler_crs
        if distance and not of_distance and crs and not crs.is_geographic:
            of_distance = scales.matching_unit(
                np.ones(1), np.array([crs.axis_info[0].unit_conversion_factor / 1000])
            )
            message = f"Distances are taken to be in {of_distance}, like the coordinates."
            self._assume(of_distance, message, "--distance-unit")
        for name, source, column, unit in (
            ("distance", self.sighted, distance, of_distance),
            ("effort", table, effort, of_effort),
        ):
            if column and not unit:
                raise source.error(
                    f"the unit of {column!r} is unknown. Name it with `--{name}-unit`, such as m or km.",
                    in_units(f"{name}_unit", LENGTH_UNITS),
                )
        usual = "m" if self.columns.points else "km"
        return scales.in_kilometres(of_distance or usual), scales.in_kilometres(of_effort or "km")

    def _assume(self, unit: str | None, message: str, flag: str) -> None:
        """Metres are never mistaken for kilometres unnoticed, but feet and miles can be."""
        remedy = f"If not, set `{flag}`."
        choices = in_units(option_of(flag), dict.fromkeys([unit or "m", "m", "km"]))
        if unit in ("m", "km"):
            self.remarks.note(f"{message} {remedy}", choices)
        else:
            self.remarks.warn("unit-assumed", message, remedy, choices)

    def lengths(self, unit: Unit) -> FloatArray:
        table, column, layer = self.rows.table, self.columns.effort, self.ground.samplers
        geometric = true_lengths(layer, self.ground.plane) if layer else None
        if layer and geometric is not None and (flat := geometric <= 0).any():
            raise layer.table.error(
                f"the line in {layer.table.rows(flat)} has no length, so zero effort. {_NO_EFFORT}"
            )
        if column is None:
            if geometric is None:
                raise sampler.lacking(
                    table, "the length searched is unknown. Name its column with `--effort`."
                )
            return geometric
        lengths = per_line(table, column, self.rows.line, "effort", _NO_EFFORT) * unit.size
        if geometric is not None and not 0.9 < (ratio := lengths.sum() / geometric.sum()) < 1.1:
            self.remarks.warn(
                "effort-differs",
                f"{table.name}: the effort in {column!r} is {number(ratio, 2)} times the lines' "
                "length, and is used.",
                "Check `--effort-unit`, or set `--effort` to none.",
                (choice("Use the lines' own lengths", effort="none"), asking("effort_unit")),
            )
        return lengths


def _may_be_cut_from_miles(table: Table, column: str) -> bool:
    """A shapefile keeps ten characters of `distance_mi`."""
    cut = ".shp" in table.name.lower() and len(column) == 10 and column.lower().endswith("_m")
    return cut and bool(np.nanmax(np.abs(table.parsed(column)[0]), initial=0) < 10)
