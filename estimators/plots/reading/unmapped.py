"""Reading a plot survey whose region is known only by its area."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.core.choices import choice
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io import accounting
from estimators.io.alignment import alone
from estimators.io.columns import read_labels
from estimators.io.copies import pasted_twice
from estimators.io.ends import end_columns
from estimators.io.layer import Layer, located
from estimators.io.names import key
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table
from estimators.plots.reading.counts import check_plots, counted_plots
from estimators.plots.reading.data import Strata, UnmappedData
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.groups import read_groups
from estimators.plots.reading.listed_areas import Areas, listed_areas, own_area_columns
from estimators.plots.reading.placing import has_width, located_plots, placed_counts, searched
from estimators.plots.reading.strata import read_strata
from estimators.plots.reading.strips import AS_TRANSECTS, DISTANCE, length_columns
from estimators.spatial.groups import find_groups
from estimators.spatial.projection import Plane

_ROUNDING = 1.005
"""A census may exceed the region by this factor, when the areas were rounded."""
_GROUP = re.compile(r"(transect|strip|line|flightline|block|sample)(id|no|nr|number|name|label)?")
_MEANINGS = (
    accounting.Meaning(
        DISTANCE,
        accounting.has_values_besides(0),
        "may hold distances from the line. Each row is taken as a plot in which every animal was seen",
        AS_TRANSECTS,
    ),
    accounting.Meaning(
        r"side|(observer|obs)side|seat",
        lambda table, column: bool((table.text(column) != "").any()),
        "says that a row is of one side of the line. If its area is that of both, the total is too low",
        "Give each row the area of its own side, or add the sides up.",
    ),
)


@dataclass(frozen=True, eq=False)
class _Sample:
    layer: Layer
    counts: FloatArray
    areas: Areas
    weights: FloatArray
    groups: IntArray | None
    footprints: ShapeArray | None = None


def read_unmapped(
    table: Table, animals: Table | None, given: Given
) -> tuple[UnmappedData, list[str]]:
    """The survey, and the notes on how it was read."""
    remarks = Remarks()
    if table.frame.empty:
        raise table.error("there are no rows.")
    has_places = _holds_shapes(table) or bool(_place_columns(table) or (given.x and given.y))
    if animals and not has_places:
        raise table.error(
            "the plots have no positions, so `--animals` cannot be counted into them."
        )
    if animals or _has_footprints(table, given):
        sample = _from_shapes(table, animals, given, remarks)
    else:
        sample = _from_rows(table, given, remarks)
    if has_places:
        remarks.notes.append(
            f"{table.name} has positions, but without an outline there is no map. For one, give "
            "`--region` in place of `--region-area`."
        )
    layer, areas = sample.layer, sample.areas
    strata = read_strata(layer.table, areas.known_unit, given, remarks)
    if not areas.known_unit:
        remarks.notes.append("The plots' areas and `--region-area` are taken to be in one unit.")
    groups = _groups(sample, strata, remarks)
    check_plots(layer.table, sample.counts, remarks)
    account = layer.as_input("plots", **remarks.columns)
    remarks.warnings += accounting.unaccounted(layer.table, account, _MEANINGS)
    sample.counts.flags.writeable = False
    data = UnmappedData(
        Plane(),
        layer.table,
        sample.counts,
        areas.values,
        sample.weights,
        groups,
        strata,
        "km" if areas.known_unit else "unit",
        warnings=tuple(remarks.warnings),
        inputs=(account, *remarks.inputs),
    )
    _require_a_sample(data)
    return data, [*remarks.notes, *layer.notes]


def _holds_shapes(table: Table) -> bool:
    return table.has_shapes or bool(table.matching(["geometry", "wkt"]))


def _place_columns(table: Table) -> tuple[str, ...]:
    if ends := end_columns(table):
        return (*ends[0], *ends[1])
    return coordinate_columns(table) or ()


def _has_footprints(table: Table, given: Given) -> bool:
    """Whether the plots' areas come from their shapes. A point says nothing of a strip's shape."""
    listed = given.area is not None or (
        given.strip_width is None and own_area_columns(table, given)
    )
    if end_columns(table):
        return not (listed or length_columns(table))
    if not _holds_shapes(table):
        return False
    dimension = shapely.get_dimensions(located(table).shapes).max()
    return bool(dimension == 2 or (dimension == 1 and (has_width(table, given) or not listed)))


def _from_shapes(table: Table, animals: Table | None, given: Given, remarks: Remarks) -> _Sample:
    plots = searched(located_plots(table, animals, given), animals, given, remarks)
    plane, layer = alone(plots.layer, None if animals and plots.layer.crs else given.crs)
    layer, counts, placement = placed_counts(
        replace(plots, layer=layer), plane, None, given, remarks
    )
    remarks.notes += placement.notes
    remarks.warnings += placement.warnings
    layout = placement.layout
    areas = Areas(layout.exposure * plane.reported**2, plane.crs is not None, "their shapes")
    return _Sample(layer, counts, areas, layout.weights, layout.given_groups, layout.footprints)


def _from_rows(table: Table, given: Given, remarks: Remarks) -> _Sample:
    nowhere = np.full(len(table.frame), None, dtype=object)
    layer = Layer(table, nowhere, None, table.notes, _place_columns(table))
    layer, counts = counted_plots(layer, given, remarks, placed=False)
    areas = listed_areas(layer.table, given, remarks)
    _refuse_a_total_row(layer.table, counts, areas.values)
    groups = read_groups(layer.table, given.group, remarks)
    remarks.warnings += pasted_twice(layer.table)
    return _Sample(replace(layer, place_columns=()), counts, areas, np.ones(len(counts)), groups)


def _refuse_a_total_row(table: Table, counts: FloatArray, areas: FloatArray) -> None:
    """Reading a file sets such a row aside, but a frame from Python comes as it is."""
    sums = (2 * counts == counts.sum()) & np.isclose(2 * areas, areas.sum(), rtol=1e-3)
    if len(counts) > 3 and sums.any():
        raise table.error(f"{table.rows(sums)} holds the sums of the other rows. Delete it.")


def _groups(sample: _Sample, strata: Strata, remarks: Remarks) -> IntArray:
    """Lines may be numbered anew in each stratum, and one that crosses two is a unit of each."""
    groups = sample.groups
    if sample.footprints is None:
        remarks.warnings += _shared_labels(sample, strata, remarks.columns.get("group"))
    elif groups is None:
        fraction = min(sample.weights @ sample.areas.values / strata.areas.sum(), 1)
        found = find_groups(sample.footprints, fraction)
        groups = found.labels
        if found.joins_plots:
            remarks.notes.append(
                f"Plots that touch are taken to have been drawn together, in {found.number:,} "
                f"{found.pattern} (see `--group`)."
            )
    groups = np.arange(len(sample.counts)) if groups is None else groups
    return np.asarray(pd.MultiIndex.from_arrays([strata.labels, groups]).factorize()[0])


def _shared_labels(sample: _Sample, strata: Strata, group: list[str] | None) -> Iterator[Check]:
    """Rows of one line may be its parts, or its sightings, each with the whole line's area."""
    table = sample.layer.table
    for column in group or [name for name in table.columns if _GROUP.fullmatch(key(name))]:
        labels = read_labels(table, column)
        named = labels != ""
        lines = pd.Series(sample.areas.values[named]).groupby([strata.labels[named], labels[named]])
        is_strata = len(strata.names) > 1 and lines.ngroups == len(strata.names)
        if lines.ngroups == named.sum() or is_strata:
            continue
        shared = (
            f"{table.name}: {named.sum():,} rows have only {lines.ngroups:,} labels in {column!r}"
        )
        if (lines.nunique() == 1).all() and lines.first().nunique() > 1:
            yield Check(
                "areas-repeated",
                f"{shared}, and rows with one label have one area. Each row's area is added: they come "
                f"to {number(lines.sum().sum() / lines.first().sum())} times what they would once a label.",
                "If each row repeats its whole line's area, the total is too low by as much: add up each "
                "line's counts in one row.",
            )
        elif sample.groups is None:
            yield Check(
                "groups-unused",
                f"{shared}, but each row is taken as drawn on its own. If they were drawn together, the "
                "interval is too narrow.",
                f"Then set `--group` to {column}. If not, set it to none. Each row must have its own area, "
                "and not its whole line's. If they are strata, name them in `--strata`.",
                (
                    choice(f"Each {column} was drawn together", group=column),
                    choice("Each row was drawn on its own", group="none"),
                ),
            )
        return


def _require_a_sample(data: UnmappedData) -> None:
    strata, unit = data.strata, f"{data.length_unit}²"
    for place, (name, area) in enumerate(zip(strata.names, strata.areas, strict=True)):
        within = strata.labels == place
        sampled = data.weights[within] @ data.areas[within]
        where = f"the stratum {name}" if name else "the region"
        if sampled > _ROUNDING * area:
            raise data.table.error(
                f"the plots cover {number(sampled)} {unit}, which is more than the {number(area)} {unit} "
                f"of {where}. Check the units of `--region-area` and of the plots' areas."
            )
        if len(np.unique(data.groups[within])) < 2 and sampled * _ROUNDING < area:
            remedy = " Join it to another stratum." if name else ""
            raise data.table.error(
                f"only one plot, line or block was counted in {where}, and a variance needs two.{remedy}"
            )
