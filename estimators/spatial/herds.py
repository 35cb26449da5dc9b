"""Exact second moments of counts in rectangles under a Thomas process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from estimators.core.arrays import FloatArray


@dataclass(frozen=True)
class Herds:
    """Herds of Poisson size with mean `size`, scattered with standard deviation `spread`."""

    size: float
    spread: float

    def variance_ratio(self, width: ArrayLike, height: ArrayLike) -> FloatArray:
        """A count's variance over its mean: 1 + c̄·I(a)·I(b)/(ab).

        >>> Herds(size=10, spread=10).variance_ratio(32, 32).round(2).item()
        5.24
        """
        return 1 + self.size * self._together(width, 0) * self._together(height, 0)

    def covariance_ratio(self, side: ArrayLike, distance: ArrayLike) -> FloatArray:
        """The covariance over the mean for two squares in a row, with centres this far apart."""
        return self.size * self._together(side, distance) * self._together(side, 0)

    def _together(self, side: ArrayLike, shift: ArrayLike) -> FloatArray:
        """On one axis: the probability that an animal's herd-mate is in the shifted copy of its interval."""
        gap = np.sqrt(2) * self.spread

        def twice_integrated(x: ArrayLike) -> FloatArray:
            z = np.asarray(x) / gap
            return np.asarray(gap * (z * ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)))

        # By symmetry the shift can be taken as negative, where the terms are small and keep their digits.
        side, shift = np.asarray(side, dtype=float), -np.abs(shift)
        ends = twice_integrated(shift + side) + twice_integrated(shift - side)
        return np.asarray((ends - 2 * twice_integrated(shift)) / side)
