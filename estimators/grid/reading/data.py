"""What a checked grid survey holds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from estimators.contract.survey import Data
from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray
from estimators.core.results import Check
from estimators.grid.reading import frame
from estimators.grid.reading.groups import FlownGroups, flown_groups, lattice_cells
from estimators.grid.reading.rival_strata import unused_strata
from estimators.grid.reading.trials import Trials
from estimators.io.layer import Layer
from estimators.spatial.cells import cells_around


@dataclass(frozen=True, eq=False)
class SurveyData(Data):
    """The internals of a `Survey`."""

    sites: Layer
    points: FloatArray
    areas: frame.Areas
    strata: NDArray[np.object_]
    """Each site's stratum; all empty if there are none."""
    counts: FloatArray
    count_columns: tuple[str, ...]
    trials: Trials | None
    given_groups: IntArray | None = None

    @property
    def flown(self) -> BoolArray:
        return ~np.isnan(self.counts)

    @property
    def has_polygons(self) -> bool:
        return bool(shapely.area(self.sites.shapes).all())

    @cached_property
    def unused_strata(self) -> list[tuple[str, Check]]:
        if self.strata.any():
            return []
        return list(unused_strata(self.sites.table, self.counts, self.areas.values))

    @cached_property
    def groups(self) -> dict[str, FlownGroups | None]:
        """By stratum."""

        def cells(chosen: BoolArray) -> ShapeArray:
            polygons = self.has_polygons
            return self.sites.shapes[chosen] if polygons else lattice_cells(self.points, chosen)

        names = sorted(set(self.strata))
        strata = [self.strata == name for name in names]
        found = flown_groups(cells, strata, self.flown, self.given_groups)
        return dict(zip(names, found, strict=True))

    @cached_property
    def cells(self) -> ShapeArray:
        """The sites' polygons, or cells made up around their points."""
        return self.sites.shapes if self.has_polygons else cells_around(self.points)

    @cached_property
    def outline(self) -> shapely.Geometry:
        # Neighbouring cells seldom meet exactly, and would leave hairline gaps.
        margin = float(np.sqrt(np.median(shapely.area(self.cells)))) / 50
        joined = shapely.union_all(shapely.buffer(self.cells, margin, join_style="mitre"))
        return joined.buffer(-margin, join_style="mitre").simplify(margin / 4)
