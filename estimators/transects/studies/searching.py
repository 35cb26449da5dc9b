"""Groups placed about lines or points, and thinned by a detection function."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.core.arrays import FloatArray, IntArray
from estimators.transects.model.stretches import Stretches
from estimators.transects.reading.effort import Effort
from estimators.transects.studies.marks import Marks
from estimators.transects.studies.observers import Groups, OneObserver, TwoObservers
from estimators.transects.studies.replicate import Sighted


@dataclass(frozen=True, eq=False)
class SearchedPopulation:
    """Density at some nodes, drawn anew each time, and the lines or points that search it."""

    density: Callable[[Generator], FloatArray]
    """Of groups, with one row a year."""
    areas: FloatArray
    """The part of the region that each node stands for. One row a stratum, if sizes differ by stratum."""
    stretches: Stretches
    """A point is one stretch, whose length is its effort."""
    at_stretches: sparse.csr_array
    effort: Effort
    truncation: float
    observers: OneObserver | TwoObservers
    marks: Marks
    clumping: float = 0.0
    """The variance of the groups on a stretch over their mean, less 1."""
    patchiness: float = 0.0
    """The squared CV of a gamma factor on each transect's density."""
    repeats: float = 1.0
    """The mean number of records that one group gives at one distance. They are geometric."""

    def draw(self, rng: Generator) -> Sighted:
        return self.sighted(rng, self.density(rng))[0]

    def sighted(self, rng: Generator, density: FloatArray) -> tuple[Sighted, IntArray]:
        """What is seen, and from which stretches."""
        stretches = self.stretches
        stretch, distance, along, uniform = self._groups(rng, density)
        line = stretches.line[stretch]
        source = self.marks.drawn(line, rng)
        groups = Groups(distance, self.marks.covariates(line, source), source, uniform)
        histories = self.observers.histories(groups)
        seen = np.flatnonzero(histories.any(axis=1))
        if self.repeats > 1:
            seen = seen.repeat(rng.geometric(1 / self.repeats, len(seen)))
        start, end = np.moveaxis(stretches.ends[stretch[seen]], 1, 0)
        return Sighted(
            self.marks.animals(density @ np.atleast_2d(self.areas).T), line[seen],
            self.truncation * distance[seen], start + along[seen, None] * (end - start),
            None if source is None else source[seen], histories[seen],
        ), stretch[seen]  # fmt: skip

    def _groups(
        self, rng: Generator, density: FloatArray
    ) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
        """Those in view: each one's stretch, its distance as a share of the truncation, and two uniforms.

        They are scattered over a rectangle about the line or point, and then measured, so that the
        estimators' own formulae for the ground covered are put to the test.
        """
        effort, line, width = self.effort, self.stretches.line, 2 * self.truncation
        local = (self.at_stretches @ density.T)[np.arange(len(line)), effort.year[line]]
        watched = np.broadcast_to(effort.fraction, effort.length.shape)[line]
        expected = width * self.stretches.length * (width if effort.points else watched) * local
        if self.patchiness:
            patches = rng.gamma(1 / self.patchiness, self.patchiness, effort.transect.max() + 1)
            expected = expected * patches[effort.transect[line]]
        if self.clumping:
            expected = rng.gamma(expected / self.clumping, self.clumping)
        stretch = np.arange(len(line)).repeat(rng.poisson(expected / self.repeats))
        across, along, uniform = rng.random((3, len(stretch)))
        if not effort.points:
            return stretch, across, along, uniform
        x, y = 2 * across - 1, 2 * along - 1
        distance = np.hypot(x, y)
        in_view = (distance <= 1) & (np.abs(np.arctan2(y, x)) <= np.pi * watched[stretch])
        return stretch[in_view], distance[in_view], along[in_view], uniform[in_view]
