"""What a checked repeat-visit survey holds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.contract.survey import Data
from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.count_matrix import CountMatrix
from estimators.io.table import Table
from estimators.visits.reading.cells import Cells


@dataclass(frozen=True, eq=False)
class SurveyData(Data):
    """The internals of a `Survey`."""

    table: Table
    points: FloatArray
    sizes: FloatArray
    """Each site's area, in usual cells."""
    count_matrix: CountMatrix
    route: str | None
    cells: Cells
    count_columns: tuple[str, ...] = ()
    has_grid: bool = True
    """If not, the cells are the sites themselves, and the total is theirs."""
    placed: bool = True
    """Whether the sites have positions. If not, `points` are stand-ins, with no field and no map."""
    has_area: bool = True
    """Whether the cells' areas are known. If not, there is no density."""

    @cached_property
    def cell_of(self) -> IntArray:
        """Each site's cell, or −1 if it is in none or in an unknown one."""
        if not self.has_grid:
            return np.arange(len(self.points))
        if not self.placed:
            return np.full(len(self.points), -1)
        return self.cells.holding(self.points)
