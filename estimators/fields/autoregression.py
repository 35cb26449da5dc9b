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
    def of(cls, space: Pattern, years: FloatArray) -> "Autoregression":
        place = np.arange(len(years))
        own = Pattern(
            years[:, None], np.r_[place, place[1:], place[:-1]], np.r_[place, place[:-1], place[1:]]
        )
        return cls(np.diff(years), space.kronecker(own), own)

    def precision(self, space: Precision, correlation: float) -> Precision:
        kept = correlation**self.gaps
        fresh = 1 / (1 - kept**2)
        values = np.r_[np.r_[1, fresh] + np.r_[fresh - 1, 0], -kept * fresh, -kept * fresh]
        determinant = (
            self._years.size * space.log_determinant + space.pattern.size * np.log(fresh).sum()
        )
        return Precision(self.pattern, np.outer(space.values, values).ravel(), float(determinant))
