"""Which unit each column is in, and how far each line was searched."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import (
    GRID_UNIT_CHOICES,
    LENGTH_UNITS,
    Guess,
    asking,
    choice,
    in_units,
    option_of,
)
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.spatial.projection import Plane
from estimators.transects.reading import scales
from estimators.transects.reading.lines import per_line, true_lengths
from estimators.transects.reading.scales import Unit

_NO_EFFORT = "Enter the length searched, or delete the row if the line was not searched."


@dataclass
class Measures:
    """It adds to the reader's notes and warnings."""

    table: Table
    sighted: Table
    has_region: bool
    given: dict[str, Any]
    notes: list[str]
    warnings: list[Check]
    all_named: bool = False
    """Whether no unit had to be assumed."""

    def units(
        self, plane: Plane, layer: Layer | None, line_crs: Any, distance: str | None, effort: str | None,
        area: str | None, row_line: IntArray,
    ) -> tuple[Unit, Unit, Unit]:  # fmt: skip
        table, given = self.table, self.given
        of_distance = scales.length_unit(
            given["distance_unit"], self.sighted, distance, "--distance-unit"
        )
        of_effort = scales.length_unit(given["effort_unit"], table, effort, "--effort-unit")
        of_area = given["area_unit"] or (area and table.area_unit(area))
        self.all_named = bool(
            (of_distance or not distance) and (of_effort or not effort) and (of_area or plane.crs)
        )
        if (
            distance
            and not given["distance_unit"]
            and _may_be_cut_from_miles(self.sighted, distance)
        ):
            message = (
                f"{self.sighted.name}: {distance!r} is taken to be in m, but may be cut from mi."
            )
            choices = in_units("distance_unit", ("m", "mi"))
            self.warnings.append(Check("unit-assumed", message, "Set `--distance-unit`.", choices))
        if not self.has_region:
            return scales.flat_file_units(
                table, of_distance, of_effort, of_area, self.notes, self.warnings
            )
        if plane.crs is None:
            if of_distance or of_effort:
                raise table.error(
                    "the unit of the coordinates is unknown. Name it with `--crs`, such as km.",
                    GRID_UNIT_CHOICES,
                )
            self.notes.append(
                "Distances and effort are taken to be in the unit of the coordinates."
            )
            return scales.UNKNOWN
        if layer and effort and not of_effort:
            lengths = per_line(table, effort, row_line, "effort", _NO_EFFORT)
            if of_effort := scales.matching_unit(lengths, true_lengths(layer, plane)):
                message = (
                    f"{table.name}: effort is taken from {effort!r}, "
                    f"in {of_effort}, which fits the lines."
                )
                self._assume(of_effort, message, "--effort-unit")
        if distance and not of_distance and line_crs and not line_crs.is_geographic:
            of_distance = scales.matching_unit(
                np.ones(1), np.array([line_crs.axis_info[0].unit_conversion_factor / 1000])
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
        return (
            scales.in_kilometres(of_distance or "km"),
            scales.in_kilometres(of_effort or "km"),
            Unit("km²", 1),
        )

    def _assume(self, unit: str | None, message: str, flag: str) -> None:
        """Metres are never mistaken for kilometres unnoticed, but feet and miles can be."""
        remedy = f"If not, set `{flag}`."
        choices = in_units(option_of(flag), dict.fromkeys([unit or "m", "m", "km"]))
        if unit in ("m", "km"):
            self.notes.append(Guess(f"{message} {remedy}", choices))
        else:
            self.warnings.append(Check("unit-assumed", message, remedy, choices))

    def lengths(
        self, plane: Plane, layer: Layer | None, column: str | None, unit: Unit, row_line: IntArray
    ) -> FloatArray:
        geometric = true_lengths(layer, plane) if layer else None
        if layer and geometric is not None and (flat := geometric <= 0).any():
            raise layer.table.error(
                f"the line in {layer.table.rows(flat)} has no length, so zero effort. {_NO_EFFORT}"
            )
        if column is None:
            if geometric is None:
                raise self.table.error(
                    "the length searched is unknown. Name its column with `--effort`."
                )
            return geometric
        lengths = per_line(self.table, column, row_line, "effort", _NO_EFFORT) * unit.size
        if geometric is not None and not 0.9 < (ratio := lengths.sum() / geometric.sum()) < 1.1:
            message = (
                f"{self.table.name}: the effort in {column!r} is {number(ratio, 2)} "
                "times the lines' length, and is used."
            )
            self.warnings.append(
                Check(
                    "effort-differs",
                    message,
                    "Check `--effort-unit`, or set `--effort` to none.",
                    (choice("Use the lines' own lengths", effort="none"), asking("effort_unit")),
                )
            )
        return lengths


def _may_be_cut_from_miles(table: Table, column: str) -> bool:
    """A shapefile keeps ten characters of `distance_mi`."""
    cut = ".shp" in table.name.lower() and len(column) == 10 and column.lower().endswith("_m")
    return cut and bool(np.nanmax(np.abs(table.parsed(column)[0]), initial=0) < 10)
