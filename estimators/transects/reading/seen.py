"""From the rows of sightings to one `Sightings`: their lines, their observers and their distances."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray
from estimators.core.choices import choice, listed, one_of
from estimators.core.errors import NothingSeenError, listing
from estimators.io.alignment import placed
from estimators.io.table import Table
from estimators.transects.reading import distances, sampler, sightings
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.distances import Recorded
from estimators.transects.reading.ground import Ground
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import compass_courses, middles_of, numbered
from estimators.transects.reading.measured_distances import possible_distances, rival_columns
from estimators.transects.reading.observers import two_observers
from estimators.transects.reading.point_columns import names_a_visit, visit_labels
from estimators.transects.reading.radial import Radial
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.scales import Unit
from estimators.transects.reading.tallies import tallied


@dataclass
class Seen:
    """The sightings while they are read. Each step keeps the arrays in line with the table."""

    table: Table
    rows: Rows
    columns: Columns
    ground: Ground
    given: Mapping[str, Any]
    remarks: Remarks
    line: IntArray = field(init=False)
    places: ShapeArray | None = None
    histories: BoolArray | None = None
    second_rows: Table | None = None
    recorded: Recorded | None = None
    """None if the distances are to be measured from the positions."""
    used: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Its columns, by their use."""

    def read(self, flat: bool) -> None:
        columns = self.columns
        self._tie_to_lines(flat)
        self._pair_observers()
        if self.histories is None:
            self._set_aside_undetected()
        if self.table.frame.empty:
            raise self._nothing_seen()
        if columns.distance:
            self.used["distance"] = columns.of_distance
            found = distances.recorded(self.table, columns.distance, columns.limits, self.remarks)
            self.recorded = found
            self._set_aside(found.far, "in a class without an end")
            self._spell_out_tallies()
            self._check_the_sampler(self.recorded, columns.distance)

    def finished(self, unit: Unit) -> sightings.Sightings:
        table, size, samplers = self.table, self.given["size"], self.ground.samplers
        sizes = None
        if "size" in self.used:
            sizes = np.ones(len(self.line))
        elif size is not None:
            self.used["size"] = (table.column(size, "--size"),)
            sizes = sightings.read_sizes(table, *self.used["size"])
        elif found := table.matching((*sightings.SIZE_NAMES, *sightings.COUNT_NAMES)):
            note = f"The total is of groups. For animals, set `--size` to {found[0]}."
            self.remarks.note(note, one_of("size", "Count individuals, by {}", found))
        points = feet = None
        known = (
            np.zeros(len(self.line), bool)
            if self.places is None
            else ~shapely.is_missing(self.places)
        )
        if samplers:
            shapes = samplers.shapes[self.line]
            positions = middles_of(shapes)
            positions[known] = [] if self.places is None else self.places[known]
            ends = shapely.get_coordinates(shapely.shortest_line(positions, shapes))
            points, feet = ends[::2], ends[1::2]
        if self.recorded:
            values, classes = self.recorded.values * unit.size, self.recorded.classes
        else:
            values, classes = self._measured(points, feet, bool(known.all()), unit), None
        if self.ground.whole is None:
            points = feet = None
        return sightings.Sightings(
            table, self.line, values, sizes, points, feet, bool(known.all()) and points is not None,
            classes.breaks * unit.size if classes else None, self.histories, self.second_rows,
        )  # fmt: skip

    def _tie_to_lines(self, flat: bool) -> None:
        rows, columns, samplers = self.rows, self.columns, self.ground.samplers
        if flat:
            searches = self._searches(rows.line)
            has_a_group = sightings.rows_with_a_group(
                self.table, columns.of_distance, self.given["size"], searches
            )
            self._refuse_unlabelled_searches(has_a_group, searches)
            self.table, self.line = self.table.only(has_a_group), rows.line[has_a_group]
        if self.table.frame.empty:
            raise self._nothing_seen()
        if samplers and not (flat and columns.points):
            self._place(flat)
        if not flat:
            self.remarks.notes += self.table.notes if self.places is None else ()
            self.line = sightings.lines_of(
                self.table, self.places, rows.table.only(rows.first),
                samplers.shapes if samplers else None,
                columns.keys, rows.year[rows.first],
            )  # fmt: skip

    def _refuse_unlabelled_searches(self, has_a_group: BoolArray, searches: IntArray) -> None:
        """A row without a distance may be a search of its own, which another column labels."""
        table = self.table
        empty = np.all([table.text(column) == "" for column in self.columns.of_distance], axis=0)
        if (doubtful := has_a_group & empty).sum() < 3 or table.matching(sightings.OBJECT_NAMES):
            return
        for column in table.columns:
            finer = numbered(searches, table.text(column).to_numpy())
            is_alone = np.bincount(finer)[finer] == 1
            is_a_label = table.text(column).ne("").all() and is_alone[~empty].mean() < 0.5
            if (
                is_a_label
                and is_alone[doubtful].all()
                and table.text(column).nunique() > searches.max()
            ):
                raise table.error(
                    f"the distance is missing in {table.rows(doubtful)}, on lines that have sightings. "
                    f"Each has a {column!r} of its own, as if it were a search on which nothing was "
                    f"seen. If that column labels the searches, set `--segment` to {column}. If not, "
                    "fill the distances in.",
                    [choice(f"{column} labels the searches", segment=column)],
                )

    def _place(self, flat: bool) -> None:
        x, y, whole = self.given["x"], self.given["y"], self.ground.whole
        if self.columns.points and len(self.table.matching(filter(None, [x, y]))) < 2:
            x = y = None
        layer, samplers = sightings.sighting_places(self.table, x, y), self.ground.samplers
        # In a flat file, `x1` and `y1` are where the line starts.
        taken = set(samplers.place_columns if samplers and flat else ())
        if layer and not taken & set(layer.place_columns):
            layer = placed(layer, self.ground.plane, whole and whole.envelope)
            self.remarks.notes += layer.notes
            self.used["geometry"], self.places = layer.place_columns, layer.shapes

    def _pair_observers(self) -> None:
        table, size = self.table, self.given["size"]
        agreed = dict.fromkeys(self.columns.of_distance, "distance")
        agreed |= dict.fromkeys(table.matching([size] if size else sightings.SIZE_NAMES), "size")
        if found := two_observers(table, self._searches(self.line), agreed, self.remarks):
            self._keep(found.rows)
            self.table, self.histories = found.table, found.histories
            self.second_rows = found.second_rows
            self.used |= found.columns

    def _searches(self, line: IntArray) -> IntArray:
        """A number for each line, or each visit to a point."""
        columns = tuple(filter(names_a_visit, self.table.columns if self.columns.points else ()))
        if not (columns := (*columns, *self.table.matching(self.columns.visits))):
            return line
        return numbered(line, visit_labels(self.table, columns).fillna("").to_numpy())

    def _spell_out_tallies(self) -> None:
        table, found = self.table, self.recorded
        if not (found and found.classes) or self.histories is not None:
            return
        if tally := tallied(table, found.classes, self._searches(self.line), self.given["size"]):
            column, counts = tally
            if not len(rows := np.arange(len(counts)).repeat(counts)):
                raise self._nothing_seen()
            self.table = replace(table, frame=table.frame.iloc[rows])
            self.recorded, self.used["size"] = found.only(rows), (column,)
            self._keep(rows)
            self.remarks.note(
                f"{table.name}: {column!r} is taken as the number of animals in each class, each seen "
                "on its own. If it is the size of one group, rename it `size`."
            )

    def _set_aside_undetected(self) -> None:
        if undetected := sightings.undetected(self.table):
            column, rows = undetected
            self.remarks.warn(
                "undetected-rows",
                f"{self.table.name}: {column!r} says no in {self.table.rows(rows)}, which are set aside.",
                f"If they were seen all the same, set `--ignore` to {column}.",
                [choice("They were seen", ignore=listed([column]))],
            )
            self._set_aside(rows, "not detected")

    def _set_aside(self, chosen: BoolArray, why: str) -> None:
        self.table = self.table.without(chosen, why)
        self.second_rows = self.second_rows and self.second_rows.only(~chosen)
        self.recorded = self.recorded and self.recorded.only(~chosen)
        self.histories = None if self.histories is None else self.histories[~chosen]
        self._keep(np.flatnonzero(~chosen))

    def _keep(self, rows: IntArray) -> None:
        self.line = self.line[rows]
        self.places = None if self.places is None else self.places[rows]

    def _check_the_sampler(self, found: Recorded, distance: str) -> None:
        table, lines, columns, given = self.table, self.rows.table, self.columns, self.given
        if columns.points:
            if given["angle"] not in (None, "none"):
                self.remarks.note(
                    "`--angle` is not used: round a point, only the distance matters. A camera's "
                    "angle of view goes in `--sample-fraction`."
                )
            self.remarks.warnings += sampler.point_checks(
                table, found.spread(2), lines, columns.effort
            )
            return
        distances.rival_offsets(table, distance, self.remarks)
        is_line = bool(
            self.ground.samplers or given["sampler"] or given["angle"] not in (None, "none")
        )
        doubts = len(self.remarks.warnings)
        if not self._make_perpendicular(found, distance, is_line) and doubts == len(
            self.remarks.warnings
        ):
            nearest = found.classes.breaks[0] if found.classes else 0
            self.remarks.warnings += sampler.line_checks(
                table, found.spread(1) - nearest, lines, columns.label, columns.effort, is_line
            )

    def _make_perpendicular(self, found: Recorded, distance: str, is_line: bool) -> bool:
        lines, effort, samplers = self.rows.table, self.columns.effort, self.ground.samplers
        radial = Radial(self.table, distance, self.line, lines.only(self.rows.first), self.remarks)
        for_points = sampler.is_named_for_points(lines, self.columns.label, effort)
        has_lengths = sampler.is_a_length(lines, effort, self.given["effort_unit"])
        is_line |= has_lengths and not (for_points or sampler.is_like_visits(lines, effort))
        if (angle := radial.angle_column(self.given["angle"], is_line, for_points)) is None:
            return False
        if found.classes:
            raise self.table.error(
                f"distances in classes cannot be made perpendicular with {angle!r}. Give exact "
                "distances, or set `--angle` to none."
            )
        courses = compass_courses(samplers, self.ground.plane)[self.line] if samplers else None
        values, heading = radial.perpendicular(found.values, angle, courses)
        self.recorded, self.used["angle"] = Recorded(values), (angle,)
        self.used["heading"] = tuple(self.table.matching([heading] if heading else []))
        return True

    def _measured(
        self, points: FloatArray | None, feet: FloatArray | None, placed: bool, unit: Unit
    ) -> FloatArray:
        table = self.table
        # The user's word for measuring them is none.
        may_measure = self.given["distance"] is not None or not sightings.has_distances(table)
        if points is None or feet is None or not (placed and may_measure):
            raise table.error(
                "name the column of distances with `--distance`. "
                f"The columns are {listing(table.columns, 20)}.",
                one_of("distance", "{} holds the distances", possible_distances(table)),
            )
        values = np.hypot(*(points - feet).T) * self.ground.plane.reported
        if self.given["distance"] is None:
            taken = {*self.used["geometry"], self.given["size"], *self.rows.table.columns}
            self.remarks.warnings += rival_columns(table, values, taken)
        to = "point" if self.columns.points else "line"
        self.remarks.note(
            f"{table.name}: distances are measured from each position to its {to}, in {unit.name}."
        )
        return np.asarray(values)

    def _nothing_seen(self) -> NothingSeenError:
        return NothingSeenError(
            f"{self.table.name}: there is no sighting, so detection cannot be estimated."
        )
