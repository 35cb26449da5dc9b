"""Ways to place square plots in any polygon. Plots never overlap each other."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.random import Generator
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.core.errors import InputError, listing
from estimators.core.formatting import percent
from estimators.simulation.populations import within

MOST_PLOTS = 200_000
_MOST_CELLS = 8_000_000
_PLOTS_A_CLUSTER = 9
_IMBALANCE = 6.0
"""How many times thicker the plots are at one end of an unbalanced layout than at the other."""
_GAP_ALONG_A_LINE = 0.25


@dataclass(frozen=True, eq=False)
class _Design:
    """What to sample, in a region turned so that its long side runs along x."""

    region: shapely.Geometry
    side: float
    fraction: float
    rng: Generator
    number: int | None

    def lattice(self, along: float, across: float) -> FloatArray:
        """The points inside the region of a lattice with a random start."""
        west, south, east, north = self.region.bounds
        if (east - west) * (north - south) / (along * across) > _MOST_CELLS:
            raise InputError("The plots are too small for so large a region. Make them larger.")
        x = np.arange(west + along * self.rng.random(), east, along)
        y = np.arange(south + across * self.rng.random(), north, across)
        return within(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), self.region)

    def frame(self) -> tuple[FloatArray, int]:
        """The cells that tile the region, and how many of them to sample."""
        cells = self.lattice(self.side, self.side)
        return cells, min(self.number or round(self.fraction * len(cells)), len(cells))


def _systematic(design: _Design) -> FloatArray:
    step = design.side / np.sqrt(design.fraction)
    return design.lattice(step, step)


def _flight_lines(design: _Design) -> FloatArray:
    along = design.side * min(1 + _GAP_ALONG_A_LINE, design.fraction**-0.5)
    return design.lattice(along, design.side**2 / (design.fraction * along))


def _random(design: _Design) -> FloatArray:
    cells, number = design.frame()
    return cells[design.rng.permutation(len(cells))[:number]]


def _unbalanced(design: _Design) -> FloatArray:
    cells, number = design.frame()
    position = cells[:, 0].argsort().argsort() / max(len(cells), 1)
    waiting = design.rng.exponential(size=len(cells)) * _IMBALANCE**position
    return cells[waiting.argsort()[:number]]


def _clustered(design: _Design) -> FloatArray:
    cells, number = design.frame()
    if number == 0:
        return cells[:0]
    seeds = cells[design.rng.permutation(len(cells))[: max(1, number // _PLOTS_A_CLUSTER)]]
    distance = np.asarray(KDTree(seeds).query(cells)[0]) / design.side
    return cells[(distance + 0.01 * design.rng.random(len(cells))).argsort()[:number]]


def _balanced(design: _Design) -> FloatArray:
    """Generalised random-tessellation stratified sampling: even steps along a shuffled quadtree."""
    cells, number = design.frame()
    if number == 0:
        return cells[:0]
    column, row = np.rint((cells - cells.min(axis=0)) / design.side).astype(np.intp).T
    address: IntArray = np.zeros(len(cells), dtype=np.intp)
    for bit in reversed(range(int(max(column.max(), row.max())).bit_length())):
        parent = np.unique(address, return_inverse=True)[1]
        orders = design.rng.random((parent.max() + 1, 4)).argsort(axis=1)
        address = 4 * parent + orders[parent, 2 * (row >> bit & 1) + (column >> bit & 1)]
    steps = (design.rng.random() + np.arange(number)) * len(cells) / number
    return cells[address.argsort()[steps.astype(int)]]


LAYOUTS: dict[str, Callable[[_Design], FloatArray]] = {
    "flight-lines": _flight_lines,
    "systematic": _systematic,
    "random": _random,
    "unbalanced": _unbalanced,
    "clustered": _clustered,
    "balanced": _balanced,
}


def lay_out(
    region: shapely.Geometry,
    layout: str,
    fraction: float,
    side: float,
    rng: Generator,
    number: int | None = None,
) -> ShapeArray:
    """Square plots with their centres in the region, whose areas sum to about `fraction` of it.

    Layouts that pick from a frame of cells pick exactly `number`, if that is given.
    """
    if layout not in LAYOUTS:
        raise InputError(f"There is no layout {layout!r}. The choices are {listing(LAYOUTS, 9)}.")
    if not 0 < fraction <= 1:
        raise InputError(f"The sampled fraction must be above 0 and at most 1, not {fraction:g}.")
    if not 0 < side**2 < region.area:
        raise InputError("A plot must have some size, and be smaller than the region.")
    if (wanted := fraction * region.area / side**2) > MOST_PLOTS:
        raise InputError(
            f"That is {wanted:,.0f} plots, and the limit is {MOST_PLOTS:,}. Make them larger."
        )

    rotation = _long_axis(region)
    turned = shapely.transform(region, lambda points: points @ rotation)
    centres = LAYOUTS[layout](_Design(turned, side, fraction, rng, number))
    if len(centres) < 2:
        raise InputError(
            f"{percent(fraction)} of the region leaves room for fewer than two such plots. "
            "Make them smaller, or sample more."
        )
    square = side / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return np.asarray(shapely.polygons((centres[:, None] + square) @ rotation.T))


def _long_axis(region: shapely.Geometry) -> FloatArray:
    """The rotation that lays the region's tightest rectangle along x."""
    edges = np.diff(shapely.get_coordinates(shapely.oriented_envelope(region))[:3], axis=0)
    east, north = max(
        edges, key=lambda edge: (round(np.hypot(*edge) / np.abs(edges).max(), 6), abs(edge[0]))
    )
    cos, sin = np.array([east, north]) / np.hypot(east, north) * (-1 if east < 0 else 1)
    return np.array([[cos, -sin], [sin, cos]])
