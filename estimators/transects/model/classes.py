"""The covariate classes of detection: the distinct rows of its design."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.errors import InputError, listing
from estimators.covariates.terms import (
    Columns,
    Term,
    TermDesign,
    categorical,
    columns_of,
    level_name,
)
from estimators.io.columns import read_covariate
from estimators.transects.reading.data import SurveyData

_FLAG = "--detection-covariates"
_MOST_PAIRS = 600
"""Of a class of line and a class of mark. Detection is integrated for each pair in every draw."""


@dataclass(frozen=True, eq=False)
class MarkClasses:
    """Detection covariates known only at the sightings, crossed with those of the lines."""

    names: tuple[str, ...]
    designs: FloatArray
    """Indexed by the lines' covariates, the marks and the coefficient."""
    mark: IntArray
    """Each sighting's place on the second axis."""
    row: IntArray
    """For each class of line, its place on the first axis."""
    year: IntArray
    """For each class of line. The mix of marks, and so detection, may differ between years."""


@dataclass(frozen=True, eq=False)
class LineClasses:
    """The lines on which a group is equally likely to be seen."""

    line: IntArray
    """Each line's class. Without `marks`, it is one of the detection function's."""
    marks: MarkClasses | None = None


def covariate_classes(
    data: SurveyData, terms: tuple[Term, ...], kept: BoolArray
) -> tuple[np.ndarray, LineClasses, IntArray, TermDesign | None]:
    """The covariate classes of detection, each line's and each sighting's class, and the terms' scaling."""
    line = data.sightings.line[kept]
    alike = LineClasses(np.zeros(len(data.effort.length), dtype=np.intp))
    if not terms:
        return np.zeros((1, 0)), alike, 0 * line, None
    of_lines, marks = covariates_by_source(data, terms, kept)
    values = {name: column[line] for name, column in of_lines.items()} | marks
    scaling = TermDesign.from_sample(terms, values, None if marks else of_lines)
    classes, place = np.unique(
        scaling.at(values if marks else of_lines).T, axis=0, return_inverse=True
    )
    if not marks:
        return classes, LineClasses(place), place[line], scaling
    crossed = _crossed(of_lines, marks, data.effort.year, scaling) if data.lines else alike
    return classes, crossed, place, scaling


def covariates_by_source(
    data: SurveyData, terms: tuple[Term, ...], kept: BoolArray
) -> tuple[dict[str, NDArray[Any]], dict[str, NDArray[Any]]]:
    """Those known on every line, and the marks: those known only at the sightings."""
    lines, seen = data.line_table, data.sightings
    line, sightings = seen.line[kept], seen.table.only(kept)
    flat = seen.table.name == lines.name and seen.table.columns == lines.columns
    of_lines, marks = {}, {}
    for name in columns_of(terms):
        are_labels = name in categorical(terms)
        if flat or not lines.matching([name]):
            marks[name] = read_covariate(sightings, name, _FLAG)
            column = _same_along_each_line(data, name, marks[name], line) if flat else None
            if column is not None and not _unseen(column, line, are_labels):
                of_lines[name] = column
                del marks[name]
            continue
        of_lines[name] = column = read_covariate(lines, name, _FLAG)
        if unseen := _unseen(column, line, are_labels):
            raise InputError(
                f"Nothing was seen where {name} is {listing(unseen)}, "
                "so detection there is unknown. Merge it with a similar category."
            )
    return of_lines, marks


def _unseen(column: NDArray[Any], line: IntArray, are_labels: bool) -> list[str]:
    """The categories of a column of the lines in which nothing was seen."""
    if column.dtype != object and not are_labels:
        return []
    return [level_name(each) for each in sorted(set(column) - set(column[line]))]


def _same_along_each_line(
    data: SurveyData, name: str, at_sightings: NDArray[Any], line: IntArray
) -> NDArray[Any] | None:
    """A mapped flat file's column, if it describes the lines, those without a sighting included."""
    if data.lines is None:
        return None
    try:
        column = read_covariate(data.line_table, name, _FLAG)
    except InputError:
        return None
    if column.dtype != at_sightings.dtype or (column[line] != at_sightings).any():
        return None
    if column.dtype == object:
        return column
    # A size of 0 on the empty lines describes no line.
    empty = np.delete(column, line)
    return None if len(empty) and not empty.any() and at_sightings.all() else column


def _crossed(of_lines: Columns, marks: Columns, year: IntArray, scaling: TermDesign) -> LineClasses:
    sightings = len(next(iter(marks.values())))
    for bins in (100, 60, 40, 24, 16, 10, 6):
        line_values, line_row = _distinct(of_lines, len(year), bins, scaling)
        mark_values, mark = _distinct(marks, sightings, bins, scaling)
        rows, columns = line_row.max() + 1, mark.max() + 1
        if rows * columns <= _MOST_PAIRS:
            break
    pairs = {name: values.repeat(columns) for name, values in line_values.items()}
    pairs |= {name: np.tile(values, rows) for name, values in mark_values.items()}
    distinct, line = np.unique(np.column_stack([line_row, year]), axis=0, return_inverse=True)
    designs = scaling.at(pairs).T.reshape(rows, columns, -1)
    return LineClasses(line, MarkClasses(tuple(marks), designs, mark, *distinct.T))


def _distinct(
    columns: Columns, units: int, bins: int, scaling: TermDesign
) -> tuple[Columns, IntArray]:
    """The distinct combinations of some covariates, and each unit's.

    A quantity with more values than `bins` is cut at its quantiles, and takes each combination's mean.
    """
    codes = np.zeros((1 + len(columns), units), dtype=np.intp)
    for place, (name, column) in enumerate(columns.items(), 1):
        values, codes[place] = np.unique(column, return_inverse=True)
        if name not in scaling.levels and len(values) > bins:
            codes[place] = np.quantile(column, np.arange(1, bins) / bins).searchsorted(column)
    _, first, combination = np.unique(codes.T, axis=0, return_index=True, return_inverse=True)
    return {
        name: column[first]
        if name in scaling.levels
        else np.bincount(combination, column) / np.bincount(combination)
        for name, column in columns.items()
    }, combination
