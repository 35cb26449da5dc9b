"""The paper's estimator, and its approximation for clustered animals (equations 1, 11 and 12).

The approximation treats herd-mates as independent, and understates the standard error by up to a
third. Plans use the exact variance; this is shown beside them.
"""

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError
from estimators.spatial.herds import Herds

_WITHIN_REACH = 0.99
"""The share of a herd within the distance at which the paper stops looking for parents (A.5)."""


def expansion_estimate(counts: ArrayLike, units: float) -> tuple[float, float]:
    """The total (equation 1) and its estimated standard error, from counts in some of `units` plots.

    >>> expansion_estimate([2, 0, 4, 2], units=8)
    (16.0, 4.618802153517006)
    """
    counts = np.asarray(counts, dtype=float)
    if not (counts.ndim == 1 and 2 <= len(counts) <= units and (counts >= 0).all()):
        raise InputError(
            "Give two or more counts, none negative or missing, and no more than `units`."
        )
    variance = units * (units - len(counts)) * counts.var(ddof=1) / len(counts)
    return float(units * counts.mean()), float(np.sqrt(variance))


def variance_ratio(herds: Herds, side: float) -> float:
    """The square of equation 12's factor."""
    return 1 + herds.size * _parents_reach(herds, side)[1]


def count_distribution(herds: Herds, side: float, density: float, counts: ArrayLike) -> FloatArray:
    """The chance of each count in one plot: equation 4, or 11 for clustered animals."""
    from scipy import stats  # Slow to load, and `wildtally plan` does without it.

    counts = np.asarray(counts)
    if not herds.size:
        return np.asarray(stats.poisson.pmf(counts, density * side**2))
    area, landing = _parents_reach(herds, side)
    parents = stats.poisson(density / herds.size * area)
    number = np.arange(parents.ppf(1e-14), parents.isf(1e-14) + 1)
    given = stats.poisson.pmf(counts[..., None], number * herds.size * landing)
    return np.asarray(given @ parents.pmf(number))


def _parents_reach(herds: Herds, side: float) -> tuple[float, float]:
    """The area ν(S′) whose parents can supply a plot (A.4), and the chance p_d that one young does.

    p_d follows from A.6: the parents of that area must supply the plot's whole mean.
    """
    reach = herds.spread * np.sqrt(-2 * np.log(1 - _WITHIN_REACH))
    area = float((2 * reach + side) ** 2 - reach**2 * (4 - np.pi))
    return area, side**2 / area
