"""The search, as the estimators take it."""

from dataclasses import dataclass

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.samplers import circle_area, strip_area


@dataclass(frozen=True, eq=False)
class Effort:
    """Each line's or point's effort, transect, stratum and year, and each stratum's area."""

    length: FloatArray
    """Of a line. For a point, its visits, time or snapshots."""
    transect: IntArray
    stratum: IntArray
    year: IntArray
    areas: FloatArray
    """Without `has_area`, the strata's shares of the covered ground, so that a total is a density."""
    points: bool = False
    fraction: FloatArray | float = 1.0
    """The share of each strip or circle that was watched."""
    has_area: bool = True

    def covered(self, truncation: float) -> FloatArray:
        """Each line's or point's ground out to the truncation, counted as often as it was searched."""
        searched = self.length * self.fraction
        if self.points:
            return circle_area(truncation) * searched
        return strip_area(truncation, searched)
