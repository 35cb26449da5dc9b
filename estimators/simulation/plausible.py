"""Populations that a survey cannot rule out, for checking its interval.

A fitted map is smooth where nobody looked, and has swallowed the patches that were seen. So only a
broad trend is kept. Density is that trend times a new log-Gaussian field each time, and counts are
negative binomial about it. The field's SD and range and the counts' dispersion are drawn from those
that give surveys like the real one, by approximate Bayesian computation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.special import xlogy

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import counted
from estimators.spatial.pieces import Pieces
from estimators.spatial.quadrature import Quadrature

_CELLS, _MOST_CELLS = 7000, 20_000
"""Of the field: in the region, and in its bounding box."""
_UNITS_A_TREND, _MOST_TRENDS = 8, 10
"""The trend has one degree of freedom for so many sampling units."""
_HIGHEST_SD = 3.0
_RANGES = 9
_MOST_COMPARED = 2000
_ROUNDS, _TRIES, _KEPT = 4, 170, 30
_LEAST_OCCUPIED = 15


@dataclass(frozen=True, eq=False)
class Counted:
    """A survey, as far as the check needs it."""

    counts: FloatArray
    exposure: FloatArray
    """Each count's area, times anything else that is known to scale it."""
    pieces: Pieces
    unsampled: Quadrature
    """Its weights are scaled like `exposure`."""
    area: float
    units: int
    """The number of plots, lines or blocks that were drawn."""


@dataclass(frozen=True, eq=False)
class PlausiblePopulations:
    size: float
    """The mean number of animals."""
    _ground: "_Ground"
    _settings: FloatArray
    """One row for each that was accepted: √SD, range and dispersion, each scaled from 0 to 1."""

    @classmethod
    def like(cls, survey: Counted, size: float) -> "PlausiblePopulations":
        ground = _Ground(survey)
        return cls(size, ground, _accepted(ground, np.random.default_rng(0)))

    def draw(self, rng: Generator, inside: FloatArray) -> tuple[FloatArray, float]:
        """The counts and the true total. A share of each count lies `inside` the region."""
        ground, (sd, reach, dispersion) = self._ground, rng.choice(self._settings)
        factor = np.exp(_HIGHEST_SD * sd**2 * ground.field(reach, rng))
        means = np.append(ground.in_plots(factor), ground.unsampled @ factor.ravel())
        means *= self.size / (inside @ means[:-1] + means[-1])
        counts = ground.dispersed(means, dispersion, rng)
        return counts[:-1], float(inside @ counts[:-1] + counts[-1])


def why_unchecked(occupied: int, noun: str) -> str:
    """Why a survey with animals in so many sampling units cannot be checked, or nothing."""
    if occupied >= _LEAST_OCCUPIED:
        return ""
    return f"{counted(occupied, noun)} with animals cannot show what may lie between them"


class _Ground:
    """The survey on a lattice that wraps round, with a margin so that its far sides differ."""

    def __init__(self, survey: Counted) -> None:
        self.survey, pieces = survey, survey.pieces
        places = np.vstack([pieces.nodes, survey.unsampled.nodes])
        low, extent = places.min(axis=0), np.ptp(places, axis=0)
        self.side = max(
            np.sqrt(survey.area / _CELLS), np.sqrt(extent.prod() / _MOST_CELLS), extent.max() / 2000
        )
        self.shape = tuple(fft.next_fast_len(int(1.2 * n) + 2, True) for n in extent / self.side)
        cells = np.ravel_multi_index(((places - low) / self.side).astype(np.intp).T, self.shape)
        self._of_pieces, rest = np.split(cells, [len(pieces.nodes)])
        self._trend = self._smoothed().ravel()
        self.unsampled = self._trend * self._gathered(rest, survey.unsampled.weights).ravel()

    def field(self, reach: float, rng: Generator) -> FloatArray:
        """A Matérn field of variance 1, whose range runs from a cell to a third of the region."""
        gain = self._gains[round(reach * (_RANGES - 1))]
        noise = rng.standard_normal(self.shape, dtype=np.float32)
        field = fft.irfft2(fft.rfft2(noise) * gain, self.shape)
        return np.asarray(field / field.std(), dtype=float)

    def in_plots(self, factor: FloatArray) -> FloatArray:
        density = self._trend[self._of_pieces] * factor.ravel()[self._of_pieces]
        return self.survey.exposure * self.survey.pieces.averaged(density)

    def dispersed(self, means: FloatArray, dispersion: float, rng: Generator) -> FloatArray:
        """Counts whose variance runs from their mean to that of herds as large as the top count."""
        excess = self.survey.counts.max() ** dispersion - 1
        return rng.poisson(rng.gamma(means / excess, excess) if excess > 0 else means).astype(float)

    @cached_property
    def _gains(self) -> list[np.ndarray]:
        down, across = fft.fftfreq(self.shape[0]), fft.rfftfreq(self.shape[1])
        squared = (2 * np.pi) ** 2 * (down[:, None] ** 2 + across**2)
        ranges = np.geomspace(1, max(np.sqrt(self.survey.area) / self.side / 3, 1), _RANGES)
        gains = [(squared > 0) * (1 + squared * each**2) ** -0.75 for each in ranges]
        return [gain.astype(np.float32) for gain in gains]

    def _smoothed(self) -> FloatArray:
        """A kernel mean of density, too smooth to follow any one sampling unit."""
        survey, pieces = self.survey, self.survey.pieces
        counts, exposure = (
            self._gathered(self._of_pieces, each[pieces.plot] * pieces.shares)
            for each in (survey.counts, survey.exposure)
        )
        df = min(survey.units / _UNITS_A_TREND, _MOST_TRENDS)
        width = np.sqrt(survey.area / (2 * np.pi * df)) / self.side
        counts, exposure = (
            gaussian_filter(each, width, mode="constant") for each in (counts, exposure)
        )
        # Far from every plot it is the mean.
        prior = 0.01 * exposure.max()
        return np.asarray((counts + prior * counts.sum() / exposure.sum()) / (exposure + prior))

    def _gathered(self, cells: IntArray, values: FloatArray) -> FloatArray:
        return (
            np.bincount(cells, values, int(np.prod(self.shape))).reshape(self.shape).astype(float)
        )


