"""One simulated grid survey, estimated by every method."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.detection.sightability import Sightability
from estimators.detection.site_detection import DetectionEstimate
from estimators.grid import options
from estimators.grid.model.stratified import Model
from estimators.grid.model.stratum import Stratum
from estimators.grid.result import Fit
from estimators.simulation.scenario import Method, Outcome


@dataclass(frozen=True, eq=False)
class Draw:
    """A population and one survey of it. Designs have one row a site or trial."""

    truth: float
    strata: tuple[Stratum, ...]
    sighting_design: FloatArray | None = None
    """For the flown sites, in the frame's order."""
    trial_design: FloatArray | None = None
    seen: FloatArray | None = None
    detection: DetectionEstimate | None = None
    """In place of trials."""


class PopulationModel(Protocol):
    def draw(self, rng: Generator) -> Draw: ...


@dataclass(frozen=True, eq=False)
class GridScenario:
    population: PopulationModel
    description: str
    covariance: str = options.COVARIANCE.default
    likelihood: str | None = None
    detection_variance: str = options.DETECTION_VARIANCE.default
    bootstrap: int = options.BOOTSTRAP.default
    batch: int = 10
    fitted_methods: tuple[str, ...] = ()
    """Those of the fit that is imitated."""
    unchecked: str = ""

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        return tuple(map(Method, self.fitted_methods or ("spedra", "fpbk", "spedar", "srs")))

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        draw = self.population.draw(rng)
        model = Model(draw.strata, self._detection(draw, rng), self.covariance, self.likelihood)
        totals = [model.total(method.name) for method in self.methods]
        return Outcome.from_totals(draw.truth, totals, levels)

    def _detection(self, draw: Draw, rng: Generator) -> DetectionEstimate | None:
        if draw.seen is None or draw.trial_design is None or draw.sighting_design is None:
            return draw.detection
        if not draw.seen.any():
            raise ValueError("no trial was seen")
        model = Sightability.fitted_to(draw.trial_design, draw.seen)
        if self.detection_variance == "delta":
            return DetectionEstimate.by_delta_method(model, draw.sighting_design)
        return DetectionEstimate.by_bootstrap(model, draw.sighting_design, self.bootstrap, rng)


def with_counts(strata: tuple[Stratum, ...], counts: FloatArray) -> tuple[Stratum, ...]:
    return tuple(replace(stratum, counts=counts[stratum.rows]) for stratum in strata)


def with_model(base: GridScenario, fit: Fit) -> GridScenario:
    """A scenario that is estimated as the fit was."""
    model, sightability = fit._fitted.model, fit._fitted.sightability
    work = sum(len(each.rows) ** 2 + len(each.density) ** 3 / 4 for each in model.strata)
    return replace(
        base,
        covariance=model.covariance,
        likelihood=model.likelihood,
        detection_variance=sightability.variance_by if sightability else base.detection_variance,
        batch=int(np.clip(3e7 / work, 1, base.batch)),
    )
