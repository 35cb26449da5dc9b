"""The Laplace approximation for a likelihood with parameters of its own, which need not be log-concave.

Such a likelihood is far from normal in each row's predictor. So the evidence and the mean are corrected by
quadrature, row by row (Cseke and Heskes, 2011), with the second-order term between rows.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import logsumexp

from estimators.core.arrays import FloatArray
from estimators.inference.latent import Gaussian, LatentModel, Prior

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_LEAST_INFORMATION = 1e-6

Derivatives = tuple[FloatArray, FloatArray, FloatArray]
"""Each row's log-likelihood, score and Hessian: in its predictor, and then the likelihood's parameters."""


@dataclass(frozen=True, eq=False)
class JointLikelihood:
    """Both take the rows' predictors and the likelihood's own parameters."""

    derivatives: Callable[[FloatArray, FloatArray], Derivatives]
    logs: Callable[[FloatArray, FloatArray], FloatArray]
    """Each row's log-likelihood, for many sets of predictors."""
    parameters: int


@dataclass(frozen=True, eq=False)
class JointModel(LatentModel):
    """The last coefficients are the likelihood's own, and their columns of the design are 0."""

    likelihood: JointLikelihood  # type: ignore[assignment]
    _last: dict[bytes, Derivatives] = field(default_factory=dict, init=False)

    def corrected(
        self, prior: Prior, start: FloatArray, for_draws: bool = False
    ) -> tuple[Gaussian, FloatArray, float]:
        """The Gaussian about the posterior mean; the mode; and the log marginal likelihood.

        `for_draws` corrects each row's variance too, by one step of expectation propagation.
        """
        gaussian, evidence = self.laplace(prior, start)
        mode = gaussian.mean
        apart = self.design - gaussian.regression[self.node]
        variance = gaussian.factor.variances()[self.node]
        # The likelihood's parameters stay at their mode, so the variance is conditional on them.
        shared = slice(0, len(self.ridge) - self.likelihood.parameters)
        apart, border = apart[:, shared], gaussian.border[shared, shared]
        variance += (apart @ np.linalg.inv(border) * apart).sum(axis=1)

        logs, score, hessian = self._derivatives(mode)
        steps = _NODES[:, None] * np.sqrt(variance)
        normal = logs + steps * score[:, 0] - steps**2 * _information(hessian) / 2
        ratios = self.likelihood.logs(self.predictor(mode) + steps, self.own(mode)) - normal
        ratios += np.log(_WEIGHTS / _WEIGHTS.sum())[:, None]
        gains = logsumexp(ratios, axis=0)
        weights = np.exp(ratios - gains)
        pull = (weights * steps).sum(axis=0) / variance
        force = np.concatenate([self._gather @ pull, pull @ self.design])
        shift = gaussian.solve(force)
        evidence += float(gains.sum() + (force @ shift - pull**2 @ variance) / 2)
        if for_draws:
            tilted = (weights * steps**2).sum(axis=0) - (pull * variance) ** 2
            information = _information(hessian) + 1 / tilted - 1 / variance
            shift += gaussian.solve(self._pull_on_own(mode, np.sqrt(variance)))
            gaussian = self._curvature(prior, mode, np.maximum(information, _LEAST_INFORMATION))
        return replace(gaussian, mean=mode + shift), mode, evidence

    def own(self, position: FloatArray) -> FloatArray:
        return position[len(position) - self.likelihood.parameters :]

    def gathered(self, by_row: FloatArray) -> FloatArray:
        """From derivatives in each row's predictor and the likelihood's parameters, to all unknowns'."""
        found = np.concatenate([self._gather @ by_row[:, 0], by_row[:, 0] @ self.design])
        self.own(found)[:] += by_row[:, 1:].sum(axis=0)
        return found

    def _pull_on_own(self, mode: FloatArray, sd: FloatArray) -> FloatArray:
        """What the predictors' errors add, on average, to the score of the likelihood's own parameters."""
        predictor, own, pull = self.predictor(mode), self.own(mode), np.zeros(len(mode))
        either_side = [self.likelihood.derivatives(predictor + step, own)[1] for step in (sd, -sd)]
        self.own(pull)[:] = (np.mean(either_side, axis=0) - self._derivatives(mode)[1])[:, 1:].sum(
            axis=0
        )
        return pull

    def _derivatives(self, position: FloatArray) -> Derivatives:
        if (key := position.tobytes()) not in self._last:
            self._last.clear()
            self._last[key] = self.likelihood.derivatives(
                self.predictor(position), self.own(position)
            )
        return self._last[key]

    def _at(self, prior: Prior, position: FloatArray) -> tuple[float, FloatArray]:
        logs, score, _ = self._derivatives(position)
        penalty = np.concatenate(
            [prior.times(position[: self.nodes]), self.ridge * position[self.nodes :]]
        )
        return float(logs.sum() - penalty @ position / 2), self.gathered(score) - penalty

    def _curvature(
        self, prior: Prior, position: FloatArray, information: FloatArray | None = None
    ) -> Gaussian:
        hessian = self._derivatives(position)[2]
        information = _information(hessian) if information is None else information
        own = slice(len(self.ridge) - self.likelihood.parameters, None)
        weighted = information[:, None] * self.design
        weighted[:, own] = -hessian[:, 0, 1:]
        border = self.design.T @ weighted
        border[own] = border[:, own].T
        border[own, own] = -hessian[:, 1:, 1:].sum(axis=0)
        cross = self._gather @ weighted
        factor = prior.factor(cross[:, 0])
        regression = factor.solve(cross)
        values, vectors = np.linalg.eigh(border + np.diag(self.ridge) - cross.T @ regression)
        # Away from the mode it may not be positive definite.
        border = (vectors * np.maximum(np.abs(values), self.ridge.min())) @ vectors.T
        return Gaussian(position, factor, regression, border)


def _information(hessian: FloatArray) -> FloatArray:
    return np.maximum(-hessian[:, 0, 0], _LEAST_INFORMATION)
