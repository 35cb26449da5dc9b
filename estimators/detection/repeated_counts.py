"""The N-mixture of Royle (2004): each visit counts a binomial share of the same animals.

Its sum over N needs no bound. Given how many different animals were seen, the rest follow by thinning,
and that number lies between the largest count and the counts' sum (Dennis, Morgan and Ridout, 2015).
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from scipy.special import expit, gammaln, logsumexp
from scipy.stats import binom

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import InputError, NothingSeenError
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.mixtures import Mixture
from estimators.detection.site_search import (
    SiteDerivatives,
    SiteNumbers,
    SiteSearch,
    outer,
    with_predictor,
    with_unseen,
)

_MOST_TERMS = 400_000
_LARGEST_COUNT = 2000


@dataclass(frozen=True, eq=False)
class RepeatedVisits(SiteSearch):
    """What repeated counts and detections share: the predictor is the logit of seeing one animal once."""

    @property
    def prior(self) -> tuple[FloatArray, float]:
        """Nearly flat in the probability itself. These ridges are longer, so its tail matters more."""
        return np.zeros(self.design.shape[2]), 1.5

    def log_seen(self, parameters: FloatArray) -> FloatArray:
        return np.log(1e-300 - np.expm1(self._log_missed(self.predictors(parameters))))

    def identified(self) -> Self:
        matrix = self.count_matrix
        if not matrix.seen.any():
            raise NothingSeenError("Nothing was seen, so detection cannot be estimated.")
        if (matrix.occasion_mask[matrix.seen > 0].sum(axis=1) < 2).all():
            raise InputError(
                "No site where something was seen has more than one visit, so detection cannot be estimated."
            )
        if ((self._counts > 0).sum(axis=1) < 2).all():
            raise InputError(
                "No site had something seen on more than one visit, so detection could be next to "
                "nothing, and the total of any size. Check `--counts`, or make more visits."
            )
        return self

    @cached_property
    def _counts(self) -> FloatArray:
        return np.nan_to_num(self.count_matrix.counts)

    @cached_property
    def _made(self) -> FloatArray:
        return 1.0 * self.count_matrix.occasion_mask

    def _log_missed(self, logits: FloatArray) -> FloatArray:
        return -_over_visits(np.log(1 + np.exp(np.minimum(logits, 80))), self._made)

    def _recorded(self, counts: FloatArray) -> CountMatrix:
        counts = counts * self._made
        searched = np.where(self.count_matrix.occasion_mask, counts, np.nan)
        return replace(self.count_matrix, counts=searched, seen=counts.max(axis=1))


@dataclass(frozen=True, eq=False)
class RepeatedCounts(RepeatedVisits):
    def identified(self) -> Self:
        counts = self._counts
        if counts.max() > _LARGEST_COUNT or counts.sum() - counts.max(axis=1).sum() > _MOST_TERMS:
            raise InputError(
                f"Counts of up to {counts.max():,.0f}, and {counts.sum():,.0f} in all, are too large for an "
                "N-mixture, which takes each animal as seen on its own. Check them for codes such as 9999."
            )
        return super().identified()

    def simulated(self, parameters: FloatArray, exposed: IntArray, rng: Generator) -> CountMatrix:
        return self._recorded(
            1.0 * rng.binomial(exposed[:, None], expit(self.predictors(parameters)))
        )

    def log_given(self, site: int, numbers: FloatArray, parameters: FloatArray) -> FloatArray:
        made = self.count_matrix.occasion_mask[site]
        chances = expit(parameters @ self.design[site, made].T)[..., None, :]
        return binom.logpmf(self._counts[site, made], numbers[:, None], chances).sum(axis=-1)

    def _numbers(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: Any
    ) -> SiteNumbers:
        logits = self.predictors(parameters)
        logs, log_seen, different, variance = self._summed(predictor, logits, mixture, spread)
        moments = with_unseen(
            different, variance, predictor, log_seen, mixture.inverse_size(spread)
        )
        return SiteNumbers(logs, *moments)

    def _derivatives(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: float
    ) -> SiteDerivatives:
        """By Louis's (1982) identity. Given N, every score is linear in it."""
        found, design = self._numbers(predictor, parameters, mixture, spread), self.design
        chances = expit(self.predictors(parameters)) * self._made
        share, information = mixture.curvature(predictor, found.mean, spread)
        slopes = with_predictor(share, -np.einsum("st,stk->sk", chances, design))
        score = found.mean[:, None] * slopes + with_predictor(
            -share * mixture.base_mean(predictor), self._counted_design
        )
        hessian = found.variance[:, None, None] * outer(slopes, slopes)
        hessian[:, 0, 0] -= information
        weights = found.mean[:, None] * chances * (1 - chances)
        hessian[:, 1:, 1:] -= (weights[..., None] * design).transpose(0, 2, 1) @ design
        return SiteDerivatives(found.log_likelihood, score, hessian)

    def _summed(
        self, predictor: FloatArray, logits: FloatArray, mixture: Mixture, spread: Any
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """The log-likelihood; log p of being seen at all; the mean and variance of the animals that were."""
        log_missed = self._log_missed(logits)
        log_seen = np.log(1e-300 - np.expm1(log_missed))
        slope, level = mixture.natural(predictor + log_seen, spread)
        seen, (mixed, site, starts, different, log_ways) = self.count_matrix.seen, self._terms
        slope = slope + log_missed - log_seen
        bases = mixture.log_base(np.arange(different.max(initial=seen.max()) + 1.0), spread)
        logs, mean, variance = (
            slope * seen + bases[..., seen.astype(np.intp)],
            seen + 0 * slope,
            0 * slope,
        )
        if len(mixed):
            terms = slope[..., mixed[site]] * different + (log_ways + bases[..., different])
            top = np.maximum.reduceat(terms, starts, axis=-1)
            weights, beyond = np.exp(terms - top[..., site]), different - seen[mixed[site]]
            total, first, second = (
                np.add.reduceat(each, starts, axis=-1)
                for each in (weights, weights * beyond, weights * beyond**2)
            )
            logs[..., mixed] = top + np.log(total)
            mean[..., mixed] += first / total
            variance[..., mixed] = np.maximum(second / total - (first / total) ** 2, 0)
        logs += level + _over_visits(logits, self._counts)
        return logs, log_seen, mean, variance

    @cached_property
    def _counted_design(self) -> FloatArray:
        return np.einsum("st,stk->sk", self._counts, self.design)

    @cached_property
    def _terms(self) -> tuple[IntArray, IntArray, IntArray, IntArray, FloatArray]:
        """The sites whose sum has several terms: those with animals on several visits.

        Then each term's place among them, where each one's start, each term's animals, and its log ways.
        """
        mixed = np.flatnonzero((self._counts > 0).sum(axis=1) > 1)
        rows = np.sort(self._counts[mixed]).astype(int).tolist()
        ways = [_log_ways(tuple(filter(None, row))) for row in rows]
        lengths = np.array([len(each) for each in ways], dtype=np.intp)
        site, starts = np.arange(len(ways)).repeat(lengths), lengths.cumsum() - lengths
        least = self.count_matrix.seen[mixed].astype(np.intp)
        different = least[site] + np.arange(len(site)) - starts[site]
        return mixed, site, starts, different, np.concatenate([np.zeros(0), *ways])


def _over_visits(values: FloatArray, weights: FloatArray) -> FloatArray:
    """Each site's weighted sum. One matrix product is far faster than a sum over so short an axis."""
    weighted = (values * weights.astype(values.dtype)).reshape(-1, weights.shape[1])
    return (weighted @ np.ones_like(weighted[0])).reshape(values.shape[:-1]).astype(float)


@lru_cache(maxsize=20_000)
def _log_ways(counts: tuple[int, ...]) -> FloatArray:
    """For j from the largest of these rising counts to their sum: the ways for j animals to give them.

    Every animal must be seen at least once. They are the bⱼ in Πₜ C(N, yₜ) = Σⱼ bⱼ·C(N, j).

    >>> np.exp(_log_ways((1, 2))).round().tolist()
    [2.0, 3.0]
    """
    if len(counts) < 2:
        return np.zeros(1)
    count, before = counts[0], _log_ways(counts[1:])
    factorials = gammaln(np.arange(counts[-1] + len(before) + count) + 1)
    known, new = counts[-1] + np.arange(len(before))[:, None], np.arange(count + 1)
    steps = (
        factorials[known + new]
        - factorials[new]
        - factorials[count - new]
        - factorials[known - count + new]
    )
    table = np.full((len(before) + count, count + 1), -np.inf)
    table[known - counts[-1] + new, new] = before[:, None] + steps
    return np.asarray(logsumexp(table, axis=1))
