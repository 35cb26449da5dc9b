"""Repeat-visit files that can be read, but may not mean what they seem to."""

import re
from collections.abc import Iterator

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import asking, choice, ignoring, one_of, option_of
from estimators.core.errors import counted
from estimators.core.formatting import percent
from estimators.core.results import Check
from estimators.io import accounting
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial import units
from estimators.spatial.projection import Plane
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.protocols import EACH_VISIT
from estimators.visits.reading.strips import length_columns

OF_CELLS = (*accounting.EXCLUSIONS, accounting.PART_SEARCHED)
_GROUPS = accounting.Meaning(
    r"(group|flock|covey|cluster|herd)size",
    accounting.has_values_besides(0, 1),
    "gives the size of groups. Each history is counted once, so the total is of groups",
    "For animals, multiply the total by the mean size.",
)
_POOLED = accounting.Meaning(
    accounting.REPEATS,
    accounting.has_values_besides(0, 1),
    "says that sites were searched more than once. If the counts are their sums, the total is too high",
    "Give the counts of one search.",
)


def meanings(protocol: str) -> tuple[accounting.Meaning, ...]:
    if protocol in EACH_VISIT:
        return accounting.SHARED
    return *accounting.SHARED, _POOLED if protocol == "distance" else _GROUPS


def reading_checks(data: SurveyData) -> Iterator[Check]:
    table, grid = data.table, data.cells.layer.table
    found = length_columns(table)
    # In distance classes the strip or the circle is the site, and nothing lies beyond a route.
    if found and not data.route and data.count_matrix.protocol != "distance":
        message = (
            f"{table.name}: the column {found[0]!r} is not used, "
            "so the total is only of the animals that such routes reach."
        )
        yield Check(
            "route-length-unused",
            message,
            "To count those beyond the routes too, name it in `--route-length`.",
            (
                choice(f"{found[0]} is each route's length", route_length=found[0]),
                ignoring(found[0]),
            ),
        )
    if data.region_area or not data.has_grid:
        return
    inside = data.cell_of[data.cell_of >= 0]
    occupied, searched = np.unique(inside), data.sizes[data.cell_of >= 0].sum()
    if searched > 1.3 * data.cells.sizes[occupied].sum() and len(occupied) < 0.7 * len(inside):
        message = (
            f"{counted(len(inside), 'site')} lie in only {counted(len(occupied), 'cell')}, "
            "and those that share one are averaged."
        )
        yield Check(
            "sites-overlap",
            message,
            "If a site is smaller than a cell, the total is too low: set `--site-area`.",
            [asking("site_area")],
        )
    if (outside := data.cell_of < 0).mean() > 0.1 and data.placed:
        message = (
            f"{counted(outside.sum(), 'site')} lie outside the grid ({table.rows(outside)}). "
            "They inform the model, but are not in the total."
        )
        yield Check("sites-outside", message, "Check that the grid has every cell of the region.")
    places = np.ascontiguousarray(data.cells.points).view(complex).ravel()
    if twice := len(places) - len(np.unique(places)):
        message = f"{grid.name}: {counted(twice, 'cell')} repeat another's position, and are counted again."
        yield Check("duplicate-cells", message, "If they are copies, delete them.")


def occupancy_checks(data: SurveyData) -> Iterator[Check]:
    """A larger site is likelier to be occupied, by an amount that the model cannot know."""
    sizes = data.sizes * data.cells.layer.table.thinned
    if abs(sizes.mean() - 1) > 0.1:
        fault = f"A site is on average {percent(sizes.mean(), 2)} of a cell"
        remedy = (
            "The total counts cells as if each were one such site. Give cells of a site's size."
        )
    elif sizes.std() > 0.1:
        fault, remedy = (
            "The sites differ in area",
            "If it matters, name their area in `--covariates`.",
        )
    else:
        return
    yield Check("occupancy-unscaled", f"{fault}, but occupancy does not scale with area.", remedy)


def is_settled_by(check: Check, covariates: set[str]) -> bool:
    """Whether it is about a column that is not unused after all. The covariates are given as keys."""
    ignored = {
        key(value) for each in check.choices for name, value in each.settings if name == "ignore"
    }
    return check.code in ("route-length-unused", "areas-unused") and bool(ignored & covariates)


def unused_areas(
    table: Table, flag: str, used: FloatArray | None, plane: Plane, measured: bool = False
) -> Iterator[Check]:
    """A column of sizes that are not those in use. `used` is on the plane, and None if they are unknown.

    If they are `measured` from distances, only a column with a unit is a rival.
    """
    for column in table.columns:
        if not _is_a_size(table, column):
            continue
        values, unit = table.parsed(column)[0], table.area_unit(column)
        if not (values > 0).any() or (values < 0).any() or (measured and not unit):
            continue
        ratio = 1.0
        if unit and plane.metres_a_unit and used is not None:
            ratio = (
                float(np.nanmean(values / used))
                * units.square_metres(unit)
                / plane.metres_a_unit**2
            )
        if abs(ratio - 1) > 0.1:
            fault = f"comes to {percent(ratio, 2)} of the area that is taken"
        elif table.frame[column].nunique() > 1 and (used is None or not np.ptp(used)):
            fault = "varies, but all are taken to be of one size"
        else:
            continue
        message = f"{table.name}: the column {column!r} {fault}."
        choices = (
            *one_of(option_of(flag), "{} is their area", [column] if unit else []),
            ignoring(column),
        )
        yield Check("areas-unused", message, f"If it is their area, name it in `{flag}`.", choices)
        return


def _is_a_size(table: Table, column: str) -> bool:
    sized = re.match("(site|plot|cell|quadrat|square|strip)?(area|size|surface)", key(column))
    return bool(key(column).startswith("area") or (sized and table.area_unit(column)))
