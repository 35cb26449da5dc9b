"""From the tables of a distance sampling survey to its checked data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from estimators.core.choices import Guess
from estimators.core.results import Input
from estimators.io.checks import several_surveys
from estimators.io.names import are_alike
from estimators.io.table import Table
from estimators.transects.reading import areas, multipliers, points, rival_strata, rivals, sampler
from estimators.transects.reading.areas import Areas
from estimators.transects.reading.columns import LINE_USES, Columns
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.effort import Effort
from estimators.transects.reading.fraction import sample_fraction
from estimators.transects.reading.ground import Ground, placed_ground
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import area_column
from estimators.transects.reading.measures import Measures
from estimators.transects.reading.points import Watched
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.scales import Unit
from estimators.transects.reading.seen import Seen
from estimators.transects.reading.sightings import OBJECT_NAMES
from estimators.transects.reading.tables import Tables

_MOST_VISITS = 60


@dataclass
class Reader:
    """Reads one survey. `given` holds the reading options."""

    tables: Tables
    given: Mapping[str, Any]
    remarks: Remarks = field(default_factory=Remarks)

    def read(self) -> SurveyData:
        tables, given, remarks = self.tables, self.given, self.remarks
        table, flat = tables.lines, tables.sightings is None
        columns = Columns.from_tables(table, tables.sightings, tables.region, given)
        rows = Rows.from_table(table, tables.sightings, columns, remarks)
        ground = placed_ground(tables, rows, columns, given, remarks)
        seen = Seen(tables.sightings or table, rows, columns, ground, given, remarks)
        seen.read(flat)

        area = None if ground.outline else area_column(tables.areas)
        measures = Measures(rows, seen.table, columns, ground, given, remarks)
        distance_unit, effort_unit, area_unit = measures.units(tables.areas, area)
        if columns.points:
            watched = points.watched(
                rows, columns, None if flat else seen.table, seen.line, remarks
            )
            if given["effort"] is None:
                points.doubt_times(table, columns.effort, remarks)
        else:
            watched = Watched(measures.lengths(effort_unit))
        strata = self._areas(rows, ground, area)
        fraction = sample_fraction(given["sample_fraction"], rows, remarks)
        if strata.sizes is None:
            covered = np.bincount(strata.stratum, watched.effort * fraction.share)
            sizes = covered / covered.sum()
        else:
            sizes = strata.sizes * (ground.plane.reported**2 if ground.outline else area_unit.size)
        years, year = np.unique(rows.year[rows.first], return_inverse=True)
        effort = Effort(
            watched.effort, rows.transects(columns, strata.stratum, year), strata.stratum, year, sizes,
            columns.points, fraction.share, strata.sizes is not None,
        )  # fmt: skip
        self._note_columns(columns, len(years))
        sightings = seen.finished(distance_unit)
        remarks.notes += (ground.samplers or table).notes
        for other in filter(None, [ground.outline or tables.region, tables.observations]):
            remarks.notes += other.notes

        of_lines = {"sample_fraction": fraction.column, "visit": table.matching(watched.visits)}
        seen.used["visit"] = tuple(seen.table.matching(watched.visits))
        inputs = self._inputs(seen, strata, area, of_lines)
        used = {column for each in inputs for named in each.columns.values() for column in named}
        self._check_multipliers(seen, effort, used)
        found = [*self._rivals_of_effort(seen, effort, watched, used, distance_unit)]
        if effort.has_area:
            found += self._rivals_of_strata(seen, effort, strata, area)
        return SurveyData(
            ground.plane, self._line_table(rows), ground.outline and ground.samplers, ground.whole,
            effort, tuple(strata.names), tuple(years), sightings, distance_unit,
            "units" if distance_unit.name == "units" else "km", land=ground.land, rivals=tuple(found),
            units_are_named=measures.all_named, area_unit=area_unit,
            warnings=tuple(remarks.warnings), inputs=inputs,
        )  # fmt: skip

    def _areas(self, rows: Rows, ground: Ground, column: str | None) -> Areas:
        if ground.outline:
            return areas.from_polygons(rows, ground, self.given["strata"], self.remarks)
        if self.tables.region:
            return areas.from_a_table(rows, self.tables.region, self.given["strata"], self.remarks)
        return areas.from_the_lines(rows, column, self.remarks)

    def _line_table(self, rows: Rows) -> Table:
        """Where a point's visits are merged, one visit's weather must not stand for all."""
        table, lines = rows.table, rows.table.only(rows.first)
        if self.tables.sightings is None or rows.first.all():
            return lines
        varying = [c for c in table.columns if table.text(c).groupby(rows.line).nunique().max() > 1]
        return replace(lines, frame=lines.frame.drop(columns=varying))

    def _note_columns(self, columns: Columns, years: int) -> None:
        table, notes = self.tables.lines, self.remarks.notes
        if columns.points and self.given["sampler"] is None:
            note = f"{table.name} holds points, so this is taken as a survey from points."
            notes.insert(0, Guess(note, [sampler.LINES]))
        if columns.strata and self.given["strata"] is None:
            notes.insert(0, f"{table.name}: strata are taken from the column {columns.strata!r}.")
        if years > 1:
            notes.append(
                f"{table.name}: each year in the column {columns.years!r} gets a total of its own."
            )
        else:
            notes += [
                f"{check.message} So the total is their average."
                for check in several_surveys(table)
            ]
        if columns.transect and columns.segment:
            parts = "points" if columns.points else "segments"
            notes.append(
                f"{table.name}: the column {columns.transect!r} joins {parts} into transects."
            )

    def _inputs(
        self, seen: Seen, strata: Areas, area: str | None, further: Mapping[str, Any]
    ) -> tuple[Input, ...]:
        tables, columns, ground = self.tables, seen.columns, seen.ground
        of_lines = {use: getattr(columns, use) for use in LINE_USES} | {
            "area": None if tables.region else area,
            "geometry": ground.samplers.place_columns if ground.samplers else None,
            "within": [column for column in columns.outer if column != columns.transect],
            **further,
        }
        if tables.sightings:
            labels = {
                use: [c for c in seen.table.columns if are_alike(c, str(name))][:1]
                for use in ("segment", "transect")
                if (name := of_lines[use])
            }
            inputs = [
                tables.lines.as_input("lines", **of_lines),
                seen.table.as_input(
                    "sightings", **seen.used, **({} if tables.observations else labels)
                ),
            ]
            if links := tables.observations:
                inputs.append(
                    links.as_input(
                        "observations",
                        **labels,
                        object=links.matching(OBJECT_NAMES)[:1],
                        strata=links.matching([columns.strata] if columns.strata else []),
                    )
                )
        else:
            whole = replace(tables.lines, set_aside=seen.table.set_aside)
            inputs = [
                whole.as_input("lines", **{**seen.used, **{u: c for u, c in of_lines.items() if c}})
            ]
        if ground.outline:
            inputs.append(ground.outline.as_input("region", strata=strata.label))
        elif tables.region:
            inputs.append(tables.region.as_input("region", strata=strata.label, area=area))
        return *inputs, *([tables.coast.as_input("coast")] if tables.coast else [])

    def _check_multipliers(self, seen: Seen, effort: Effort, used: set[str]) -> None:
        given, columns = self.given, seen.columns
        tables = [*filter(None, [self.tables.lines, self.tables.sightings, self.tables.region])]
        fraction = None if given["sample_fraction"] is None else effort.fraction
        self.remarks.warnings += multipliers.multiplier_checks(
            tables, used, fraction, effort.points
        )
        time = columns.effort if effort.points and not given["effort_is_scaled"] else None
        self.remarks.warnings += multipliers.unnamed_rates(
            tables, time, effort.points and fraction is None
        )

    def _rivals_of_effort(
        self, seen: Seen, effort: Effort, watched: Watched, used: set[str], distance_unit: Unit
    ) -> Iterator[rivals.Rival]:
        table, line, column = seen.rows.table, seen.rows.line, seen.columns.effort
        yield from rivals.of_repeats(table, line, effort, column)
        if watched.if_all_alike is not None:
            yield rivals.of_unlisted_visits(table, watched.visits[0], effort, watched.if_all_alike)
        if not effort.points:
            yield from rivals.of_lengths(table, line, effort, column, distance_unit)
        if not effort.points and self.given["sample_fraction"] is None:
            yield from rivals.of_sides(table, line, self.tables.sightings and seen.table, effort)
        if effort.points and self.tables.sightings is None:
            yield from rivals.of_unlisted_points(table, seen.line, effort)
        lines = table if self.tables.sightings else None
        # One line of length 1 in no area only stands in for an effort that is not given.
        is_a_stand_in = not effort.has_area and list(effort.length) == [1]
        # Cameras run for weeks, and their effort is that of all of them.
        is_of_cameras = effort.points and effort.length.min() > _MOST_VISITS
        if not (is_a_stand_in or is_of_cameras):
            yield from rivals.of_sightings(seen.table, seen.line, lines, effort, used)

    def _rivals_of_strata(
        self, seen: Seen, effort: Effort, strata: Areas, area: str | None
    ) -> Iterator[rivals.Rival]:
        rows, column, ground = seen.rows, seen.columns.strata, seen.ground
        lines, labels = rows.table.only(rows.first), rows.label[rows.first]
        if len(strata.names) > 1 and column and not ground.outline:
            yield from rival_strata.of_strata_in_time(
                rows.table, column, strata.names, labels, effort
            )
        elif len(strata.names) == 1 and self.given["strata"] is None:
            if ground.outline:
                yield from rival_strata.of_polygons(ground.outline, lines, ground.samplers, effort)
            elif area and not self.tables.region:
                yield from rival_strata.of_blocks(lines, effort, area)
