"""One simulated plot survey, estimated by every method at every level and trim from one fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import BoolArray, FloatArray
from estimators.plots.model.intensity import FixedEffects, Model, fit_model
from estimators.plots.model.knots import place_knots
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.model.plain import design_based
from estimators.plots.model.totals import model_total
from estimators.plots.options import OVERDISPERSION, TRIM, TRIMMED_METHODS
from estimators.plots.reading.layout import Layout
from estimators.simulation.plausible import PlausiblePopulations
from estimators.simulation.populations import Population
from estimators.simulation.scenario import Method, Outcome

TRIMS = tuple(step / 20 for step in range(20))
DESIGN_BASED = "srs"
MAPLESS = ("plain", DESIGN_BASED)


@dataclass(frozen=True, eq=False)
class Estimators:
    """Every method, and the limits beyond which a fit counts as failed."""

    trim: float = TRIM.default
    """Recorded as well as every multiple of 0.05."""
    highest_total: float = np.inf
    highest_se: float = np.inf

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        return (
            *(
                Method(name, trim)
                for name in OVERDISPERSION.choices
                for trim in (self._trims if name in TRIMMED_METHODS else [None])
            ),
            Method(DESIGN_BASED),
        )

    def outcome(self, truth: float, overdispersion: Overdispersion, levels: FloatArray) -> Outcome:
        model = overdispersion.model
        failure = self._failure(overdispersion)
        totals = np.empty(len(self.methods))
        lower, upper = np.empty((2, len(self.methods), len(levels)))
        for name, rows in self._rows.items():
            if name == DESIGN_BASED:
                total = design_based(model.layout, model.counts)
            else:
                total = model_total(overdispersion, model.whole, name, self._trims)
            totals[rows] = np.nan if failure and name not in MAPLESS else total.estimate
            lower[rows], upper[rows] = total.ends(levels)
        return Outcome(truth, totals, lower, upper, failure)

    def _failure(self, overdispersion: Overdispersion) -> str | None:
        model = overdispersion.model
        if not model.converged:
            return "the fit did not converge"
        if model.whole.total > self.highest_total:
            return f"the total was over {self.highest_total:,.0f}"
        if overdispersion.variance(model.whole, "none").item() > self.highest_se**2:
            return f"the standard error was over {self.highest_se:,.0f}"
        return None

    @cached_property
    def _trims(self) -> list[float]:
        return sorted({*TRIMS, round(self.trim, 10)})

    @cached_property
    def _rows(self) -> dict[str, BoolArray]:
        names = np.array([method.name for method in self.methods])
        return {str(name): names == name for name in names}


@dataclass(frozen=True, eq=False)
class PlotScenario:
    """The plots stay where they are, and the animals are drawn anew each time, as in the paper."""

    layout: Layout
    population: Population | PlausiblePopulations
    coarse: int | None = None
    fine: int | None = None
    covariates: FixedEffects | None = None
    trim: float = TRIM.default
    highest_total: float = np.inf
    highest_se: float = np.inf
    description: str = ""
    batch: int = 20
    unchecked: str = ""

    @property
    def methods(self) -> tuple[Method, ...]:
        return self._estimators.methods

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        truth, counts = self.draw(rng)
        return self._estimators.outcome(truth, Overdispersion(self.fit(counts)), levels)

    def draw(self, rng: Generator) -> tuple[float, FloatArray]:
        """The true total and the counts of one survey."""
        if isinstance(self.population, PlausiblePopulations):
            inside = self.layout.weights * self.layout.whole.inside
            counts, truth = self.population.draw(rng, inside)
            return truth, counts
        animals = self.population.draw(rng)
        return len(animals), self.layout.count(animals)

    def fit(self, counts: FloatArray) -> Model:
        terms = len(self.covariates.names) if self.covariates else 0
        knots = place_knots(self.layout, counts, self.coarse, self.fine, terms)[0]
        return fit_model(self.layout, counts, knots, self.covariates)

    @cached_property
    def _estimators(self) -> Estimators:
        return Estimators(self.trim, self.highest_total, self.highest_se)
