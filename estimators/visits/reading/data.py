"""What a checked repeat-visit survey holds."""

from dataclasses import dataclass
from functools import cached_property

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

    @cached_property
    def cell_of(self) -> IntArray:
        return self.cells.holding(self.points)
