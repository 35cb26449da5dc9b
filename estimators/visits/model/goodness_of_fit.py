"""Tests of fit between sites and between visits, against surveys that are simulated from the fit.

The simulated surveys are not fitted again, so the tests err on the side of passing.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, gammainc, gammaincc

from estimators.core.arrays import FloatArray
from estimators.detection.mixtures import Mixture
from estimators.detection.multinomial import Multinomial
from estimators.detection.site_search import SiteSearch
from estimators.visits.model.prediction import Prediction

_FEWEST_SURVEYS, _MOST_SURVEYS, _COUNTS = 60, 150, 56_000
_STEADYING = 0.5
"""Added to each variance, so that one animal where next to none was expected does not decide a test."""


@dataclass(frozen=True)
class FitTests:
    """P-values."""

    sites: float
    visits: float
    sites_vary_more: bool
    """Than the model allows, and not less."""

    @property
    def overall(self) -> float:
        """By Bonferroni's rule."""
        return min(1.0, 2 * min(self.sites, self.visits))


@dataclass(frozen=True, eq=False)
class Moments:
    """Of the counts, with any draws first and then the sites."""

    visits: FloatArray
    """Each occasion's mean."""
    mean: FloatArray
    variance: FloatArray
    """Those of a site's sum: the different animals, where they are told apart."""


def moments(
    search: SiteSearch, parameters: FloatArray, animals: FloatArray, mixture: Mixture, spread: FloatArray
) -> Moments:  # fmt: skip
    """With a row of `parameters`, of the `animals` expected at the sites, and of `spread` for each draw."""
    matrix, excess = search.count_matrix, mixture.excess(spread)
    if isinstance(search, Multinomial):
        mean = animals * np.exp(search.log_seen(parameters))
        return Moments(
            animals[..., None] * search.chances(parameters), mean, mean + excess * mean**2
        )
    chances = expit(search.predictors(parameters)) * matrix.occasion_mask
    if matrix.protocol == "counts":
        visits = animals[..., None] * chances
        mean, squares = visits.sum(axis=-1), (visits * chances).sum(axis=-1)
        return Moments(visits, mean, mean - squares + mean**2 * (excess + 1 / (animals + 1e-300)))

    def none_found(chance: FloatArray) -> FloatArray:
        return mixture.none_found(animals[..., None] * chance, spread[..., None])

    missed = none_found(chances)
    variance = (missed * (1 - missed)).sum(axis=-1)
    for visit in range(1, chances.shape[-1]):
        either = 1 - (1 - chances[..., :visit]) * (1 - chances[..., visit, None])
        together = none_found(either) - missed[..., :visit] * missed[..., visit, None]
        variance += 2 * together.sum(axis=-1)
    return Moments(1 - missed, (1 - missed).sum(axis=-1), np.maximum(variance, 0))


def site_sums(search: SiteSearch) -> FloatArray:
    matrix = search.count_matrix
    return matrix.seen if isinstance(search, Multinomial) else np.nansum(matrix.counts, axis=1)


def fit_tests(prediction: Prediction) -> FitTests:
    """From one draw this is a parametric bootstrap, and from many a posterior predictive check."""
    search, posterior = prediction.model.detection, prediction.posterior
    matrix, rng = search.count_matrix, np.random.default_rng([prediction.model.seed, 19])
    surveys = int(np.clip(_COUNTS // matrix.counts.size, _FEWEST_SURVEYS, _MOST_SURVEYS))
    parameters, spread = posterior.detection[:surveys], prediction.spread[:surveys, None]
    predictor = prediction.site_predictor.T[:surveys].astype(float)
    expected = moments(
        search, parameters, posterior.mixture.mean(predictor, spread), posterior.mixture, spread
    )
    shape = (surveys, *matrix.counts.shape)
    animals = posterior.mixture.drawn(np.broadcast_to(predictor, shape[:2]), spread, rng)
    # All the surveys' sites that hold animals are searched as one, each with its predictors as its design.
    survey, site = np.nonzero(animals)
    logits = np.broadcast_to(search.predictors(parameters), shape)[survey, site]
    stacked = replace(matrix, counts=matrix.counts[site], seen=matrix.seen[site])
    found = replace(search, count_matrix=stacked, design=logits[..., None])
    found = replace(found, count_matrix=found.simulated(np.ones(1), animals[survey, site], rng))
    counts, sums = np.zeros(shape), np.zeros(shape[:2])
    counts[survey, site], sums[survey, site] = (
        np.nan_to_num(found.count_matrix.counts),
        site_sums(found),
    )

    real = _discrepancies(np.nan_to_num(matrix.counts), site_sums(search), expected)
    between, within, occasions = map(_tails, real, _discrepancies(counts, sums, expected))
    return FitTests(
        min(1.0, 2 * min(between)), min(1.0, 2 * min(within[1], occasions[1])), between[1] < between[0]
    )  # fmt: skip


def _discrepancies(counts: FloatArray, sums: FloatArray, expected: Moments) -> list[FloatArray]:
    """Chi-squares: of the sites' sums; and given those, of the single counts and of each occasion's total."""
    between = ((sums - expected.mean) ** 2 / (expected.variance + _STEADYING)).sum(axis=-1)
    ones = np.ones(counts.shape[-1])
    shares = expected.visits / (expected.visits @ ones + 1e-300)[..., None]
    shared = (counts @ ones)[..., None] * shares
    residuals, variances = counts - shared, shared * (1 - shares)
    scale = 1 / (variances + _STEADYING)
    within = np.einsum("dst,dst->d", residuals**2, scale) / (
        np.einsum("dst,dst->d", variances, scale) + _STEADYING
    )
    totals = np.einsum("dst->dt", residuals) ** 2 / (np.einsum("dst->dt", variances) + _STEADYING)
    return [between, within, totals @ ones]


def _tails(real: FloatArray, simulated: FloatArray) -> tuple[float, float]:
    """The chances of less and of more, from gamma curves that carry the simulations into their tails."""
    mean, sd = simulated.mean(), simulated.std()
    if sd < 1e-9:
        return 1.0, 1.0
    skew = max(((simulated - mean) ** 3).mean() / sd**3, 2 * sd / mean)
    shape = 4 / skew**2
    above = gammaincc(shape, np.maximum(shape + (real - mean) / sd * np.sqrt(shape), 0))
    return float(gammainc((mean / sd) ** 2, real * mean / sd**2).mean()), float(above.mean())
