"""Whether the species was found on each visit: the model of Royle and Nichols (2003).

A visit finds it with probability 1 − (1 − r)ᴺ. With N held to 0 or 1, that is the occupancy model of
MacKenzie et al. (2002).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.mixtures import OCCUPANCY, Mixture
from estimators.detection.repeated_counts import RepeatedVisits
from estimators.detection.site_search import (
    SiteDerivatives,
    SiteNumbers,
    outer,
    with_predictor,
    with_unseen,
)

MOST_ANIMALS = 1000
"""At a site. Detections cannot tell so many apart, so a fit that comes near it is not identified."""


@dataclass(frozen=True, eq=False)
class Detections(RepeatedVisits):
    """A site where nothing was found has a closed form. The others are summed over N from 1."""

    def simulated(self, parameters: FloatArray, exposed: IntArray, rng: Generator) -> CountMatrix:
        chances = -np.expm1(-exposed[:, None] * _hazard(self.predictors(parameters)))
        return self._recorded(1.0 * (rng.random(chances.shape) < chances))

    def log_given(self, site: int, numbers: FloatArray, parameters: FloatArray) -> FloatArray:
        made = self.count_matrix.occasion_mask[site]
        hazards = _hazard(parameters @ self.design[site, made].T)[..., None, :] * numbers[:, None]
        with np.errstate(divide="ignore"):
            logs = np.where(self._counts[site, made] > 0, np.log(-np.expm1(-hazards)), -hazards)
        return logs.sum(axis=-1)

    def _numbers(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: Any
    ) -> SiteNumbers:
        return self._summed(predictor, _hazard(self.predictors(parameters)), mixture, spread)[0]

    def _derivatives(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: float
    ) -> SiteDerivatives:
        """By Louis's (1982) identity. Given N, only the visits that found it have scores not linear in N."""
        logits, design, (occupied, site, visit, starts) = (
            self.predictors(parameters),
            self.design,
            self._hits,
        )
        chances, hazards = expit(logits), _hazard(logits)
        found, numbers, weights = self._summed(predictor, hazards, mixture, spread)
        misses = chances * (self._made - self._counts)
        share, information = mixture.curvature(predictor, found.mean, spread)
        slopes = with_predictor(share, -np.einsum("st,stk->sk", misses, design))
        score = found.mean[:, None] * slopes
        score[:, 0] -= share * mixture.base_mean(predictor)
        hessian = found.variance[:, None, None] * outer(slopes, slopes)
        hessian[:, 0, 0] -= information
        curvatures = -found.mean[:, None] * misses * (1 - chances)

        hit = chances[site, visit, None]
        odds = 1 / np.expm1(np.minimum(np.outer(hazards[site, visit], numbers), 300))
        first = hit * numbers * odds
        second = first * (1 - hit - hit * numbers * (1 + odds))
        curvatures[site, visit] = (second * weights[occupied.searchsorted(site)]).sum(axis=1)
        hessian[:, 1:, 1:] += (curvatures[..., None] * design).transpose(0, 2, 1) @ design
        scores = np.add.reduceat(first[..., None] * design[site, visit, None], starts)
        mean = np.einsum("sn,snk->sk", weights, scores)
        scores -= mean[:, None]
        score[occupied, 1:] += mean
        across = outer(
            slopes[occupied], with_predictor(0, np.einsum("sn,snk->sk", weights * numbers, scores))
        )
        hessian[occupied] += across + across.transpose(0, 2, 1)
        hessian[occupied, 1:, 1:] += (weights[..., None] * scores).transpose(0, 2, 1) @ scores
        return SiteDerivatives(found.log_likelihood, score, hessian)

    def _summed(
        self, predictor: FloatArray, hazards: FloatArray, mixture: Mixture, spread: Any
    ) -> tuple[SiteNumbers, FloatArray, FloatArray]:
        """With the numbers that were summed over, and their posterior at the sites where it was found."""
        occupied, site, visit, starts = self._hits
        log_missed = -np.einsum("...st,st->...s", hazards, self._made - self._counts)
        predictor, log_missed = np.broadcast_arrays(predictor, log_missed)
        logs, mean, variance = self._never_found(predictor, log_missed, mixture, spread)
        # Each visit that found it tilts the number up, by at most one animal.
        likely = float(np.max(mean[..., occupied] * (1 + mixture.inverse_size(spread))))
        largest = mixture.largest(min(likely, MOST_ANIMALS), spread)
        numbers, widths = _nodes(min(largest + self._most_hits, MOST_ANIMALS))
        if mixture == OCCUPANCY:
            numbers = widths = np.ones(1)
        hits = np.log(1e-300 - np.expm1(-hazards[..., site, visit, None] * numbers))
        slope, level = mixture.natural(predictor[..., occupied], spread)
        terms = (slope + log_missed[..., occupied])[..., None] * numbers
        terms += np.add.reduceat(hits, starts, axis=-2)
        terms += (mixture.log_base(numbers, spread) + np.log(widths))[..., None, :]
        top = terms.max(axis=-1)
        weights = np.exp(terms - top[..., None])
        total = weights.sum(axis=-1)
        weights /= total[..., None]
        logs[..., occupied], mean[..., occupied] = top + np.log(total) + level, weights @ numbers
        variance[..., occupied] = np.maximum(weights @ numbers**2 - mean[..., occupied] ** 2, 0)
        return SiteNumbers(logs, mean, variance), numbers, weights

    @staticmethod
    def _never_found(
        predictor: FloatArray, log_missed: FloatArray, mixture: Mixture, spread: Any
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        if mixture == OCCUPANCY:
            mean = expit(predictor + log_missed)
            return _hazard(predictor + log_missed) - _hazard(predictor), mean, mean * (1 - mean)
        log_seen = np.log(1e-300 - np.expm1(log_missed))
        moments = with_unseen(0 * predictor, 0, predictor, log_seen, mixture.inverse_size(spread))
        return mixture.natural(predictor + log_seen, spread)[1], *moments

    @cached_property
    def _hits(self) -> tuple[IntArray, IntArray, IntArray, IntArray]:
        """The sites where it was found; each finding's site and visit; and where each site's start."""
        site, visit = np.nonzero(self._counts)
        occupied, starts = np.unique(site, return_index=True)
        return occupied, site, visit, starts

    @cached_property
    def _most_hits(self) -> int:
        return int(self._counts.sum(axis=1).max())


def _nodes(largest: float) -> tuple[FloatArray, FloatArray]:
    """Numbers of animals, and how many each stands for. A smooth summand needs ever fewer as N grows.

    >>> numbers, widths = _nodes(300)
    >>> len(numbers), round(float(widths @ 0.9**numbers), 5)
    (44, 9.0)
    """
    steps = np.arange(1.0, 11 + np.sqrt(5 * largest))
    beyond = _hazard(steps - 8)
    numbers, widths = steps + beyond**2 / 5, 1 + 2 * beyond * expit(steps - 8) / 5
    kept = numbers.searchsorted(largest) + 1
    return numbers[:kept], widths[:kept]


def _hazard(logits: FloatArray) -> FloatArray:
    """−log(1 − r)."""
    return np.log1p(np.exp(np.minimum(logits, 80)))
