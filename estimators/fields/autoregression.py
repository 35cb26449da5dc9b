"""A spatial field that follows AR(1) from year to year."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.inference.cholesky import Pattern
from estimators.inference.latent import Precision


@dataclass(frozen=True, eq=False)
class Autoregression:
    """A field that follows AR(1) from year to year, with the same variance in each. Years may be missing.

    Its nodes run through the years within each vertex.
    """

    gaps: FloatArray
    pattern: Pattern
    _years: Pattern

    @classmethod
    def over_years(cls, space: Pattern, years: FloatArray) -> "Autoregression":
        place = np.arange(len(years))
        temporal = Pattern(
            years[:, None], np.r_[place, place[1:], place[:-1]], np.r_[place, place[:-1], place[1:]]
        )
        return cls(np.diff(years), space.kronecker(temporal), temporal)

    def precision(self, space: Precision, correlation: float) -> Precision:
        lagged = correlation**self.gaps
        innovation = 1 / (1 - lagged**2)  # The precision of each year's innovation.
        values = np.r_[
            np.r_[1, innovation] + np.r_[innovation - 1, 0],
            -lagged * innovation,
            -lagged * innovation,
        ]
        determinant = (
            self._years.size * space.log_determinant + space.pattern.size * np.log(innovation).sum()
        )
        return Precision(self.pattern, np.outer(space.values, values).ravel(), float(determinant))
