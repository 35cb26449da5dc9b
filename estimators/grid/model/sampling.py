"""Stratified random sampling, with each count divided by its chance of being seen."""

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.site_detection import Thinning
from estimators.grid.model.stratum import Block, Stratum
from estimators.inference.ratio import Ratio


def expanded(stratum: Stratum, thinning: Thinning, shares: FloatArray) -> Block:
    """The ratio estimator, mean density times area, for the animals on a share of each site.

    The variance has three parts: which sites were drawn, which animals were seen, and the error
    of the sightability model.
    """
    flown, chance = stratum.flown, thinning.probability
    areas, shares = stratum.areas[flown], shares[flown]
    corrected = shares * stratum.counts[flown] / chance
    ratio, area = Ratio.estimated(corrected, areas), stratum.areas.sum()
    expansion = area / areas.sum()
    missing = (corrected * shares) @ ((1 - chance) / chance)
    fraction = flown.mean()
    loadings = expansion * (corrected / chance) @ thinning.loadings
    variance = area**2 * (1 - fraction) * ratio.variance + expansion**2 * fraction * missing
    return Block(
        float(area * ratio.density), float(variance + loadings @ loadings), np.asarray(loadings)
    )
