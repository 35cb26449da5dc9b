"""Joint draws for the kinds that have no posterior: exact margins, tied by a Gaussian copula."""

import numpy as np
from scipy.special import stdtrit

from estimators.core.arrays import FloatArray
from estimators.core.total import Total

_DRAWS = 4001
"""With so many, the ends of the usual intervals fall on a draw."""


def correlated_probabilities(covariance: FloatArray) -> FloatArray:
    """One row a quantity. Each row holds the same even steps from 0 to 1, in an order of its own."""
    scale = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    values, vectors = np.linalg.eigh((covariance / scale / scale[:, None]).clip(-1, 1))
    normal = np.random.default_rng(0).standard_normal((len(scale), _DRAWS))
    scores = vectors * np.sqrt(values.clip(min=0)) @ normal
    ranks = scores.argsort(axis=1).argsort(axis=1)
    return np.asarray(ranks.clip(0.5, _DRAWS - 1.5) / (_DRAWS - 1))


def quantiles_of(total: Total, probabilities: FloatArray) -> FloatArray:
    """Draws that have the total's own interval at every level."""
    lower, upper = (np.ravel(ends) for ends in total.ends(np.abs(2 * probabilities - 1)))
    return np.where(probabilities < 0.5, lower, upper)


def errors_of(variance: float, df: float, probabilities: FloatArray) -> FloatArray:
    """Those of Student's t."""
    return np.asarray(np.sqrt(max(variance, 0)) * stdtrit(min(df, 1e7), probabilities))
