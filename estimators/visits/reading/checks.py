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
    return *accounting.SHARED, _POOLED if protocol == "distance" else _GROUPS


def reading_checks(data: SurveyData) -> Iterator[Check]:
    table, grid = data.table, data.cells.layer.table
    found = [
        c
        for c in table.columns
        if re.fullmatch(r"(route|transect|path)?length(k?m)?|routek?m", key(c))
    ]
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
    if not data.has_grid:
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


def unused_areas(
    table: Table, flag: str, given: str | None, used: FloatArray, plane: Plane
) -> Iterator[Check]:
    """A column of sizes that are not those in use. `used` is on the plane."""
    for column in table.columns if given is None else ():
        if not _is_a_size(table, column) or not ((values := table.parsed(column)[0]) > 0).any():
            continue
        ratio = 1.0
        if (unit := table.area_unit(column)) and plane.metres_a_unit:
            ratio = (
                float(np.nanmean(values / used))
                * units.square_metres(unit)
                / plane.metres_a_unit**2
            )
        if abs(ratio - 1) > 0.1:
            fault = f"comes to {percent(ratio, 2)} of the area that is taken"
        elif table.frame[column].nunique() > 1 and not np.ptp(used):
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
