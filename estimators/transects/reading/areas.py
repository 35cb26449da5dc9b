"""Each stratum's area: from the region's polygons, from a column, or none, for a density."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import listing
from estimators.io.names import are_alike, key
from estimators.io.table import Table
from estimators.transects.reading.ground import Ground
from estimators.transects.reading.labels import Rows
from estimators.transects.reading.lines import STRATUM_NAMES, area_column, labels_of, per_line
from estimators.transects.reading.remarks import Remarks
from estimators.transects.reading.strata import Strata

_FOR_A_TOTAL = "Give each stratum's area, or set them all to 0 for a density."
_LABEL_NAMES = (*STRATUM_NAMES, "region", "label", "name")


@dataclass(frozen=True, eq=False)
class Areas:
    names: np.ndarray
    stratum: IntArray
    """Each line's."""
    sizes: FloatArray | None
    """In the unit of their column, or of the plane. None if the survey has no area."""
    label: str | None = None
    """The region's column that names the strata."""


def has_areas(table: Table, column: str | None) -> bool:
    return bool(column and (np.nan_to_num(table.numbers(column)) != 0).any())


def from_the_lines(rows: Rows, column: str | None, remarks: Remarks) -> Areas:
    table = rows.table
    names, stratum = np.unique(rows.stratum[rows.first], return_inverse=True)
    if column is None or not has_areas(table, column):
        _note_a_density(table, column, remarks)
        return Areas(names, stratum, None)
    if key(column) != "area":
        remarks.note(f"{table.name}: each stratum's area is taken from the column {column!r}.")
    return Areas(names, stratum, per_line(table, column, stratum[rows.line], "area", _FOR_A_TOTAL))


def from_a_table(rows: Rows, region: Table, wanted: str | None, remarks: Remarks) -> Areas:
    """Distance's `region.table`. A stratum without a line stays in, to be named as unsearched."""
    column = area_column(region)
    assert column is not None
    label = _strata_column(region, wanted, _LABEL_NAMES)
    of_lines = rows.stratum[rows.first]
    names, part = np.unique(labels_of(region, label, "stratum"), return_inverse=True)
    sizes = None
    if not has_areas(region, column):
        _note_a_density(region, column, remarks)
    else:
        sizes = per_line(region, column, part, "area", _FOR_A_TOTAL)
    if wanted == "none" or (len(names) == 1 and not (of_lines.any() and label)):
        if len(set(of_lines)) > 1:
            _warn_of_one_region(region, remarks)
        whole = None if sizes is None else sizes.sum(keepdims=True)
        return Areas(np.array([""], dtype=object), np.zeros(len(of_lines), dtype=np.intp), whole)
    if not of_lines.any():
        raise rows.table.error(
            f"no column gives each line's stratum in {region.name}. Name it with `--strata`."
        )
    place = pd.Index([name.casefold() for name in names])
    stratum = place.get_indexer([name.casefold() for name in of_lines])
    if (unknown := stratum < 0).any():
        raise rows.table.error(
            f"{region.name} has no stratum {listing(dict.fromkeys(of_lines[unknown]))} "
            f"({rows.table.rows(unknown[rows.line])}). Correct the label, or add the stratum."
        )
    if sizes is None:
        searched, stratum = np.unique(stratum, return_inverse=True)
        return Areas(names[searched], stratum, None, label)
    own = area_column(rows.table)
    if own and has_areas(rows.table, own):
        differs = np.abs(rows.table.numbers(own) / sizes[stratum[rows.line]] - 1) > 0.01
        if differs.any():
            remarks.warn(
                "column-unused",
                f"{rows.table.name}: {own!r} differs from the areas of {region.name}, which are used, "
                f"in {rows.table.rows(differs)}.",
                f"Correct one of them, or remove {own!r}.",
            )
    return Areas(names, stratum, sizes, label)


def from_polygons(rows: Rows, ground: Ground, wanted: str | None, remarks: Remarks) -> Areas:
    outline, whole, lines = ground.outline, ground.whole, ground.samplers
    assert outline is not None
    assert whole is not None
    names, stratum = np.unique(rows.stratum[rows.first], return_inverse=True)
    column = _strata_column(outline.table, wanted, STRATUM_NAMES)
    as_one = Areas(np.array([""], dtype=object), 0 * stratum, np.array([whole.area]))
    if column is None or wanted == "none":
        if len(names) > 1:
            _warn_of_one_region(outline.table, remarks)
        return as_one
    strata = Strata.from_polygons(outline, column, whole)
    if names.any():
        return Areas(strata.names, strata.places(names)[stratum], strata.areas, column)
    if lines is None:
        raise rows.table.error(
            f"no column gives each line's stratum in {outline.name}. Name it with `--strata`."
        )
    if strata.crossed(lines.shapes) > 0.1:
        message = (
            f"The lines cross the strata of {outline.name}, "
            "so the conventional total takes the region as one."
        )
        remarks.warn("strata-unused", message, "Split the lines at the strata's borders.")
        return Areas(as_one.names, as_one.stratum, as_one.sizes, column)
    remarks.note(
        f"{outline.name}: {column!r} gives the strata, and a line or point takes that of its middle."
    )
    return Areas(strata.names, strata.holding(lines.shapes), strata.areas, column)


def _strata_column(region: Table, wanted: str | None, usual: tuple[str, ...]) -> str | None:
    alike = [column for column in region.columns if wanted and are_alike(column, wanted)]
    is_a_table = usual is _LABEL_NAMES
    return next(iter(alike or (region.matching(usual) if is_a_table or not wanted else ())), None)


def _warn_of_one_region(region: Table, remarks: Remarks) -> None:
    remarks.warn(
        "strata-unused",
        f"{region.name} does not name the strata, so the conventional total takes the region as one.",
        "Give the region and the lines the same stratum column.",
    )


def _note_a_density(table: Table, column: str | None, remarks: Remarks) -> None:
    cause = f"{column!r} is 0 or blank" if column else "no area is given"
    likely = [name for name in table.columns if name != column and table.area_unit(name)]
    hint = f" If {likely[0]!r} is that area, rename it." if likely else ""
    remarks.note(
        f"{table.name}: {cause}, so the result is a density. For a total, give each stratum's area "
        f"in a column `Area`, or the region's outline with `--region`.{hint}"
    )
