"""What was seen at each site, in the one form that every protocol comes down to."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class CountMatrix:
    protocol: str
    counts: FloatArray
    """For each site, the animals seen on each visit, pass or class. NaN if there was no search."""
    seen: FloatArray
    """The different animals seen at each site."""
    edges: FloatArray | None = None
    """Of the distance classes, with the last at 1."""
    rings: bool = False

    @property
    def occasion_mask(self) -> BoolArray:
        return ~np.isnan(self.counts)

    @property
    def occasion(self) -> str:
        return {"histories": "visit", "removal": "pass", "distance": "class"}.get(
            self.protocol, "observer"
        )

    def only(self, chosen: BoolArray) -> "CountMatrix":
        return replace(self, counts=self.counts[chosen], seen=self.seen[chosen])
