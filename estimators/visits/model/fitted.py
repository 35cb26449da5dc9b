"""The internals of a `Fit`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.corrections import Corrections
from estimators.core.results import Check
from estimators.covariates.design import Design
from estimators.spatial.surface import Pixels, pixels_over
from estimators.visits.model.covariates import Abundance
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.layout import Layout
from estimators.visits.model.posterior import Posterior
from estimators.visits.model.prediction import Prediction
from estimators.visits.reading.data import SurveyData


@dataclass(frozen=True, eq=False)
class Fitted:
    data: SurveyData
    model: Model
    layout: Layout
    abundance: Abundance
    detection_design: Design
    notes: tuple[str, ...]
    warnings: tuple[Check, ...]
    """About its settings."""

    @cached_property
    def drawn(self) -> Prediction:
        return self._predicted(self.model.posterior)

    @cached_property
    def best(self) -> Prediction:
        """Its means are the point estimates."""
        if self.model.field or (maximum := self.model.maximum_likelihood) is None:
            return self.drawn
        best = self._predicted(maximum)
        # On the ridge between detection and abundance, the maximum can lie far from all the posterior.
        lower, upper = np.quantile(self.drawn.whole.realised, [0.05, 0.95])
        return best if lower <= best.whole.expected.item() <= upper else self.drawn

    def _predicted(self, posterior: Posterior) -> Prediction:
        return Prediction(self.data, self.layout, self.abundance, posterior, self.model)

    def map(self, name: str, corrections: Corrections) -> FloatArray:
        """For each cell: "abundance", "se", "occurrence" or "field"."""
        if name == "abundance":
            return self.best.abundance_map / corrections.divisor
        if name == "se":
            return corrections.applied(self.best.abundance_map, self.drawn.uncertainty_maps[0])[1]
        return self.best.field_map if name == "field" else self.drawn.uncertainty_maps[1]

    def pixels(self, across: int, crs: Any) -> tuple[Pixels, IntArray]:
        """A grid over the cells, and the one nearest to each pixel."""
        data = self.data

        def laid() -> tuple[Pixels, IntArray]:
            grid = pixels_over(data.cells.outline, data.plane, across, crs)
            return grid, data.cells.tree.query(grid.points)[1]

        return data.cache.get("pixels", (across, str(crs)), laid)
