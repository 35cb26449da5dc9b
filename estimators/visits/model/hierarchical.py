"""The integrated likelihood: given the field, each site's count is Poisson, thinned by detection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.multinomial import Multinomial
from estimators.detection.thinning import ThinnedProcess
from estimators.fields.exponential import ExponentialField
from estimators.inference.importance import in_chunks, maximum
from estimators.inference.latent import DRAWS
from estimators.inference.nested import Lattice
from estimators.inference.search import on_bounds

_GROUPS = 40
_PRIOR_SD = 5.0


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one row of `detection`, and one column of all else."""

    coefficients: FloatArray
    detection: FloatArray
    log_seen: FloatArray
    """At each site, the log probability that an exposed animal is detected."""
    effects: FloatArray
    """The field plus the noise, at each site."""
    field: FloatArray | None = None
    """At each distinct place."""
    hyperparameters: FloatArray | None = None
    lattice: Lattice | None = None


@dataclass(frozen=True, eq=False)
class Model:
    detection: Multinomial
    design: FloatArray
    sizes: FloatArray
    field: ExponentialField | None
    seed: int

    @cached_property
    def posterior(self) -> Posterior:
        rng, seen = np.random.default_rng(self.seed), self.detection.count_matrix.seen
        detection = self.detection.draws(DRAWS, rng)
        places, sites = len(self.field.places) if self.field else 0, np.arange(len(seen))
        node = places + sites if self.field else 0 * sites
        counts = ThinnedProcess(
            node, self.design, np.r_[0, np.full(self.design.shape[1] - 1, _PRIOR_SD**-2)], self.sizes,
            sites, np.r_[np.bincount(node, seen), seen @ self.design], seen,
        )  # fmt: skip
        joint = counts.posterior(detection, self._log_seen(detection), self.field, _GROUPS, rng)
        return Posterior(
            joint.coefficients, joint.detection, self._log_seen(joint.detection).astype(np.float32).T,
            joint.field[node], joint.field[:places] if self.field else None, joint.hyperparameters,
            joint.lattice,
        )  # fmt: skip

    @cached_property
    def maximum_likelihood(self) -> Posterior | None:
        """Without a field, as one draw. None if the likelihood rises until no animal is seen at all."""
        detection, terms = self.detection, self.design.shape[1]
        seen = detection.count_matrix.seen

        def log_likelihood(point: FloatArray) -> FloatArray:
            logs = point[..., :terms] @ self.design.T + detection.log_seen(point[..., terms:])
            poisson = logs @ seen - np.exp(np.minimum(logs, 60)) @ self.sizes
            return poisson + detection.log_likelihood(point[..., terms:])

        start = np.r_[
            self.posterior.coefficients.mean(axis=1), self.posterior.detection.mean(axis=0)
        ]
        bounds = np.vstack([start[:terms, None] + [-10, 10], detection.bounds])
        coefficients, parameters = np.split(maximum(log_likelihood, start[None], bounds), [terms])
        if on_bounds(parameters, detection.bounds)[0] < 0:
            return None
        log_seen = detection.log_seen(parameters)[:, None]
        return Posterior(coefficients[:, None], parameters[None], log_seen, 0 * log_seen)

    def _log_seen(self, draws: FloatArray) -> FloatArray:
        return in_chunks(self.detection.log_seen, draws, self.detection.count_matrix.counts.size)
