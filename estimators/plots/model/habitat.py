"""The unsampled ground and the plots under changed covariates.

A unit's animals, predicted or counted, are multiplied by exp(β′δx). The total, the share of it on the
changed ground, and that ground's ratio of after to before are taken as jointly normal on the log scale.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from estimators.contract.habitat import Habitat, Response, growth
from estimators.contract.joint_draws import correlated_probabilities, errors_of, quantiles_of
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.covariates.altering import Alterations, Covariate
from estimators.covariates.terms import Columns
from estimators.plots.model.fitted import Fitted
from estimators.plots.model.intensity import FixedEffects, Prediction
from estimators.plots.model.totals import model_total
from estimators.spatial.cells import polygon_shares


class Cells(Habitat):
    """The cells of the unsampled ground, and then the pieces of the plots."""

    def __init__(self, fitted: Fitted, effects: FixedEffects, method: str, trim: float) -> None:
        super().__init__(fitted.data, refits_share_units=False)
        self._model, self._overdispersion = fitted.model, fitted.overdispersion
        self._effects, self._method, self._trim = effects, method, trim
        layout, pieces = fitted.model.layout, fitted.model.layout.pieces
        self._cells = fitted.model.quadrature(layout.whole)
        self._points = np.vstack([self._cells.nodes, pieces.nodes])
        self._counted = (layout.weights * layout.whole.inside)[pieces.plot] * pieces.shares
        """The weight of its plot's count that each piece has."""

    @cached_property
    def covariates(self) -> Mapping[str, Covariate]:
        return Covariate.all_of(self._values, self._effects.sample, self._effects.scaling.levels)

    @property
    def region(self) -> shapely.Geometry:
        return self._model.layout.region

    @cached_property
    def shapes(self) -> ShapeArray:
        return np.asarray(shapely.points(self._points))

    @cached_property
    def areas(self) -> FloatArray:
        layout = self._model.layout
        sampled = self._counted * layout.exposure[layout.pieces.plot]
        return np.r_[self._cells.weights, sampled] * self.plane.reported**2

    @cached_property
    def animals(self) -> FloatArray:
        model, pieces, cells = self._model, self._model.layout.pieces, len(self._cells.weights)
        # A long plot's count is shared among its pieces as the map has it.
        relative = pieces.relative(model.coefficients @ self._design[:, cells:])
        return np.r_[
            self._cells.weights * model.density(self._design[:, :cells]),
            self._counted * model.counts[pieces.plot] * relative,
        ]

    @property
    def refusal(self) -> str:
        if self._method != "plain":
            return ""
        return (
            "The plain estimator uses no covariates, so it has no what-if. Set `--overdispersion` to "
            "robust."
        )

    def shares_in(self, shape: shapely.Geometry) -> FloatArray:
        half = np.sqrt(np.maximum(self.areas, 1e-6 * self.areas.mean())) / self.plane.reported / 2
        x, y = self._points.T
        boxes = np.asarray(shapely.box(x - half, y - half, x + half, y + half))
        # A polygon that follows the shore must not lose the corners of the boxes that overhang it.
        inside, of_region = polygon_shares(boxes, np.array([shape & self.region, self.region]))
        return np.divide(inside, of_region, out=np.zeros(len(x)), where=of_region > 0).clip(0, 1)

    def respond(self, alterations: Alterations, shares: FloatArray) -> Response:
        model, scaling, chosen = self._model, self._effects.scaling, shares > 0
        before, after = map(scaling.at, alterations.before_and_after(self._values, chosen))
        steps = np.zeros_like(self._design)
        steps[1 : 1 + len(before), chosen] = after - before
        old = shares * self.animals * steps.any(axis=0)
        growths = growth(model.coefficients @ steps)
        new, density = old * (1 + growths), model.density(self._design) / self.plane.reported**2
        # A plot is drawn with the map's density, and not with that of its own count.
        densities = density, density * shares * growths
        if not old.sum():
            return Response(0 * old, np.zeros(1), np.zeros(1), densities=densities)
        # The gradients of three logs. The animals counted do not depend on the coefficients.
        predicted = self._design * (np.arange(len(old)) < len(self._cells.weights))
        of_total, of_old = (
            predicted @ self.animals / self.animals.sum(),
            predicted @ old / old.sum(),
        )
        of_new = (predicted + steps) @ new / (new.sum() or 1)
        gradients = np.array([of_total, of_old - of_total, of_new - of_old])
        first, second, third = correlated_probabilities(gradients @ model.covariance @ gradients.T)
        totals = quantiles_of(
            model_total(self._overdispersion, model.whole, self._method, self._trim), first
        )
        share = old.sum() / self.animals.sum() * np.exp(self._errors(gradients[1], second))
        ratio = new.sum() / old.sum() * (1 + growth(self._errors(gradients[2], third)))
        change = totals * np.minimum(share, 1) * (ratio - 1)
        return Response(new - old, totals, change, densities=densities)

    def _errors(self, gradient: FloatArray, probabilities: FloatArray) -> FloatArray:
        """Of a function of the coefficients alone, with the method's overdispersion."""
        whole = self._model.layout.whole
        contrast = Prediction(0.0, 0.0, 0.0, gradient, replace(whole, inside=0 * whole.inside))
        variance = self._overdispersion.variance(contrast, self._method, self._trim).item()
        return errors_of(variance, self._overdispersion.df(contrast, self._method), probabilities)

    @cached_property
    def _values(self) -> Columns:
        mapped = self._effects.values_at(self._cells.nodes)
        return {
            name: np.concatenate([mapped[name], each])
            for name, each in self._effects.sample.items()
        }

    @cached_property
    def _design(self) -> FloatArray:
        return self._model.design_at(self._points)
