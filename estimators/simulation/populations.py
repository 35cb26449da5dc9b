"""Point processes that place animals in a region."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely
from numpy.random import Generator
from scipy import fft

from estimators.core.arrays import FloatArray
from estimators.spatial.quadrature import Domain

_HABITAT_CELLS = 10_000


class Population(Protocol):
    def draw(self, rng: Generator) -> FloatArray:
        """The x and y of every animal in one realisation."""


@dataclass(frozen=True, eq=False)
class Habitat:
    """A region with the relative density of animals across it, constant within small cells."""

    region: shapely.Geometry
    centres: FloatArray
    side: float
    density: FloatArray

    @classmethod
    def over(
        cls, region: shapely.Geometry, density: Callable[[FloatArray], FloatArray] | None = None
    ) -> "Habitat":
        """Sample `density`, a function of points, over the region. Without it all is alike."""
        domain = Domain.from_polygons(region)
        side = domain.cell_side(_HABITAT_CELLS)
        centres, nodes = domain.square_cells(side)
        return cls(
            region, centres, side, np.ones(len(nodes)) if density is None else density(nodes)
        )

    def scatter(self, number: int, rng: Generator) -> FloatArray:
        """Exactly `number` independent points."""
        points = np.empty((0, 2))
        while (missing := number - len(points)) > 0:
            tries = max(2 * missing, 32)
            cell = self._cumulative.searchsorted(rng.random(tries) * self._cumulative[-1])
            more = self.centres[cell] + rng.uniform(-self.side / 2, self.side / 2, (tries, 2))
            points = np.vstack([points, within(more, self.region)])
        return points[:number]

    @cached_property
    def _cumulative(self) -> FloatArray:
        return self.density.cumsum()


@dataclass(frozen=True)
class Poisson:
    """Animals that ignore each other. A habitat whose density varies gives a trend."""

    habitat: Habitat
    size: float

    def draw(self, rng: Generator) -> FloatArray:
        return self.habitat.scatter(rng.poisson(self.size), rng)


@dataclass(frozen=True)
class Thomas:
    """Herds of a Poisson number of animals, scattered normally about centres in the habitat."""

    habitat: Habitat
    size: float
    cluster_size: float
    cluster_spread: float

    def draw(self, rng: Generator) -> FloatArray:
        centres = self.habitat.scatter(rng.poisson(self.size / self.cluster_size), rng)
        centres = centres.repeat(rng.poisson(self.cluster_size, len(centres)), axis=0)
        animals = centres + rng.normal(0, self.cluster_spread, centres.shape)
        # An animal that would stand outside joins its herd's centre, so that none is lost.
        stray = ~shapely.contains_xy(self.habitat.region, *animals.T)
        animals[stray] = centres[stray]
        return animals


@dataclass(frozen=True)
class LogGaussianCox:
    """Animals whose log density is a new Gaussian field each time, with covariance sd²·exp(−(h/range)²)."""

    habitat: Habitat
    size: float
    sd: float
    range: float

    def draw(self, rng: Generator) -> FloatArray:
        habitat = self.habitat
        column, row = np.rint((habitat.centres - habitat.centres.min(axis=0)) / habitat.side).T
        field = self._field(int(row.max()) + 1, int(column.max()) + 1, rng)
        factor = np.exp(self.sd * field[row.astype(int), column.astype(int)] - self.sd**2 / 2)
        density = habitat.density * factor
        size = self.size * density.sum() / habitat.density.sum()
        return Poisson(Habitat(habitat.region, habitat.centres, habitat.side, density), size).draw(
            rng
        )

    def _field(self, rows: int, columns: int, rng: Generator) -> FloatArray:
        """White noise, smoothed on a torus that is wide enough not to wrap into view."""
        cells = self.range / self.habitat.side
        shape = [fft.next_fast_len(n + min(int(3 * cells), 4 * n)) for n in (rows, columns)]
        down, across = (np.exp(-((np.pi * cells * fft.fftfreq(n)) ** 2) / 2) for n in shape)
        gain = np.outer(down, across)
        field = fft.ifft2(fft.fft2(rng.standard_normal(shape)) * gain).real
        return np.asarray(field[:rows, :columns] / np.sqrt((gain**2).mean()))


@dataclass(frozen=True)
class SquareClusters:
    """A fixed number of parents, each with a Poisson number of young in a square about it."""

    parents: int
    young: float
    half_widths: tuple[float, float]
    """Each parent draws its square's half-width uniformly from this span."""

    def draw_in(self, box: FloatArray, rng: Generator) -> FloatArray:
        parents = rng.uniform(box[:2], box[2:], (self.parents, 2))
        half_width = rng.uniform(*self.half_widths, (self.parents, 1))
        parent = np.arange(self.parents).repeat(rng.poisson(self.young, self.parents))
        return parents[parent] + half_width[parent] * rng.uniform(-1, 1, (len(parent), 2))


@dataclass(frozen=True)
class DoubleCluster:
    """Loose and tight clusters in a rectangle whose sides move by up to `jitter` each time."""

    box: tuple[float, float, float, float]
    jitter: float
    coarse: SquareClusters
    fine: SquareClusters

    def draw(self, rng: Generator) -> FloatArray:
        box = self.box + rng.uniform(-self.jitter, self.jitter, 4)
        return np.vstack([self.coarse.draw_in(box, rng), self.fine.draw_in(box, rng)])


@dataclass(frozen=True)
class Uniform:
    """A fixed number of animals, anywhere in a rectangle."""

    box: tuple[float, float, float, float]
    number: int

    def draw(self, rng: Generator) -> FloatArray:
        return rng.uniform(self.box[:2], self.box[2:], (self.number, 2))


@dataclass(frozen=True)
class Mixture:
    """Several populations together."""

    parts: tuple[Population, ...]

    def draw(self, rng: Generator) -> FloatArray:
        return np.vstack([part.draw(rng) for part in self.parts])


@dataclass(frozen=True)
class Trend:
    """A population thinned: an animal inside the region stays with probability slope · (x, y)."""

    source: Population
    region: shapely.Geometry
    slope: tuple[float, float]

    def draw(self, rng: Generator) -> FloatArray:
        animals = within(self.source.draw(rng), self.region)
        return np.asarray(animals[rng.random(len(animals)) < animals @ self.slope])


def within(points: FloatArray, region: shapely.Geometry) -> FloatArray:
    shapely.prepare(region)
    return np.asarray(points[shapely.contains_xy(region, *points.T)])
