"""Quadrature within plots that are too long or large for their centres to stand for them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from estimators.core.arrays import FloatArray, IntArray, ShapeArray
from estimators.spatial.quadrature import Domain

_MOST_NODES = 20_000


@dataclass(frozen=True, eq=False)
class Pieces:
    """Nodes in the order of their plots. A small plot has one, at its centre."""

    nodes: FloatArray
    plot: IntArray
    shares: FloatArray
    """Of its plot's area."""

    @classmethod
    def of_plots(cls, shapes: ShapeArray, centres: FloatArray, side: float) -> "Pieces":
        """Plots are cut along their own axes, into pieces of about `side` at the most."""
        lengths = shapely.length(shapes)
        side = max(side, lengths[lengths > 4 * side].sum() / 2 / _MOST_NODES)
        if not len(large := np.flatnonzero(lengths > 4 * side)):
            return cls(centres, np.arange(len(shapes)), np.ones(len(shapes)))
        nodes, shares = list(centres[:, None]), [np.ones(1)] * len(shapes)
        for plot in large:
            corners = shapely.get_coordinates(shapely.oriented_envelope(shapes[plot]))
            east, north = (corners[1] - corners[0]) / np.hypot(*(corners[1] - corners[0]))
            axes = np.array([[east, -north], [north, east]])
            cells = Domain.from_polygons(shapes[plot]).rotated(centres[plot], axes).quadrature(side)
            nodes[plot] = centres[plot] + cells.nodes @ axes.T
            shares[plot] = cells.weights / cells.weights.sum()
        plots = np.arange(len(shapes)).repeat(list(map(len, shares)))
        return cls(np.concatenate(nodes), plots, np.concatenate(shares))

    @property
    def cuts_plots(self) -> bool:
        return len(self.plot) > self.plot[-1] + 1

    def averaged(self, values: FloatArray) -> FloatArray:
        """Each plot's mean of values at the nodes, which run along the last axis."""
        return np.asarray(np.add.reduceat(values * self.shares, self._firsts, axis=-1))

    def log_mean(self, log_density: FloatArray) -> FloatArray:
        """The log of each plot's mean density."""
        highest = np.maximum.reduceat(log_density, self._firsts)
        return np.asarray(highest + np.log(self.averaged(np.exp(log_density - highest[self.plot]))))

    def relative(self, log_density: FloatArray) -> FloatArray:
        """Each node's density over the mean of its plot."""
        return np.asarray(np.exp(log_density - self.log_mean(log_density)[self.plot]))

    @cached_property
    def _firsts(self) -> IntArray:
        return np.flatnonzero(np.diff(self.plot, prepend=-1))
