"""The sightings: their distances, their sizes, and the line that each belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray
from estimators.core.choices import one_of
from estimators.core.errors import InputError, listing
from estimators.io import columns
from estimators.io.counts import refuse_merged
from estimators.io.layer import Layer, located
from estimators.io.names import are_alike, key
from estimators.io.table import Table
from estimators.transects.reading.lines import SEGMENT_NAMES, TRANSECT_NAMES, labels_of
from estimators.transects.reading.point_columns import point_labels

DISTANCE_STEM = "(observation)?(perp(endicular)?)?dist(ance)?|pdist|(dist(ance)?)?perp(endicular)?"
RADIAL_STEM = "(observation)?(radial|sight(ing)?)(dist(ance)?)|radial|r(ad)?dist|dist(ance)?radial"
SIZE_NAMES = (
    "size", "group_size", "cluster_size", "school_size", "pod_size", "Observation!Cluster size",
)  # fmt: skip
OBJECT_NAMES = ("object", "object_id", "sighting_id", "group_id")
COUNT_NAMES = ("count", "number", "n", "individuals", "anzahl", "effectif", "aantal")


@dataclass(frozen=True, eq=False)
class Sightings:
    table: Table
    line: IntArray
    distance: FloatArray
    """Unsigned, in the reported unit."""
    size: FloatArray | None
    places: FloatArray | None
    """On the plane. A sighting without a position is put at the middle of its line."""
    on_line: FloatArray | None
    """The nearest point of its line."""
    placed: bool
    breaks: FloatArray | None = None
    """The limits of the file's own classes. `distance` is then the middle of each sighting's class."""
    histories: BoolArray | None = None
    """With two observers, whether each saw it: one row a sighting. `table` has the first one's rows."""
    second_rows: Table | None = None
    """The second observer's, in the same order, where the file has a row for each."""


def sighting_places(table: Table, x: str | None, y: str | None) -> Layer | None:
    try:
        layer = located(table, x, y)
    except InputError as error:
        if x or y or "name both columns" not in str(error):
            raise
        return None
    return layer if (shapely.get_dimensions(layer.shapes) <= 0).all() else None


def with_distinct_row_labels(flat_file: Table) -> Table:
    """Its sightings are told from its lines by their rows' labels, which joining data frames repeats."""
    frame = flat_file.frame
    return (
        flat_file
        if frame.index.is_unique
        else replace(flat_file, frame=frame.reset_index(drop=True))
    )


def rows_with_a_group(
    table: Table, distance_columns: Sequence[str], size: str | None, row_line: IntArray
) -> BoolArray:
    """The rows of a flat file that are not empty transects. One without a distance is refused later."""
    parsed = [table.parsed(column) for column in distance_columns]
    given = np.any([np.isfinite(values) | words for values, words in parsed], axis=0)
    positive = np.any([(np.abs(values) > 0) | words for values, words in parsed], axis=0)
    sizes = [table.parsed(c)[0] for c in table.matching([size] if size else (*SIZE_NAMES, "count"))]
    numbered = [table.text(c).to_numpy() != "" for c in table.matching(["object"])]
    # An empty transect has one row, and none besides with a distance.
    beside_others = np.bincount(row_line, given)[row_line] > 0
    if numbered:
        # Where sightings are numbered, a row without a number or a distance is none.
        beside_others &= given
    found = np.any([beside_others, *numbered, *(values > 0 for values in sizes)], axis=0)
    found &= ~table.frame.index.isin(table.effort_only)
    return found & ~((sizes[0] == 0) & ~positive) if sizes else found


def undetected(table: Table) -> tuple[str, BoolArray] | None:
    """A column `detected`, as mrds has it, and the rows of groups that it says were missed."""
    for column in table.matching(["detected"]):
        flags, unreadable = columns.parsed_flags(table, column)
        if not unreadable.any() and (flags == 0).any() and (flags == 1).any():
            return column, flags == 0
    return None


