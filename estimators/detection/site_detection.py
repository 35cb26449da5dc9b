"""Detection at the flown sites, from a sightability model or from a known probability."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.sightability import Sightability


@dataclass(frozen=True, eq=False)
class Thinning:
    """The chance π of seeing an animal at each flown site. Its covariance V is loadings·loadings′."""

    probability: FloatArray
    loadings: FloatArray

    @classmethod
    def perfect(cls, sites: int) -> "Thinning":
        return cls(np.ones(sites), np.zeros((sites, 0)))

    @property
    def is_perfect(self) -> bool:
        return bool((self.probability == 1).all() and not self.loadings.any())

    def only(self, sites: IntArray) -> "Thinning":
        return Thinning(self.probability[sites], self.loadings[sites])


@dataclass(frozen=True, eq=False)
class Detection:
    thinning: Thinning
    """For all flown sites, in the frame's order."""
    inverse_mean: float
    """The expectation of 1/π̄ in equation 17 of Higham et al. (2020)."""
    inverse_variance: float

    @classmethod
    def known(cls, probability: FloatArray, se: float) -> "Detection":
        """The error is one and the same at all sites, in proportion to their probability."""
        return cls._linearised(
            Thinning(probability, se * probability[:, None] / probability.mean())
        )

    @classmethod
    def by_delta_method(cls, model: Sightability, design: FloatArray) -> "Detection":
        return cls._linearised(Thinning(model.probability(design), model.delta_loadings(design)))

    @classmethod
    def by_bootstrap(
        cls, model: Sightability, design: FloatArray, samples: int, rng: Generator
    ) -> "Detection":
        if model.separated:
            # Every resample would be separated too, and show no error at all.
            return cls.by_delta_method(model, design)
        patterns, site, sites = np.unique(design, axis=0, return_inverse=True, return_counts=True)
        chances = expit(model.resampled(samples, rng) @ patterns.T)
        # A resample in which nothing was seen counts as having seen half an animal.
        inverse = 1 / np.maximum(chances @ sites / len(design), 0.5 / len(model.seen))
        loadings = _principal((chances - chances.mean(axis=0)) / np.sqrt(samples - 1))
        thinning = Thinning(model.probability(design), loadings[site])
        return cls(thinning, float(inverse.mean()), float(inverse.var(ddof=1)))

    @property
    def mean(self) -> float:
        return float(self.thinning.probability.mean())

    @property
    def se(self) -> float:
        return float(np.linalg.norm(self.thinning.loadings.mean(axis=0)))

    def corrected(self, total: Any, variance: Any) -> tuple[Any, Any]:
        """SPEDAR: equations 16 and 17, and the binomial variance that a census would still have."""
        product = total**2 * self.inverse_variance
        product += (self.inverse_mean**2 + self.inverse_variance) * variance
        return total / self.mean, product + np.maximum(total, 0) * (1 - self.mean) / self.mean**2

    @classmethod
    def _linearised(cls, thinning: Thinning) -> "Detection":
        mean = float(thinning.probability.mean())
        return cls(thinning, 1 / mean, float((thinning.loadings.mean(axis=0) ** 2).sum()) / mean**4)


def _principal(deviations: FloatArray) -> FloatArray:
    """A few columns L with L·L′ = deviations′·deviations, to a millionth of the largest."""
    if deviations.shape[1] <= len(deviations):
        values, vectors = np.linalg.eigh(deviations.T @ deviations)
        kept = values > 1e-6 * values[-1]
        return np.asarray(vectors[:, kept] * np.sqrt(values[kept]))
    values, vectors = np.linalg.eigh(deviations @ deviations.T)
    return np.asarray(deviations.T @ vectors[:, values > 1e-6 * values[-1]])
