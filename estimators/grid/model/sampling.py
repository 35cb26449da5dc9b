"""Stratified random sampling, with each count divided by its detection probability."""

from estimators.core.arrays import FloatArray
from estimators.detection.site_detection import SiteDetection
from estimators.grid.model.stratum import Block, Stratum
from estimators.inference.ratio import Ratio


def expanded(stratum: Stratum, detection: SiteDetection, shares: FloatArray) -> Block:
    """The ratio estimator, mean density times area, for the animals on a share of each site.

    The variance has three parts: the sampling of sites, binomial detection, and the estimation
    of the sightability model.
    """
    flown, probability = stratum.flown, detection.probability
    areas, shares = stratum.areas[flown], shares[flown]
    corrected = shares * stratum.counts[flown] / probability
    ratio, area = Ratio.estimated(corrected, areas), stratum.areas.sum()
    expansion = area / areas.sum()
    binomial = (corrected * shares) @ ((1 - probability) / probability)
    fraction = flown.mean()
    loadings = expansion * (corrected / probability) @ detection.loadings
    variance = area**2 * (1 - fraction) * ratio.variance + expansion**2 * fraction * binomial
    return Block(float(area * ratio.density), float(variance + loadings @ loadings), loadings)
