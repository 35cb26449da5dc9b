"""How the sites and the field fall on the grid: all that does not depend on the counts."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray
from estimators.fields.covariance import Covariance
from estimators.fields.exponential import ExponentialField
from estimators.fields.vecchia import Ordering, SparseField
from estimators.visits.reading.data import SurveyData

_LEAST_BLOCKS, _MOST_BLOCKS = 1200, 6000


@dataclass(frozen=True, eq=False)
class Layout:
    """The field is drawn on blocks of cells. Its variance within a block is added to the cells' noise."""

    field: ExponentialField | None
    """None if the sites have no positions."""
    block: IntArray
    blocks: FloatArray
    """Each one's centre, and its cells' root mean square distance from that."""
    free: FloatArray
    """The size of each cell, less what the sites in it stand for."""
    weights: FloatArray
    """How far each site's own animals count. Sites that overlap are averaged, and those outside left out."""
    _fields: dict[float, SparseField] = dataclasses.field(default_factory=dict)

    @classmethod
    def for_survey(cls, data: SurveyData, most: int | None = None) -> "Layout":
        cells, inside = data.cells, data.cell_of >= 0
        most = most or int(np.clip(4 * len(data.points), _LEAST_BLOCKS, _MOST_BLOCKS))
        block = _blocked(cells.points, cells.side, most)
        members = np.bincount(block)
        centres = (
            np.column_stack([np.bincount(block, axis) for axis in cells.points.T])
            / members[:, None]
        )
        radii = np.sqrt(
            np.bincount(block, ((cells.points - centres[block]) ** 2).sum(axis=1)) / members
        )
        covered = np.bincount(data.cell_of[inside], data.sizes[inside], len(block)) / cells.sizes
        field = ExponentialField.at_points(data.points) if data.placed else None
        return cls(
            field, block, np.column_stack([centres, radii]),
            cells.sizes * np.maximum(1 - covered, 0), inside / np.maximum(covered[data.cell_of], 1),
        )  # fmt: skip

    def joint(self, field_range: float) -> SparseField:
        """The field at the sites' places and then on the blocks, with a variance of 1."""
        if field_range not in self._fields:
            self._fields[field_range] = self._ordering.field(
                Covariance("exponential", 0, 1, field_range).at
            )
        return self._fields[field_range]

    def within(self, field_range: FloatArray | float) -> FloatArray:
        """For each block, the share of the field's variance that lies within it."""
        return -np.expm1(-np.sqrt(2) * self.blocks[:, 2:] / field_range)

    def smoothed(self, values: FloatArray, points: FloatArray) -> FloatArray:
        """Blocks' values at the cells, without steps at the blocks' edges."""
        if not (width := np.median(self.blocks[:, 2])):
            return values[self.block]
        tree, ranks, parts = KDTree(self.blocks[:, :2]), [*range(1, min(8, len(values)) + 1)], []
        for some in np.array_split(points, 1 + len(points) // 100_000):
            apart, near = tree.query(some, ranks)
            weights = np.exp(-(apart**2 - apart[:, :1] ** 2) / (3 * width**2))
            parts.append((weights * values[near]).sum(axis=1) / weights.sum(axis=1))
        return np.concatenate(parts)

    @cached_property
    def _ordering(self) -> Ordering:
        assert self.field
        places = self.field.places
        points = np.vstack([np.column_stack([places, np.zeros(len(places))]), self.blocks])
        return Ordering.for_points(points, 16, first=len(places))


def _blocked(points: FloatArray, side: float, most: int) -> IntArray:
    """The smallest squares, a whole number of cells across, of which at most so many are occupied."""
    if len(points) <= most:
        return np.arange(len(points))
    steps = (points - points.min(axis=0)) / side + 0.5
    across = max(2, int(np.sqrt(len(points) / most)))
    while True:
        column, row = (steps // across).astype(np.int64).T
        distinct, block = np.unique(column * (row.max() + 1) + row, return_inverse=True)
        if len(distinct) <= most:
            return block
        across = max(across + 1, int(across * 1.1))
