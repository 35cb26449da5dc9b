"""One simulated repeat-visit survey, estimated by the model and by the naive count."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from estimators.arrays import FloatArray, IntArray
from estimators.inference.draws import total_interval
from estimators.simulation.scenario import Method, Outcome
from estimators.spatial.vecchia import SparseField
from estimators.visits.covariates import Abundance
from estimators.visits.data import SurveyData
from estimators.visits.detection import Detection
from estimators.visits.layout import Layout
from estimators.visits.model import Model
from estimators.visits.naive import naive_total
from estimators.visits.prediction import Prediction
from estimators.visits.result import Fit


@dataclass(frozen=True, eq=False)
class World:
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
        logs = self.field_sd * self.field.draw(rng)[
            self.node, 0
        ] + self.noise_sd * rng.standard_normal(len(self.node))
        return rng.poisson(self.means * np.exp(logs)).astype(float)


@dataclass(frozen=True, eq=False)
class Search:
    """Which parcels are sites, and how well they are searched."""

    sites: IntArray
    exposure: FloatArray
    detection: Detection
    parameters: FloatArray

    def of(self, animals: FloatArray, rng: Generator) -> Detection:
        within_reach = rng.binomial(animals[self.sites].astype(int), self.exposure)
        return self.detection.surveyed(self.parameters, within_reach.astype(float), rng)


@dataclass(frozen=True, eq=False)
class VisitScenario:
    """The sites, their routes and their visits stay, and the animals are drawn anew."""

    world: World
    search: Search
    data: SurveyData
    layout: Layout
    abundance: Abundance
    model: Model
    description: str
    methods = (Method("hierarchical"), Method("srs"))
    batch = 1

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        animals = self.world.animals(rng)
        tally = self.search.of(animals, rng).tally
        detection = replace(self.model.detection, tally=tally).identified()
        model = replace(self.model, detection=detection, seed=int(rng.integers(2**31)))
        totals = Prediction(
            self.data, self.layout, self.abundance, model.posterior, tally.seen, model.seed
        ).whole
        ends = np.quantile(totals.realised, [(1 - levels) / 2, (1 + levels) / 2])
        naive, _, *simple = naive_total(
            tally.seen, self.data.sizes, self.data.cells.sizes.sum(), levels
        )
        lower, upper = np.stack([ends, simple], axis=1)
        return Outcome(
            float(animals @ self.world.weights),
            np.array([total_interval(totals.expected, 0.9).total, naive]),
            lower,
            upper,
        )


def estimated_as(fit: Fit, world: World, search: Search, description: str) -> VisitScenario:
    """A scenario with this fit's sites and settings. The model goes without its draws, which are large."""
    return VisitScenario(
        world,
        search,
        fit.survey._data,
        fit._layout,
        fit._abundance,
        replace(fit._model),
        description,
    )
