"""What a checked plot survey holds."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from estimators.arrays import FloatArray
from estimators.io.layer import Layer
from estimators.memory import Memory
from estimators.plots.edges import Placement
from estimators.results import Check, Input
from estimators.spatial.projection import Plane
from estimators.surface import Pixels, pixels_over


@dataclass(frozen=True, eq=False)
class SurveyData:
    """The internals of a `Survey`."""

    plane: Plane
    plots: Layer
    """The plots in use, whole, on the plane."""
    region_parts: Layer
    covariate_map: Layer | None
    counts: FloatArray
    placement: Placement
    cautions: tuple[Check, ...]
    inputs: tuple[Input, ...]
    memory: Memory = field(default_factory=Memory)

    def pixels(self, across: int, crs: Any) -> Pixels:
        """A grid over the region, kept because every refit maps the same one."""
        laid = partial(pixels_over, self.placement.layout.region, self.plane, across, crs)
        return self.memory.recall("pixels", (across, str(crs)), laid)
