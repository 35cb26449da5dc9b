"""One simulated repeat-visit survey, estimated by the model and by the naive count."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.site_search import SiteSearch
from estimators.fields.vecchia import SparseField
from estimators.simulation.scenario import Method, Outcome
from estimators.visits.model.covariates import Abundance
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.layout import Layout
from estimators.visits.model.prediction import Prediction, naive_total
from estimators.visits.reading.data import SurveyData
from estimators.visits.result import Fit


@dataclass(frozen=True, eq=False)
class PopulationModel:
    """Parcels of ground, some of which are sites, with Poisson-lognormal numbers of animals."""

    field: SparseField
    field_sd: float
    node: IntArray
    """Each parcel's place in the field."""
    means: FloatArray
    """Without the field and the noise."""
    noise_sd: FloatArray | float
    weights: FloatArray
    """How far each parcel counts towards the total."""

    def animals(self, rng: Generator) -> FloatArray:
        field = self.field_sd * self.field.draw(rng)[self.node, 0]
        logs = field + self.noise_sd * rng.standard_normal(len(self.node))
        return rng.poisson(self.means * np.exp(logs)).astype(float)


@dataclass(frozen=True, eq=False)
class Search:
    """Which parcels are sites, and how well they are searched."""

    sites: IntArray
    exposure: FloatArray
    detection: SiteSearch
    parameters: FloatArray

    def counts(self, animals: FloatArray, rng: Generator) -> CountMatrix:
        exposed = rng.binomial(animals[self.sites].astype(int), self.exposure)
        return self.detection.simulated(self.parameters, exposed, rng)


@dataclass(frozen=True, eq=False)
class VisitScenario:
    """The sites, their routes and their visits stay, and the animals are drawn anew."""

    population: PopulationModel
    search: Search
    data: SurveyData
    layout: Layout
    abundance: Abundance
    model: Model
    description: str
    methods = (Method("hierarchical"), Method("srs"))
    batch = 1

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        animals = self.population.animals(rng)
        count_matrix = self.search.counts(animals, rng)
        detection = replace(self.model.detection, count_matrix=count_matrix).identified()
        model = replace(self.model, detection=detection, seed=int(rng.integers(2**31)))
        totals = Prediction(self.data, self.layout, self.abundance, model.posterior, model).whole
        both = totals.total(), naive_total(self.data, count_matrix.seen)
        return Outcome.from_totals(float(animals @ self.population.weights), both, levels)


def estimated_as(
    fit: Fit, population: PopulationModel, search: Search, description: str
) -> VisitScenario:
    """A scenario with this fit's sites and settings. The model goes without its draws, which are large."""
    fitted, model = fit._fitted, replace(fit._fitted.model)
    return VisitScenario(
        population, search, fitted.data, fitted.layout, fitted.abundance, model, description
    )
