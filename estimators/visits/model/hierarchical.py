"""The hierarchical model of a survey's sites, and the way to its posterior that suits it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.mixtures import POISSON, Mixture
from estimators.detection.multinomial import Multinomial
from estimators.detection.site_search import SiteSearch
from estimators.detection.thinning import ThinnedProcess
from estimators.fields.exponential import ExponentialField
from estimators.inference.importance import distinct_rows, in_chunks
from estimators.inference.latent import DRAWS
from estimators.visits.model.likelihood import SurveyLikelihood
from estimators.visits.model.posterior import Posterior
from estimators.visits.model.spatial_mixture import SpatialMixture

_GROUPS = 40
_PRIOR_SD = 5.0
_ENOUGH_DRAWS = 800


@dataclass(frozen=True, eq=False)
class Model:
    detection: SiteSearch
    design: FloatArray
    sizes: FloatArray
    field: ExponentialField | None
    seed: int
    mixture: Mixture = POISSON
    near: FloatArray | None = None
    """A rival's coefficients of abundance and detection, from which the search is shorter."""

    @cached_property
    def likelihood(self) -> SurveyLikelihood:
        """Without the field."""
        return SurveyLikelihood(self.detection, self.design, self.sizes, self.mixture, self.near)

    @property
    def is_thinned_poisson(self) -> bool:
        """Whether N drops out, and leaves each site's count Poisson."""
        return isinstance(self.detection, Multinomial) and self.mixture == POISSON

    @cached_property
    def posterior(self) -> Posterior:
        if self.is_thinned_poisson:
            return self._by_thinning()
        rng = np.random.default_rng(self.seed)
        if self.field:
            return SpatialMixture(self.likelihood, self.field).posterior(rng)
        return self.likelihood.posterior(rng)

    @cached_property
    def maximum_likelihood(self) -> Posterior | None:
        """Without a field, as one draw. None if the likelihood rises until no animal is seen at all."""
        maximum = self.likelihood.maximum
        if maximum.sides[self.design.shape[1]] < 0:
            return None
        return self.likelihood.as_posterior(maximum.point[None])

    def _by_thinning(self) -> Posterior:
        assert isinstance(self.detection, Multinomial)
        rng, seen = np.random.default_rng(self.seed), self.detection.count_matrix.seen
        # Distance classes are costly to integrate, and have no ridge for the sampler to adapt to.
        is_smooth = (
            self.detection.count_matrix.protocol == "distance" and len(self.detection.bounds) > 1
        )
        detection = self.detection.draws(
            DRAWS, rng, _ENOUGH_DRAWS if is_smooth and not self.field else np.inf
        )
        places, sites = len(self.field.places) if self.field else 0, np.arange(len(seen))
        node = places + sites if self.field else 0 * sites
        counts = ThinnedProcess(
            node, self.design, np.r_[0, np.full(self.design.shape[1] - 1, _PRIOR_SD**-2)], self.sizes,
            sites, np.r_[np.bincount(node, seen), seen @ self.design], seen,
        )  # fmt: skip
        joint = counts.posterior(
            detection, self._log_seen(detection).astype(float), self.field, _GROUPS, rng
        )
        log_seen = np.ascontiguousarray(self._log_seen(joint.detection).T, np.float32)
        effects = joint.field[node] if self.field else np.zeros((len(seen), DRAWS), np.float32)
        return Posterior(
            joint.coefficients, joint.detection, log_seen,
            effects, joint.field[:places] if self.field else None, joint.hyperparameters,
            joint.lattice,
        )  # fmt: skip

    def _log_seen(self, draws: FloatArray) -> FloatArray:
        first, place = distinct_rows(draws)
        cost = self.detection.count_matrix.counts.size
        return in_chunks(self.detection.log_seen, draws[first].astype(np.float32), cost)[place]
