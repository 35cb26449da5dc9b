"""How many animals a site holds, given its linear predictor.

`spread` is a mixture's own parameter, as unmarked has it: the log of the negative binomial's size, or the
logit of the share of structural zeros. It broadcasts against the predictor.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit, gammaln, log_expit, pdtrik
from scipy.stats import nbinom

from estimators.core.arrays import FloatArray, IntArray

_HIGHEST = 30.0
_TAIL = 1e-8


@dataclass(frozen=True)
class Poisson:
    name = "poisson"
    spread_name = ""
    """Empty if it has no parameter of its own."""
    spread_bounds = (0.0, 0.0)
    spread_prior = (0.0, 1.0)
    """A normal's mean and SD."""

    def base_mean(self, predictor: FloatArray) -> FloatArray:
        """Of a site that is no structural zero."""
        return np.exp(np.minimum(predictor, _HIGHEST))

    def natural(self, predictor: FloatArray, spread: Any) -> tuple[FloatArray, FloatArray]:
        """The slope and level in log P(n) = n·slope + level + `log_base`(n), without structural zeros."""
        return predictor, -self.base_mean(predictor)

    def log_base(self, number: FloatArray, spread: Any) -> FloatArray:
        return -gammaln(number + 1)

    def curvature(
        self, predictor: FloatArray, number: FloatArray, spread: Any
    ) -> tuple[Any, FloatArray]:
        """κ, where the score of the predictor is κ·(n − mean); and the information at `number`."""
        return 1.0, self.base_mean(predictor)

    def inverse_size(self, spread: Any) -> Any:
        """The squared CV of the sites' gamma frailties."""
        return 0.0

    def zero_share(self, spread: Any) -> Any:
        return 0.0

    def largest(self, mean: float, spread: Any) -> float:
        """A number that is next to never exceeded."""
        return float(pdtrik(1 - _TAIL, max(mean, 1e-3)))

    def mean(self, predictor: FloatArray, spread: Any) -> FloatArray:
        return (1 - self.zero_share(spread)) * self.base_mean(predictor)

    def excess(self, spread: Any) -> Any:
        """The variance is mean + excess·mean²."""
        return (1 + self.inverse_size(spread)) / (1 - self.zero_share(spread)) - 1

    def none_found(self, mean: FloatArray, spread: Any) -> FloatArray:
        """The chance of 0, if the number, or those found of it, has this mean."""
        return np.exp(-mean)

    def drawn(self, predictor: FloatArray, spread: Any, rng: Generator) -> IntArray:
        return rng.poisson(self.base_mean(predictor))


@dataclass(frozen=True)
class NegativeBinomial(Poisson):
    name = "negative-binomial"
    spread_name = "log size"
    spread_bounds = (-6.0, 9.0)
    spread_prior = (1.0, 2.0)

    def natural(self, predictor: FloatArray, spread: Any) -> tuple[FloatArray, FloatArray]:
        crowding = np.log1p(self.base_mean(predictor) * np.exp(-spread))
        return predictor - spread - crowding, -np.exp(spread) * crowding

    def log_base(self, number: FloatArray, spread: Any) -> FloatArray:
        size = np.exp(spread)
        return gammaln(number + size) - gammaln(size) - gammaln(number + 1)

    def curvature(
        self, predictor: FloatArray, number: FloatArray, spread: Any
    ) -> tuple[Any, FloatArray]:
        share = expit(spread - predictor)
        return share, (number + np.exp(spread)) * share * (1 - share)

    def inverse_size(self, spread: Any) -> Any:
        return np.exp(-spread)

    def largest(self, mean: float, spread: Any) -> float:
        size = float(np.exp(np.min(spread)))
        return float(nbinom.isf(_TAIL, size, size / (size + max(mean, 1e-3))))

    def none_found(self, mean: FloatArray, spread: Any) -> FloatArray:
        return np.exp(-np.exp(spread) * np.log1p(mean * np.exp(-spread)))

    def drawn(self, predictor: FloatArray, spread: Any, rng: Generator) -> IntArray:
        size = np.exp(spread)
        return rng.poisson(rng.gamma(size, self.base_mean(predictor) / size))


@dataclass(frozen=True)
class ZeroInflated(Poisson):
    name = "zero-inflated"
    spread_name = "logit zero share"
    spread_bounds = (-9.0, 5.0)
    spread_prior = (-1.0, 1.5)

    def zero_share(self, spread: Any) -> Any:
        return expit(spread)

    def none_found(self, mean: FloatArray, spread: Any) -> FloatArray:
        share = self.zero_share(spread)
        return share + (1 - share) * np.exp(-mean / (1 - share))

    def drawn(self, predictor: FloatArray, spread: Any, rng: Generator) -> IntArray:
        is_suitable = rng.random(predictor.shape) >= self.zero_share(spread)
        return is_suitable * rng.poisson(self.base_mean(predictor))


@dataclass(frozen=True)
class Occupancy(Poisson):
    """A site holds 0 or 1, and the predictor is the logit of the latter."""

    name = "occupancy"

    def base_mean(self, predictor: FloatArray) -> FloatArray:
        return expit(predictor)

    def natural(self, predictor: FloatArray, spread: Any) -> tuple[FloatArray, FloatArray]:
        return predictor, log_expit(-predictor)

    def curvature(
        self, predictor: FloatArray, number: FloatArray, spread: Any
    ) -> tuple[Any, FloatArray]:
        return 1.0, expit(predictor) * expit(-predictor)

    def largest(self, mean: float, spread: Any) -> float:
        return 1

    def excess(self, spread: Any) -> Any:
        return -1.0

    def none_found(self, mean: FloatArray, spread: Any) -> FloatArray:
        return 1 - mean

    def drawn(self, predictor: FloatArray, spread: Any, rng: Generator) -> IntArray:
        return rng.binomial(1, expit(predictor))


Mixture = Poisson
POISSON, OCCUPANCY = Poisson(), Occupancy()
MIXTURES = {each.name: each for each in (POISSON, NegativeBinomial(), ZeroInflated())}
"""Those of abundance."""
