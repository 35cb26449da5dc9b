"""A stratum's empirical semivariogram, beside the one that its model implies."""

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray
from estimators.grid.model.kriging import Kriging

_CLASSES = 12
_MOST_SITES = 1500


def variogram(kriging: Kriging, reported: float) -> pd.DataFrame:
    """Of the corrected counts less their trend, for a site of the mean size, out to half the width."""
    stratum = kriging.stratum
    residuals = stratum.density / kriging.detection.probability
    residuals = residuals - stratum.design[stratum.flown] @ kriging.coefficients
    step = 1 + len(residuals) // _MOST_SITES
    residuals, points = residuals[::step], kriging.flown_points[::step]
    first, second = np.triu_indices(len(residuals), 1)
    distance = np.hypot(*(points[first] - points[second]).T)
    cutoff = distance.max(initial=0) / (2 if len(residuals) > 10 else 1)
    near = distance <= cutoff
    group = np.minimum(distance[near] / (cutoff or 1) * _CLASSES, _CLASSES - 1).astype(int)
    halved = (residuals[first] - residuals[second])[near] ** 2 / 2
    pairs = np.bincount(group)
    lags, semivariances = (
        np.bincount(group, v)[pairs > 0] / pairs[pairs > 0] for v in (distance[near], halved)
    )
    return pd.DataFrame(
        {
            "distance": lags * reported,
            "pairs": pairs[pairs > 0],
            "semivariance": semivariances,
            "fitted": modelled(kriging, lags),
        }
    )


def modelled(kriging: Kriging, distances: FloatArray) -> FloatArray:
    """The fitted semivariance, with the binomial variance that detection adds to a corrected count."""
    stratum, covariance = kriging.stratum, kriging.parameters.covariance
    p = kriging.detection.probability
    noise = (np.maximum(kriging.mean, 0) / stratum.areas)[stratum.flown] * (1 - p) / p
    return np.asarray(covariance.sill - covariance.at(distances) + noise.mean())
