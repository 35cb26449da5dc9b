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


def weighted_ratio(
    counts: FloatArray, sizes: FloatArray, expansions: FloatArray
) -> tuple[float, float]:
    """Hájek's total Σw·y, and its variance, where a unit stands for w times its own size.

    The variance is Σw(w − 1)·e²/(1 − h), for residuals e = y − R·a and leverages h = w·a/Σw·a.
    With equal weights and sizes it is that of a simple random sample.
    """
    total, leverages = float(expansions @ counts), expansions * sizes / (expansions @ sizes)
    residuals = counts - leverages * total / expansions
    factors = expansions * np.maximum(expansions - 1, 0) / np.maximum(1 - leverages, 1e-9)
    return total, float(factors @ residuals**2)


def between_systematic_lines(totals: FloatArray, noise: float) -> float:
    """The variance that evenly spaced lines owe to what lies between them.

    It is Matheron's (3(C₀ − noise) − 4C₁ + C₂)/12, where Cₖ sums the products of expanded totals k
    lines apart, and `noise` is their own variance (Gundersen et al., 1999).
    """
    own, next_line, next_but_one = (totals[k:] @ totals[: len(totals) - k] for k in range(3))
    return max(0.0, float(3 * (own - noise) - 4 * next_line + next_but_one) / 12)
