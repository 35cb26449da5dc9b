"""What a fit says of the surveyed sites themselves."""

import numpy as np
from scipy.special import gammaln, softmax, xlogy

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.mixtures import MIXTURES, OCCUPANCY
from estimators.visits.model.goodness_of_fit import moments
from estimators.visits.model.prediction import Prediction

_MOST_NUMBERS, _TERMS = 20_000, 300_000
_DRAWS_FOR_RESIDUALS = 100


def number_at(drawn: Prediction, site: int) -> tuple[IntArray, FloatArray]:
    """The numbers that a site may hold, and the posterior probability of each."""
    seen, means = int(drawn.seen[site]), drawn.unseen[site].astype(float)
    if drawn.posterior.mixture == OCCUPANCY:
        chance = min(seen + means.mean(), 1)
        return np.arange(2), np.array([1 - chance, chance])
    top = np.quantile(means + 6 * np.sqrt(drawn.unseen_variance[site]), 0.999)
    more = np.arange(min(int(top) + 4, _MOST_NUMBERS))
    if not drawn.model.is_thinned_poisson:
        return seen + more, _by_bayes_rule(drawn, site, seen + 1.0 * more)
    probabilities = sum(
        np.exp(xlogy(more[:, None], some) - some - gammaln(more[:, None] + 1)).sum(axis=1)
        for some in np.array_split(means, 10)
    )
    return seen + more, np.asarray(probabilities) / len(means)


def _by_bayes_rule(drawn: Prediction, site: int, numbers: FloatArray) -> FloatArray:
    posterior, mixture = drawn.posterior, drawn.posterior.mixture
    some = slice(max(_TERMS // len(numbers), 100))
    predictor, spread = (
        drawn.site_predictor[site, some, None].astype(float),
        drawn.spread[some, None],
    )
    exposure = np.minimum(drawn.exposed[site, some] / drawn.saturated[site, some], 1)[:, None]
    slope, level = mixture.natural(predictor, spread)
    logs = numbers * slope + level + mixture.log_base(numbers, spread)
    if np.any(zeros := mixture.zero_share(spread)):
        logs = np.logaddexp(logs + np.log1p(-zeros), np.where(numbers, -np.inf, np.log(zeros)))
    logs += drawn.model.detection.log_given(site, numbers, posterior.detection[some])
    chances = softmax(logs, axis=1)
    if exposure.min() == 1:
        return np.asarray(chances.mean(axis=0))
    # Those beyond the route are drawn, given the number on it.
    rng, shape = np.random.default_rng(drawn.model.seed), (len(chances), 200)
    exposed = numbers[
        [row.cumsum().searchsorted(rng.random(shape[1]) * row.sum()) for row in chances]
    ]
    mean, inverse_size = mixture.base_mean(predictor), mixture.inverse_size(spread) + 1e-9
    frailty = rng.gamma(1 / inverse_size + exposed, 1 / (1 / inverse_size + mean))
    is_suitable = (exposed > 0) | (
        rng.random(shape) * (zeros + (1 - zeros) * np.exp(-mean)) >= zeros
    )
    whole = exposed + rng.poisson(is_suitable * frailty * mean * (1 / exposure - 1))
    places = (whole - numbers[0]).astype(int).ravel()
    return np.bincount(places, minlength=len(numbers))[: len(numbers)] / len(places)


def fitted_counts(best: Prediction) -> tuple[FloatArray, FloatArray]:
    """The mean and variance of each site's `site_sums`, without the site's own noise."""
    posterior, shift, noise = best.posterior, np.zeros((1, 1)), np.zeros(1)
    if posterior.field is not None and posterior.hyperparameters is not None:
        assert best.layout.field
        noise = posterior.hyperparameters[2] ** 2
        shift = posterior.field[best.layout.field.place] - posterior.effects + noise / 2
    if best.model.is_thinned_poisson:
        fitted = (best.expected_seen * np.exp(shift)).mean(axis=1, dtype=float)
        return fitted, fitted + np.expm1(noise).mean() * fitted**2
    some, mixture = slice(_DRAWS_FOR_RESIDUALS), posterior.mixture
    spread = best.spread[some, None]
    animals = mixture.mean((best.site_predictor + shift).T[some].astype(float), spread)
    if noise.max() > 1e-4:
        # Lognormal noise is close to the negative binomial's gamma.
        mixture, spread = MIXTURES["negative-binomial"], -np.log(np.expm1(noise[some, None]) + 1e-6)
    found = moments(best.model.detection, posterior.detection[some], animals, mixture, spread)
    return found.mean.mean(axis=0), found.variance.mean(axis=0)
