"""One simulated repeat-visit survey, estimated by the model and by the naive count."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.options import LEVEL
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.mixtures import MIXTURES, POISSON
from estimators.detection.site_search import SiteSearch
from estimators.simulation.breaches import Breach
from estimators.simulation.scenario import Method, Outcome
from estimators.visits.fitting import best_mixture
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.identification import stays_level
from estimators.visits.model.prediction import Prediction
from estimators.visits.result import Fit
from estimators.visits.studies.fieldwork import Fieldwork, breaches_of
from estimators.visits.studies.populations import Population


@dataclass(frozen=True, eq=False)
class Search:
    """Which parcels are sites, and how well they are searched."""

    sites: IntArray
    exposure: FloatArray
    detection: SiteSearch
    parameters: FloatArray

    def counts(self, animals: FloatArray, rng: Generator) -> CountMatrix:
        return self.detection.simulated(self.parameters, self._exposed(animals, rng), rng)

    def fieldwork(
        self, animals: FloatArray, rates: FloatArray, is_occupancy: bool, rng: Generator
    ) -> Fieldwork:
        return Fieldwork(
            self.detection.count_matrix, self.detection.design @ self.parameters,
            self._exposed(animals, rng), rates[self.sites] * self.exposure, is_occupancy,
            int(rng.integers(2**31)),
        )  # fmt: skip

    def _exposed(self, animals: FloatArray, rng: Generator) -> IntArray:
        return rng.binomial(animals[self.sites].astype(int), self.exposure)


class SearchByAnimal(Search):
    """It finds or misses each animal, with none of the likelihood's formulae."""

    def counts(self, animals: FloatArray, rng: Generator) -> CountMatrix:
        return self.fieldwork(animals, animals, False, rng).recorded()


@dataclass(frozen=True, eq=False)
class VisitScenario:
    """The sites, their routes and their visits stay, and the animals are drawn anew."""

    population: Population
    search: Search
    fit: Fit
    """Each simulated survey takes the place of its records."""
    description: str
    picks_mixture: bool
    unchecked: str = ""
    methods = (Method("hierarchical"), Method("srs"))
    batch = 1

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        animals = self.population.animals(rng)
        fitted = self._fitted(self.search.counts(animals, rng))
        fitted = replace(fitted, model=replace(fitted.model, seed=int(rng.integers(2**31))))
        fit = replace(self.fit, _fitted=best_mixture(fitted) if self.picks_mixture else fitted)
        requests = (fit._request(LEVEL.default, method.name, None) for method in self.methods)
        truth = (np.sign(animals) if fitted.is_occupancy else animals) @ self.population.weights
        return Outcome.from_totals(float(truth), [fit._whole(r).total for r in requests], levels)

    @property
    def breaches(self) -> tuple[Breach, ...]:
        matrix = self.fit._fitted.model.detection.count_matrix
        return breaches_of(matrix, self.population.is_occupancy)

    def paired(self, rng: Generator) -> FloatArray:
        intact, *breached = map(self._quick_total, self._paired_records(rng))
        return np.array(breached) / intact

    def _paired_records(self, rng: Generator) -> list[CountMatrix]:
        population, rates = self.population, self.population.rates(rng)
        animals = population.settled(rates, rng)
        fieldwork = self.search.fieldwork(animals, rates, population.is_occupancy, rng)
        return [fieldwork.recorded(), *(fieldwork.recorded(each.name) for each in self.breaches)]

    def _fitted(self, matrix: CountMatrix) -> Fitted:
        fitted = self.fit._fitted
        data, search = replace(fitted.data, count_matrix=matrix), fitted.model.detection
        if search.count_matrix.protocol == "detections":
            matrix = replace(
                search.count_matrix, counts=np.sign(matrix.counts), seen=np.sign(matrix.seen)
            )
        detection = replace(search, count_matrix=matrix).identified()
        return replace(fitted, data=data, model=replace(fitted.model, detection=detection))

    def _quick_total(self, matrix: CountMatrix) -> float:
        """Without a field or any draws. NaN if the records are refused."""
        try:
            fitted = self._fitted(matrix)
            model = replace(fitted.model, field=None)
            # Counts would take the differences between sites that the field explains for good detection.
            if fitted.model.field and model.mixture == POISSON and not model.is_thinned_poisson:
                model = replace(model, mixture=MIXTURES["negative-binomial"])
            likelihood = model.likelihood
            is_bayesian = fitted.model.field or stays_level(likelihood)
            best = likelihood.mode if is_bayesian else likelihood.maximum
        except (ArithmeticError, ValueError):
            return np.nan
        draw = likelihood.as_posterior(best.point[None])
        prediction = Prediction(fitted.data, fitted.layout, fitted.abundance, draw, model)
        return float(prediction.whole.expected.item())


def estimated_as(
    fit: Fit, population: Population, search: Search, description: str
) -> VisitScenario:
    """A scenario with this fit's sites and settings. The fit goes without its draws, which are large."""
    fitted = replace(fit._fitted, model=replace(fit._fitted.model), compared=())
    return VisitScenario(
        population, search, replace(fit, _fitted=fitted), description, bool(fit._fitted.compared)
    )
