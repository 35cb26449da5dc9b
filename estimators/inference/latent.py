"""Any likelihood over a sparse Gaussian field, and its Laplace approximation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.core.arrays import FloatArray, IntArray
from estimators.inference.cholesky import Factor, Pattern
from estimators.inference.likelihoods import Likelihood
from estimators.inference.nested import Axis, Lattice, explore
from estimators.inference.search import NotSettledError

DRAWS = 2000
_MOST_STEPS = 60
_STEPS_A_FACTOR = 4
_SETTLED = 2e-4


class Prior(Protocol):
    """A field's precision."""

    @property
    def log_determinant(self) -> float: ...

    def times(self, vector: FloatArray) -> FloatArray: ...

    def factor(self, diagonal: FloatArray) -> Any:
        """With a diagonal added. It has the methods of a `Factor`."""


@dataclass(frozen=True, eq=False)
class Precision:
    """A `Prior` that is a sparse matrix."""

    pattern: Pattern
    values: FloatArray
    log_determinant: float

    @classmethod
    def of_no_field(cls) -> "Precision":
        """One node, held at 0."""
        only = np.zeros(1, dtype=np.intp)
        return cls(Pattern(np.zeros((1, 2)), only, only), np.array([1e14]), float(np.log(1e14)))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        return self.pattern.matrix(self.values)

    def times(self, vector: FloatArray) -> FloatArray:
        return self._quickest @ vector

    def factor(self, diagonal: FloatArray | float = 0.0) -> Factor:
        return self.pattern.factor(self.values, diagonal)

    @cached_property
    def _quickest(self) -> sparse.csr_array | FloatArray:
        return self.matrix.toarray() if len(self.values) == self.pattern.size**2 else self.matrix


@dataclass(frozen=True, eq=False)
class Gaussian:
    """The field and then the coefficients. Their precision is sparse, with a dense border."""

    mean: FloatArray
    factor: Factor
    regression: FloatArray
    """How the field falls as each coefficient rises."""
    border: FloatArray
    """The coefficients' marginal precision, with the field integrated out."""

    @property
    def log_determinant(self) -> float:
        return self.factor.log_determinant + float(np.linalg.slogdet(self.border)[1])

    def solve(self, right: FloatArray) -> FloatArray:
        """The covariance times a vector."""
        field, rest = np.split(right, [len(self.regression)])
        coefficients = np.linalg.solve(self.border, rest - self.regression.T @ field)
        return np.concatenate(
            [self.factor.solve(field) - self.regression @ coefficients, coefficients]
        )

    def draw(self, rng: Generator, pairs: int) -> FloatArray:
        """One column a draw. They come in antithetic pairs, which lowers the error of their mean."""
        noise = rng.standard_normal((len(self.mean), pairs))
        nodes = len(self.regression)
        coefficients = np.linalg.solve(np.linalg.cholesky(self.border).T, noise[nodes:])
        field = self.factor.coloured(noise[:nodes]) - self.regression @ coefficients
        deviations = np.vstack([field, coefficients])
        return self.mean[:, None] + np.hstack([deviations, -deviations])


