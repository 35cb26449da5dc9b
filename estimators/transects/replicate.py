"""One simulated transect survey, estimated by both methods."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.arrays import FloatArray, IntArray
from estimators.inference.draws import total_interval
from estimators.simulation.scenario import Method, Outcome
from estimators.transects.conventional import Effort
from estimators.transects.curves import Curve, Distances
from estimators.transects.model import Model
from estimators.transects.process import Process
from estimators.transects.result import Fit
from estimators.transects.stretches import Stretches


@dataclass(frozen=True, eq=False)
class Sighted:
    truths: FloatArray
    """The groups expected in each year."""
    stretch: IntArray
    distance: FloatArray
    """As a share of the truncation."""
    on_line: FloatArray


@dataclass(frozen=True, eq=False)
class Sea:
    """Density at some nodes, drawn anew each time, and the lines that search it."""

    density: Callable[[Generator], FloatArray]
    """One row a year."""
    areas: FloatArray
    stretches: Stretches
    at_stretches: sparse.csr_array
    year: IntArray
    """Of each line."""
    truncation: float
    curve: Curve
    parameters: FloatArray
    conditions: IntArray
    dispersion: float = 1.0
    """The variance of the sightings on a stretch, over their mean."""

    def draw(self, rng: Generator, density: FloatArray | None = None) -> Sighted:
        density, stretches = self.density(rng) if density is None else density, self.stretches
        own = (self.at_stretches @ density.T)[
            np.arange(len(stretches.line)), self.year[stretches.line]
        ]
        expected = 2 * self.truncation * stretches.length * own
        if excess := (self.dispersion - 1) / self.curve.mean_chance(self.parameters).mean():
            expected = rng.gamma(expected / excess, excess)
        stretch = np.arange(len(own)).repeat(rng.poisson(expected))
        distance, along, luck = rng.random((3, len(stretch)))
        conditions = self.curve.conditions[self.conditions[stretches.line[stretch]]]
        seen = np.log(luck) < self.curve.log_chance(self.parameters, distance, conditions)
        start, end = np.moveaxis(stretches.ends[stretch], 1, 0)
        places = start + along[:, None] * (end - start)
        return Sighted(density @ self.areas, stretch[seen], distance[seen], places[seen])


@dataclass(frozen=True, eq=False)
class TransectScenario:
    """The target is the groups expected in the last year."""

    sea: Sea
    effort: Effort
    truncation: float
    curve: Curve
    conditions: IntArray
    process: Process | None
    description: str
    also_as_srs: bool = False
    """Whether the conventional method is repeated under the name that design-based rows have."""

    @property
    def batch(self) -> int:
        return 1 if self.process else 20

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        return tuple(
            map(
                Method,
                ["lgcp"] * bool(self.process) + ["conventional"] + ["srs"] * self.also_as_srs,
            )
        )

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome:
        truth, model = self.survey(rng)
        year, rows = int(self.effort.year.max()), []
        if self.process:
            draws = model.total(year)
            rows.append(
                (
                    total_interval(draws, 0.9).total,
                    *np.quantile(draws, [(1 - levels) / 2, (1 + levels) / 2]),
                )
            )
        simple = model.conventional(year)
        rows += [(simple.total, *simple.ends(levels))] * (1 + self.also_as_srs)
        totals, lower, upper = map(np.array, zip(*rows, strict=True))
        return Outcome(truth, totals, lower, upper)

    def survey(self, rng: Generator) -> tuple[float, Model]:
        sighted, process = self.sea.draw(rng), self.process
        distance = sighted.distance * self.sea.truncation / self.truncation
        if (kept := distance <= 1).sum() <= max(2, self.curve.size):
            raise ValueError("too few sightings")
        line = self.sea.stretches.line[sighted.stretch[kept]]
        model = Model(
            self.effort, self.truncation, Distances(self.curve, distance[kept], self.conditions[line]), line,
            None, sighted.on_line[kept], (lambda: process) if process else None, int(rng.integers(2**31)),
        )  # fmt: skip
        return float(sighted.truths[-1]), model


def estimated_as(fit: Fit, sea: Sea, description: str) -> TransectScenario:
    """A scenario with this fit's lines and settings."""
    model, mapping = fit._model, fit._mapping
    curve = (
        model.distances.curve if mapping else Curve(model.distances.curve.name, np.zeros((1, 0)))
    )
    conditions = (
        mapping.conditions if mapping else np.zeros(len(model.effort.length), dtype=np.intp)
    )
    return TransectScenario(
        sea,
        model.effort,
        model.truncation,
        curve,
        conditions,
        mapping.process() if mapping else None,
        description,
    )
