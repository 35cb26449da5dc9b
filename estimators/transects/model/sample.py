"""A survey's sightings within the truncation, fitted by either method when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.total import Total
from estimators.detection.distance_fit import DetectionFit
from estimators.detection.distances import Distances
from estimators.detection.independence import OverallDetection, overall
from estimators.detection.recapture import Recapture
from estimators.detection.samplers import strip_area
from estimators.inference.latent import DRAWS
from estimators.transects.model.conventional import conventional_total
from estimators.transects.model.process import Posterior, Process
from estimators.transects.reading.effort import Effort


@dataclass(frozen=True, eq=False)
class Model:
    effort: Effort
    truncation: float
    distances: Distances
    line: IntArray
    sizes: FloatArray | None
    places: FloatArray | None
    process: Callable[[], Process] | None
    """None where the sightings cannot be mapped."""
    seed: int
    encounter_variance: str | None = None
    """None is R2 for lines, and P2 for points."""
    recapture: Recapture | None = None
    """With two observers."""
    _totals: dict[int, FloatArray] = field(default_factory=dict)

    @cached_property
    def detection(self) -> DetectionFit:
        """Of the distances alone."""
        return DetectionFit(self.distances)

    @cached_property
    def overall_detection(self) -> OverallDetection:
        """With detection on the line, if two observers measured it."""
        return overall(self.detection, self.recapture)

    @cached_property
    def posterior(self) -> Posterior:
        assert self.process is not None
        assert self.places is not None
        return self.process().posterior(
            self.detection.distances, self.line, self.places, np.random.default_rng(self.seed)
        )

    def conventional(
        self, year: int, strata: list[int] | None = None, effort: Effort | None = None
    ) -> Total:
        """`effort` is another reading of the same lines."""
        effort = effort or self.effort
        sizes = np.ones(len(self.line)) if self.sizes is None else self.sizes
        strata = list(range(len(effort.areas))) if strata is None else strata
        return conventional_total(
            effort,
            self.overall_detection,
            self.truncation,
            self.line,
            sizes,
            year,
            strata,
            self.encounter_variance,
        )

    def draws(self, year: int, areas: FloatArray | None = None) -> FloatArray:
        """Posterior draws for the region, or for other areas of the vertices."""
        if areas is not None:
            return self.posterior.groups(areas, year) * self.mean_size(year)
        if year not in self._totals:
            self._totals[year] = self.draws(year, self.posterior.process.layout.areas)
        return self._totals[year]

    def mean_size(self, year: int) -> FloatArray:
        """Draws of a year's mean group size, by the Bayesian bootstrap.

        The other years together count as two groups, so that a year with few sightings has a size too.
        """
        if self.sizes is None:
            return np.ones(DRAWS)
        in_year = self.effort.year[self.line] == year
        sizes, size = np.unique(self.sizes, return_inverse=True)
        weights = np.bincount(size, np.where(in_year, 1, 2 / max((~in_year).sum(), 1)))
        return np.random.default_rng([self.seed, 1, year]).dirichlet(weights, DRAWS) @ sizes

    @cached_property
    def line_expectations(self) -> FloatArray:
        """The sightings that the density map expects on each line."""
        posterior = self.posterior
        process, function = posterior.process, self.distances.detection_function
        probabilities = function.mean_probability(posterior.detection[::10])
        expected = np.zeros(len(self.effort.length))
        for year in range(len(process.years)):
            lines = np.flatnonzero(self.effort.year == year)
            shares = process.layout.shares[lines]
            vertices = np.unique(shares.indices)
            density = shares[:, vertices] @ np.exp(posterior.log_density(vertices, year)[:, ::10])
            expected[lines] = (density * probabilities.T[process.line_classes[lines]]).mean(axis=1)
        return strip_area(self.truncation, self.effort.length) * expected