@dataclass(frozen=True, eq=False)
class LatentModel:
    """log-likelihood = likelihood(field[node] + design·coefficients) + event_score·(field, coefficients).

    The design's first column is the intercept, whose prior is flat.
    """

    likelihood: Likelihood
    node: IntArray
    design: FloatArray
    ridge: FloatArray
    """The prior precision of each coefficient."""
    event_score: FloatArray
    """What the events of a point process add to the score of each node, and then of each coefficient.
    For a likelihood that holds all its data, it is zeros."""

    @property
    def nodes(self) -> int:
        return len(self.event_score) - len(self.ridge)

    def nested(
        self,
        prior: Callable[[Sequence[float]], Prior],
        axes: Sequence[Axis],
        groups: int,
        rng: Generator,
    ) -> tuple[Lattice, FloatArray, FloatArray]:
        """The hyperparameters' lattice, and draws of them and of all else, from `groups` of its points."""

        def marginal(values: Sequence[float], near: FloatArray | None) -> tuple[FloatArray, float]:
            gaussian, evidence = self.laplace(prior(values), near)
            return gaussian.mean, evidence

        lattice, values, draws = explore(marginal, axes), [], []
        for point, share in lattice.representatives(groups):
            hyperparameters, pairs = lattice.values(point), share * DRAWS // (2 * groups)
            draws.append(
                self.draw(prior(hyperparameters), lattice.states[point], rng, pairs).astype(
                    np.float32
                )
            )
            values += [hyperparameters] * 2 * pairs
        return lattice, np.transpose(values), np.hstack(draws)

    def laplace(self, prior: Prior, start: FloatArray | None = None) -> tuple[Gaussian, float]:
        """The Gaussian at the mode, and the log marginal likelihood up to a constant."""
        if start is None:
            start = np.zeros(len(self.event_score))
            start[self.nodes] = self.likelihood.intercept_shift(self.predictor(start))
        for _ in range(_MOST_STEPS):
            gaussian = self._curvature(prior, start)
            start, steps, log_posterior = self._newton_steps(prior, gaussian, _STEPS_A_FACTOR)
            if not steps:
                evidence = log_posterior + (prior.log_determinant - gaussian.log_determinant) / 2
                return replace(gaussian, mean=start), evidence
        raise NotSettledError

    def draw(
        self, prior: Prior, start: FloatArray | None, rng: Generator, pairs: int
    ) -> FloatArray:
        """Posterior draws for one prior, with two corrections to the Gaussian at the mode.

        A rate's mean exceeds its value at the mode by exp(variance/2), which would inflate every
        total. So the mean is moved to where the expected rates fit the data (van Niekerk and Rue,
        2024). Then the intercept is drawn from its exact conditional, if that is known.
        """
        gaussian = self.laplace(prior, start)[0]
        apart = self.design - gaussian.regression[self.node]
        variance = gaussian.factor.variances()[self.node]
        variance += (apart @ np.linalg.inv(gaussian.border) * apart).sum(axis=1)
        expected = replace(self, likelihood=self.likelihood.averaged(variance))
        # Its curvature at its own mode is much the same, so the factor usually serves again.
        mean = gaussian.mean.copy()
        mean[self.nodes] += expected.likelihood.intercept_shift(self.predictor(mean))
        mean, steps = expected._newton_steps(
            prior, replace(gaussian, mean=mean), 5 * _STEPS_A_FACTOR
        )[:2]
        if steps == 5 * _STEPS_A_FACTOR:
            mean = expected.laplace(prior, mean)[0].mean
        draws = replace(gaussian, mean=mean).draw(rng, pairs)
        draws[self.nodes] += self.likelihood.intercept_shift(self.predictor(draws), rng)
        return draws

    def predictor(self, position: FloatArray) -> FloatArray:
        return position[self.node] + self.design @ position[self.nodes :]

    def _curvature(self, prior: Prior, position: FloatArray) -> Gaussian:
        weighted = self.likelihood.derivatives(self.predictor(position))[2][:, None] * self.design
        cross = self._gather @ weighted
        factor = prior.factor(cross[:, 0])
        regression = factor.solve(cross)
        border = self.design.T @ weighted + np.diag(self.ridge) - cross.T @ regression
        return Gaussian(position, factor, regression, border)

    def _newton_steps(
        self, prior: Prior, near: Gaussian, most: int
    ) -> tuple[FloatArray, int, float]:
        """Newton steps that share one factor: their end, their number, and the log posterior."""
        position = near.mean
        log_posterior, score = self._at(prior, position)
        for taken in range(most):
            step = near.solve(score)
            if (gain := float(step @ score) / 2) < _SETTLED:
                return position + step, taken, log_posterior + gain
            while not (trial := self._at(prior, position + step))[0] >= log_posterior - 1e-9:
                if not np.abs(step := step / 3).max() > 1e-14:
                    raise np.linalg.LinAlgError("No step raises the posterior.")
            position, (log_posterior, score) = position + step, trial
        return position, most, log_posterior

    def _at(self, prior: Prior, position: FloatArray) -> tuple[float, FloatArray]:
        """The log posterior and its gradient."""
        log_likelihood, by_row, _ = self.likelihood.derivatives(self.predictor(position))
        nodes = self.nodes
        penalty = np.concatenate([prior.times(position[:nodes]), self.ridge * position[nodes:]])
        score = np.concatenate([self._gather @ by_row, by_row @ self.design]) + self.event_score
        return float((self.event_score - penalty / 2) @ position + log_likelihood), score - penalty

    @cached_property
    def _gather(self) -> sparse.csr_array:
        rows = len(self.node)
        return sparse.csr_array((np.ones(rows), (self.node, np.arange(rows))), (self.nodes, rows))
