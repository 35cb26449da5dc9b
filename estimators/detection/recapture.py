"""Two observers: the chance that each sees a group, from what the other saw."""

from dataclasses import dataclass

from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.detection.distance_fit import Detection, DetectionFit


@dataclass(frozen=True, eq=False)
class Recapture:
    full_independence: bool

    def at_zero_draws(self, number: int, rng: Generator) -> FloatArray:
        """Detection on the line: one row a draw, and one column for each sighting that is counted."""
        raise NotImplementedError

    def overall(self, distance_fit: DetectionFit) -> Detection:
        raise NotImplementedError
