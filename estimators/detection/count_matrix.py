"""What was seen at each site, in the one form that every protocol comes down to."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from estimators.core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class CountMatrix:
    protocol: str
    counts: FloatArray
    """For each site, the animals seen on each visit, pass or class. NaN if there was no search."""
    seen: FloatArray
    """The different animals seen at each site. For repeated counts or detections, the largest count."""
    edges: FloatArray | None = None
    """Of the distance classes, with the last at 1."""
    rings: bool = False
    periods: FloatArray | None = None
    """The lengths of removal periods that are unequal."""
    history_factorials: float = 0.0
    """Σ log(y!) over the count of each history at each site: a constant of their likelihood."""

    @property
    def lengths(self) -> FloatArray | float:
        return 1.0 if self.periods is None else self.periods

    @property
    def log_factorials(self) -> float:
        if self.protocol in ("removal", "distance"):
            return float(np.nansum(gammaln(self.counts + 1)))
        return self.history_factorials

    @property
    def occasion_mask(self) -> BoolArray:
        return ~np.isnan(self.counts)

    @property
    def occasion(self) -> str:
        names = {"double-observer": "observer", "removal": "pass", "distance": "class"}
        return names.get(self.protocol, "visit")

    def only(self, chosen: BoolArray) -> "CountMatrix":
        return replace(self, counts=self.counts[chosen], seen=self.seen[chosen])
