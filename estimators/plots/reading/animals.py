"""A file of animals as points: where each is, how many it stands for, and on which photo it was marked."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyproj
import shapely

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.choices import choice, one_of
from estimators.core.errors import InputError, listing
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io import accounting, checks, sums
from estimators.io.alignment import placed
from estimators.io.columns import read_labels
from estimators.io.counts import class_columns, count_choices, names_counts, summing
from estimators.io.layer import Layer, located
from estimators.io.names import key
from estimators.io.table import Table
from estimators.plots.reading.count_guess import count_like, names_a_number_of_animals
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.groups import is_none
from estimators.plots.reading.strips import AS_TRANSECTS, DISTANCE
from estimators.spatial.projection import Plane, parse_crs

_SIZE = re.compile(
    r"(group|grp|cluster|herd|flock|school|pod)?(size|siz|sz)|(n|no|num|number)(of)?(animals|ind.*)|"
    r"individuals|n|number|num|qty|quantity|anzahl|effectif|aantal"
)
_PHOTO = re.compile(
    r"(source)?(photo|image|img|frame|picture|file|tile|plot|strip|transect|line)"
    r"(id|name|no|nr|num|number|file|path|label)?"
)
_ONE_EACH = choice("Each point is one", count="none")
_MEANINGS = (
    *accounting.FOR_SINGLE_COUNTS,
    accounting.DETECTION,
    accounting.Meaning(
        DISTANCE,
        accounting.has_values_besides(0),
        "may hold distances from the line. Every animal in a strip is taken as seen, however far out",
        AS_TRANSECTS,
    ),
    accounting.Meaning(
        r"(is)?(in(side)?(the)?(strip|transect|plot)|verified|confirmed)",
        accounting.says(0),
        "marks some rows as not to be counted",
        "Delete those rows.",
    ),
)


@dataclass(frozen=True, eq=False)
class Animals:
    """Points on the survey's plane."""

    layer: Layer
    sizes: FloatArray
    size_columns: list[str]

    @property
    def points(self) -> FloatArray:
        return np.asarray(shapely.get_coordinates(self.layer.shapes))

    def without(self, chosen: BoolArray, why: str) -> "Animals":
        return replace(self, layer=self.layer.without(chosen, why), sizes=self.sizes[~chosen])

    def photos(self) -> IntArray | None:
        """A label for the photo on which each was marked, if a column says so in every row."""
        table = self.layer.table
        named = (read_labels(table, c) for c in table.columns if _PHOTO.fullmatch(key(c)))
        # Frames may be numbered anew on each line, so all such columns together tell a photo.
        filled = [labels for labels in named if (labels != "").all()]
        return np.asarray(pd.MultiIndex.from_arrays(filled).factorize()[0]) if filled else None


def read_animals(
    table: Table,
    plots: Layer,
    plots_crs: pyproj.CRS | None,
    plane: Plane,
    given: Given,
    remarks: Remarks,
) -> Animals:
    """`plots` are on the plane, and `plots_crs` is the system in which they came."""
    named = given.x and given.y and len(table.matching([given.x, given.y])) == 2
    layer = located(table, *((given.x, given.y) if named else (None, None)))
    names = _size_columns(layer, plots.table, given, remarks)
    sizes = sums.summed_counts(table, names)[0] if names else np.ones(len(layer.shapes))
    nowhere = shapely.is_missing(layer.shapes)
    # A photo with no animals often has a row of its own, with no position.
    empty = nowhere & ~(sizes > 0)
    if (lost := nowhere & ~empty).any():
        raise table.error(
            f"there is no position in {table.rows(lost)}, so it cannot be counted into a plot. Add "
            "the position, or remove the row if it is not an animal."
        )
    if (blank := np.isnan(sizes) & ~empty).any():
        raise table.error(
            f"the number of animals in {'+'.join(names)!r} is missing in {table.rows(blank)}. Fill it "
            "in, or set `--count` to none if each point is one animal.",
            [_ONE_EACH],
        )
    layer = _on_the_plane(layer.without(empty, "with no animal"), plots, plots_crs, plane, given)
    return Animals(_as_points(layer, plots), sizes[~empty], names)


