"""Estimating a stratum's covariance by a normal likelihood (section 2.5)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dtrtrs

from estimators.core.arrays import FloatArray
from estimators.detection.site_detection import SiteDetection
from estimators.fields.covariance import Covariance, correlation, range_derivative
from estimators.grid.model.stratum import Stratum
from estimators.inference.search import minimum

LEAST_SITES = 8
"""With fewer flown sites than this beyond the coefficients, sites are taken as independent."""
MOST_SITES = 1500
"""The covariance is estimated on at most this many flown sites. The prediction uses them all."""
_LOG_RATIOS = (-7.0, 9.0)
"""Bounds on log(partial sill / nugget). A little nugget always stays, for sites at one place."""
_LONGEST_RANGE = 30.0
"""In widths of the sample. Further out, likelihood and prediction no longer change."""
_STARTS = {"exponential": 4, "gaussian": 6, "spherical": 10}


@dataclass(frozen=True, eq=False)
class Parameters:
    covariance: Covariance
    coefficients: FloatArray
    """Those of the mean inside equation 10. The predictor has its own, by least squares."""
    gain: float = 0.0
    """The rise in log-likelihood over independent sites."""
    flat: bool = False
    """Whether the likelihood leaves the range undecided."""


def estimate_parameters(
    stratum: Stratum, detection: SiteDetection, model: str, restricted: bool
) -> Parameters:
    flown = np.flatnonzero(stratum.flown)
    if len(flown) > MOST_SITES:
        some = np.random.default_rng(0).permutation(len(flown))[:MOST_SITES]
        subsample = stratum.only(flown[some])
        fewer = estimate_parameters(subsample, detection.only(some), model, restricted)
        return _rescaled(fewer, stratum.density / detection.probability, some)

    design, corrected = stratum.design[flown], stratum.density / detection.probability
    coefficients = np.linalg.lstsq(design, corrected)[0]
    df = len(flown) - design.shape[1]
    residual_squares = float(((corrected - design @ coefficients) ** 2).sum())
    if df < LEAST_SITES or residual_squares <= 1e-12 * (corrected @ corrected):
        # So few or such even counts understate the variance. One animal is the least to allow for.
        areas = stratum.areas[flown]
        poisson = max(corrected.mean(), 1 / areas.sum()) / areas.mean()
        nugget = max(residual_squares / max(df, 1), poisson)
        return Parameters(Covariance("none", nugget), coefficients)

    if model == "none" or not stratum.distances.any():
        nugget = residual_squares / (df if restricted else len(flown))
        plain = Parameters(Covariance("none", nugget), coefficients)
    else:
        plain = _Profile(stratum.distances, design, corrected, model, restricted).maximised()
    if detection.is_perfect:
        return plain
    return _Thinned(stratum, detection, plain, restricted).maximised()


def observed_covariance(
    true: FloatArray, mean: FloatArray, areas: FloatArray, detection: SiteDetection
) -> FloatArray:
    """The covariance of thinned densities, (ππ′ + V)∘D + μμ′∘V + diag(μπ(1 − π)/area): equation 10.

    The binomial term is a count's, and so is divided by the area.
    """
    p, p_covariance = detection.probability, detection.loadings @ detection.loadings.T
    matrix = (np.outer(p, p) + p_covariance) * true + np.outer(mean, mean) * p_covariance
    matrix.flat[:: len(mean) + 1] += np.maximum(mean, 0) * p * (1 - p) / areas
    return matrix


@dataclass(frozen=True, eq=False)
class _Profile:
    """−2 log-likelihood of log(partial sill / nugget) and log range, with all else profiled out."""

    distances: FloatArray
    design: FloatArray
    values: FloatArray
    model: str
    restricted: bool

    def maximised(self) -> Parameters:
        shortest, widest = _range_span(self.distances)
        bounds = [_LOG_RATIOS, (np.log(shortest / 4), np.log(_LONGEST_RANGE * widest))]
        ranges = np.log(np.geomspace(shortest, widest, _STARTS[self.model]))
        starts, ratios = [], (-1.5, 1.0, 4.0) if self.model == "gaussian" else (-1.5, 1.0)
        for log_range in ranges:
            correlations = correlation(self.model, self.distances / np.exp(log_range))
            starts += [(self._at(r, correlations)[0], r, log_range) for r in ratios]
        # The spherical and Gaussian likelihoods are often multimodal.
        tried = sorted(starts)[: 1 if self.model == "exponential" else 3]
        found = (minimum(self._with_gradient, start[1:], bounds, 1e-9, 2e-3) for start in tried)
        best, objective = min(found, key=lambda each: each[1])
        ratio, fitted_range = np.exp(best)
        correlations = correlation(self.model, self.distances / fitted_range)
        _, _, coefficients, nugget = self._at(best[0], correlations)
        gain = (self._at(-np.inf, self.distances)[0] - objective) / 2
        covariance = Covariance(self.model, nugget, float(nugget * ratio), float(fitted_range))
        flat = bool(gain < 0.1 or fitted_range > 3 * widest)
        return Parameters(covariance, coefficients, gain, flat)

    def _at(
        self, log_ratio: float, correlations: FloatArray
    ) -> tuple[float, FloatArray, FloatArray, float]:
        """The objective, the Cholesky factor, the coefficients and the nugget."""
        matrix = np.exp(log_ratio) * correlations
        matrix.flat[:: len(matrix) + 1] += 1
        factor = cholesky(matrix)
        white = dtrtrs(factor, np.column_stack([self.design, self.values]), lower=1)[0]
        information = white[:, :-1].T @ white[:, :-1]
        coefficients = np.linalg.solve(information, white[:, -1] @ white[:, :-1])
        df = len(white) - self.restricted * len(information)
        nugget = float(((white[:, -1] - white[:, :-1] @ coefficients) ** 2).sum()) / df
        objective = df * np.log(nugget) + 2 * np.log(factor.diagonal()).sum()
        objective += self.restricted * np.linalg.slogdet(information)[1]
        return float(objective), factor, coefficients, nugget

    def _with_gradient(self, position: FloatArray) -> tuple[float, FloatArray]:
        scaled = self.distances / np.exp(position[1])
        correlations = correlation(self.model, scaled)
        objective, factor, coefficients, nugget = self._at(position[0], correlations)
        residuals = (self.values - self.design @ coefficients) / np.sqrt(nugget)
        slope, _ = _covariance_gradient(factor, self.design, residuals, self.restricted)
        changes = correlations, range_derivative(self.model, scaled, correlations)
        return objective, np.exp(position[0]) * np.array([np.vdot(slope, c) for c in changes])


@dataclass(frozen=True, eq=False)
class _Thinned:
    """−2 log-likelihood under equation 10, whose covariance depends on the mean as well.

    Its arguments are the logs of the sill, of partial sill / nugget and of the range, and then the
    coefficients in standard deviations of a site.
    """

    stratum: Stratum
    detection: SiteDetection
    start: Parameters
    restricted: bool

    def maximised(self) -> Parameters:
        first = self.start.covariance
        shortest, widest = _range_span(self.stratum.distances)
        ratio = np.log(first.partial_sill / first.nugget) if first.partial_sill else _LOG_RATIOS[0]
        position = np.r_[0, ratio, np.log(first.range), self.start.coefficients / self._step]
        spatial = [_LOG_RATIOS, (np.log(shortest / 4), np.log(_LONGEST_RANGE * widest))]
        bounds = [(-6, 6), *(spatial if first.partial_sill else [(p, p) for p in position[1:3]])]
        bounds += [(-np.inf, np.inf)] * len(self.start.coefficients)
        best = minimum(self._with_gradient, position, bounds, 1e-9, 5e-3)[0]
        covariance = self._covariance(best)
        flat = self.start.gain < 0.1 or covariance.range > 3 * widest
        return Parameters(
            covariance, best[3:] * self._step, self.start.gain, flat and first.model != "none"
        )

    @property
    def _step(self) -> float:
        return float(self.stratum.density.std() / self.detection.probability.mean() / 4) or 1.0

    def _covariance(self, position: FloatArray) -> Covariance:
        first = self.start.covariance
        sill = first.sill * np.exp(position[0])
        ratio = np.exp(position[1]) if first.partial_sill else 0.0
        nugget = float(sill / (1 + ratio))
        return Covariance(first.model, nugget, float(nugget * ratio), float(np.exp(position[2])))

    def _with_gradient(self, position: FloatArray) -> tuple[float, FloatArray]:
        stratum, p, loadings = self.stratum, self.detection.probability, self.detection.loadings
        design, areas = stratum.design[stratum.flown], stratum.areas[stratum.flown]
        covariance, mean = self._covariance(position), design @ position[3:] * self._step
        scaled = stratum.distances / covariance.range
        correlations = correlation(covariance.model, scaled)
        true = covariance.partial_sill * correlations + covariance.nugget * np.eye(len(mean))
        factor = cholesky(observed_covariance(true, mean, areas, self.detection))

        thinned, residuals = p[:, None] * design, stratum.density - p * mean
        slope, solved = _covariance_gradient(factor, thinned, residuals, self.restricted)
        objective = 2 * np.log(factor.diagonal()).sum() + residuals @ solved
        if self.restricted:
            white = dtrtrs(factor, thinned, lower=1)[0]
            objective += np.linalg.slogdet(white.T @ white)[1]

        p_covariance = loadings @ loadings.T
        by_true = slope * (np.outer(p, p) + p_covariance)
        by_nugget = covariance.nugget * by_true.trace()
        by_sill = covariance.partial_sill * np.vdot(by_true, correlations)
        by_range = np.vdot(by_true, range_derivative(covariance.model, scaled, correlations))
        binomial = slope.diagonal() * p * (1 - p) / areas * (mean > 0)
        by_mean = binomial + 2 * (slope * p_covariance) @ mean - 2 * p * solved
        share = covariance.partial_sill / covariance.sill
        gradient = np.r_[
            by_nugget + by_sill,
            (1 - share) * by_sill - share * by_nugget,
            covariance.partial_sill * by_range,
            by_mean @ design * self._step,
        ]
        return float(objective), gradient


def cholesky(matrix: FloatArray) -> FloatArray:
    """The lower factor, which takes the matrix's place in memory."""
    factor, failed = dpotrf(matrix.T, lower=1, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("The covariance is not positive definite.")
    return np.asarray(factor)


def inverse(factor: FloatArray) -> FloatArray:
    lower = dpotri(factor, lower=1)[0]
    whole = lower + lower.T
    whole.flat[:: len(whole) + 1] /= 2
    return np.ascontiguousarray(whole)


def _covariance_gradient(
    factor: FloatArray, design: FloatArray, residuals: FloatArray, restricted: bool
) -> tuple[FloatArray, FloatArray]:
    """The derivative of −2 log-likelihood by the covariance C, and C⁻¹ times the residuals."""
    slope = inverse(factor)
    solved = slope @ residuals
    if restricted:
        weighted = slope @ design
        slope -= weighted @ np.linalg.solve(design.T @ weighted, weighted.T)
    slope -= np.outer(solved, solved)
    return slope, solved


def _range_span(distances: FloatArray) -> tuple[float, float]:
    """The usual distance to the nearest other flown site, and the greatest distance."""
    if not distances.any():
        return 1.0, 1.0
    nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
    return float(np.median(nearest)), float(distances.max())


def _rescaled(parameters: Parameters, values: FloatArray, some: np.ndarray) -> Parameters:
    """Parameters from some of the sites, with the variance of them all."""
    covariance, part = parameters.covariance, values[some].var()
    if not part:
        return replace(parameters, covariance=Covariance("none", values.var() or covariance.nugget))
    factor = float(values.var() / part)
    nugget, partial_sill = factor * covariance.nugget, factor * covariance.partial_sill
    return replace(
        parameters, covariance=replace(covariance, nugget=nugget, partial_sill=partial_sill)
    )
