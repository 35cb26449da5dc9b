"""From the tables of a transect survey to its checked data."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import Choice, Guess, choice, listed, one_of
from estimators.core.errors import NothingSeenError, listing
from estimators.core.formatting import percent
from estimators.core.results import Check, Input
from estimators.io.alignment import align, placed
from estimators.io.checks import several_surveys, stray_corner
from estimators.io.layer import Layer, as_polygons, located_like
from estimators.io.names import are_alike
from estimators.io.table import Table
from estimators.spatial.projection import Plane, parse_crs
from estimators.transects.reading import rivals, sightings, survey_types
from estimators.transects.reading.coast import read_land
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.effort import Effort
from estimators.transects.reading.lines import (
    STRATUM_NAMES,
    labels_of,
    line_shapes,
    measured,
    numbered,
    per_line,
)
from estimators.transects.reading.measured_distances import rival_columns
from estimators.transects.reading.measures import Measures
from estimators.transects.reading.scales import Unit
from estimators.transects.reading.strata import Strata


@dataclass
class Reader:
    """Reads one survey, gathering its notes and warnings. `given` holds the reading options."""

    table: Table
    sighted: Table | None
    """None for a flat file, whose rows are sightings or empty lines."""
    region: Table | None
    coast: Table | None
    given: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    land: shapely.Geometry | None = None
    place_columns: tuple[str, ...] = ()
    """Those of the sightings."""
    region_strata: str | None = None

    def read(self) -> SurveyData:
        table, given = self.table, self.given
        survey_types.refuse_point_sampler(given["sampler"])
        columns = Columns.from_tables(table, self.sighted, self.region, given)
        survey_types.refuse_by_columns(self.sighted or table, table, columns.distance)
        stratum_labels = labels_of(table, columns.strata, "stratum")
        year_labels = labels_of(table, columns.years, "year")
        row_line = self._rows_to_lines(columns, stratum_labels, year_labels)
        first = np.zeros(len(row_line), dtype=bool)
        first[np.unique(row_line, return_index=True)[1]] = True

        plane, layer, outline, whole, line_crs = self._geometry(first)
        sighted, places = self._sighting_rows(
            columns.distance, plane, whole if layer else None, row_line
        )
        if self.sighted is None:
            line = row_line[table.frame.index.isin(sighted.frame.index)]
        else:
            shapes = layer.shapes if layer else None
            line = sightings.lines_of(sighted, places, table, shapes, columns.keys, year_labels)
        is_line = bool(layer) or given["sampler"] == "line"
        self.warnings += survey_types.distance_checks(sighted, line, table, columns, is_line)

        area = None if outline else measured(table, None, "--area-unit", "area")
        measures = Measures(table, sighted, bool(self.region), given, self.notes, self.warnings)
        distance_unit, effort_unit, area_unit = measures.units(
            plane, layer, line_crs, columns.distance, columns.effort, area, row_line
        )
        length = measures.lengths(plane, layer, columns.effort, effort_unit, row_line)
        names, stratum = np.unique(stratum_labels[first], return_inverse=True)
        if outline:
            names, stratum, areas = self._strata_of(outline, whole, layer, names, stratum)
            areas = areas * plane.reported**2
        else:
            areas = self._areas(area, stratum[row_line]) * area_unit.size
        years, year_of = np.unique(year_labels[first], return_inverse=True)
        lines, transect = table.only(first), row_line[first]
        if columns.transect:
            transect = labels_of(lines, columns.transect, "transect")
        effort = Effort(length, numbered(stratum, year_of, transect), stratum, year_of, areas)
        self._note_columns(columns, len(years))

        seen = self._sightings(sighted, places, layer, line, columns.distance, distance_unit, plane)
        self.notes += [*(layer or table).notes, *(outline.notes if outline else ())]
        inputs = self._inputs(columns, area, sighted, layer, outline)
        used = {column for each in inputs for named in each.columns.values() for column in named}
        found = [
            *rivals.of_repeats(table, row_line, effort, columns.effort),
            *rivals.of_lengths(table, row_line, effort, columns.effort, distance_unit),
            *rivals.of_sightings(sighted, line, table if self.sighted else None, effort, used),
        ]
        if len(names) > 1 and columns.strata and not outline:
            labels = labels_of(lines, columns.label, "label")
            found += rivals.of_strata_in_time(table, columns.strata, names, labels, effort)
        elif len(names) == 1 and given["strata"] is None:
            found += rivals.of_polygons(outline, lines, layer, effort) if outline else ()
            found += rivals.of_blocks(lines, effort, area) if area else ()
        return SurveyData(
            plane, lines, layer, whole, effort, tuple(names), tuple(years), seen,
            distance_unit, "units" if distance_unit.name == "units" else "km", land=self.land,
            rivals=tuple(found), units_are_named=measures.all_named, warnings=tuple(self.warnings),
            inputs=inputs,
        )  # fmt: skip

    def _warn(self, code: str, message: str, remedy: str, *choices: Choice) -> None:
        self.warnings.append(Check(code, message, remedy, choices))

    def _areas(self, column: str | None, row_stratum: IntArray) -> FloatArray:
        """Each stratum's, in the column's own unit."""
        if column is None:
            raise self.table.error(
                "the region's area is unknown. Give its outline with `--region`, or a column `Area`."
            )
        if (self.table.numbers(column) == 0).all():
            raise self.table.error(
                f"{column!r} is 0, which asks for a density without an area, and that is not "
                "supported yet. Give the area for which you want a total."
            )
        remedy = "Give each stratum's area, or the region's outline with `--region`."
        return per_line(self.table, column, row_stratum, "area", remedy)

    def _note_columns(self, columns: Columns, years: int) -> None:
        name = self.table.name
        if columns.strata and self.given["strata"] is None:
            self.notes.insert(0, f"{name}: strata are taken from the column {columns.strata!r}.")
        if years > 1:
            self.notes.append(
                f"{name}: each year in the column {columns.years!r} gets a total of its own."
            )
        else:
            self.notes += [
                f"{check.message} So the total is their average."
                for check in several_surveys(self.table)
            ]
        if columns.transect and columns.segment:
            self.notes.append(
                f"{name}: the column {columns.transect!r} joins segments into transects."
            )

    def _inputs(
        self,
        columns: Columns,
        area: str | None,
        sighted: Table,
        layer: Layer | None,
        outline: Layer | None,
    ) -> tuple[Input, ...]:
        of_lines = asdict(columns) | {
            "area": area,
            "geometry": layer.place_columns if layer else None,
        }
        size = self.given["size"] and sighted.column(self.given["size"], "--size")
        of_sightings = {
            "distance": of_lines.pop("distance"), "size": size, "geometry": self.place_columns,
        }  # fmt: skip
        if self.sighted:
            labels = {
                use: [c for c in sighted.columns if are_alike(c, str(name))][:1]
                for use in ("segment", "transect")
                if (name := of_lines[use])
            }
            inputs = [
                self.table.as_input("lines", **of_lines),
                sighted.as_input("sightings", **of_sightings, **labels),
            ]
        else:
            whole = replace(self.table, set_aside=sighted.set_aside)
            inputs = [whole.as_input("lines", **of_sightings | of_lines)]
        if outline:
            inputs.append(outline.as_input("region", strata=self.region_strata))
        return *inputs, *([self.coast.as_input("coast")] if self.coast else [])

    def _rows_to_lines(self, columns: Columns, strata: np.ndarray, years: np.ndarray) -> IntArray:
        table = self.table
        if self.sighted is not None:
            if (twice := table.frame.duplicated().to_numpy()).any() and not line_shapes(table):
                message = (
                    f"{table.name}: {table.rows(twice)} repeats an earlier row, "
                    "and is taken as searched again."
                )
                self._warn("repeated-rows", message, "If it is a copy, delete it.")
            return np.arange(len(table.frame))
        if columns.distance is None:
            raise table.error(
                "there is no column of distances. Name it with `--distance`, or give the sightings "
                f"with `--sightings`. The columns are {listing(table.columns, 20)}."
            )
        if columns.label is None:
            raise table.error("no column labels the transects. Name it with `--transect`.")
        return numbered(strata, years, labels_of(table, columns.label, "label"))

    def _geometry(self, first: np.ndarray) -> tuple[Plane, Layer | None, Layer | None, Any, Any]:
        """The plane, the lines and the region on it, the joined outline, and the lines' own system."""
        layer = line_shapes(self.table)
        if self.region is None:
            if layer is not None and not measured(self.table, None, "--area-unit", "area"):
                raise self.table.error(
                    "lines need the outline of their region. Give it with `--region`."
                )
            return Plane(), None, None, None, None
        outline = as_polygons(located_like(self.region, self.given["x"], self.given["y"]))
        plane, lines, outline, whole = align(
            layer.only(first) if layer else outline, outline, self.given["crs"]
        )
        if layer is None:
            return plane, None, outline, whole, None
        if self.coast:
            self.land = read_land(self.coast, plane, whole, lines)
            if (ashore := whole.intersection(self.land).area / whole.area) > 1e-4:
                self.notes.append(
                    f"Land covers {percent(ashore, 2)} of the region, and is left out."
                )
                outline = replace(outline, shapes=shapely.difference(outline.shapes, self.land))
                whole = whole.difference(self.land)
        shapely.prepare(whole)
        leaving = lines.shapes[~shapely.covers(whole, lines.shapes)]
        beyond = shapely.length(leaving).sum() - shapely.length(whole.intersection(leaving)).sum()
        if (outside := beyond / shapely.length(lines.shapes).sum()) > 0.1:
            message = f"{percent(outside, 2)} of the lines' length lies outside {outline.name}, and is used."
            remedy = (
                "The density map allows for that, but the conventional total does not. "
                "Cut the lines to the region."
            )
            self._warn("lines-outside", message, remedy)
        self.warnings += stray_corner(outline, whole, shapely.get_coordinates(lines.shapes))
        given = self.given["crs"] and parse_crs(self.given["crs"])
        return plane, lines, outline, whole, layer.crs or given or plane.source_crs

    def _sighting_rows(
        self, distance: str | None, plane: Plane, region: Any, row_line: IntArray
    ) -> tuple[Table, Any]:
        table = self.sighted or self.table
        if self.sighted is None and distance:
            table = table.only(
                sightings.rows_with_a_group(table, distance, self.given["size"], row_line)
            )
        if undetected := sightings.undetected(table):
            column, rows = undetected
            message = (
                f"{table.name}: {column!r} says no in {table.rows(rows)}, which are set aside."
            )
            remedy = f"If they were seen all the same, set `--ignore` to {column}."
            self._warn(
                "undetected-rows",
                message,
                remedy,
                choice("They were seen", ignore=listed([column])),
            )
            table = table.without(rows, "not detected")
        if table.frame.empty:
            raise NothingSeenError(
                f"{table.name}: there is no sighting, so detection cannot be estimated."
            )
        layer = (
            sightings.sighting_places(table, self.given["x"], self.given["y"]) if region else None
        )
        if layer is None:
            self.notes += table.notes if self.sighted else ()
            return table, None
        layer = placed(layer, plane, region.envelope)
        self.notes += layer.notes
        self.place_columns = layer.place_columns
        return table, layer.shapes

    def _strata_of(
        self, outline: Layer, whole: Any, lines: Layer | None, names: np.ndarray, stratum: IntArray
    ) -> tuple[np.ndarray, IntArray, FloatArray]:
        """The strata's names, each line's stratum and their areas, from the region's polygons."""
        wanted = self.given["strata"]
        alike = [c for c in outline.table.columns if wanted and are_alike(c, wanted)]
        column = next(iter(alike if wanted else outline.table.matching(STRATUM_NAMES)), None)
        as_one = np.array([""], dtype=object), 0 * stratum, np.array([whole.area])
        remedy = "Give the polygons and the lines the same stratum column."
        if column is None or wanted == "none":
            if len(names) > 1:
                message = (
                    f"{outline.name} does not name the strata, "
                    "so the conventional total takes the region as one."
                )
                self._warn("strata-unused", message, remedy)
            return as_one
        strata, self.region_strata = Strata.from_polygons(outline, column, whole), column
        if names.any():
            return strata.names, strata.places(names)[stratum], strata.areas
        if lines is None:
            raise self.table.error(
                f"no column gives each line's stratum in {outline.name}. Name it with `--strata`."
            )
        if strata.crossed(lines.shapes) > 0.1:
            message = (
                f"The lines cross the strata of {outline.name}, "
                "so the conventional total takes the region as one."
            )
            self._warn("strata-unused", message, "Split the lines at the strata's borders.")
            return as_one
        self.notes.append(
            f"{outline.name}: {column!r} gives the strata, and a line takes that of its middle."
        )
        return strata.names, strata.holding(lines.shapes), strata.areas

    def _sightings(
        self,
        table: Table,
        places: Any,
        lines: Layer | None,
        line: IntArray,
        column: str | None,
        unit: Unit,
        plane: Plane,
    ) -> sightings.Sightings:
        size = self.given["size"]
        sizes = None if size is None else sightings.read_sizes(table, table.column(size, "--size"))
        if size is None and (
            found := table.matching((*sightings.SIZE_NAMES, *sightings.COUNT_NAMES))
        ):
            note = f"The total is of groups. For animals, set `--size` to {found[0]}."
            self.notes.append(Guess(note, one_of("size", "Count individuals, by {}", found)))
        points = feet = None
        known = np.zeros(len(line), dtype=bool) if places is None else ~shapely.is_missing(places)
        if lines:
            middles = shapely.line_interpolate_point(lines.shapes[line], 0.5, normalized=True)
            positions = middles if places is None else np.where(known, places, middles)
            ends = shapely.get_coordinates(shapely.shortest_line(positions, lines.shapes[line]))
            points, feet = ends[::2], ends[1::2]
        if column:
            distances = sightings.read_distances(table, column) * unit.size
        elif points is not None and feet is not None and known.all() and self._may_measure(table):
            distances = np.hypot(*(points - feet).T) * plane.reported
            if self.given["distance"] is None:
                taken = {*self.place_columns, size, *self.table.columns}
                self.warnings += rival_columns(table, distances, taken)
            self.notes.append(
                f"{table.name}: distances are measured from each position to its line, in {unit.name}."
            )
        else:
            raise table.error(
                "name the column of distances with `--distance`. "
                f"The columns are {listing(table.columns, 20)}."
            )
        return sightings.Sightings(table, line, distances, sizes, points, feet, bool(known.all()))

    def _may_measure(self, table: Table) -> bool:
        """Whether distances may be taken from the positions. The user's word for that is none."""
        return self.given["distance"] is not None or not sightings.has_distances(table)
