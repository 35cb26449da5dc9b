"""Degrees of freedom for an estimated variance (Satterthwaite, 1946)."""

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray


def df_of_squares(squares: FloatArray) -> float:
    """Of a sum of n squared errors: 2·(Σs)² / Σ(s − s̄)², and at most n − 1.

    For normal errors that is about n. It falls to 2 as one error comes to carry the whole sum.

    >>> df_of_squares(np.array([1.0, 1, 1, 1])), round(df_of_squares(np.eye(1000)[0]))
    (3.0, 2)
    """
    most = max(len(squares) - 1.0, 1.0)
    if not squares.any():
        return most
    shares = squares / squares.sum()
    return min(most, 2 / max(float(len(shares) * shares.var()), 1e-12))


def df_of_sum(variance: float, parts: ArrayLike, dfs: ArrayLike) -> float:
    """Of a variance with these independent, estimated parts. The rest of it is taken as known."""
    spread = float((np.square(parts) / dfs).sum())
    return variance**2 / spread if spread and variance else np.inf
