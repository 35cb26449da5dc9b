"""The ratio estimator: animals over size, from units that were drawn at random."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import FloatArray


@dataclass(frozen=True)
class Ratio:
    """R = Σy / Σa, with the variance n·Σ(y − R·a)² / ((n − 1)·(Σa)²) (Cochran, 1977, chapter 6).

    For transects that is Fewster's R2. The caller applies any finite population correction.
    """

    density: float
    variance: float
    df: float

    @classmethod
    def estimated(
        cls, counts: FloatArray, sizes: FloatArray, weights: FloatArray | None = None
    ) -> "Ratio":
        """A unit with a weight below 1 counts as that part of one."""
        weights = np.ones(len(counts)) if weights is None else weights
        units, sampled = float(weights.sum()), float(weights @ sizes)
        density, df = float(weights @ counts) / sampled, max(units - 1, 1)
        squares = float(weights @ (counts - density * sizes) ** 2)
        return cls(density, squares * units / df / sampled**2, df)