class _Patchiness:
    """How unevenly counts fall about the trend, in single plots and in ever larger tiles."""

    def __init__(self, ground: _Ground) -> None:
        survey = ground.survey
        # Too many plots are thinned in the order of their rows, with a step that matches no lattice.
        order = np.arange(len(survey.counts))
        self.plots = order[order * 0.6180339887 % 1 < _MOST_COMPARED / len(order)]
        centres = survey.pieces.averaged(survey.pieces.nodes.T).T[self.plots]
        self._tiles = [np.arange(len(self.plots))] + [
            np.unique(((centres - centres.min(axis=0)) // side) @ [1, 1e6], return_inverse=True)[1]
            for side in np.sqrt(survey.area) / np.array([24, 12, 6])
        ]
        trend = ground.in_plots(np.ones(ground.shape))[self.plots]
        self._expected = [np.bincount(tile, trend) / trend.sum() for tile in self._tiles]

    def __call__(self, counts: FloatArray) -> FloatArray:
        seen = max(counts.sum(), 1)
        divergences = [
            xlogy(share, share / expected).sum() + 1 / seen
            for tile, expected in zip(self._tiles, self._expected, strict=True)
            for share in [np.bincount(tile, counts) / seen]
        ]
        squares = ((counts - seen * self._expected[0]) ** 2).sum() / seen**2 + 1e-12
        return np.log([squares, *np.abs(divergences), np.count_nonzero(counts) + 1])


def _accepted(ground: _Ground, rng: Generator) -> FloatArray:
    """The settings whose surveys are most like the real one. Each round tries near the best so far."""
    patchiness = _Patchiness(ground)
    counts = ground.survey.counts[patchiness.plots]
    observed, fields = patchiness(counts), {}

    def surveyed(sd: float, reach: float, dispersion: float) -> FloatArray:
        # A field that is shifted round the lattice is as good as a new one, and costs less.
        if (key := (round(reach * (_RANGES - 1)), rng.integers(4))) not in fields:
            fields[key] = ground.field(reach, rng)
        field = np.roll(fields[key], rng.integers(ground.shape), (0, 1))
        means = ground.in_plots(np.exp(_HIGHEST_SD * sd**2 * field))[patchiness.plots]
        return patchiness(ground.dispersed(means * counts.sum() / means.sum(), dispersion, rng))

    tried, gaps = np.empty((0, 3)), np.empty((0, len(observed)))
    new = rng.random((_TRIES, 3))
    for _ in range(_ROUNDS):
        tried = np.vstack([tried, new])
        gaps = np.vstack([gaps, [surveyed(*settings) - observed for settings in new]])
        scale = np.median(np.abs(gaps[-_TRIES:]), axis=0) + 0.01
        # The sum of squares sets the variance of a total, so it weighs as much as the rest together.
        scale[0] /= np.sqrt(len(scale) - 1)
        best = tried[((gaps / scale) ** 2).sum(axis=1).argsort()[:_KEPT]]
        moved = rng.choice(best, _TRIES) + rng.normal(0, best.std(axis=0), (_TRIES, 3)) / 1.5
        new = 1 - np.abs(1 - np.abs(moved) % 2)
    return best
