"""The internals of a `Fit`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.corrections import Corrections
from estimators.core.results import Check
from estimators.core.total import Total
from estimators.covariates.design import Design
from estimators.detection.mixtures import OCCUPANCY
from estimators.spatial.surface import Pixels, pixels_over
from estimators.visits.model import candidates
from estimators.visits.model.candidates import Candidate
from estimators.visits.model.covariates import Abundance
from estimators.visits.model.goodness_of_fit import FitTests, fit_tests
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.identification import rests_on_prior
from estimators.visits.model.layout import Layout
from estimators.visits.model.maximum import MaximumFit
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
    compared: tuple[Candidate, ...] = ()
    """The models that it was picked from, if it was."""

    @property
    def is_occupancy(self) -> bool:
        return self.model.mixture == OCCUPANCY

    @property
    def unit(self) -> str:
        """What the total is summed over."""
        return "cell" if self.data.has_grid and not self.data.region_area else "site"

    @cached_property
    def drawn(self) -> Prediction:
        return Prediction(self.data, self.layout, self.abundance, self.model.posterior, self.model)

    @cached_property
    def plain(self) -> MaximumFit:
        """The same model without the field."""
        picked = (each.fit for each in self.compared if each.fit.model is self.model)
        return next(picked, None) or MaximumFit(self.data, self.layout, self.abundance, self.model)

    @cached_property
    def is_identified(self) -> bool:
        """Poisson counts of known animals are refused before they are fitted, if they are not."""
        if self.model.is_thinned_poisson:
            return True
        if self.model.field and not self.is_occupancy:
            return not rests_on_prior(self.drawn)
        return self.plain.is_identified

    @cached_property
    def best(self) -> Prediction:
        """Its means are the point estimates."""
        if self.model.field or not self.is_identified or self.model.maximum_likelihood is None:
            return self.drawn
        best, realised = self.plain.prediction, self.drawn.whole.realised
        # On the ridge between detection and abundance, the maximum can lie far from all the posterior.
        lower, upper = np.quantile(realised, [0.05, 0.95]) + np.array([-1, 1])
        # Where occupancy is fitted as 0 or 1, the delta method finds no error.
        is_on_edge = self.is_occupancy and self.plain.total().se < realised.std() / 3 - 0.2
        return best if lower < best.whole.expected.item() < upper and not is_on_edge else self.drawn

    @property
    def is_maximum_likelihood(self) -> bool:
        return self.best is not self.drawn

    def total(self, shares: FloatArray | None = None) -> Total:
        """In the whole grid, or in this share of each cell. The interval is always the posterior's."""
        return self._whole if shares is None else self._total(shares)

    @cached_property
    def _whole(self) -> Total:
        return self._total(None)

    def _total(self, shares: FloatArray | None) -> Total:
        drawn = self.drawn.whole if shares is None else self.drawn.total(shares)
        if not self.is_maximum_likelihood:
            return drawn.total()
        if self.model.is_thinned_poisson:
            return drawn.total(self.best.whole if shares is None else self.best.total(shares))
        return replace(self.plain.total(shares), draws=drawn.realised)

    @property
    def visit_detection(self) -> float:
        """The mean chance of detection on one visit. Distance classes have none."""
        search = self.model.detection
        chances = expit(search.predictors(self.best.posterior.detection[:200]))
        return float(np.median(chances[:, search.count_matrix.occasion_mask].mean(axis=1)))

    @cached_property
    def tests(self) -> FitTests:
        return self.plain.tests if self.is_maximum_likelihood else fit_tests(self.drawn)

    @cached_property
    def rivals(self) -> tuple[Candidate, ...]:
        """With the model itself. Animals that are told apart have none under the Poisson, unless asked."""
        if self.compared or self.model.is_thinned_poisson:
            return self.compared
        listed = candidates.of_covariates if self.is_occupancy else candidates.of_mixtures
        return candidates.ranked(listed(self.plain))

    def map(self, name: str, corrections: Corrections) -> FloatArray:
        """For each cell: "abundance", "se", "occurrence" or "field"."""
        if name == "abundance":
            return self._abundance / corrections.divisor
        if name == "se":
            return corrections.applied(self._abundance, self.drawn.uncertainty_maps[0])[1]
        return self.best.field_map if name == "field" else self.drawn.uncertainty_maps[1]

    @cached_property
    def _abundance(self) -> FloatArray:
        """Where the total is a median, the cells' unseen animals are scaled so that they add up to it."""
        best = self.best
        if self.is_maximum_likelihood or self.is_occupancy or not best.whole.by_median:
            return best.abundance_map
        seen = best.into_cells(self.layout.weights * best.seen)
        unseen = np.maximum(best.abundance_map - seen, 0)
        return seen + unseen * (self.total().estimate - seen.sum()) / max(unseen.sum(), 1e-12)

    def pixels(self, across: int, crs: Any) -> tuple[Pixels, IntArray]:
        """A grid over the cells, and the one nearest to each pixel."""
        data = self.data

        def laid() -> tuple[Pixels, IntArray]:
            grid = pixels_over(data.cells.outline, data.plane, across, crs)
            return grid, data.cells.tree.query(grid.points)[1]

        return data.cache.get("pixels", (across, str(crs)), laid)
