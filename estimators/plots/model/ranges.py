"""The search for the two kernel ranges, within the paper's bounds (section 2.5)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from estimators.core.arrays import FloatArray
from estimators.inference.poisson import PoissonFit, PoissonRegression
from estimators.plots.model.basis import Knots, kernels, spacing


@dataclass(frozen=True)
class RangeBounds:
    """The fine range lies from ½ to 3 fine spacings; the coarse one from there to 3 coarse spacings.

    The search runs on the unit square, which `ranges` maps on to that trapezium on the log scale.
    """

    fine_low: float
    fine_high: float
    coarse_high: float
    fixed_coarse: float | None = None

    @classmethod
    def for_knots(
        cls, knots: Knots, area: float, coarse: float | None, fine: float | None
    ) -> "RangeBounds":
        """The bounds for these knots. A range that is given stays fixed."""
        coarse_spacing = spacing(knots.coarse, area)
        if len(knots.fine):
            fine_spacing = spacing(knots.fine, knots.hull.area or area)
            low, high = (fine, fine) if fine else (fine_spacing / 2, 3 * fine_spacing)
        else:
            low = high = coarse_spacing / 2
        coarse_high = max(3 * coarse_spacing, low)
        if len(knots.coarse):
            high = max(low, min(high, coarse or coarse_high))
        return cls(low, high, coarse_high, coarse)

    def ranges(self, position: FloatArray) -> tuple[float, float, FloatArray]:
        """The coarse and fine range, and the derivatives of their logs by `position`."""
        along_coarse, along_fine = position
        fine_span = np.log(self.fine_high / self.fine_low)
        fine = self.fine_low * np.exp(along_fine * fine_span)
        if self.fixed_coarse:
            return self.fixed_coarse, fine, np.array([[0, 0], [0, fine_span]])
        coarse_span = np.log(self.coarse_high / fine)
        derivatives = np.array([[coarse_span, (1 - along_coarse) * fine_span], [0, fine_span]])
        return fine * np.exp(along_coarse * coarse_span), fine, derivatives


@dataclass(frozen=True, eq=False)
class RangeFit:
    coarse: float
    fine: float
    design: FloatArray
    regression: PoissonFit


def search_ranges(
    regression: PoissonRegression,
    fixed_effects: FloatArray,
    knots: Knots,
    squared_distances: FloatArray,
    bounds: RangeBounds,
) -> RangeFit:
    """Maximise the profile likelihood of the ranges.

    At the best coefficients the profile's gradient is the likelihood's own (the envelope
    theorem), so it costs no further fit.
    """
    first_knot = len(fixed_effects)
    best: RangeFit | None = None

    def profile(position: FloatArray) -> tuple[float, FloatArray]:
        nonlocal best
        coarse, fine, derivatives = bounds.ranges(position)
        ranges = knots.each(coarse, fine)
        design = np.empty((first_knot + len(knots), fixed_effects.shape[1]))
        design[:first_knot] = fixed_effects
        kernels(squared_distances, ranges, out=design[first_knot:])
        fit = regression.fit(design, best.regression if best else None)
        if best is None or fit.loss < best.regression.loss:
            best = RangeFit(float(coarse), float(fine), design, fit)
        slopes = (design[first_knot:] * squared_distances) @ regression.excess(design, fit)
        by_knot = 2 * slopes * fit.coefficients[first_knot:] / ranges**2
        by_scale = [by_knot[: len(knots.coarse)].sum(), by_knot[len(knots.coarse) :].sum()]
        return fit.loss, by_scale @ derivatives

    start = np.array([0.5, 0.5])
    first, gradient = profile(start)
    # L-BFGS-B's first step is the gradient itself: scaled, it stays near the warm start.
    scale = max(5 * float(np.hypot(*gradient)), 1.0)

    def scaled(position: FloatArray) -> tuple[float, FloatArray]:
        loss, slope = (first, gradient) if (position == start).all() else profile(position)
        return (loss - first) / scale, slope / scale

    options = {"ftol": 1e-4 / scale, "gtol": 0.02 / scale, "maxfun": 40}
    minimize(scaled, start, jac=True, method="L-BFGS-B", bounds=[(0, 1)] * 2, options=options)
    assert best is not None
    return best