def read_distances(table: Table, column: str) -> FloatArray:
    """Signed distances lose their sign, since both sides of the line count."""
    refuse_merged(table, column)
    values = table.numbers(column)
    if (
        bad := np.isnan(values)
        | columns.missing_codes(np.abs(values))
        | columns.missing_codes(values)
    ).any():
        raise table.error(
            f"the distance in {column!r} is missing or a code in {table.rows(bad)}. Leaving a sighting out "
            "lowers the total, so fill it in; or delete the row if it was made off effort."
        )
    return np.abs(values)


def read_sizes(table: Table, column: str) -> FloatArray:
    refuse_merged(table, column)
    sizes = table.numbers(column)
    if (bad := ~(sizes > 0) | np.isin(sizes, (9999, 99999))).any():
        raise table.error(
            f"the group size in {column!r} is missing, a code or not above zero in {table.rows(bad)}."
        )
    return sizes


def lines_of(
    table: Table,
    places: ShapeArray | None,
    lines: Table,
    shapes: ShapeArray | None,
    keys: list[str | None],
    years: np.ndarray,
) -> IntArray:
    """Each sighting's line: by the labels that both tables have, and among lines alike, the nearest."""
    shared = [
        (column, name)
        for name in dict.fromkeys(filter(None, keys))
        if (column := next((c for c in table.columns if are_alike(c, name)), None))
    ]
    if not shared or keys[0] is None:
        shared += _labels_under_other_names(table, lines)
    if not shared and (places is None or shapes is None):
        raise table.error(
            f"no column ties the sightings to the lines of {lines.name}. Give both the same label, and "
            "name it with `--segment`; or give Distance's `obs.table` with `--observations`.",
            one_of("segment", "{} ties them", lines.matching(table.columns)),
        )
    wanted = _keys(table, [column for column, _ in shared])
    offered = (
        pd.Series(range(len(lines.frame)))
        .groupby(_keys(lines, [name for _, name in shared]))
        .indices
    )
    if (unknown := np.array([label not in offered for label in wanted], dtype=bool)).any():
        values = listing(
            f"{column} = {table.text(column)[unknown].iloc[0]}" for column, _ in shared
        )
        raise table.error(
            f"{lines.name} has no line with {values} ({table.rows(unknown)}). Correct the label, add "
            "the line, or delete the sighting if it was made off effort."
        )
    line = np.empty(len(wanted), dtype=np.intp)
    for label, rows in pd.Series(wanted).groupby(wanted).indices.items():
        choices = offered[label]
        if len(choices) == 1:
            line[rows] = choices[0]
        elif len(set(years[choices])) > 1:
            raise table.error(
                f"the sighting in {table.rows(wanted == label)} could be of more than one year. Give the "
                f"sightings the year column of {lines.name}."
            )
        elif places is None or shapes is None or shapely.is_missing(places[rows]).any():
            raise table.error(
                f"the sighting in {table.rows(wanted == label)} could belong to "
                f"{lines.rows(np.isin(np.arange(len(lines.frame)), choices))} of {lines.name}. Give the "
                "sightings their position, or the lines' segment, stratum and year."
            )
        else:
            line[rows] = choices[shapely.STRtree(shapes[choices]).nearest(places[rows])]
    return line


def _labels_under_other_names(table: Table, lines: Table) -> list[tuple[str, str]]:
    """A GPS track has only a `name`. It is the sightings' label, if it has every one of their values."""
    labels = table.matching((*SEGMENT_NAMES, *TRANSECT_NAMES, "track")) + point_labels(table)
    for label, name in product(labels, lines.matching(["name"]) + point_labels(lines)):
        named = all(each.text(c).ne("").all() for each, c in ((table, label), (lines, name)))
        if named and set(_keys(table, [label])) <= set(_keys(lines, [name])):
            return [(label, name)]
    return []


def _keys(table: Table, names: list[str]) -> np.ndarray:
    keys = np.full(len(table.frame), "", dtype=object)
    for name in names:
        labels = labels_of(table, name, "label")
        keys = (
            keys + "|" + np.array([label.casefold().lstrip("0") for label in labels], dtype=object)
        )
    return keys


def has_distances(table: Table) -> bool:
    return any(
        key(column)
        .removeprefix("observation")
        .startswith(("dist", "dstnc", "perp", "pdist", "radial"))
        for column in table.columns
        if "district" not in key(column)
    )
