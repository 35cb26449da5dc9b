"""The paper's estimator, and its approximation for clustered animals (equations 1, 11 and 12).

The approximation treats herd-mates as independent, and understates the standard error by up to a
third. Plans use the exact variance; this is shown beside them.
"""

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError
from estimators.spatial.herds import Herds

_WITHIN_RADIUS = 0.99
"""The share of a herd within the distance at which the paper stops looking for parents (A.5)."""


def expansion_estimate(counts: ArrayLike, units: float) -> tuple[float, float]:
    """The total from a simple random sample of n out of M equal plots.

        total = M·ȳ,    SE² = M·(M − n)·s²/n

    Here ȳ and s² are the counts' mean and sample variance (Takashina et al., equation 1).

    Parameters
    ----------
    counts
        The animals in each sampled plot. There must be two plots or more.
    units
        M, the number of plots in the whole region.

    Returns
    -------
    The total and its estimated standard error, in animals.

    Examples
    --------
    >>> from estimators import planning
    >>> total, se = planning.expansion_estimate([2, 0, 4, 2], units=8)
    >>> total, round(se, 2)
    (16.0, 4.62)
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
    return 1 + herds.size * _parent_area(herds, side)[1]


def count_distribution(herds: Herds, side: float, density: float, counts: ArrayLike) -> FloatArray:
    """The probability of each count in one plot: equation 4, or 11 for clustered animals."""
    from scipy import stats  # Slow to load, and `wildtally plan` does without it.

    counts = np.asarray(counts)
    if not herds.size:
        return np.asarray(stats.poisson.pmf(counts, density * side**2))
    area, landing = _parent_area(herds, side)
    parents = stats.poisson(density / herds.size * area)
    number = np.arange(parents.ppf(1e-14), parents.isf(1e-14) + 1)
    given = stats.poisson.pmf(counts[..., None], number * herds.size * landing)
    return np.asarray(given @ parents.pmf(number))


def _parent_area(herds: Herds, side: float) -> tuple[float, float]:
    """The area ν(S′) whose parents can supply a plot (A.4), and the probability p_d that one young does.

    p_d follows from A.6: the parents of that area must supply the plot's whole mean.
    """
    radius = herds.spread * np.sqrt(-2 * np.log(1 - _WITHIN_RADIUS))
    area = float((2 * radius + side) ** 2 - radius**2 * (4 - np.pi))
    return area, side**2 / area
