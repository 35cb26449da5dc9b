"""Draws of the number in the grid, or in a part of it."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.total import Total


@dataclass(frozen=True, eq=False)
class Totals:
    expected: FloatArray
    """Given each draw of the parameters and the field."""
    realised: FloatArray
    variance: FloatArray
    """Of the realised number, given each draw."""
    seen: float
    by_median: bool
    """Whether the estimate is the posterior median, and not the mean."""

    def total(self, best: "Totals | None" = None) -> Total:
        """The point estimate comes from `best`, if that is another."""
        total = Total.from_draws(self.realised, (best or self).expected)
        return (
            replace(total, estimate=float(np.median((best or self).expected)))
            if self.by_median
            else total
        )
