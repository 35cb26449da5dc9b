"""What a checked plot survey holds."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from estimators.contract.survey import Data
from estimators.core.arrays import FloatArray
from estimators.io.layer import Layer
from estimators.plots.reading.edges import Placement
from estimators.spatial.surface import Pixels, pixels_over


@dataclass(frozen=True, eq=False)
class SurveyData(Data):
    """The internals of a `Survey`."""

    plots: Layer
    """The plots in use, whole, on the plane."""
    region_parts: Layer
    covariate_map: Layer | None
    counts: FloatArray
    placement: Placement

    def pixels(self, across: int, crs: Any) -> Pixels:
        """A grid over the region, kept because every refit maps the same one."""
        laid = partial(pixels_over, self.placement.layout.region, self.plane, across, crs)
        return self.cache.get("pixels", (across, str(crs)), laid)
