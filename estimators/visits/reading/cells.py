"""The grid's cells, their sizes, and which of them the sites lie in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import AREA_UNITS, choice, option_of, unit_name
from estimators.core.errors import InputError
from estimators.io.checks import hull_of
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.spatial import units
from estimators.spatial.cells import lattice_area, spacing

_OUTLINE_CELLS = 400


@dataclass(frozen=True, eq=False)
class Cells:
    layer: Layer
    points: FloatArray
    areas: FloatArray
    """On the plane."""
    unit_area: float | None = None
    """The area that abundance is given for, if not the usual cell's."""
    are_sites: bool = False

    @classmethod
    def from_layer(cls, layer: Layer, areas: FloatArray | None) -> "Cells":
        points = centres(layer)
        if areas is None:
            areas = shapely.area(layer.shapes)
            areas = areas if areas.all() else np.full(len(points), lattice_area(points))
        return cls(layer, points, areas)

    @cached_property
    def usual_area(self) -> float:
        """Abundance is per cell of this size. A cell that the region's edge has cut is smaller."""
        if self.unit_area:
            return self.unit_area
        ordered = np.sort(self.areas)
        return float(ordered[ordered.cumsum().searchsorted(ordered.sum() / 2)])

    @cached_property
    def sizes(self) -> FloatArray:
        return self.areas / self.usual_area

    @cached_property
    def side(self) -> float:
        return spacing(self.points)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points, balanced_tree=False, compact_nodes=False)

    def holding(self, points: FloatArray) -> IntArray:
        """The cell of each point, or −1 beyond the grid."""
        if shapely.area(self.layer.shapes[0]):
            cell = np.full(len(points), -1)
            site, holder = shapely.STRtree(self.layer.shapes).query(
                shapely.points(points), "dwithin", self.side / 1e3
            )
            cell[site] = holder
            return cell
        apart, cell = self.tree.query(points)
        return np.where(apart <= 0.72 * np.maximum(self.side, np.sqrt(self.areas[cell])), cell, -1)

    @property
    def are_scattered(self) -> bool:
        """Whether they are points that form no lattice, and so do not tell their own area."""
        apart = self.tree.query(self.points[:: 1 + len(self.points) // 2000], [2])[0]
        low, high = np.quantile(apart, [0.1, 0.9])
        return bool(high > 1.3 * low and not shapely.area(self.layer.shapes[0]))

    @cached_property
    def outline(self) -> shapely.Geometry:
        """For drawing. Cells that are points are taken as squares."""
        if self.are_sites:
            return hull_of(self.points).buffer(self.side / 2)
        if len(self.points) < 3000 and shapely.area(self.layer.shapes).all():
            return shapely.union_all(
                shapely.buffer(self.layer.shapes, self.side / 100, join_style="mitre")
            )
        origin = self.points.min(axis=0)
        side = max(self.side, np.ptp(self.points, axis=0).max() / _OUTLINE_CELLS)
        column, row = ((self.points - origin) / side).round().astype(int).T
        filled = np.zeros((row.max() + 1, column.max() + 3), dtype=np.int8)
        filled[row, column + 1] = 1
        (row, start), (_, end) = (np.nonzero(np.diff(filled) == step) for step in (1, -1))
        runs = shapely.union_all(shapely.box(start - 0.5, row - 0.5, end - 0.5, row + 0.5))
        return shapely.transform(runs.simplify(0), lambda corners: origin + side * corners)


def centres(layer: Layer) -> FloatArray:
    if (lost := shapely.is_missing(layer.shapes)).any():
        raise layer.table.error(f"the position is missing in {layer.table.rows(lost)}. Fill it in.")
    are_points = not shapely.get_type_id(layer.shapes).any()
    return shapely.get_coordinates(layer.shapes if are_points else shapely.centroid(layer.shapes))


def read_areas(table: Table, given: str | float | None, flag: str) -> FloatArray | None:
    """In square metres, from a size with its unit, or a column whose name ends in one."""
    if given is None:
        return None
    if quantity := units.split_quantity(given):
        values, unit = np.full(len(table.frame), quantity[0]), quantity[1] or None
    else:
        column = table.column(str(given), flag)
        values, unit = table.numbers(column), table.area_unit(column)
    if unit is None:
        raise InputError(
            f"`{flag}` needs a unit, as in 3ha or a column named area_km2, not {given}.",
            [
                choice(f"{given} {unit_name(name)}", **{option_of(flag): f"{given}{name}"})
                for name in (AREA_UNITS if quantity else ())
            ],
        )
    if (bad := ~(values > 0)).any():
        raise table.error(
            f"the area for `{flag}` is missing or not above zero in {table.rows(bad)}."
        )
    return values * units.square_metres(unit)
