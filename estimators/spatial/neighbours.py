"""The herds that would explain how counts scatter about their fitted values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray
from estimators.spatial.herds import Herds

_SPREADS = np.geomspace(0.05, 2, 24)
"""The spreads that are tried, in plot sides."""
_NEIGHBOURS = 24
_SEARCH_RADIUS = 7.0
"""In plot sides. Even the loosest herds hardly join plots further apart."""


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Pairs of plots near each other, each pair once. Plots are taken as squares of one `side`."""

    side: float
    first: IntArray
    second: IntArray
    distances: FloatArray
    """The distinct distances between centres, in tenths of a side or more."""
    group: IntArray
    """Each pair's place in `distances`."""

    @classmethod
    def from_centres(cls, centres: KDTree, side: float) -> "Neighbours":
        ranks = [*range(1, _NEIGHBOURS + 2)]
        near = np.asarray(
            centres.query(centres.data, ranks, distance_upper_bound=_SEARCH_RADIUS * side)[1]
        )
        plot, other = np.arange(len(near)).repeat(len(ranks)), near.ravel()
        found = (other < len(near)) & (other != plot)
        codes = np.minimum(plot, other)[found] * len(near) + np.maximum(plot, other)[found]
        first, second = np.divmod(np.unique(codes), len(near))
        apart = np.hypot(*(centres.data[first] - centres.data[second]).T) / side
        # Plots closer than a side overlap or are oblong; they are taken as just touching.
        distances, group = np.unique(np.maximum(apart, 1).round(1), return_inverse=True)
        return cls(side, first, second, distances, group)

    def matched_herds(self, residuals: FloatArray, fitted: FloatArray, ratio: float) -> Herds:
        """Thomas herds whose counts have `ratio` times their mean as variance.

        That ratio cannot tell small tight herds from large loose ones. Loose ones extend into the
        next plot, so the spread is the one that best fits the products of neighbours' residuals,
        by least squares weighted with 1/√(φᵢφⱼ).
        """
        product, scale = (
            np.bincount(self.group, values[self.first] * values[self.second], len(self.distances))
            for values in (residuals, np.sqrt(fitted))
        )
        within, between = self._unit_herds
        sizes = (ratio - 1) / within
        expected = sizes[:, None] * between
        best = (expected**2 @ scale - 2 * expected @ product).argmin()
        return Herds(float(sizes[best]), float(_SPREADS[best] * self.side))

    def covariance_ratio(self, herds: Herds) -> FloatArray:
        """For each pair, the covariance of its counts over their mean."""
        return herds.covariance_ratio(self.side, self.distances * self.side)[self.group]

    @cached_property
    def _unit_herds(self) -> tuple[FloatArray, FloatArray]:
        """For herds of size 1 at each spread: a plot's excess variance, and its covariances."""
        herds = [Herds(1, spread) for spread in _SPREADS]
        within = np.array([each.covariance_ratio(1, 0) for each in herds])
        between = np.array([each.covariance_ratio(1, self.distances) for each in herds])
        # So little is no evidence either way, and leaves the herds tight.
        return within, np.where(between < 1e-3 * within[:, None], 0, between)
