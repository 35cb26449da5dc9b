"""Putting the sites and the grid on one plane. Either may lack positions, and the grid may be left out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from estimators.io.alignment import alone, placed
from estimators.io.layer import Layer, has_positions, located, located_like, possible_positions
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial.projection import Plane
from estimators.visits.reading.cells import centres
from estimators.visits.reading.columns import stem_of
from estimators.visits.reading.finding import candidates
from estimators.visits.reading.histories import history_columns
from estimators.visits.reading.settings import Settings

_ELEVATION = ("ele", "elev", "elevation", "alt", "altitude")


@dataclass(frozen=True, eq=False)
class Placing:
    plane: Plane
    sites: Layer
    grid: Layer | None
    placed: bool
    """If not, the sites' shapes are stand-ins."""
    grid_placed: bool = False


def place(sites: Table, grid: Table | None, given: Settings, crs: Any) -> Placing:
    x, y = given.x, given.y
    named = bool(x and y and grid and len(grid.matching([x, y])) == 2)
    frame = located_like(grid, x, y) if grid and (named or has_positions(grid)) else None
    plain = _without_counts(sites, given)
    if x or y or has_positions(plain):
        layer = replace(located(plain, x, y), table=sites)
        centres(layer)
        if grid is None:
            return Placing(*alone(layer, crs), None, placed=True)
        if frame or _may_lie_within(grid, layer, 0.2):
            return _with_grid(layer, frame or located(grid), crs)
    elif grid and (_may_lie_within(sites, frame, 0.9) if frame else _share_a_lattice(sites, grid)):
        # This asks which columns they are.
        located(sites, x, y)
    layer = _unplaced(sites)
    if grid and frame:
        plane, frame = alone(frame, crs)
        note = f"{sites.name} has no positions, so every cell's number is predicted from its covariates."
        return _with_one_elevation(
            Placing(plane, layer.noting(note), frame, placed=False, grid_placed=True)
        )
    return Placing(Plane(), layer, in_a_row(_unplaced(grid)) if grid else None, placed=False)


def _without_counts(sites: Table, given: Settings) -> Table:
    """The counts y1, y2 … beside covariates x1, x2 … would pass for coordinates."""
    counts = sites.matching(given.count_names)
    if len(counts) < 2 and not history_columns(sites):
        counts = [name for series in candidates(sites, given.protocol) for name in series]
    counts = [name for name in counts if stem_of(name) == "y" and name != given.y]
    return replace(sites, frame=sites.frame.drop(columns=counts)) if counts else sites


def in_a_row(layer: Layer) -> Layer:
    """Stand-ins for positions, each a step from the last."""
    return replace(layer, shapes=np.asarray(shapely.points(np.arange(len(layer.shapes)), 0)))


def stand_ins(name: str, cells: int) -> Layer:
    return in_a_row(_unplaced(Table(pd.DataFrame({"cell": range(1, cells + 1)}), name)))


def _unplaced(table: Table) -> Layer:
    if table.frame.empty:
        raise table.error("there are no rows.")
    return Layer(table, np.full(len(table.frame), shapely.Point(0, 0)), None, table.notes)


def _unnamed_pairs(table: Table) -> list[list[str]]:
    return [[str(column) for _, column in each.settings] for each in possible_positions(table)]


def _may_lie_within(table: Table, other: Layer, share: float) -> bool:
    """Whether two of a table's columns, taken as coordinates, put this share of it in the other's extent."""
    extent = shapely.box(*shapely.total_bounds(other.shapes))
    return any(
        shapely.intersects_xy(extent, table.parsed(east)[0], table.parsed(north)[0]).mean() > share
        for east, north in _unnamed_pairs(table)
    )


def _share_a_lattice(sites: Table, grid: Table) -> bool:
    """Whether both have two columns that could be coordinates, and are evenly spaced in the grid."""
    pair = grid.matching(next(iter(_unnamed_pairs(sites)), ()))
    steps = [np.diff(np.unique(grid.parsed(name)[0])) for name in pair]
    return len(pair) == 2 and all(
        1 < len(each) < len(grid.frame) / 3 and np.isclose(each, each.min(), 1e-3).mean() > 0.9
        for each in steps
    )


def _with_one_elevation(placing: Placing) -> Placing:
    """Sites without positions cannot take it from their cells, so either file's name will do for it."""
    assert placing.grid
    layers = placing.sites, placing.grid
    own, other = (layer.table.matching(_ELEVATION) for layer in layers)
    if len(own) != 1 or len(other) != 1 or key(own[0]) == key(other[0]):
        return placing
    sites, grid = (
        replace(
            layer,
            table=replace(
                layer.table, frame=layer.table.frame.assign(**{new: layer.table.frame[old]})
            ),
        )
        for layer, (old, new) in zip(layers, (own + other, other + own), strict=True)
    )
    note = f"{own[0]!r} in {sites.name} and {other[0]!r} in {grid.name} are taken as one covariate."
    return replace(placing, sites=sites.noting(note), grid=grid)


def _with_grid(layer: Layer, frame: Layer, crs: Any) -> Placing:
    if not frame.crs and layer.crs and crs is None and not layer.crs.is_geographic:
        frame = replace(frame, crs=layer.crs)
    plane, frame = alone(frame, crs)
    if layer.crs and not plane.crs:
        raise frame.table.error(
            f"it names no coordinate system, while {layer.name} does. Name it with `--crs`."
        )
    extent = shapely.box(*shapely.total_bounds(frame.shapes)).buffer(1e-6)
    layer = placed(layer, plane, extent.buffer(extent.length / 100))
    return Placing(plane, layer, frame, placed=True, grid_placed=True)
