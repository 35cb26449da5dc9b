"""Likelihoods for the Laplace engine. Each row of the data has one linear predictor."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray

_HIGHEST_PREDICTOR = 60.0
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


class Likelihood(ABC):
    @abstractmethod
    def derivatives(self, predictor: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log-likelihood, and each row's score and information. Information is never negative."""

    def averaged(self, variance: FloatArray) -> "Likelihood":
        """The expected log-likelihood, if each predictor has a normal error of this variance."""
        return _GaussHermite(self, np.sqrt(variance))

    def intercept_shift(self, predictors: FloatArray, rng: Generator | None = None) -> FloatArray:
        """For each column: the step to the intercept's conditional mode, or with `rng` to a draw of it.

        It is 0 unless that conditional is known exactly.
        """
        return np.zeros(predictors.shape[1:])


@dataclass(frozen=True, eq=False)
class PoissonProcess(Likelihood):
    """−Σ exposure·exp(predictor). What the `events` add is linear, and so is the model's `event_score`."""

    exposure: FloatArray
    events: float
    df: float = np.inf
    """Of an estimated dispersion by which both have been divided, if its error matters."""

    def derivatives(self, predictor: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        rates = self.exposure * np.exp(np.minimum(predictor, _HIGHEST_PREDICTOR))
        return -float(rates.sum()), -rates, rates

    def averaged(self, variance: FloatArray) -> "PoissonProcess":
        return replace(self, exposure=self.exposure * np.exp(np.minimum(variance / 2, 30)))

    def intercept_shift(self, predictors: FloatArray, rng: Generator | None = None) -> FloatArray:
        """Under the intercept's flat prior, the expected number of events is gamma.

        Under an estimated dispersion its log is Student's t, as for a design-based total.
        """
        events: FloatArray | float = self.events
        if rng and np.isfinite(self.df):
            variance = np.log1p(1 / self.events)
            errors = np.sqrt(variance) * rng.standard_t(self.df, predictors.shape[1:])
            events = self.events * np.exp(errors)
        elif rng:
            events = rng.gamma(self.events, size=predictors.shape[1:])
        return np.log(events / (self.exposure @ np.exp(np.minimum(predictors, _HIGHEST_PREDICTOR))))


@dataclass(frozen=True, eq=False)
class _GaussHermite(Likelihood):
    likelihood: Likelihood
    sd: FloatArray

    def derivatives(self, predictor: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        at_nodes = [self.likelihood.derivatives(predictor + z * self.sd) for z in _NODES]
        value, score, information = (
            np.average(each, axis=0, weights=_WEIGHTS) for each in zip(*at_nodes, strict=True)
        )
        return float(value), score, information
