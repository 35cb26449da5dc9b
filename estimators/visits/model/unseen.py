"""The animals at the sites beyond those that were seen, where they are no Poisson number."""

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.mixtures import OCCUPANCY
from estimators.detection.site_search import SiteSearch
from estimators.inference.importance import distinct_rows
from estimators.visits.model.likelihood import SummedPosterior
from estimators.visits.model.posterior import Posterior

_CELLS_A_CHUNK = 25_000


def unseen_at_sites(
    search: SiteSearch, posterior: Posterior, exposed: FloatArray, saturated: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Their mean and variance, from the predictors of the animals exposed to the search and of all."""
    mixture, seen = posterior.mixture, search.count_matrix.seen[:, None]
    spread = posterior.spread + np.zeros(exposed.shape[1])
    if isinstance(posterior, SummedPosterior):
        mean, variance = posterior.site_means, posterior.site_variances
    else:
        mean, variance = _summed(search, posterior, exposed, spread)
    if saturated is not exposed:
        within = mixture.mean(exposed, spread)
        beyond = np.maximum(mixture.mean(saturated, spread) - within, 0)
        # A site with more animals on its route has more off it, so far as sites differ.
        excess = mixture.excess(spread)
        gain = beyond * excess / (1 + excess * within + 1e-9)
        beyond = np.maximum(beyond + gain * (mean - within), 0)
        mean, variance = mean + beyond, variance * (1 + gain) ** 2 + beyond * (1 + gain)
        if mixture == OCCUPANCY:
            variance = np.maximum(mean * (1 - mean), 0)
    return np.maximum(mean - seen.astype(np.float32), 0), variance


def _summed(
    search: SiteSearch, posterior: Posterior, exposed: FloatArray, spread: FloatArray
) -> tuple[FloatArray, ...]:
    first, place = distinct_rows(
        np.column_stack([posterior.detection, posterior.coefficients.T, spread, exposed[0]])
    )
    chunks = 1 + len(first) * search.count_matrix.counts.size // _CELLS_A_CHUNK
    parts = [
        search.numbers(
            exposed.T[some].astype(float), posterior.detection[some], posterior.mixture, spread[some, None]
        )
        for some in np.array_split(first, min(chunks, len(first)))
    ]  # fmt: skip
    return tuple(
        np.vstack(each).astype(np.float32)[place].T
        for each in zip(*((part.mean, part.variance) for part in parts), strict=True)
    )


def counts_like(mean: FloatArray, variance: FloatArray, rng: Generator) -> IntArray:
    """Whole numbers with about these moments: negative binomial, or binomial below the Poisson's variance."""
    mean = np.clip(mean, 1e-12, 1e15)
    ratio = variance / mean
    scatter = np.maximum((ratio - 1) / mean, 1e-14)
    above = rng.poisson(np.minimum(mean * rng.gamma(1 / scatter, scatter), 1e17))
    trials = np.ceil(np.minimum(mean / np.clip(1 - ratio, 1e-3, 1), 1e17)).astype(np.int64)
    return np.where(ratio < 1, rng.binomial(trials, np.minimum(mean / trials, 1)), above)
