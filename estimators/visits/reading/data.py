"""What a checked repeat-visit survey holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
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
    region_area: str | None = None
    """If it stands in for a grid, the cells are the sites and then the rest of the region, in pieces."""
    varying: Mapping[str, str] = field(default_factory=dict)
    """For each column of a long table that differs within a site, by its key: the rows of such a site."""
    visit_column: str | None = None
    """That of a long table."""
    periods_guessed: bool = False
    reach: float | None = None
    """The far edge of the last distance class, in metres, if that is known."""

    @cached_property
    def cell_of(self) -> IntArray:
        """Each site's cell, or −1 if it is in none or in an unknown one."""
        if self.region_area or not self.has_grid:
            return np.arange(len(self.points))
        if not self.placed:
            return np.full(len(self.points), -1)
        return self.cells.holding(self.points)
