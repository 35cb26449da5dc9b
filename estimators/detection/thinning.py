"""Carrying the uncertainty of detection into a Poisson model of those that were seen.

The likelihood is the product of two exact factors. One is how each animal was seen, given that it was.
The other is Poisson, with abundance thinned by the overall detection probability p. The common level of p
only shifts the intercept, so it is carried by draws from the first factor. Differences in p between
covariate classes enter the second as coefficients, so that the counts inform them too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.inference.criteria import Criteria
from estimators.inference.draws import effective_size, resampled
from estimators.inference.latent import DRAWS, LatentModel, Precision, Prior
from estimators.inference.likelihoods import PoissonProcess
from estimators.inference.nested import Axis, Lattice

_DRAWS_FOR_LOADINGS = 200


class FieldPrior(Protocol):
    @property
    def axes(self) -> tuple[Axis, ...]: ...

    def prior(self, hyperparameters: Sequence[float]) -> Prior: ...


@dataclass(frozen=True, eq=False)
class JointDraws:
    """One row of `detection` for each draw, and one column of all else."""

    field: FloatArray
    coefficients: FloatArray
    detection: FloatArray
    lattice: Lattice | None
    hyperparameters: FloatArray | None
    criteria: Criteria | None


@dataclass(frozen=True, eq=False)
class ThinnedProcess:
    """The animals seen, as a Poisson process whose rows each have a class of detection."""

    node: IntArray
    design: FloatArray
    ridge: FloatArray
    exposure: FloatArray
    """The ground that each row stands for, before thinning."""
    classes: IntArray
    event_score: FloatArray
    seen: FloatArray
    """In each class."""
    dispersion: float = 1.0
    """Above 1, the likelihood is a quasi-likelihood."""
    dispersion_df: float = np.inf

    def posterior(
        self, detection: FloatArray, log_probabilities: FloatArray, field: FieldPrior | None,
        groups: int, rng: Generator, with_criteria: bool = False,
    ) -> JointDraws:  # fmt: skip
        """From draws of detection, each with its log p in every class.

        The draws come from so many `groups` of the field's hyperparameters.
        """
        thinning = _Thinning.from_draws(log_probabilities, detection.shape[1])
        exposure = self.exposure * np.exp(thinning.offsets[self.classes])
        events = float(self.seen.sum() / self.dispersion)
        model = LatentModel(
            PoissonProcess(exposure / self.dispersion, events, self.dispersion_df),
            self.node,
            np.hstack([self.design, thinning.loadings[self.classes]]),
            np.r_[self.ridge, thinning.ridge],
            np.r_[self.event_score, self.seen @ thinning.loadings] / self.dispersion,
        )
        lattice = hyperparameters = None
        if field:
            lattice, hyperparameters, draws = model.nested(field.prior, field.axes, groups, rng)
        else:
            draws = model.draw(Precision.of_no_field(), None, rng, DRAWS // 2)
        criteria = Criteria.of(model, events, lattice, draws) if with_criteria else None
        detection, draws = thinning.paired(detection, draws, model.nodes, rng)
        nodes, coefficients = np.split(draws, [model.nodes])
        return JointDraws(
            nodes, coefficients.astype(float), detection, lattice, hyperparameters, criteria
        )


@dataclass(frozen=True, eq=False)
class _Thinning:
    """log p ≈ level[draw] + offsets[class] + scores[draw]·loadings[class], with standardised scores."""

    level: FloatArray
    offsets: FloatArray
    scores: FloatArray
    loadings: FloatArray

    @classmethod
    def from_draws(cls, log_probabilities: FloatArray, parameters: int) -> "_Thinning":
        """From a row of log p for each draw of detection."""
        level = log_probabilities.mean(axis=1)
        contrasts = log_probabilities - level[:, None]
        offsets = contrasts.mean(axis=0)
        contrasts -= offsets
        some = contrasts[:_DRAWS_FOR_LOADINGS]
        values, vectors = np.linalg.eigh(some @ some.T)
        kept = np.flatnonzero(values > max(4e-4 * values[-1], 1e-9))[-parameters - 1 :]
        scores = np.linalg.qr(contrasts @ (some.T @ vectors[:, kept]))[0] * np.sqrt(len(level))
        return cls(level, offsets, scores, contrasts.T @ scores / len(level))

    @property
    def ridge(self) -> FloatArray:
        return np.ones(self.scores.shape[1])

    def paired(
        self, detection: FloatArray, draws: FloatArray, intercept: int, rng: Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Joint draws: the rows of `detection`, and the Poisson model's columns without their contrasts."""
        draws, contrasts = np.split(draws, [len(draws) - len(self.ridge)])
        joint, number = np.column_stack([self.level, detection]), len(self.level)
        if len(contrasts) and effective_size(logs := self._log_weights(contrasts)) > number / 10:
            picks = resampled(logs, number, rng)
            # Each draw moves as far as the contrasts of its detection differ from its own.
            centred = contrasts - contrasts.mean(axis=1, keepdims=True)
            moves = (self.scores[picks].T - contrasts).astype(draws.dtype)
            joint, draws = joint[picks], draws + draws @ np.linalg.pinv(centred) @ moves
        elif len(contrasts):
            # Too few would survive resampling, so detection moves with the contrasts instead.
            joint += (contrasts.T - self.scores) @ (self.scores.T @ joint) / number
        draws[intercept] -= joint[:, 0]
        return joint[:, 1:], draws

    def _log_weights(self, contrasts: FloatArray) -> FloatArray:
        """What the counts say: the contrasts' posterior, over the standard normal that was their prior."""
        precision = np.linalg.inv(np.atleast_2d(np.cov(contrasts)))
        values, vectors = np.linalg.eigh(precision)
        quadratic = (self.scores @ vectors) ** 2 @ np.maximum(values - 1, 0) / 2
        return self.scores @ precision @ contrasts.mean(axis=1) - quadratic
