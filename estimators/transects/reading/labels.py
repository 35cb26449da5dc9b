"""Which line or point each row is of. Labels are text, so 1.1 and 1.10 differ."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.core.arrays import BoolArray, IntArray
from estimators.core.choices import one_of
from estimators.core.errors import listing
from estimators.io.columns import read_labels
from estimators.io.table import Table
from estimators.transects.reading import sampler
from estimators.transects.reading.columns import Columns
from estimators.transects.reading.lines import labels_of, line_shapes, numbered
from estimators.transects.reading.measured_distances import possible_distances
from estimators.transects.reading.point_columns import point_labels
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.sightings import OBJECT_NAMES

_MAY_HAVE_LOST_A_ZERO = r"\d+[.,]\d\d?"


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of the first file. Lines are numbered in the order of their first rows."""

    table: Table
    line: IntArray
    place: IntArray
    """The same, but a point's visits share one number even where each is a line of its own."""
    label: np.ndarray
    stratum: np.ndarray
    year: np.ndarray

    @classmethod
    def from_table(
        cls, table: Table, sightings: Table | None, columns: Columns, remarks: Remarks
    ) -> "Rows":
        stratum = labels_of(table, columns.strata, "stratum")
        year = labels_of(table, columns.years, "year")
        if sightings is None:
            _require_a_flat_file(table, columns)
            label = _with_lost_zeros(table, columns, numbered(stratum, year), remarks)
        else:
            _warn_of_copies(table, remarks)
            label = _labels_of_lines(table, columns)
        line = place = np.arange(len(table.frame))
        if columns.label and (sightings is None or columns.points):
            outer = [labels_of(table, column, "label") for column in columns.outer]
            line = place = numbered(stratum, year, *outer, label)
        if sightings is not None and columns.shared_visits:
            line = numbered(place, *(labels_of(table, c, "visit") for c in columns.shared_visits))
        return cls(table, line, place, label, stratum, year)

    @property
    def first(self) -> BoolArray:
        return ~pd.Index(self.line).duplicated()

    def transects(self, columns: Columns, stratum: IntArray, year: IntArray) -> IntArray:
        """Each line's, numbered in the natural order of the labels, which the variance O2 follows."""
        lines = self.table.only(first := self.first)
        if columns.transect and columns.transect != columns.label:
            keys = [_ranks(labels_of(lines, columns.transect, "transect"))]
        elif columns.transect and not columns.points:
            keys = [_ranks(self.label[first])]
        else:
            outer = [_ranks(labels_of(lines, column, "label")) for column in columns.outer]
            keys = [*outer, _ranks(self.label[first]), self.place[first]]
        return np.unique(np.column_stack([stratum, year, *keys]), axis=0, return_inverse=True)[1]


def natural_key(label: str) -> tuple[list[str | int], str]:
    """For sorting labels as people do.

    >>> sorted(["T10", "t2", "1.10", "1.9"], key=natural_key)
    ['1.9', '1.10', 't2', 'T10']
    """
    parts = re.split(r"(\d{1,18})", re.sub(r"\s", "", label.casefold()))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], label


def _labels_of_lines(table: Table, columns: Columns) -> np.ndarray:
    """A segment needs none, if its sightings are tied to it by their positions."""
    if columns.segment and not columns.points:
        return read_labels(table, columns.segment)
    return labels_of(table, columns.label, "label" if columns.points else "transect")


def _ranks(labels: np.ndarray) -> IntArray:
    return pd.Index(sorted(set(labels), key=natural_key)).get_indexer(labels)


def _require_a_flat_file(table: Table, columns: Columns) -> None:
    if columns.distance is None:
        raise table.error(
            "there is no column of distances. Name it with `--distance`, or give the sightings "
            "with `--sightings`. Counts in a column for each class go to `wildtally visits`. "
            f"The columns are {listing(table.columns, 20)}.",
            one_of("distance", "{} holds the distances", possible_distances(table)),
        )
    if columns.label is None:
        if table.matching(OBJECT_NAMES) and not (columns.effort or point_labels(table)):
            raise table.error(
                "no column labels the lines or points. Name it with `--segment`. If these are only "
                "the sightings, give the lines first, then `--sightings` and `--observations`."
            )
        if columns.points:
            labels = [c for c in table.columns if 1 < table.text(c).nunique() < len(table.frame)]
            raise table.error(
                "no column labels the points. Name it with `--segment`.",
                one_of(
                    "segment", "{} labels the points", [c for c in labels if c != columns.distance]
                ),
            )
        raise sampler.lacking(table, "no column labels the transects. Name it with `--transect`.")


def _warn_of_copies(table: Table, remarks: Remarks) -> None:
    if (twice := table.frame.duplicated().to_numpy()).any() and not line_shapes(table):
        message = (
            f"{table.name}: {table.rows(twice)} repeats an earlier row, "
            "and is taken as searched again."
        )
        remarks.warn("repeated-rows", message, "If it is a copy, delete it.")


def _with_lost_zeros(
    table: Table, columns: Columns, survey: IntArray, remarks: Remarks
) -> np.ndarray:
    """A flat file's labels. Stored as numbers, 1.1 and 1.10 become one, and only the effort parts them."""
    labels = pd.Series(labels_of(table, columns.label, "label"))
    decimal = labels.str.fullmatch(_MAY_HAVE_LOST_A_ZERO)
    if not (columns.effort and decimal.any()) or columns.visits:
        return labels.to_numpy(dtype=object)
    if labels.str.fullmatch(r"\d+[.,]\d+0").any():
        return labels.to_numpy(dtype=object)
    effort = pd.Series(table.parsed(columns.effort)[0])
    efforts = effort.groupby([survey, labels])
    merged = decimal & (efforts.transform("nunique") == 2)
    if merged.any():
        remarks.warn(
            "labels-merged",
            f"{table.name}: {columns.label!r} has two efforts for {listing(labels[merged].unique())}. "
            "Its labels seem to have been stored as numbers, which makes 1.10 into 1.1, so each is "
            "taken as two.",
            "Store the labels as text: any two that also share their effort are still taken as one.",
        )
        later = (effort != efforts.transform("first")) & effort.notna()
        labels = labels.mask(merged & later, labels + "0")
    return labels.to_numpy(dtype=object)
