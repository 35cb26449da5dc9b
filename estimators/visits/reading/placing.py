"""Putting the sites and the grid on one plane. Either may lack positions, and the grid may be left out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from estimators.io.alignment import alone, placed
from estimators.io.layer import Layer, has_positions, located, located_like, possible_positions
from estimators.io.table import Table
from estimators.spatial.projection import Plane
from estimators.visits.reading.cells import centres


@dataclass(frozen=True, eq=False)
class Placing:
    plane: Plane
    sites: Layer
    grid: Layer | None
    placed: bool
    """If not, the sites' shapes are stand-ins."""
    grid_placed: bool = False


def place(sites: Table, grid: Table | None, x: str | None, y: str | None, crs: Any) -> Placing:
    if x or y or has_positions(sites):
        layer = located(sites, x, y)
        centres(layer)
        if grid is None:
            return Placing(*alone(layer, crs), None, placed=True)
        return _with_grid(layer, located_like(grid, x, y), crs)
    layer = _unplaced(sites, np.zeros(len(sites.frame)))
    if grid is None:
        return Placing(Plane(), layer, None, placed=False)
    if _has_unnamed_positions(sites, grid):
        located(sites, x, y)
    if not has_positions(grid):
        return Placing(Plane(), layer, _unplaced(grid, np.arange(len(grid.frame))), placed=False)
    plane, frame = alone(located(grid), crs)
    return Placing(plane, layer, frame, placed=False, grid_placed=True)


def in_a_row(layer: Layer) -> Layer:
    """Stand-ins for positions, each a step from the last."""
    return replace(layer, shapes=np.asarray(shapely.points(np.arange(len(layer.shapes)), 0)))


def _unplaced(table: Table, east: np.ndarray) -> Layer:
    if table.frame.empty:
        raise table.error("there are no rows.")
    return Layer(table, np.asarray(shapely.points(east, 0)), None, table.notes)


def _has_unnamed_positions(sites: Table, grid: Table) -> bool:
    """Whether two of the sites' columns could well be coordinates that go with the grid's."""
    for option in possible_positions(sites):
        pair = [str(column) for _, column in option.settings]
        if not has_positions(grid):
            return len(grid.matching(pair)) == 2 and all(
                len(np.unique(grid.parsed(name)[0])) < 0.5 * len(grid.frame)
                for name in grid.matching(pair)
            )
        extent = shapely.box(*shapely.total_bounds(located(grid).shapes))
        east, north = (sites.parsed(name)[0] for name in pair)
        if shapely.intersects_xy(extent, east, north).mean() > 0.9:
            return True
    return False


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
