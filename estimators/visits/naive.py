"""The design-based cross-check: the mean count times the cells, with no correction for those missed."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from estimators.arrays import FloatArray


def naive_total(
    seen: FloatArray, sizes: FloatArray, whole: float, levels: ArrayLike
) -> tuple[float, float, FloatArray, FloatArray]:
    """The ratio estimate, its standard error, and the ends of its intervals."""
    density, sites = seen.sum() / sizes.sum(), len(seen)
    variance = np.var(seen - density * sizes, ddof=1) * sites * max(1 - sizes.sum() / whole, 0)
    total, se = float(density * whole), float(whole / sizes.sum() * np.sqrt(variance))
    reach = se * stdtrit(sites - 1, (1 + np.atleast_1d(levels)) / 2)
    return total, se, np.maximum(total - reach, 0), total + reach
