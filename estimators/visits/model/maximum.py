"""The maximum likelihood fit of a model without the field, with its errors by the delta method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.total import Total
from estimators.inference.search import NotSettledError
from estimators.visits.model.covariates import Abundance
from estimators.visits.model.goodness_of_fit import FitTests, fit_tests
from estimators.visits.model.hierarchical import Model
from estimators.visits.model.identification import stays_level
from estimators.visits.model.layout import Layout
from estimators.visits.model.likelihood import Maximum
from estimators.visits.model.prediction import Prediction
from estimators.visits.reading.data import SurveyData

_STEP, _LONGEST_STEP = 0.05, 0.02
"""Of the differences: in standard errors, and on the link scale."""


@dataclass(frozen=True, eq=False)
class MaximumFit:
    """Any field of the `model` is left out."""

    data: SurveyData
    layout: Layout
    abundance: Abundance
    model: Model

    @property
    def maximum(self) -> Maximum:
        return self.model.likelihood.maximum

    @cached_property
    def prediction(self) -> Prediction:
        """With one draw."""
        return self._at(self.maximum.point[None])

    def total(self, shares: FloatArray | None = None) -> Total:
        """The number that is there. Its variance is that of its mean, plus its own about that mean."""
        totals = self._around.whole if shares is None else self._around.total(shares)
        se = np.sqrt(self._se(totals.expected) ** 2 + totals.variance[0])
        return Total(float(totals.expected[0]), float(se), "lognormal", floor=totals.seen)

    @cached_property
    def expected_total(self) -> tuple[float, float]:
        """The sum of every cell's mean, whatever was seen in it, and its standard error."""
        means = self._around.unconditional
        return float(means[0]), self._se(means)

    @cached_property
    def detection(self) -> tuple[float, float]:
        """The chance of being detected at all, and its standard error."""
        shares = self._around.detection_and_exposure[0]
        return float(shares[0]), self._se(shares)

    @cached_property
    def is_identified(self) -> bool:
        return self.is_settled and not stays_level(self.model.likelihood)

    @cached_property
    def is_settled(self) -> bool:
        """Whether the search ended. Along a ridge it may not."""
        try:
            return bool(np.isfinite(self.maximum.log_likelihood))
        except NotSettledError:
            return False

    @cached_property
    def tests(self) -> FitTests:
        return fit_tests(self.prediction)

    @cached_property
    def _axes(self) -> tuple[FloatArray, FloatArray]:
        """A short step along each principal axis of the covariance, and its length in standard errors."""
        variances, directions = np.linalg.eigh(self.maximum.covariance)
        errors = np.sqrt(np.maximum(variances, 1e-12))
        lengths = np.minimum(_STEP * errors, _LONGEST_STEP)
        return (directions * lengths).T, lengths / errors

    @cached_property
    def _around(self) -> Prediction:
        steps = self._axes[0]
        return self._at(self.maximum.point + np.vstack([0 * steps[0], steps, -steps]))

    def _se(self, values: FloatArray) -> float:
        """From a quantity's values at the points of `_around`."""
        up, down = np.split(values[1:], 2)
        return float(np.linalg.norm((up - down) / (2 * self._axes[1])))

    def _at(self, points: FloatArray) -> Prediction:
        posterior = self.model.likelihood.as_posterior(points)
        return Prediction(self.data, self.layout, self.abundance, posterior, self.model)
