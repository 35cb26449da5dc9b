"""Simulated populations on a frame, and surveys of them."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from typing import Protocol

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from estimators.core.arrays import BoolArray, FloatArray
from estimators.detection.site_detection import DetectionEstimate
from estimators.fields.covariance import Covariance
from estimators.fields.vecchia import Ordering, SparseField
from estimators.grid.model.stratum import Stratum, gathered
from estimators.grid.studies.replicate import Draw, with_counts


class SiteCounts(Protocol):
    def draw(self, rng: Generator) -> FloatArray:
        """The animals in each site of one stratum."""


@dataclass(frozen=True, eq=False)
class PatchyCounts:
    """Negative binomial counts, joined by a Gaussian copula with the covariance's correlations."""

    points: FloatArray
    mean: FloatArray
    variance: FloatArray
    covariance: Covariance

    def draw(self, rng: Generator) -> FloatArray:
        share = self.covariance.partial_sill / self.covariance.sill
        normal = np.sqrt(1 - share) * rng.standard_normal(len(self.mean))
        if share:
            normal += np.sqrt(share) * self._field.draw(rng)[:, 0]
        mean = np.maximum(self.mean, 1e-6)
        success = np.minimum(mean / np.maximum(self.variance, 1e-9), 0.999)
        rank = ndtr(normal).clip(1e-9, 1 - 1e-9)
        return np.asarray(stats.nbinom.ppf(rank, mean * success / (1 - success), success))

    @cached_property
    def _field(self) -> SparseField:
        covariance = self.covariance
        # A small nugget keeps a Gaussian covariance's neighbours from being collinear.
        return Ordering.for_points(self.points).field(
            lambda h: 0.999 * covariance.at(h) / covariance.partial_sill
        )


@dataclass(frozen=True, eq=False)
class Stratified:
    """Counts in strata, thinned by detection, on flown sites that are fixed or drawn anew."""

    strata: tuple[Stratum, ...]
    populations: tuple[SiteCounts, ...]
    sample_sizes: tuple[int, ...] | None
    """None keeps the strata's own flown sites."""
    probabilities: FloatArray | None = None
    """Of detection, at each site."""
    sighting_design: FloatArray | None = None
    """For each site, if there are trials."""
    trial_design: FloatArray | None = None
    trial_probabilities: FloatArray | None = None
    detection_se: float = 0.0

    def draw(self, rng: Generator) -> Draw:
        animals, flown, p = self.animals(rng), self.flown(rng), self.probabilities
        counts = animals if p is None else rng.binomial(animals.astype(int), p)
        strata = with_counts(self.strata, np.where(flown, counts, np.nan))
        if self.sample_sizes is not None:
            strata = tuple(replace(stratum, groups=None) for stratum in strata)
        if p is None:
            return Draw(animals.sum(), strata)
        if self.sighting_design is None or self.trial_probabilities is None:
            error = 1 + self.detection_se / p[flown].mean() * rng.standard_normal()
            estimated = DetectionEstimate.known((p[flown] * error).clip(0.01, 1), self.detection_se)
            return Draw(animals.sum(), strata, detection=estimated)
        seen = (rng.random(len(self.trial_probabilities)) < self.trial_probabilities).astype(float)
        return Draw(animals.sum(), strata, self.sighting_design[flown], self.trial_design, seen)

    def animals(self, rng: Generator) -> FloatArray:
        return gathered(self.strata, [population.draw(rng) for population in self.populations])

    def flown(self, rng: Generator) -> BoolArray:
        flown = np.zeros(sum(len(stratum.rows) for stratum in self.strata), dtype=bool)
        for place, stratum in enumerate(self.strata):
            if self.sample_sizes is None:
                flown[stratum.rows] = stratum.flown
            else:
                flown[rng.permutation(stratum.rows)[: self.sample_sizes[place]]] = True
        return flown


@dataclass(frozen=True)
class LatinSetting:
    """One run of section 3: rounded normal counts on 20 × 20 sites, of which 100 are flown."""

    mean: float
    slope: float
    trials: int
    range: float
    detection: float

    def draw(self, rng: Generator) -> Draw:
        points, factor = _lattice(self.range)
        animals = np.maximum((self.mean + factor @ rng.standard_normal(400)).round(), 0)
        sites, trials = (
            np.column_stack([np.ones(n), rng.random(n) - 0.5]) for n in (400, self.trials)
        )
        coefficients = np.array([_centre(self.detection, self.slope), self.slope])
        counts = rng.binomial(animals.astype(int), expit(sites @ coefficients))
        flown = rng.permutation(400) < 100
        ones = np.ones(400)
        stratum = Stratum(
            "", np.arange(400), points, ones, ones[:, None], np.where(flown, counts, np.nan)
        )
        seen = (rng.random(self.trials) < expit(trials @ coefficients)).astype(float)
        return Draw(animals.sum(), (stratum,), sites[flown], trials, seen)


# The paper's appendix with the squares is not at hand. These hold its settings A, B and C.
LATIN_SQUARE = tuple(
    LatinSetting(mean, slope, trials, field_range, (0.25, 0.5, 0.75)[(shift - row - column) % 3])
    for mean, slope, shift in ((4, 1, 0), (4, 4, 2), (8, 1, 0), (8, 4, 1))
    for (row, trials), (column, field_range) in product(
        enumerate((60, 100, 200)), enumerate((0.1, 5, 30))
    )
)


@dataclass(frozen=True)
class AnyOf:
    settings: tuple[LatinSetting, ...]

    def draw(self, rng: Generator) -> Draw:
        return self.settings[rng.integers(len(self.settings))].draw(rng)


def intercept_for(detection: float, effects: FloatArray) -> float:
    """The intercept that gives this mean detection."""
    return float(brentq(lambda intercept: expit(intercept + effects).mean() - detection, -30, 30))


@cache
def _centre(detection: float, slope: float) -> float:
    return intercept_for(detection, slope * np.linspace(-0.4995, 0.4995, 1000))


@cache
def _lattice(field_range: float) -> tuple[FloatArray, FloatArray]:
    points = np.indices((20, 20), dtype=float).reshape(2, -1).T
    covariance = Covariance("exponential", 0.02, 2.0, field_range)
    return points, np.linalg.cholesky(covariance.among(points))
