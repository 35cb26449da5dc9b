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
from estimators.grid.reading.groups import FlownGroups, flown_groups, is_clumped, lattice_cells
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
        names = sorted(set(self.strata))
        strata = [self.strata == name for name in names]
        found = flown_groups(self._polygons, strata, self.flown, self.given_groups)
        return dict(zip(names, found, strict=True))

    @cached_property
    def clumped(self) -> list[str]:
        """The strata whose sites were flown in one or two patches."""
        unsettled = [name for name, found in self.groups.items() if not found]
        return [
            name
            for name in (unsettled if self.given_groups is None else ())
            if is_clumped(self._polygons, self.strata == name, self.flown)
        ]

    def _polygons(self, chosen: BoolArray) -> ShapeArray:
        return (
            self.sites.shapes[chosen] if self.has_polygons else lattice_cells(self.points, chosen)
        )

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
