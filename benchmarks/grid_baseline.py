"""The published grid estimators, written plainly: dense matrices inside SciPy's Nelder-Mead."""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from statsmodels.discrete.discrete_model import Logit

from estimators.core.arrays import FloatArray
from estimators.grid.model.stratum import Stratum


def block_kriging(stratum: Stratum) -> tuple[float, float]:
    """The total and its variance, by REML."""
    flown, distances = stratum.flown, cdist(stratum.points, stratum.points)
    near, design, values = distances[flown][:, flown], stratum.design[flown], stratum.density

    def deviance(logs: FloatArray) -> float:
        matrix = _covariance(logs, near)
        inverse = np.linalg.inv(matrix)
        information = design.T @ inverse @ design
        residuals = values - design @ np.linalg.solve(information, design.T @ inverse @ values)
        determinants = np.linalg.slogdet(matrix)[1] + np.linalg.slogdet(information)[1]
        return float(determinants + residuals @ inverse @ residuals)

    logs = minimize(deviance, _start(values, near), method="Nelder-Mead").x
    return _predicted(stratum, _covariance(logs, distances), _covariance(logs, near), 1.0)


def spedra(strata: tuple[Stratum, ...], seen: FloatArray) -> float:
    """The total, by ML, with a constant detection and 1,400 bootstrap samples."""
    rng, ones = np.random.default_rng(1), np.ones((len(seen), 1))
    samples = [rng.choice(seen, len(seen)) for _ in range(1400)]
    doubt = np.var([1 if s.all() else Logit(s, ones).fit(disp=False).predict()[0] for s in samples])
    return sum(_thinned(stratum, seen.mean(), float(doubt))[0] for stratum in strata)


def _thinned(stratum: Stratum, chance: float, doubt: float) -> tuple[float, float]:
    flown, distances, values = stratum.flown, cdist(stratum.points, stratum.points), stratum.density
    near = distances[flown][:, flown]

    def observed(point: FloatArray) -> FloatArray:
        binomial = np.diag(abs(point[3]) * chance * (1 - chance) / stratum.areas[flown])
        return binomial + (chance**2 + doubt) * _covariance(point, near) + point[3] ** 2 * doubt

    def deviance(point: FloatArray) -> float:
        matrix, residuals = observed(point), values - chance * point[3]
        return float(np.linalg.slogdet(matrix)[1] + residuals @ np.linalg.inv(matrix) @ residuals)

    point = minimize(deviance, [*_start(values, near), values.mean()], method="Nelder-Mead").x
    return _predicted(stratum, _covariance(point, distances), observed(point), chance)


def _start(values: FloatArray, distances: FloatArray) -> FloatArray:
    return np.log([values.var() / 2, values.var() / 2, distances.max() / 4])


def _covariance(logs: FloatArray, distances: FloatArray) -> FloatArray:
    nugget, partial_sill, reach = np.exp(logs[:3])
    return nugget * np.eye(len(distances)) + partial_sill * np.exp(-distances / reach)


def _predicted(
    stratum: Stratum, true: FloatArray, observed: FloatArray, chance: float
) -> tuple[float, float]:
    areas, design = stratum.areas, chance * stratum.design[stratum.flown]
    cross = chance * true[stratum.flown] @ areas
    system = np.block([[observed, design], [design.T, np.zeros((design.shape[1],) * 2)]])
    weights = np.linalg.solve(system, np.r_[cross, areas @ stratum.design])[: len(observed)]
    variance = weights @ observed @ weights - 2 * weights @ cross + areas @ true @ areas
    return float(weights @ stratum.density), float(variance)
