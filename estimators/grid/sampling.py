"""Stratified random sampling, with each count divided by its chance of being seen."""

import numpy as np

from estimators.arrays import FloatArray
from estimators.grid.stratum import Block, Stratum, Thinning


def expanded(stratum: Stratum, thinning: Thinning, shares: FloatArray) -> Block:
    """The ratio estimator, mean density times area, for the animals on a share of each site.

    The variance has three parts: which sites were drawn, which animals were seen, and the error
    of the sightability model.
    """
    flown, chance = stratum.flown, thinning.probability
    areas, shares = stratum.areas[flown], shares[flown]
    corrected = shares * stratum.counts[flown] / chance
    sampled, expansion = len(areas), stratum.areas.sum() / areas.sum()
    residuals = corrected - areas * corrected.sum() / areas.sum()
    scatter = residuals @ residuals * sampled / max(sampled - 1, 1)
    missing = (corrected * shares) @ ((1 - chance) / chance)
    fraction = flown.mean()
    loadings = expansion * (corrected / chance) @ thinning.loadings
    variance = expansion**2 * ((1 - fraction) * scatter + fraction * missing) + loadings @ loadings
    return Block(float(expansion * corrected.sum()), float(variance), np.asarray(loadings))
