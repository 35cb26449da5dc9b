"""Poisson regression with a ridge, by damped Newton steps on the normal equations."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from estimators.core.arrays import FloatArray
from estimators.spatial.pieces import Pieces

_MOST_STEPS = 80
_SHORTEST_STEP = 1e-9
_HIGHEST_PREDICTOR = 60.0
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class PoissonFit:
    coefficients: FloatArray
    predictor: FloatArray
    """The log of the rate for each unit."""
    fitted: FloatArray
    loss: float
    """The penalised negative log-likelihood, up to a constant."""
    converged: bool


@dataclass(frozen=True, eq=False)
class PoissonRegression:
    """counts ~ Poisson(exposure · exp(θ′design)), less the penalty Σ ridge·θ²/2.

    A design has one row a coefficient, and the first row is the intercept.
    """

    counts: FloatArray
    exposure: FloatArray
    ridge: FloatArray

    def fit(self, design: FloatArray, near: PoissonFit | None = None) -> PoissonFit:
        """Maximise the likelihood, starting from `near`, a fit on a similar design."""
        coefficients, predictor, fitted, loss = self._start(design, near)
        converged = False
        for _ in range(_MOST_STEPS):
            score, step = self._newton(design, coefficients, fitted)
            gain = float(score @ step)
            length = 1.0
            # The slack lets the last step through, whose gain is lost in rounding.
            while (trial := self._at(design, coefficients + length * step))[3] > loss + _TOLERANCE:
                length /= 3
                if length < _SHORTEST_STEP:
                    return PoissonFit(coefficients, predictor, fitted, loss, gain < 1e-3)
            coefficients, predictor, fitted, loss = trial
            # Newton's error squares at each step, so the step just taken has all but removed it.
            if converged := gain < np.sqrt(_TOLERANCE):
                break
        return PoissonFit(coefficients, predictor, fitted, loss, bool(converged))

    def linearised(self, design: FloatArray, coefficients: FloatArray) -> FloatArray:
        """The gradient of each unit's log rate by the coefficients."""
        return design

    def excess(self, design: FloatArray, fit: PoissonFit) -> FloatArray:
        """The gradient of the loss by the predictor at each column of the design."""
        return fit.fitted - self.counts

    def information(self, design: FloatArray, fitted: FloatArray) -> FloatArray:
        weighted = design * np.sqrt(fitted)
        information = weighted @ weighted.T
        information.flat[:: len(design) + 1] += self.ridge
        return information

    def _newton(
        self, design: FloatArray, coefficients: FloatArray, fitted: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The score, and the step."""
        score = design @ (self.counts - fitted) - self.ridge * coefficients
        return score, self._solve(design, fitted, score)

    def _solve(self, design: FloatArray, fitted: FloatArray, score: FloatArray) -> FloatArray:
        information = self.information(design, fitted)
        _, step, failed = dposv(information, score)
        return np.asarray(np.linalg.lstsq(information, score)[0] if failed else step)

    def _at(
        self, design: FloatArray, coefficients: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        predictor = self._predictor(design, coefficients)
        fitted = self.exposure * np.exp(np.minimum(predictor, _HIGHEST_PREDICTOR))
        loss = fitted.sum() - self.counts @ predictor + self.ridge @ coefficients**2 / 2
        return coefficients, predictor, fitted, float(loss)

    def _predictor(self, design: FloatArray, coefficients: FloatArray) -> FloatArray:
        return coefficients @ design

    def _near(self, design: FloatArray, near: PoissonFit) -> FloatArray:
        # Coefficients swing widely between similar designs, but the fitted values do not.
        working = near.fitted * near.predictor + self.counts - near.fitted
        return self._solve(design, near.fitted, design @ working)

    def _start(
        self, design: FloatArray, near: PoissonFit | None
    ) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        constant = np.zeros(len(design))
        constant[0] = np.log(self.counts.sum() / self.exposure.sum())
        starts = [constant, self._near(design, near)] if near else [constant]
        return min((self._at(design, start) for start in starts), key=lambda point: point[3])


@dataclass(frozen=True, eq=False)
class IntegratedRegression(PoissonRegression):
    """Each unit's rate is the mean of exp(θ′design) over its pieces.

    A design has one column a piece.
    """

    pieces: Pieces

    def linearised(self, design: FloatArray, coefficients: FloatArray) -> FloatArray:
        return self.pieces.averaged(design * self.pieces.relative(coefficients @ design))

    def excess(self, design: FloatArray, fit: PoissonFit) -> FloatArray:
        shares = self.pieces.shares * self.pieces.relative(fit.coefficients @ design)
        return shares * (fit.fitted - self.counts)[self.pieces.plot]

    def _predictor(self, design: FloatArray, coefficients: FloatArray) -> FloatArray:
        return self.pieces.log_mean(coefficients @ design)

    def _newton(
        self, design: FloatArray, coefficients: FloatArray, fitted: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        pieces, excess = self.pieces, fitted - self.counts
        relative = pieces.relative(coefficients @ design)
        slopes = pieces.averaged(design * relative)
        score = -slopes @ excess - self.ridge * coefficients
        within = (design - slopes[:, pieces.plot]) * np.sqrt(pieces.shares * relative)
        # The likelihood is not concave. Where it curves the wrong way, that part is left out.
        for weights in (excess, np.maximum(excess, 0)):
            curvature = (within * weights[pieces.plot]) @ within.T
            _, step, failed = dposv(self.information(slopes, fitted) + curvature, score)
            if not failed:
                return score, step
        return score, self._solve(slopes, fitted, score)

    def _near(self, design: FloatArray, near: PoissonFit) -> FloatArray:
        return near.coefficients
