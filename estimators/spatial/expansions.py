"""How much ground each sampled unit stands for, under uneven effort."""

import numpy as np

from estimators.core.arrays import FloatArray


def unsampled_per_area(
    inverse_effort: FloatArray, areas: FloatArray, unsampled: float
) -> FloatArray:
    """The unsampled area that each unit stands for, in multiples of its own. They add up to it all.

    A sampled fraction f leaves (1 − f)/f unsampled for each unit of area that was counted.

    >>> unsampled_per_area(np.array([1.0, 4.0]), np.ones(2), 8.0).tolist()
    [1.0, 7.0]
    """
    whole = areas.sum() + unsampled
    left = np.maximum(inverse_effort * whole / (inverse_effort @ areas) - 1, 1e-9)
    return np.asarray(left * unsampled / (left @ areas))
