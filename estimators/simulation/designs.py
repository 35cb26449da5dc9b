"""Ways to draw a survey from a mapped population, and the textbook's estimate for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.random import Generator

from estimators.core.arrays import BoolArray, FloatArray, IntArray, ShapeArray
from estimators.core.formatting import percent
from estimators.core.total import Total
from estimators.inference.ratio import Ratio
from estimators.simulation.census import Census
from estimators.simulation.options import CELLS, CENSUS_DESIGN, CENSUS_SAMPLING, SAMPLED
from estimators.spatial.quadrature import Domain, clipped

_BLOCK_SIDE = 5
_STRIPS = 30
_EFFORT_RATIO = 4


@dataclass(frozen=True, eq=False)
class Frame:
    """The rectangles of a lattice with a random origin, cut to the region, and the animals in each."""

    region: shapely.Geometry
    origin: FloatArray
    sides: FloatArray
    places: IntArray
    """Each cell's column and row."""
    centres: FloatArray
    areas: FloatArray
    counts: FloatArray

    @classmethod
    def over(cls, census: Census, origin: FloatArray, sides: FloatArray) -> "Frame":
        def in_cells(points: FloatArray) -> FloatArray:
            return (points - origin) / sides

        outline = shapely.transform(census.region, in_cells)
        cells = Domain.from_polygons(outline).lattice(1.0)
        places, taken = np.floor(cells.nodes).astype(np.intp), in_cells(census.animals)
        # An animal on the outline may stand on the border of a cell that holds no ground.
        cell = np.full(places.max(axis=0) + 2, -1)
        cell[*places.T] = np.arange(len(places))
        home = cell[*np.floor(taken).astype(np.intp).T]
        for stray in np.flatnonzero(home < 0):
            home[stray] = np.hypot(*(cells.nodes - taken[stray]).T).argmin()
        counts = np.bincount(home, minlength=len(places)).astype(float)
        centres, areas = origin + sides * cells.nodes, sides.prod() * cells.weights
        return cls(census.region, origin, sides, places, centres, areas, counts)

    def shapes(self, chosen: BoolArray) -> ShapeArray:
        low, high = (self.origin + self.sides * (self.places[chosen] + end) for end in (0, 1))
        return clipped(shapely.box(*low.T, *high.T), self.region)


@dataclass(frozen=True, eq=False)
class Sample:
    """The cells that were counted. `units` and `strata` have an entry for every cell of the frame."""

    frame: Frame
    chosen: BoolArray
    units: IntArray
    """What was drawn: the cell itself, or its line or block."""
    strata: IntArray

    @cached_property
    def textbook(self) -> Total:
        """The ratio estimator on the units that were really drawn, by stratum, with a t interval."""
        frame, total, variances, dfs = self.frame, 0.0, [], []
        for stratum in np.unique(self.strata):
            here = self.strata == stratum
            unit = np.unique(self.units[here & self.chosen], return_inverse=True)[1]
            counts, areas = (
                np.bincount(unit, each[here & self.chosen]) for each in (frame.counts, frame.areas)
            )
            ratio, area = Ratio.estimated(counts, areas), frame.areas[here].sum()
            total += ratio.density * area
            variances.append(ratio.variance * area * (area - areas.sum()))
            dfs.append(ratio.df)
        variance = max(sum(variances), 0)
        df = variance**2 / (np.square(variances) / dfs).sum() if variance else np.inf
        return Total(total, np.sqrt(variance), df=df, floor=frame.counts[self.chosen].sum())


@dataclass(frozen=True)
class Design:
    """One of `options.CENSUS_DESIGN`. It counts about `fraction` of some `cells` equal squares."""

    name: str
    fraction: float = SAMPLED.default
    cells: int = CELLS.default

    def __post_init__(self) -> None:
        for field, option in zip(("name", "fraction", "cells"), CENSUS_SAMPLING, strict=True):
            object.__setattr__(self, field, option.check(getattr(self, field)))

    def described(self, census: Census) -> str:
        return (
            f"{census.about} They stay where they are, and each survey is drawn anew: "
            f"{CENSUS_DESIGN.choices[self.name]}, over about {percent(self.fraction)} of the region. "
            "The textbook estimator is the ratio estimator on the units and strata that were drawn."
        )

    def draw(self, census: Census, rng: Generator) -> Sample:
        frame = self._frame(census, rng)
        column, row = frame.places.T
        units, strata = np.arange(len(column)), np.zeros(len(column), dtype=np.intp)
        if self.name == "systematic":
            step = max(round(self.fraction**-0.5), 1)
            chosen = (frame.places % step == rng.integers(step, size=2)).all(axis=1)
            return Sample(frame, chosen, units, strata)
        if self.name in ("lines", "strips"):
            return Sample(frame, column % self._step == rng.integers(self._step), column, strata)
        if self.name.endswith("blocks"):
            column, row = (frame.places + rng.integers(_BLOCK_SIDE, size=2)).T // _BLOCK_SIDE
            units = column * (row.max() + 1) + row
        fractions = [self.fraction]
        if self.name.startswith("uneven"):
            strata = (column > np.median(column)).astype(np.intp)
            thinner = 2 * self.fraction / (1 + _EFFORT_RATIO)
            fractions = [min(_EFFORT_RATIO * thinner, 1), thinner]
        chosen = np.zeros(len(units), dtype=bool)
        for stratum, fraction in enumerate(fractions):
            listed = np.unique(units[strata == stratum])
            number = max(round(fraction * len(listed)), 2)
            chosen |= np.isin(units, rng.permutation(listed)[:number])
        return Sample(frame, chosen, units, strata)

    @property
    def _step(self) -> int:
        return max(round(1 / self.fraction), 1)

    def _frame(self, census: Census, rng: Generator) -> Frame:
        low, high = np.reshape(census.region.bounds, (2, 2))
        if self.name == "strips":
            sides = (high - low) * [1 / (_STRIPS * self._step), 2]
            return Frame.over(census, low - sides * [rng.random(), 0.25], sides)
        sides = np.full(2, np.sqrt(census.region.area / self.cells))
        return Frame.over(census, low - sides * rng.random(2), sides)
