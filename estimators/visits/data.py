"""What a checked repeat-visit survey holds."""

from dataclasses import dataclass, field
from functools import cached_property

from estimators.arrays import FloatArray, IntArray
from estimators.io.table import Table
from estimators.memory import Memory
from estimators.results import Check, Input
from estimators.spatial.projection import Plane
from estimators.visits.cells import Cells
from estimators.visits.tally import Tally


@dataclass(frozen=True, eq=False)
class SurveyData:
    """The internals of a `Survey`."""

    plane: Plane
    table: Table
    points: FloatArray
    sizes: FloatArray
    """Each site's area, in usual cells."""
    tally: Tally
    route: str | None
    cells: Cells
    cautions: tuple[Check, ...] = ()
    inputs: tuple[Input, ...] = ()
    count_columns: tuple[str, ...] = ()
    memory: Memory = field(default_factory=Memory)

    @cached_property
    def cell_of(self) -> IntArray:
        return self.cells.holding(self.points)
