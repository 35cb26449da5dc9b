"""How sites were searched, and the likelihood of each site's record with its animals summed out.

Parameters may be one vector, or many with the vector's axis last. Predictors then have the sites last.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.mixtures import Mixture


@dataclass(frozen=True, eq=False)
class SiteNumbers:
    """Each site's log-likelihood; and given its record, the mean and variance of its animals."""

    log_likelihood: FloatArray
    mean: FloatArray
    variance: FloatArray


@dataclass(frozen=True, eq=False)
class SiteDerivatives:
    """For each site, in its predictor of abundance and then the parameters of detection."""

    log_likelihood: FloatArray
    score: FloatArray
    hessian: FloatArray


@dataclass(frozen=True, eq=False)
class SiteSearch(ABC):
    count_matrix: CountMatrix
    design: FloatArray
    """Of detection, indexed by site, visit and coefficient."""

    @classmethod
    def from_rows(cls, count_matrix: CountMatrix, rows: FloatArray) -> Self:
        """`rows` is the design, with a row for each occasion that was searched."""
        design = np.zeros((*count_matrix.counts.shape, rows.shape[1]))
        design[count_matrix.occasion_mask] = rows
        return cls(count_matrix, design)

    @cached_property
    def intercept_only(self) -> Self:
        return replace(self, design=1.0 * self.count_matrix.occasion_mask[..., None])

    @property
    def bounds(self) -> FloatArray:
        intercept = (-3.5, 4.0) if self.count_matrix.protocol == "distance" else (-12.0, 12.0)
        return np.array([intercept, *[(-8.0, 8.0)] * (self.design.shape[2] - 1)])

    @property
    def prior(self) -> tuple[FloatArray, float]:
        """The normal prior's means and SD. Flat priors would leave the ridge without a proper posterior."""
        centre, sd = (np.log(0.5), 1.0) if self.count_matrix.protocol == "distance" else (0.0, 2.0)
        return np.r_[centre, np.zeros(self.design.shape[2] - 1)], sd

    def log_prior(self, parameters: FloatArray) -> FloatArray:
        centre, sd = self.prior
        return -((parameters - centre) ** 2).sum(axis=-1) / (2 * sd**2)

    def predictors(self, parameters: FloatArray) -> FloatArray:
        """For each site and occasion, in the parameters' precision: single is faster for many draws."""
        rows = self.design.reshape(-1, parameters.shape[-1])
        flat = parameters @ rows.astype(np.result_type(parameters, np.float32), copy=False).T
        return flat.reshape(*parameters.shape[:-1], *self.design.shape[:2])

    def numbers(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: Any
    ) -> SiteNumbers:
        found = self._numbers(predictor, parameters, mixture, spread)
        if not np.any(mixture.zero_share(spread)):
            return found
        logs, suitable = self._inflated(found.log_likelihood, mixture.zero_share(spread))
        variance = suitable * (found.variance + (1 - suitable) * found.mean**2)
        return SiteNumbers(logs, suitable * found.mean, variance)

    def derivatives(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: float
    ) -> SiteDerivatives:
        found = self._derivatives(predictor, parameters, mixture, spread)
        if not mixture.zero_share(spread):
            return found
        logs, suitable = self._inflated(found.log_likelihood, mixture.zero_share(spread))
        score = suitable[:, None] * found.score
        hessian = suitable[:, None, None] * found.hessian + outer(score, found.score - score)
        return SiteDerivatives(logs, score, hessian)

    @abstractmethod
    def log_seen(self, parameters: FloatArray) -> FloatArray:
        """For each site, the log probability that an exposed animal is detected at least once."""

    @abstractmethod
    def log_given(self, site: int, numbers: FloatArray, parameters: FloatArray) -> FloatArray:
        """The log-likelihood of one site's record for each number of animals, up to a constant."""

    @abstractmethod
    def identified(self) -> Self:
        """This, or the reason why the records cannot tell detection from abundance."""

    @abstractmethod
    def simulated(self, parameters: FloatArray, exposed: IntArray, rng: Generator) -> CountMatrix:
        """Simulated records, with so many animals exposed to the search at each site."""

    @abstractmethod
    def _numbers(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: Any
    ) -> SiteNumbers:
        """Without structural zeros."""

    @abstractmethod
    def _derivatives(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: float
    ) -> SiteDerivatives:
        """Without structural zeros."""

    def _inflated(self, logs: FloatArray, zero_share: Any) -> tuple[FloatArray, FloatArray]:
        """The log-likelihood with structural zeros, and the chance that each site is none of them."""
        logs = logs + np.log1p(-zero_share)
        empty = np.where(self.count_matrix.seen == 0, np.log(zero_share), -np.inf)
        return np.logaddexp(logs, empty), expit(logs - empty)


def outer(first: FloatArray, second: FloatArray) -> FloatArray:
    """For each site."""
    return first[:, :, None] * second[:, None, :]


def with_predictor(slope: Any, others: FloatArray) -> FloatArray:
    """Each site's derivatives in the parameters of detection, after that in its predictor."""
    return np.column_stack([np.broadcast_to(slope, len(others)), others])


def with_unseen(
    seen: FloatArray, variance: Any, predictor: FloatArray, log_seen: FloatArray, inverse_size: Any
) -> tuple[FloatArray, FloatArray]:
    """The mean and variance of all animals, from those of the different animals that were seen.

    Thinning leaves the unseen Poisson, about a mean that a gamma frailty ties to those seen.
    """
    mean = np.exp(np.minimum(predictor, 30))
    found = mean * np.exp(log_seen)
    missed = np.maximum(mean - found, 0) / (1 + inverse_size * found)
    unseen, gain = missed * (1 + inverse_size * seen), 1 + inverse_size * missed
    return seen + unseen, variance * gain**2 + unseen * gain
