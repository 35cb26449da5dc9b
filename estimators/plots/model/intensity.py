"""The fitted density surface, and what it predicts for ground that no plot saw (sections 2.5, 2.6)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.covariates.terms import Columns, TermDesign
from estimators.inference.poisson import IntegratedRegression, PoissonRegression
from estimators.plots.model.basis import Knots, kernels
from estimators.plots.model.ranges import RangeBounds, search_ranges
from estimators.plots.reading.layout import Ground, Layout
from estimators.spatial.quadrature import Quadrature

RIDGES = (1e-5, 1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0)
"""Ridge penalties on the basis coefficients, tried in turn until the prediction is stable.

The first only keeps coefficients finite where all counts are zero: it is maximum likelihood to
five digits of the total.
"""
MOST_INSTABILITY = 1.5
_HIGHEST_PREDICTOR = 60.0
_CELLS_A_RANGE = 3
_KERNEL_RADIUS = 2.5


@dataclass(frozen=True, eq=False)
class FixedEffects:
    """Covariate terms, one row each: at the plots' pieces, and at any other points."""

    scaling: TermDesign
    sample: Columns
    """The covariates at the pieces."""
    values_at: Callable[[FloatArray], Columns]

    @property
    def names(self) -> tuple[str, ...]:
        return self.scaling.names

    @property
    def scale(self) -> FloatArray:
        """What each term was divided by."""
        return self.scaling.scale

    @cached_property
    def at_plots(self) -> FloatArray:
        return self.scaling.at(self.sample)

    def at(self, points: FloatArray) -> FloatArray:
        return self.scaling.at(self.values_at(points))


@dataclass(frozen=True, eq=False)
class Prediction:
    """The animals on some ground: those seen, and those predicted where no plot looked."""

    seen: float
    seen_variance: float
    """Poisson variance from counts that had to be shared out by area."""
    unseen: float
    """μ(U), the integral of density over the unsampled ground (equation 12)."""
    gradient: FloatArray
    """c, the gradient of μ(U) by the coefficients (equation 13)."""
    ground: Ground

    @property
    def total(self) -> float:
        return self.seen + self.unseen


@dataclass(frozen=True, eq=False)
class Model:
    """log density = θ′x(s), where x holds an intercept, covariates, coarse and fine kernels."""

    layout: Layout
    counts: FloatArray
    knots: Knots
    covariates: FixedEffects | None
    coarse_range: float
    fine_range: float
    ridge: FloatArray
    design: FloatArray
    """One column a plot. That of a large plot is the mean of x(s) over it, weighted by density."""
    coefficients: FloatArray
    predictor: FloatArray
    """The log of each plot's mean density."""
    converged: bool = True
    regularised: bool = False
    """Whether maximum likelihood was unstable, so that a heavier ridge was needed."""

    @property
    def ranges(self) -> FloatArray:
        """Each knot's kernel range."""
        return self.knots.each(self.coarse_range, self.fine_range)

    @cached_property
    def fitted(self) -> FloatArray:
        """φ, the expected count in each plot."""
        return self.layout.exposure * self._density(self.predictor)

    @cached_property
    def covariance(self) -> FloatArray:
        """Σ, the inverse of the penalised Fisher information (equation 14)."""
        weighted = self.design * np.sqrt(self.layout.weights * self.fitted)
        return np.asarray(np.linalg.inv(weighted @ weighted.T + np.diag(self.ridge)), dtype=float)

    @cached_property
    def whole(self) -> Prediction:
        return self.predict(self.layout.whole)

    @property
    def instability(self) -> float:
        """c′Σc over the Poisson variance of nearest-neighbour prediction of the unsampled ground.

        A smooth surface should do better than that, however unbalanced the plots. If it does far
        worse, some coefficients are barely identified, and their kernels extrapolate wildly.
        """
        baseline = self.layout.stands_for**2 @ self.fitted
        gradient = self.whole.gradient
        return float(gradient @ self.covariance @ gradient / baseline) if baseline > 0 else 0.0

    def design_at(self, points: FloatArray) -> FloatArray:
        design = np.ones((len(self.coefficients), len(points)))
        first_knot = len(design) - len(self.knots)
        if self.covariates:
            design[1:first_knot] = self.covariates.at(points)
        kernels(self.knots.squared_distances(points), self.ranges, out=design[first_knot:])
        return design

    def density(self, design: FloatArray) -> FloatArray:
        """Animals per square unit of the plane."""
        return self._density(self.coefficients @ design)

    def _density(self, predictor: FloatArray) -> FloatArray:
        # The intercept is for one plot's area, which keeps it of one size in any unit.
        rate = np.exp(np.minimum(predictor, _HIGHEST_PREDICTOR))
        return np.asarray(rate / self.layout.exposure.mean())

    def predict(self, ground: Ground) -> Prediction:
        cells = self.quadrature(ground)
        design = self.design_at(cells.nodes)
        gradient = design @ (cells.weights * self.density(design))
        seen, seen_variance = self.layout.seen(self.counts, ground)
        return Prediction(seen, seen_variance, float(gradient[0]), gradient, ground)

    def quadrature(self, ground: Ground) -> Quadrature:
        """Cells over the unsampled ground, smaller near knots whose kernels are narrow."""
        narrow = self.ranges < _CELLS_A_RANGE * ground.side
        if not narrow.any() or ground.unsampled_area == 0:
            return ground.quadrature
        knots, radius = self.knots.points[narrow], _KERNEL_RADIUS * self.ranges[narrow, None]
        focus = np.hstack([knots - radius, knots + radius])
        return ground.unsampled.quadrature(ground.side, focus, self.ranges.min() / _CELLS_A_RANGE)


def fit_model(
    layout: Layout,
    counts: FloatArray,
    knots: Knots,
    covariates: FixedEffects | None = None,
    coarse_range: float | None = None,
    fine_range: float | None = None,
) -> Model:
    """Fit by maximum likelihood, or with the lightest ridge that gives a stable prediction."""
    if not counts.any():
        ones = np.ones((1, len(counts)))
        nothing = -np.inf * ones[0]
        return Model(layout, counts, knots, None, 1.0, 1.0, np.ones(1), ones, nothing[:1], nothing)
    pieces = layout.pieces
    fixed = np.ones((1, len(pieces.nodes)))
    if covariates:
        fixed = np.vstack([fixed, covariates.at_plots])
    distances = knots.squared_distances(pieces.nodes)
    bounds = RangeBounds.for_knots(knots, layout.whole.area, coarse_range, fine_range)
    exposure = layout.weights * layout.exposure / layout.exposure.mean()

    # Whole strips hardly show how density changes along them, so the kernels need a firmer hold.
    ridges = RIDGES[2:] if layout.groups.pattern == "strips" else RIDGES
    for penalty in ridges:
        ridge = np.r_[0, np.full(len(fixed) - 1, RIDGES[0]), np.full(len(knots), penalty)]
        regression = PoissonRegression(layout.weights * counts, exposure, ridge)
        if pieces.cuts_plots:
            regression = IntegratedRegression(regression.counts, exposure, ridge, pieces)
        best = search_ranges(regression, fixed, knots, distances, bounds)
        found = best.regression
        model = Model(
            layout, counts, knots, covariates, best.coarse, best.fine, ridge,
            regression.linearised(best.design, found.coefficients), found.coefficients,
            found.predictor, found.converged, regularised=penalty > ridges[0],
        )  # fmt: skip
        if not len(knots) or (model.converged and model.instability <= MOST_INSTABILITY):
            break
    return model
