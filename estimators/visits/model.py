"""The integrated likelihood: given the field, each site's count is Poisson, thinned by detection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from estimators.arrays import FloatArray
from estimators.inference.cholesky import Pattern
from estimators.inference.importance import in_chunks, maximum
from estimators.inference.latent import DRAWS, LatentPoisson, Precision
from estimators.inference.nested import Lattice
from estimators.inference.search import on_bounds
from estimators.inference.thinning import Thinning
from estimators.visits.detection import Detection
from estimators.visits.field import Field

_GROUPS = 40
_PRIOR_SD = 5.0


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one row of `detection`, and one column of all else."""

    coefficients: FloatArray
    detection: FloatArray
    log_seen: FloatArray
    """The log chance that an animal within reach of each site's route is seen."""
    effects: FloatArray
    """The field plus the noise, at each site."""
    field: FloatArray | None = None
    """At each distinct place."""
    hyperparameters: FloatArray | None = None
    lattice: Lattice | None = None


@dataclass(frozen=True, eq=False)
class Model:
    detection: Detection
    design: FloatArray
    sizes: FloatArray
    field: Field | None
    seed: int

    @cached_property
    def posterior(self) -> Posterior:
        rng, seen = np.random.default_rng(self.seed), self.detection.tally.seen
        chances = self.detection.draws(DRAWS, rng)
        thinning = Thinning.of(self._log_seen(chances), chances.shape[1])
        design = np.hstack([self.design, thinning.loadings])
        places = len(self.field.places) if self.field else 0
        node = places + np.arange(len(seen)) if self.field else np.zeros(len(seen), dtype=np.intp)
        likelihood = LatentPoisson(
            node, design, self.sizes * np.exp(thinning.offsets),
            np.r_[np.bincount(node, seen), seen @ design],
            np.r_[0, np.full(self.design.shape[1] - 1, _PRIOR_SD**-2), thinning.ridge],
        )  # fmt: skip
        lattice, hyperparameters, draws = self._drawn(likelihood, rng)
        chances, draws = thinning.paired(chances, draws, likelihood.nodes, rng)
        return Posterior(
            draws[likelihood.nodes :].astype(float), chances, self._log_seen(chances).astype(np.float32).T,
            draws[node], draws[:places] if self.field else None, hyperparameters, lattice,
        )  # fmt: skip

    @cached_property
    def maximum_likelihood(self) -> Posterior | None:
        """Without a field, as one draw. None if the likelihood rises until no animal is seen at all."""
        detection, terms, seen = self.detection, self.design.shape[1], self.detection.tally.seen

        def height(point: FloatArray) -> FloatArray:
            logs = point[..., :terms] @ self.design.T + detection.log_seen(point[..., terms:])
            poisson = logs @ seen - np.exp(np.minimum(logs, 60)) @ self.sizes
            return poisson + detection.log_likelihood(point[..., terms:])

        start = np.r_[
            self.posterior.coefficients.mean(axis=1), self.posterior.detection.mean(axis=0)
        ]
        bounds = np.vstack([start[:terms, None] + [-10, 10], detection.bounds])
        coefficients, chances = np.split(maximum(height, start[None], bounds), [terms])
        if on_bounds(chances, detection.bounds)[0] < 0:
            return None
        log_seen = detection.log_seen(chances)[:, None]
        return Posterior(coefficients[:, None], chances[None], log_seen, 0 * log_seen)

    def _log_seen(self, chances: FloatArray) -> FloatArray:
        return in_chunks(self.detection.log_seen, chances, self.detection.tally.caught.size)

    def _drawn(
        self, likelihood: LatentPoisson, rng: Generator
    ) -> tuple[Lattice | None, FloatArray | None, FloatArray]:
        if self.field:
            return likelihood.nested(self.field.prior, self.field.axes, _GROUPS, rng)
        only = np.zeros(1, dtype=np.intp)
        pinned = Precision(Pattern(np.zeros((1, 2)), only, only), np.array([1e14]), 0.0)
        return None, None, likelihood.draw(pinned, None, rng, DRAWS // 2)
