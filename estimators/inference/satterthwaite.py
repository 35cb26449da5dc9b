"""Degrees of freedom for an estimated variance (Satterthwaite, 1946)."""

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray


def df_of_squares(squares: FloatArray) -> float:
    """Of a sum of n squared errors s, each on one degree of freedom: (Σs)² / Σs², from 2 to n − 1.

    It is the effective number of errors that carry the sum. For normal errors it is cautious, at about
    n/3; but a sample of skewed ones tends to miss the largest, and so to overstate that number.

    >>> df_of_squares(np.array([1.0, 1, 1, 1])), round(df_of_squares(np.eye(1000)[0]))
    (3.0, 2)
    """
    most = max(len(squares) - 1.0, 1.0)
    if not squares.any():
        return most
    shares = squares / squares.sum()
    return min(most, max(1 / float(shares @ shares), 2.0))


def df_of_sum(variance: float, parts: ArrayLike, dfs: ArrayLike) -> float:
    """Of a variance with these independent, estimated parts. The rest of it is taken as known."""
    spread = float((np.square(parts) / dfs).sum())
    return variance**2 / spread if spread and variance else np.inf
