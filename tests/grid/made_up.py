"""Small grid surveys, and the paper's equations written with dense matrices."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import expit

from estimators import grid


def sites(seed=0, side=12, flown=60):
    rng = np.random.default_rng(seed)
    x, y = np.indices((side, side)).reshape(2, -1)
    size = rng.uniform(0.8, 1.25, side**2)
    willow, cover = rng.random((2, side**2))
    mean = size * np.exp(1 + np.sin(x / 2.5) * np.cos(y / 3) + willow)
    count = np.where(rng.permutation(side**2) < flown, rng.poisson(mean), np.nan)
    zone = np.where(x < side / 2, "West", "East")
    return pd.DataFrame(
        {
            "x": x,
            "y": y,
            "size": size,
            "willow": willow,
            "cover": cover,
            "zone": zone,
            "count": count,
        }
    )


def trials(seed=0, number=80):
    rng = np.random.default_rng(seed)
    cover = rng.random(number)
    seen = rng.random(number) < expit(2.2 - 3 * cover)
    return pd.DataFrame(
        {"cover": cover, "wind": rng.random(number), "seen": np.where(seen, "Y", "N")}
    )


def fitted(table=None, covariates=None, *, model=None, **reading):
    table = sites() if table is None else table
    return grid.fit(grid.Survey(table, "count", **reading), covariates, **model or {})


def codes(estimate):
    return {check.code for check in estimate.warnings}


def dense(kriging, weights):
    """λ, the total and its variance, by equations 10 to 12 as they are printed."""
    stratum, detection, theta = kriging.stratum, kriging.detection, kriging.parameters.covariance
    flown, pi, v = stratum.flown, detection.probability, detection.loadings @ detection.loadings.T
    d = theta.partial_sill * np.exp(-cdist(stratum.points, stratum.points) / theta.range)
    d += theta.nugget * np.eye(len(d))
    mu, d_ss = (stratum.design @ kriging.parameters.coefficients)[flown], d[flown][:, flown]
    c = np.diag(mu * pi * (1 - pi) / stratum.areas[flown])
    c += np.outer(pi, pi) * d_ss + np.outer(mu, mu) * v + d_ss * v
    r, x = pi[:, None] * d[flown], pi[:, None] * stratum.design[flown]
    system = np.block([[c, x], [x.T, np.zeros((x.shape[1],) * 2)]])
    lam = np.linalg.solve(system, np.r_[r @ weights, weights @ stratum.design])[: len(c)]
    variance = lam @ c @ lam - 2 * lam @ r @ weights + weights @ d @ weights
    return lam, lam @ stratum.density, variance
