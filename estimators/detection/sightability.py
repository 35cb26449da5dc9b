"""Detection probability, by logistic regression on trials (Higham et al., 2020)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import expit, log_expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.overlapping import NO_WARNINGS

_SEPARATED_SE = 30.0
"""Covariates are scaled, so only a diverging coefficient has such a standard error."""
_RIDGE = 0.02
"""A ridge penalty, centred on the estimate, that keeps a separated resample's coefficients finite."""
_MOST_STEPS = 40
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Sightability:
    design: FloatArray
    """One row a trial; the first column is the intercept."""
    seen: FloatArray
    coefficients: FloatArray
    covariance: FloatArray
    separated: bool
    """Whether the trials show (quasi-)complete separation, so that Firth's penalty was needed."""

    @classmethod
    def fitted_to(cls, design: FloatArray, seen: FloatArray) -> "Sightability":
        # statsmodels is slow to load, and a survey without trials does without it.
        from statsmodels.discrete.discrete_model import Logit

        if 0 < seen.mean() < 1:
            with NO_WARNINGS, np.errstate(all="ignore"):
                try:
                    result = Logit(seen, design).fit(disp=False)
                    if (result.bse < _SEPARATED_SE).all():
                        return cls(design, seen, result.params, result.cov_params(), False)
                except (np.linalg.LinAlgError, ValueError):
                    pass
        return cls(design, seen, *_firth(design, seen), separated=True)

    @cached_property
    def aic(self) -> float:
        signed = (2 * self.seen - 1) * (self.design @ self.coefficients)
        return float(2 * len(self.coefficients) - 2 * log_expit(signed).sum())

    def probability(self, design: FloatArray) -> FloatArray:
        return expit(design @ self.coefficients)

    def logit_se(self, design: FloatArray) -> FloatArray:
        return np.sqrt(((design @ self.covariance) * design).sum(axis=1))

    def delta_loadings(self, design: FloatArray) -> FloatArray:
        """L such that L·L′ is the delta-method covariance of the probabilities."""
        p = self.probability(design)
        return (p * (1 - p))[:, None] * design @ np.linalg.cholesky(self.covariance)

    def resampled(self, samples: int, rng: Generator) -> FloatArray:
        """The coefficients of each bootstrap sample, all fitted at once."""
        # Trials that are alike share one row, which makes a model without covariates instant.
        rows, weights = np.unique(
            np.column_stack([self.design, self.seen]), axis=0, return_counts=True
        )
        size = max(_CELLS_AT_ONCE // len(rows), 1)
        drawn = (
            rng.multinomial(len(self.seen), weights / weights.sum(), min(size, samples - start))
            for start in range(0, samples, size)
        )
        return np.vstack([self._refitted(rows[:, :-1], rows[:, -1], batch) for batch in drawn])

    def _refitted(self, design: FloatArray, seen: FloatArray, frequencies: IntArray) -> FloatArray:
        terms = design.shape[1]
        products = (design[:, :, None] * design[:, None]).reshape(len(design), -1)
        coefficients = np.tile(self.coefficients, (len(frequencies), 1))
        unconverged = np.arange(len(frequencies))
        for _ in range(_MOST_STEPS):
            current, weights = coefficients[unconverged], frequencies[unconverged]
            p = expit(current @ design.T)
            score = (weights * (seen - p)) @ design - _RIDGE * (current - self.coefficients)
            information = ((weights * p * (1 - p)) @ products).reshape(-1, terms, terms)
            step = np.linalg.solve(information + _RIDGE * np.eye(terms), score[..., None])[..., 0]
            length = np.abs(step).max(axis=1)
            coefficients[unconverged] += step / np.maximum(length, 1)[:, None]
            if not len(unconverged := unconverged[length > 1e-2]):
                break
        return coefficients


def _firth(design: FloatArray, seen: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Firth's (1993) estimate, which is always finite. Without covariates it is (seen + ½)/(n + 1)."""
    coefficients = np.zeros(design.shape[1])
    for _ in range(10 * _MOST_STEPS):
        probability = expit(design @ coefficients)
        weights = probability * (1 - probability)
        information = (design.T * weights) @ design
        covariance = np.linalg.inv(information + 1e-10 * np.eye(len(coefficients)))
        leverage = weights * ((design @ covariance) * design).sum(axis=1)
        step = covariance @ ((seen - probability + leverage * (0.5 - probability)) @ design)
        # Undamped steps can oscillate about the solution.
        coefficients = coefficients + 0.5 * step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-8:
            break
    return coefficients, np.asarray(covariance, dtype=float)