def check_animals(animals: Animals, remarks: Remarks) -> None:
    """Warn of whatever among the animals in use may not mean what it seems to, and account for the rows."""
    table, names = animals.layer.table, animals.size_columns
    account = animals.layer.as_input("animals", count=names)
    remarks.inputs.append(account)
    remarks.notes += animals.layer.notes
    if not len(animals.sizes):
        return
    if names:
        remarks.warnings += checks.count_codes(table, animals.sizes)
        remarks.warnings += checks.unused_classes(
            table, names, "For all animals, set `--count` to {}."
        )
    remarks.warnings += checks.several_surveys(table)
    remarks.warnings += checks.several_species(table)
    remarks.warnings += accounting.unaccounted(table, account, _MEANINGS)


def _size_columns(layer: Layer, plots: Table, given: Given, remarks: Remarks) -> list[str]:
    """Empty if each point is one animal."""
    table, count = layer.table, given.count
    if count is not None and is_none(table, count):
        return []
    if count is not None and (
        table.matching(count.split("+")) or not plots.matching(count.split("+"))
    ):
        return sums.named_columns(table, count)
    free = [column for column in table.columns if column not in layer.place_columns]
    classes = class_columns(table)
    named = [c for c in free if c not in classes and _names_sizes(table, c)]
    if not named and len(classes) > 1:
        raise table.error(
            f"{listing(classes, 8)} seem to hold parts of each group. Add them up with `--count`, as in "
            f"{'+'.join(classes)}, or set it to none if each point is one animal.",
            [*count_choices(classes), _ONE_EACH],
        )
    if len({table.parsed(column)[0].tobytes() for column in named}) > 1:
        raise table.error(
            f"any of {listing(named)} could hold the size of each group. Name it with `--count`.",
            one_of("count", "Count {}", named),
        )
    if named:
        remarks.notes.append(f"{table.name}: group sizes are taken from the column {named[0]!r}.")
        return named[:1]
    remarks.notes.append(f"{table.name}: each point is taken as one animal.")
    for column in dict.fromkeys([*count_like(table, layer.place_columns), *classes]):
        values = table.parsed(column)[0]
        if (values > 1).any() and not _PHOTO.fullmatch(key(column)):
            message = (
                f"{table.name}: each of the {len(values):,} points is taken as one animal, but "
                f"{column!r} may hold group sizes, and sums to {number(np.nansum(values))}."
            )
            remedy = f"If it does, set `--count` to {column}. If not, set it to none."
            remarks.warnings.append(
                Check("count-guessed", message, remedy, (summing([column]), _ONE_EACH))
            )
            break
    return []


def _names_sizes(table: Table, column: str) -> bool:
    values = table.parsed(column)[0]
    if not np.isfinite(values).any():
        return False
    if names_counts(column):
        return True
    # `number` may number the animals, and `size` may be the length of one.
    is_a_label = len(values) > 5 and len(np.unique(values)) == len(values)
    is_measured = table.length_unit(column) or (values % 1 > 0).mean() > 0.3
    is_named = _SIZE.fullmatch(key(column)) or names_a_number_of_animals(column)
    return bool(is_named and not is_a_label and not is_measured)


def _on_the_plane(
    layer: Layer, plots: Layer, plots_crs: pyproj.CRS | None, plane: Plane, given: Given
) -> Layer:
    """Animals that name no system are tried in that of `--crs`, of the plots, and of the region."""
    around = shapely.box(*shapely.total_bounds(plots.shapes))
    if layer.crs is None and plane.crs:
        lent = {"`--crs`": given.crs and parse_crs(given.crs), plots.name: plots_crs}
        for lender, crs in lent.items():
            if crs:
                note = f"{layer.name} names no coordinate system, and takes that of {lender}."
                try:
                    return placed(replace(layer, crs=crs).noting(note), plane, around, sample=False)
                except InputError:
                    continue
    try:
        return placed(layer, plane, around, sample=False)
    except InputError as error:
        raise InputError(error.with_flags.replace("the region", plots.name)) from None


def _as_points(layer: Layer, plots: Layer) -> Layer:
    """A small shape, such as a detector's box, stands for its centre."""
    shapes, table = layer.shapes, layer.table
    if (several := shapely.get_num_geometries(shapes) > 1).any():
        raise table.error(
            f"there are several shapes in {table.rows(several)}. Give each animal or group a row of "
            "its own, as with a GIS's tool for multipart to single parts."
        )
    if (large := shapely.length(shapes) > np.median(shapely.length(plots.shapes)) / 4).any():
        raise table.error(
            f"animals must be points, and are not in {table.rows(large)}. Check that `--animals` "
            "is the right file."
        )
    if shapely.get_dimensions(shapes).any():
        layer = layer.noting(f"{layer.name}: each shape is taken to lie at its centre.")
    return replace(layer, shapes=shapely.centroid(shapes))
