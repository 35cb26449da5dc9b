"""Stratified random sampling, with each count divided by its detection probability."""

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.site_detection import SiteDetection
from estimators.grid.model.stratum import Block, Stratum
from estimators.inference.ratio import Ratio


def expanded(stratum: Stratum, detection: SiteDetection, shares: FloatArray) -> Block:
    """The ratio estimator, mean density times area, for the animals on a share of each site.

    The variance has three parts: the sampling of sites, binomial detection, and the estimation
    of the sightability model. Where sites were flown in blocks or lines, those are the sample.
    """
    flown, probability = stratum.flown, detection.probability
    areas, shares = stratum.areas[flown], shares[flown]
    corrected = shares * stratum.counts[flown] / probability
    counts, sizes = stratum.in_units(corrected), stratum.in_units(areas)
    ratio, area = Ratio.estimated(counts, sizes), stratum.areas.sum()
    expansion = area / areas.sum()
    binomial = (corrected * shares) @ ((1 - probability) / probability)
    fraction = flown.mean()
    loadings = expansion * (corrected / probability) @ detection.loadings
    variance = area**2 * (1 - fraction) * ratio.variance + expansion**2 * fraction * binomial
    scale = expansion * np.sqrt((1 - fraction) * len(counts) / ratio.df)
    return Block(
        float(area * ratio.density),
        float(variance + loadings @ loadings),
        loadings,
        ratio.df if stratum.groups else np.inf,
        stratum.by_group(scale * (counts - ratio.density * sizes)),
    )
