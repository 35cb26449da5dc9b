"""A survey's sightings within the truncation, fitted by either method when it is first asked for."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.total import Total
from estimators.detection.distance_fit import DetectionFit
from estimators.detection.distances import Distances
from estimators.detection.independence import OverallDetection, overall
from estimators.detection.recapture import Recapture
from estimators.inference.latent import DRAWS
from estimators.transects.model.classes import MarkClasses
from estimators.transects.model.clumping import Clumping
from estimators.transects.model.conventional import conventional_total
from estimators.transects.model.detection_draws import DetectionDraws, PointCounts
from estimators.transects.model.marks import Marks, year_weights
from estimators.transects.model.process import Detections, Posterior, Process
from estimators.transects.model.sizes import SizeField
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
    marks: MarkClasses | None = None
    """If detection depends on what is known only at the sightings."""
    _totals: dict[int, FloatArray] = field(default_factory=dict, init=False)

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
        return self.posterior_of(self._process)

    def posterior_of(self, process: Process, with_criteria: bool = False) -> Posterior:
        """Under another model of density, with the same draws of detection and the same dispersion."""
        assert self.places is not None
        detection, rng = self._detection_draws
        sightings = Detections(self.line, self.places, self.clumping, self._local_detection)
        return process.posterior(detection, sightings, deepcopy(rng), with_criteria)

    @property
    def detection_draws(self) -> DetectionDraws:
        return self._detection_draws[0]

    @cached_property
    def clumping(self) -> Clumping:
        assert self.places is not None
        detected = np.exp(self.detection_draws.log_probabilities.mean(axis=0))
        return self._process.clumping(self.line, self.places, detected)

    @cached_property
    def _process(self) -> Process:
        assert self.process is not None
        return self.process()

    @cached_property
    def _detection_draws(self) -> tuple[DetectionDraws, Generator]:
        """With the generator as they left it."""
        rng, marks, process = np.random.default_rng(self.seed), None, self._process
        if self._has_marks:
            sizes = np.ones(len(self.line)) if self.sizes is None else self.sizes
            year, line_class = self.effort.year[self.line], process.line_classes[self.line]
            marks = Marks(sizes, year, len(process.years), line_class, self._cluster, self.marks)
        points = self._point_counts() if self.effort.points else None
        distances = self.detection.distances
        return DetectionDraws.given(distances, points, marks, self.recapture, rng), rng

    def _point_counts(self) -> PointCounts:
        covered, cluster = self.effort.covered(self.truncation), self._cluster
        clusters, lines = np.unique([cluster, self.line], axis=1)
        ground = np.bincount(clusters, covered[lines]) / covered.sum()
        return PointCounts(cluster, np.bincount(cluster) / len(cluster) - ground)

    @property
    def _has_marks(self) -> bool:
        """Whether the groups seen are anything but a simple random sample of those present."""
        sizes_repeat = self.effort.points and self.sizes is not None and np.ptp(self.sizes)
        return bool(self.marks or self.recapture or sizes_repeat)

    @cached_property
    def _cluster(self) -> IntArray:
        """Sightings at one point may be of the same group. Along lines, each is of another."""
        if not self.effort.points:
            return np.arange(len(self.line))
        assert self.places is not None
        return np.unique(self.places, axis=0, return_inverse=True)[1]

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
            return self.draws_of(self.posterior, year, areas)
        if year not in self._totals:
            self._totals[year] = self.draws(year, self.posterior.process.layout.areas)
        return self._totals[year]

    def draws_of(self, posterior: Posterior, year: int, areas: FloatArray) -> FloatArray:
        return posterior.groups(areas, year, self.size_field) * self.multiplier(posterior, year)

    def multiplier(self, posterior: Posterior, year: int) -> FloatArray:
        """Draws of what turns the posterior's groups, times any `size_field`, into the total."""
        if posterior.marks is None:
            return np.ones(DRAWS) if self.size_field else self.mean_size(year)
        log_size, log_groups, log_level = posterior.marks[:, year].T
        if self.size_field:
            return np.exp(log_level) * self.weights.mean()
        return np.exp(log_size + log_groups)

    def mean_size(self, year: int) -> FloatArray:
        """Draws of a year's mean group size over the whole region, by the Bayesian bootstrap."""
        if self.sizes is None:
            return np.ones(DRAWS)
        if self._has_marks and np.ptp(self.sizes):
            assert self.posterior.marks is not None
            return np.exp(self.posterior.marks[:, year, 0])
        sizes, size = np.unique(self.sizes, return_inverse=True)
        weights = np.bincount(size, year_weights(self.effort.year[self.line] == year))
        return np.random.default_rng([self.seed, 1, year]).dirichlet(weights, DRAWS) @ sizes

    @cached_property
    def size_field(self) -> SizeField | None:
        """The mean size of all groups, seen or not, if it may vary over the region.

        It is the local mean of the sightings' weighted sizes, over that of their weights.
        """
        if self.sizes is None or not self._process.sizes or not np.ptp(self.sizes * self.weights):
            return None
        sizes = self._smoothed(self.sizes * self.weights / self.weights.mean())
        return sizes.over(self._weight_field) if self._weight_field else sizes

    @cached_property
    def _weight_field(self) -> SizeField | None:
        """Where groups are small, more are missed than the region's mix of sizes implies."""
        if self.sizes is None or not self._process.sizes or not np.ptp(self.weights):
            return None
        return self._smoothed(self.weights / self.weights.mean())

    @property
    def _local_detection(self) -> FloatArray:
        """By year and vertex: detection there, over that of the region's mix of marks."""
        if self._weight_field:
            return np.exp(-self._weight_field.typical())
        return np.ones(self._process.design.shape[:2])

    @property
    def weights(self) -> FloatArray:
        """As `MarkDraws.weights`."""
        marks = self.detection_draws.marks
        return (
            marks.weights if marks and (self.marks or self.recapture) else np.ones(len(self.line))
        )

    def _smoothed(self, values: FloatArray) -> SizeField:
        assert self._process.sizes is not None
        assert self.places is not None
        year, rng = self.effort.year[self.line], np.random.default_rng([self.seed, 2])
        return self._process.sizes.posterior(values, self.places, year, self._cluster, rng)

    @cached_property
    def line_expectations(self) -> FloatArray:
        """The sightings that the density map expects on each line."""
        posterior = self.posterior
        process, function = posterior.process, self.distances.detection_function
        if self.marks:
            # The draws of the marks' distribution are not kept, so density is taken against their mean.
            probabilities = np.exp(self.detection_draws.log_probabilities.mean(axis=0))[None]
        else:
            probabilities = function.mean_probability(posterior.detection[::10])
        expected, local = np.zeros(len(self.effort.length)), self._local_detection
        for year in range(len(process.years)):
            lines = np.flatnonzero(self.effort.year == year)
            shares = process.layout.shares[lines]
            vertices = np.unique(shares.indices)
            density = np.exp(posterior.log_density(vertices, year)[:, ::10])
            density = shares[:, vertices] @ (density * local[year, vertices, None])
            expected[lines] = (density * probabilities.T[process.line_classes[lines]]).mean(axis=1)
        expected *= self.effort.covered(self.truncation)
        rescaled = self.marks or self.effort.points
        return expected * len(self.line) / expected.sum() if rescaled else expected
