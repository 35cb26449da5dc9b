"""The variance of a total, inflated for overdispersion (sections 2.7 and 2.8)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.arrays import FloatArray, IntArray
from estimators.inference.ratio import between_systematic_lines
from estimators.plots.model.intensity import Model, Prediction
from estimators.plots.model.plain import plain_total
from estimators.spatial.groups import GROUPED
from estimators.spatial.herds import Herds

LEAST_DF = 5
"""Trimming stops where fewer plots than this would remain beyond the number of coefficients."""
_LEAST_FITTED = 1e-12
_HIGHEST_LEVERAGE = 0.99


@dataclass(frozen=True, eq=False)
class Overdispersion:
    """Each method's overdispersion, from one fit's residuals. Nothing here refits.

    What depends on the trim is worked out for an array of trims at once, in rising order.
    """

    model: Model

    def variance(self, prediction: Prediction, method: str, trims: ArrayLike = 0.0) -> FloatArray:
        """The mean squared error of a predicted total: one value, or one a trim if they matter.

        It vanishes with the unsampled area.
        """
        gradient = prediction.gradient
        process = prediction.unseen + prediction.seen_variance
        if method == "TL-printed":
            parameters = np.linalg.solve(self._kept_information(trims), gradient) @ gradient
            return np.asarray(self.trimmed(trims) * (process + parameters))
        parameters = gradient @ self.model.covariance @ gradient
        if method == "robust":
            return np.array([self.design_effect * self._among_plots(prediction)])
        if method == "TL":
            omega = self.trimmed(trims)
            # The mean over plots of ω_TG for those kept and 1 for those trimmed.
            local = 1 + (omega - 1) * (1 - self.number_trimmed(trims) / self._plots)
            return np.asarray(omega * process + local * parameters)
        return np.asarray(self.factor(method, trims) * (process + parameters))

    def df(self, prediction: Prediction, method: str) -> float:
        """Degrees of freedom for the interval's quantile; infinite for the paper's methods.

        A few large herds make the robust variance V itself uncertain. With the variance of each
        of its terms t estimated by ⅔t², Satterthwaite's rule gives 3V²/Σt².
        """
        if method != "robust":
            return np.inf
        terms = self.variance_terms(prediction)
        squared_terms = terms**2 @ (1 / self._weights)
        variance = max(terms.sum(), self.variance(prediction, "none").item())
        df = float(3 * variance**2 / squared_terms) if squared_terms else np.inf
        groups = self.model.layout.groups
        return min(df, groups.number - 1) if groups.pattern in GROUPED else df

    @cached_property
    def design_effect(self) -> float:
        """The factor by which drawing plots in lines or blocks raises the robust variance.

        The map absorbs what sets one group apart from the next, so its residuals cannot show that.
        """
        model, layout = self.model, self.model.layout
        if layout.groups.pattern not in GROUPED or not model.counts.any():
            return 1.0
        if not (variance := self._among_plots(model.whole)):
            return 1.0
        if layout.groups.systematic:
            by_line = layout.groups.summed(layout.expansions * self._weights * model.counts)
            return 1 + between_systematic_lines(by_line, variance) / variance
        plain = plain_total(layout, model.counts)
        return max(1.0, float(plain.se * model.whole.total / plain.estimate) ** 2 / variance)

    def _among_plots(self, prediction: Prediction) -> float:
        """The robust variance, were the plots drawn one by one."""
        model, gradient = self.model, prediction.gradient
        sandwich = self.variance_terms(prediction).sum() + self.shared_herds(prediction)
        # Where effort is thin, a few plots weigh much and their own residuals say little.
        poisson = (
            prediction.unseen + prediction.seen_variance + gradient @ model.covariance @ gradient
        )
        return float(max(sandwich, self.pooled * poisson) + self._bias(prediction) ** 2)

    @cached_property
    def is_biased(self) -> bool:
        """Whether the map's bias makes up most of the robust variance of its total."""
        model = self.model
        if not model.counts.any():
            return False
        return 2 * self._bias(model.whole) ** 2 > self.variance(model.whole, "robust").item()

    def _bias(self, prediction: Prediction) -> float:
        """Where effort is thin, a plot's residual stands for more ground than the fit allows it."""
        model, weights = self.model, self._weights
        excess = model.layout.expansions - np.average(model.layout.expansions, weights=weights)
        return float((weights * excess * prediction.ground.inside) @ (model.counts - model.fitted))

    def factor(self, method: str, trims: ArrayLike = 0.0) -> FloatArray:
        """ω for the methods that multiply the whole variance by one number (equation 16)."""
        if method in ("OD", "TG"):
            return self.trimmed(trims if method == "TG" else 0.0)
        return np.array([self.weighted_regression if method == "WR" else 1.0])

    @cached_property
    def squared_residuals(self) -> FloatArray:
        return (self.model.counts - self.model.fitted) ** 2

    @cached_property
    def squared_pearson(self) -> FloatArray:
        return self.squared_residuals / np.maximum(self.model.fitted, _LEAST_FITTED)

    @cached_property
    def weighted_regression(self) -> float:
        """ω_WR: the slope of squared residuals on fitted values, with weights √fitted."""
        weights = self._weights * self.model.fitted**1.5
        return self._ratio(self.squared_residuals, weights)

    def trimmed(self, trims: ArrayLike) -> FloatArray:
        """ω_TG, the mean squared Pearson residual of the plots kept. Untrimmed, it is ω_OD."""
        tie, below, size = self._ranks
        cut = self.number_trimmed(trims)
        # Summed from the top, since the trimmed plots may hold residuals of 10¹².
        above = np.bincount(tie, self._weights * self.squared_pearson)[::-1].cumsum()[::-1]
        kept = np.interp(cut, np.append(below, below[-1] + size[-1]), np.append(above, 0))
        df = np.maximum(self._plots - cut - len(self.model.coefficients), 1)
        return np.asarray(np.maximum(1, kept / df))

    def kept(self, trims: ArrayLike) -> FloatArray:
        """Each plot's weight once the lowest fitted values are trimmed. Ties are cut alike."""
        tie, below, size = self._ranks
        share = (below[tie] + size[tie] - self.number_trimmed(trims)[:, None]) / size[tie]
        return np.asarray(self._weights * share.clip(0, 1))

    def number_trimmed(self, trims: ArrayLike) -> FloatArray:
        most = max(self._plots - len(self.model.coefficients) - LEAST_DF, 0)
        return np.asarray(np.minimum(np.floor(self._plots * np.atleast_1d(trims) + 1e-9), most))

    @cached_property
    def pooled(self) -> float:
        """The pooled variance-to-mean ratio, from the leverage-adjusted squared residuals."""
        return self._ratio(self._adjusted_squares, self._weights)

    def influence(self, prediction: Prediction) -> FloatArray:
        """w: how many more animals are predicted for each further animal counted in a plot."""
        return np.asarray(prediction.gradient @ self._solved_design)

    def variance_terms(self, prediction: Prediction) -> FloatArray:
        """Each plot's part in the robust variance, a sandwich that is never below the Poisson one.

        A squared residual stands for its own plot's variance, so overdispersion may change from
        place to place.
        """
        process = prediction.unseen + prediction.seen_variance
        share = process / max(float(self._weights @ self.model.fitted), _LEAST_FITTED)
        return self._weights * (self.influence(prediction) ** 2 + share) * self._adjusted_squares

    def density_variance(self, design: FloatArray) -> FloatArray:
        """The robust variance of log density at the points of a design."""
        solved = self._solved_design * np.sqrt(self._weights * self._adjusted_squares)
        sandwich, poisson = (
            ((matrix @ design) * design).sum(axis=0)
            for matrix in (solved @ solved.T, self.model.covariance)
        )
        return np.asarray(self.design_effect * np.maximum(sandwich, poisson))

    @cached_property
    def herds(self) -> Herds:
        model = self.model
        residuals = self._weights * (model.counts - model.fitted)
        fitted = self._weights**2 * model.fitted
        return model.layout.neighbours.matched_herds(residuals, fitted, self.pooled)

    def shared_herds(self, prediction: Prediction) -> float:
        """The variance added by clusters that span plots, and so make their counts covary.

        An animal's herd-mates outside its own plot are either in other plots, which makes their
        errors add up, or on unsampled ground, which the plot then helps to predict. The two
        cancel in a random layout. Along flight lines and in blocks of plots the first wins. When
        the second wins no credit is taken, as the herds' spread is only roughly known.
        """
        if self.pooled == 1:
            return 0.0
        neighbours, fitted = self.model.layout.neighbours, self._weights * self.model.fitted
        first, second = neighbours.first, neighbours.second
        influence = self.influence(prediction)
        ratio = neighbours.covariance_ratio(self.herds)
        covariance = ratio * np.sqrt(fitted[first] * fitted[second])
        covariance *= np.sqrt(self._weights[first] * self._weights[second])
        elsewhere = 1 + self.herds.size - self.pooled
        in_plots = sum(np.bincount(plot, covariance, len(fitted)) for plot in (first, second))
        unsampled = prediction.ground.inside * np.maximum(elsewhere * fitted - in_plots, 0)
        between_plots = 2 * covariance @ (influence[first] * influence[second])
        within_unsampled = elsewhere * prediction.unseen - unsampled.sum()
        return max(0.0, float(between_plots - 2 * influence @ unsampled + within_unsampled))

    def _kept_information(self, trims: ArrayLike) -> FloatArray:
        """The inverse of equation 17's Σ for each trim, built up from the heaviest trim down."""
        model = self.model
        added = np.diff(self.kept(trims)[::-1], axis=0, prepend=0) * model.fitted
        parts = []
        for weights in added:
            design = model.design[:, plots := weights.nonzero()[0]]
            parts.append((design * weights[plots]) @ design.T)
        return np.asarray(np.cumsum(parts, axis=0)[::-1] + np.diag(model.ridge + 1e-12))

    def _ratio(self, squares: FloatArray, weights: FloatArray) -> float:
        """Weighted squared residuals over weighted fitted values, and at least 1."""
        expected = float(weights @ self.model.fitted)
        return max(1.0, float(weights @ squares) / expected) if expected > 0 else 1.0

    @property
    def _weights(self) -> FloatArray:
        return self.model.layout.weights

    @cached_property
    def _plots(self) -> float:
        return float(self._weights.sum())

    @cached_property
    def _ranks(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """Each plot's group of equal fitted values, and the plots below and in each group."""
        rounded = np.log(np.maximum(self.model.fitted, 1e-300)).round(6)
        tie = np.unique(rounded, return_inverse=True)[1]
        size = np.bincount(tie, self._weights).astype(float)
        return tie, size.cumsum() - size, size

    @cached_property
    def _solved_design(self) -> FloatArray:
        return self.model.covariance @ self.model.design

    @cached_property
    def _adjusted_squares(self) -> FloatArray:
        """Squared residuals over 1 − leverage, as in the HC2 sandwich estimator."""
        leverage = self.model.fitted * (self._solved_design * self.model.design).sum(axis=0)
        return np.asarray(self.squared_residuals / (1 - np.minimum(leverage, _HIGHEST_LEVERAGE)))
