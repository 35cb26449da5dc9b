"""Each sighting's distance as its file records it: exact, in a class, or from the observer."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.choices import asking, choice, ignoring
from estimators.core.errors import NothingSeenError
from estimators.io.names import key, words
from estimators.io.table import Table
from estimators.transects.reading import classes
from estimators.transects.reading.classes import Classes
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.sightings import read_distances


@dataclass(frozen=True, eq=False)
class Recorded:
    """In the file's own unit. A group that is only known to be far has an infinite distance."""

    values: FloatArray
    classes: Classes | None = None

    @property
    def far(self) -> BoolArray:
        return np.isinf(self.values)

    def only(self, chosen: BoolArray | IntArray) -> "Recorded":
        return Recorded(self.values[chosen], self.classes and self.classes.only(chosen))

    def spread(self, power: int) -> FloatArray:
        """For tests of their shape, which heaps at the classes' middles would mislead."""
        return self.classes.spread(power) if self.classes else self.values


def recorded(table: Table, column: str, limits: tuple[str, ...], remarks: Remarks) -> Recorded:
    if limits:
        found = _with_limits(table, column, limits, remarks)
    elif classes.has_labels(table, column):
        found = _in_classes(table, classes.from_labels(table, column), remarks)
    else:
        found = _exact(table, column, remarks)
    if found.far.all():
        raise NothingSeenError(f"{table.name}: every sighting is in an open class, with no end.")
    if found.far.any():
        remarks.note(
            f"{table.name}: set aside {table.rows(found.far)}, whose class has no end, and so lies "
            "beyond any truncation."
        )
    return found


def rival_offsets(table: Table, distance: str, remarks: Remarks) -> None:
    for rival in table.columns if "perp" not in key(distance) else ():
        if rival != distance and "offset" in words(rival) and table.length_unit(rival):
            remarks.warn(
                "distance-guessed",
                f"{table.name}: {distance!r} is taken as perpendicular, but {rival!r} may be.",
                f"Then set `--distance` to {rival}. If not, set `--ignore` to it.",
                (choice(f"{rival} holds the distances", distance=rival), ignoring(rival)),
            )


def _exact(table: Table, column: str, remarks: Remarks) -> Recorded:
    if column in classes.label_columns(table):
        classes.require_no_codes(table, column)
    far = classes.beyond(table, column)
    values = np.full(len(far), np.inf)
    values[~far] = read_distances(table.only(~far), column)
    if far.any():
        nearest = classes.from_labels(table.only(far), column).begin.min()
        if (further := ~far & (values > nearest)).any():
            raise table.error(
                f"{column!r} says only that the distance is over {nearest:g} in {table.rows(far)}, but "
                f"measures it that far out in {table.rows(further)}. Write all of those alike."
            )
    distinct = len(np.unique(values))
    if (len(values) >= 25 and 1 < distinct <= 5) or column in classes.label_columns(table):
        remarks.warn(
            "distances-in-classes",
            f"{table.name}: {column!r} has only {distinct} values, as if they stood for classes. "
            "Taking them as exact may bias the total either way.",
            "Give the limits of the classes with `--breaks`.",
            [asking("breaks")],
        )
    return Recorded(values)


def _with_limits(table: Table, column: str, limits: tuple[str, ...], remarks: Remarks) -> Recorded:
    if column in limits or classes.has_labels(table, column):
        return _in_classes(table, classes.from_limits(table, *limits), remarks)
    distances = table.numbers(column)
    measured = np.isfinite(distances)
    classed = table.text(limits[0]).ne("").to_numpy() | ~measured
    found = classes.from_limits(table.only(classed), *limits)
    classes.require_inside(table.only(classed), column, found)
    # Beside the classes, a column with one value for each is no measurement.
    if not measured.all() or len(np.unique(distances)) <= len(found.breaks):
        return _in_classes(table, classes.from_limits(table, *limits), remarks)
    remarks.note(
        f"{table.name}: the exact distances in {column!r} are used, and not their classes. For those, "
        f"set `--distance` to {limits[0]}.",
        [choice("Fit the classes", distance=limits[0])],
    )
    return Recorded(read_distances(table, column))


def _in_classes(table: Table, found: Classes, remarks: Remarks) -> Recorded:
    limits = ", ".join(f"{limit:g}" for limit in found.breaks)
    note = f"{table.name}: the distances are in classes, from {found.written}: {limits}."
    if nearest := found.breaks[0]:
        remarks.note(
            f"{note} Ground nearer than {nearest:g} is taken as not searched. If it was, and nothing "
            "was seen there, give `--breaks` from 0.",
            [choice("It was searched", breaks=f"0,{limits.replace(' ', '')}")],
        )
    else:
        remarks.note(note)
    return Recorded(found.middles, found)
