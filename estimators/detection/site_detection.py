"""Detection at the flown sites, from a sightability model or from a known probability."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.sightability import Sightability


@dataclass(frozen=True, eq=False)
class SiteDetection:
    """The detection probability π at each flown site. Its covariance V is loadings·loadings′."""

    probability: FloatArray
    loadings: FloatArray

    @classmethod
    def perfect(cls, sites: int) -> "SiteDetection":
        return cls(np.ones(sites), np.zeros((sites, 0)))

    @property
    def is_perfect(self) -> bool:
        return bool((self.probability == 1).all() and not self.loadings.any())

    def only(self, sites: IntArray) -> "SiteDetection":
        return SiteDetection(self.probability[sites], self.loadings[sites])


@dataclass(frozen=True, eq=False)
class DetectionEstimate:
    """A survey's detection probabilities, with the moments of 1/π̄ that SPEDAR needs."""

    by_site: SiteDetection
    """For all flown sites, in the frame's order."""
    inverse_mean: float
    """The expectation of 1/π̄ in equation 17 of Higham et al. (2020)."""
    inverse_variance: float

    @classmethod
    def known(cls, probability: FloatArray, se: float) -> "DetectionEstimate":
        """The errors are perfectly correlated among sites, and proportional to their probabilities."""
        loadings = se * probability[:, None] / probability.mean()
        return cls._linearised(SiteDetection(probability, loadings))

    @classmethod
    def by_delta_method(cls, model: Sightability, design: FloatArray) -> "DetectionEstimate":
        return cls._linearised(
            SiteDetection(model.probability(design), model.delta_loadings(design))
        )

    @classmethod
    def by_bootstrap(
        cls, model: Sightability, design: FloatArray, samples: int, rng: Generator
    ) -> "DetectionEstimate":
        if model.separated:
            # Every resample would be separated too, and show no error at all.
            return cls.by_delta_method(model, design)
        classes, site, sites = np.unique(design, axis=0, return_inverse=True, return_counts=True)
        probabilities = expit(model.resampled(samples, rng) @ classes.T)
        # A resample in which nothing was seen counts as having seen half an animal.
        inverse = 1 / np.maximum(probabilities @ sites / len(design), 0.5 / len(model.seen))
        deviations = (probabilities - probabilities.mean(axis=0)) / np.sqrt(samples - 1)
        by_site = SiteDetection(model.probability(design), _low_rank_factor(deviations)[site])
        return cls(by_site, float(inverse.mean()), float(inverse.var(ddof=1)))

    @property
    def mean(self) -> float:
        return float(self.by_site.probability.mean())

    @property
    def se(self) -> float:
        return float(np.linalg.norm(self.by_site.loadings.mean(axis=0)))

    def corrected(self, total: Any, variance: Any) -> tuple[Any, Any]:
        """SPEDAR: equations 16 and 17, and the binomial variance that a census would still have."""
        product = total**2 * self.inverse_variance
        product += (self.inverse_mean**2 + self.inverse_variance) * variance
        return total / self.mean, product + np.maximum(total, 0) * (1 - self.mean) / self.mean**2

    @classmethod
    def _linearised(cls, by_site: SiteDetection) -> "DetectionEstimate":
        mean = float(by_site.probability.mean())
        return cls(by_site, 1 / mean, float((by_site.loadings.mean(axis=0) ** 2).sum()) / mean**4)


def _low_rank_factor(deviations: FloatArray) -> FloatArray:
    """A few columns L with L·L′ = deviations′·deviations, without eigenvalues below 10⁻⁶ of the largest."""
    if deviations.shape[1] <= len(deviations):
        values, vectors = np.linalg.eigh(deviations.T @ deviations)
        kept = values > 1e-6 * values[-1]
        return np.asarray(vectors[:, kept] * np.sqrt(values[kept]))
    values, vectors = np.linalg.eigh(deviations @ deviations.T)
    return np.asarray(deviations.T @ vectors[:, values > 1e-6 * values[-1]])
