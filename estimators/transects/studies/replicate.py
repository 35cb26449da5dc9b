"""One simulated transect survey, estimated by both methods."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.total import Total
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.detection.samplers import strip_area
from estimators.simulation.plausible import why_unchecked
from estimators.simulation.scenario import Method, Outcome
from estimators.transects.model.process import Process
from estimators.transects.model.sample import Model
from estimators.transects.model.stretches import Stretches
from estimators.transects.reading.effort import Effort
from estimators.transects.result import Fit


@dataclass(frozen=True, eq=False)
class Sighted:
    truths: FloatArray
    """The groups expected in each year."""
    stretch: IntArray
    distance: FloatArray
    """As a share of the truncation."""
    on_line: FloatArray


@dataclass(frozen=True, eq=False)
class SearchedPopulation:
    """Density at some nodes, drawn anew each time, and the lines that search it."""

    density: Callable[[Generator], FloatArray]
    """One row a year."""
    areas: FloatArray
    stretches: Stretches
    at_stretches: sparse.csr_array
    year: IntArray
    """Of each line."""
    truncation: float
    detection_function: DetectionFunction
    parameters: FloatArray
    line_classes: IntArray
    dispersion: float = 1.0
    """The variance of the sightings on a stretch, over their mean."""

    def draw(self, rng: Generator, density: FloatArray | None = None) -> Sighted:
        density, stretches = self.density(rng) if density is None else density, self.stretches
        local = (self.at_stretches @ density.T)[
            np.arange(len(stretches.line)), self.year[stretches.line]
        ]
        expected = strip_area(self.truncation, stretches.length) * local
        function = self.detection_function
        if excess := (self.dispersion - 1) / function.mean_probability(self.parameters).mean():
            expected = rng.gamma(expected / excess, excess)
        stretch = np.arange(len(local)).repeat(rng.poisson(expected))
        distance, along, uniform = rng.random((3, len(stretch)))
        covariates = function.covariate_classes[self.line_classes[stretches.line[stretch]]]
        seen = np.log(uniform) < function.log_probability(self.parameters, distance, covariates)
        start, end = np.moveaxis(stretches.ends[stretch], 1, 0)
        places = start + along[:, None] * (end - start)
        return Sighted(density @ self.areas, stretch[seen], distance[seen], places[seen])


@dataclass(frozen=True, eq=False)
class TransectScenario:
    """The target is the groups expected in the last year."""

    searched: SearchedPopulation
    effort: Effort
    truncation: float
    detection_function: DetectionFunction
    line_classes: IntArray
    process: Process | None
    description: str
    also_as_srs: bool = False
    """Whether the conventional method is repeated under the name that design-based rows have."""
    unchecked: str = ""

    @property
    def batch(self) -> int:
        return 1 if self.process else 20

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        names = ["lgcp", "conventional"] if self.process else ["conventional"]
        return tuple(map(Method, [*names, "srs"] if self.also_as_srs else names))

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        truth, model = self.survey(rng)
        year = int(self.effort.year.max())
        totals = [Total.from_draws(model.draws(year))] if self.process else []
        totals += [model.conventional(year)] * (2 if self.also_as_srs else 1)
        return Outcome.from_totals(truth, totals, levels)

    def survey(self, rng: Generator) -> tuple[float, Model]:
        sighted, process = self.searched.draw(rng), self.process
        distance = sighted.distance * self.searched.truncation / self.truncation
        if (kept := distance <= 1).sum() <= max(2, self.detection_function.size):
            raise ValueError("too few sightings")
        line = self.searched.stretches.line[sighted.stretch[kept]]
        distances = Distances(self.detection_function, distance[kept], self.line_classes[line])
        model = Model(
            self.effort, self.truncation, distances, line,
            None, sighted.on_line[kept], (lambda: process) if process else None, int(rng.integers(2**31)),
        )  # fmt: skip
        return float(sighted.truths[-1]), model


def estimated_as(fit: Fit, searched: SearchedPopulation, description: str) -> TransectScenario:
    """A scenario with this fit's lines and settings."""
    model, mapping = fit._fitted.model, fit._fitted.mapping
    function = model.distances.detection_function
    if mapping:
        classes, process = mapping.line_classes, mapping.process()
    else:
        function = DetectionFunction(function.name, np.zeros((1, 0)))
        classes, process = np.zeros(len(model.effort.length), dtype=np.intp), None
    occupied = np.count_nonzero(np.bincount(model.effort.transect, fit.residuals()["count"]))
    return TransectScenario(
        searched, model.effort, model.truncation, function, classes, process, description,
        unchecked=why_unchecked(int(occupied), "transect"),
    )  # fmt: skip
