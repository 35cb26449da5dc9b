"""The detection probability under each protocol, and the likelihood of how the animals were seen.

Parameters may be one vector, or many with the vector's axis last.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from scipy.special import erf, expit, gammaln
from scipy.stats import binom

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import InputError, NothingSeenError
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.integrals import half_normal_integral
from estimators.detection.mixtures import Mixture
from estimators.detection.site_search import (
    SiteDerivatives,
    SiteNumbers,
    SiteSearch,
    outer,
    with_predictor,
    with_unseen,
)
from estimators.inference.importance import (
    curvature,
    expansion,
    importance_draws,
    in_chunks,
    maximum,
)

_LEAST_PROBABILITY = 0.02
_UNIDENTIFIED = {
    "histories": "Next to no animal was seen on more than one visit",
    "double-observer": "Next to no animal was seen by both observers",
    "removal": "The catches do not fall from one pass to the next",
    "distance": "Next to every animal lies in the first distance class",
}
_REMEDIES = {
    "removal": "If each pass counted all animals again, set `--protocol` to counts. "
    "Otherwise check the order of `--counts`, or make more passes."
}


@dataclass(frozen=True, eq=False)
class Multinomial(SiteSearch):
    """Each animal is told from the others.

    The predictor is the logit of detection on one visit, or in one unit of a removal period; or the log of
    a half-normal's scale.
    """

    def log_seen(self, parameters: FloatArray) -> FloatArray:
        matrix = self.count_matrix
        if matrix.protocol != "distance" or not self._is_whole:
            return self._logs(parameters)[0]
        log_scale = parameters @ self.design[:, 0].T.astype(np.result_type(parameters, np.float32))
        exponent = np.exp(-2 * log_scale.clip(-20, 10)) / 2
        if matrix.rings:
            return np.log(-np.expm1(-exponent) / exponent)
        return np.log(np.sqrt(np.pi / exponent) / 2 * erf(np.sqrt(exponent)))

    def chances(self, parameters: FloatArray) -> FloatArray:
        """That an animal is in the count of each site's each occasion."""
        matrix, predictor = self.count_matrix, self.predictors(parameters)
        if matrix.protocol == "distance":
            return self._class_probabilities(predictor)
        missed = expit(-predictor) ** (matrix.lengths * matrix.occasion_mask)
        if matrix.protocol == "removal":
            return -np.diff(missed.cumprod(axis=-1), axis=-1, prepend=1)
        return 1 - missed

    def log_likelihood(self, parameters: FloatArray) -> FloatArray:
        """Of how the animals were seen, given that they were."""
        log_seen, joint = self._occupied._logs(parameters)
        return joint - log_seen @ self._occupied.count_matrix.seen

    def draws(self, number: int, rng: Generator, enough: float = np.inf) -> FloatArray:
        centre = maximum(self._log_posterior, np.zeros((1, len(self.bounds))), self.bounds)
        return importance_draws(
            lambda draws: in_chunks(self._log_posterior, draws, self._occupied.count_matrix.counts.size),
            centre, curvature(self._log_posterior, centre), self.bounds, number, rng, enough,
        )  # fmt: skip

    @cached_property
    def most_likely(self) -> FloatArray:
        """The maximum of a likelihood with one parameter. It is scanned first, since it has a long ridge."""
        scan = np.linspace(self.bounds[:, 0], self.bounds[:, 1], 49)
        profile = in_chunks(self.log_likelihood, scan, self._occupied.count_matrix.counts.size)
        return maximum(self.log_likelihood, scan[profile.argmax()][None], self.bounds)

    def identified(self) -> Self:
        count_matrix = self.count_matrix
        if not count_matrix.seen.any():
            raise NothingSeenError("No animal was seen, so detection cannot be estimated.")
        if (count_matrix.occasion_mask[count_matrix.seen > 0].sum(axis=1) < 2).all():
            raise InputError(
                f"No site with animals has more than one {count_matrix.occasion}, "
                "so detection cannot be told from abundance."
            )
        plain = self.intercept_only
        best = plain.most_likely
        lowest = plain.log_likelihood(plain.bounds[:, 0])
        if (
            np.exp(plain.log_seen(best)).mean() < _LEAST_PROBABILITY
            or lowest > plain.log_likelihood(best) - 0.5
        ):
            remedy = _REMEDIES.get(count_matrix.protocol, "Check `--counts`, or gather more data.")
            raise InputError(
                f"{_UNIDENTIFIED[count_matrix.protocol]}, so detection cannot be told from abundance, "
                f"and the total could be of any size. {remedy}"
            )
        return self

    def simulated(self, parameters: FloatArray, exposed: IntArray, rng: Generator) -> CountMatrix:
        matrix, predictor = self.count_matrix, self.design @ parameters
        if matrix.protocol == "distance":
            cells = np.column_stack([self._class_probabilities(predictor), np.zeros(len(exposed))])
            counts: FloatArray = rng.multinomial(exposed, cells)[:, :-1]
            seen = counts.sum(axis=1)
        else:
            counts, seen = np.zeros(predictor.shape), np.zeros(len(predictor), dtype=int)
            chances = 1 - expit(-predictor) ** matrix.lengths
            for visit, probability in enumerate((chances * matrix.occasion_mask).T):
                new, again = (
                    rng.binomial(exposed - seen, probability),
                    rng.binomial(seen, probability),
                )
                counts[:, visit] = new if matrix.protocol == "removal" else new + again
                seen += new
        return replace(
            matrix, counts=np.where(matrix.occasion_mask, counts, np.nan), seen=seen * 1.0
        )

    def log_given(self, site: int, numbers: FloatArray, parameters: FloatArray) -> FloatArray:
        chance = np.exp(self.log_seen(parameters)[..., site, None]).clip(max=1 - 1e-12)
        return np.asarray(binom.logpmf(self.count_matrix.seen[site], numbers, chance))

    def _log_posterior(self, parameters: FloatArray) -> FloatArray:
        return self.log_likelihood(parameters) + self.log_prior(parameters)

    def _numbers(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: Any
    ) -> SiteNumbers:
        log_seen, seen = self.log_seen(parameters), self.count_matrix.seen
        slope, level = mixture.natural(predictor + log_seen, spread)
        logs = seen * slope + level + mixture.log_base(seen, spread) + self._how_seen(parameters)
        return SiteNumbers(
            logs, *with_unseen(seen, 0, predictor, log_seen, mixture.inverse_size(spread))
        )

    def _derivatives(
        self, predictor: FloatArray, parameters: FloatArray, mixture: Mixture, spread: float
    ) -> SiteDerivatives:
        log_seen, slope, bend = expansion(self.log_seen, parameters)
        _, score, hessian = expansion(self._how_seen, parameters)
        thinned, seen = predictor + log_seen, self.count_matrix.seen
        share, information = mixture.curvature(thinned, seen, spread)
        residual, slopes = share * (seen - mixture.base_mean(thinned)), with_predictor(1, slope)
        whole = -information[:, None, None] * outer(slopes, slopes)
        whole[:, 1:, 1:] += hessian + residual[:, None, None] * bend
        logs = self._numbers(predictor, parameters, mixture, spread).log_likelihood
        return SiteDerivatives(logs, residual[:, None] * slopes + with_predictor(0, score), whole)

    def _how_seen(self, parameters: FloatArray) -> FloatArray:
        """`log_likelihood` with its constant, shared among the sites with animals."""
        matrix = self.count_matrix
        constant = gammaln(matrix.seen + 1).sum() - matrix.log_factorials
        return (
            (self.log_likelihood(parameters) + constant)[..., None]
            * matrix.seen
            / matrix.seen.sum()
        )

    def _logs(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each site's log probability of detection, and the log probability of the observed histories."""
        count_matrix = self.count_matrix
        shape = (*parameters.shape[:-1], *count_matrix.counts.shape)
        predictor = parameters @ self.design.reshape(-1, parameters.shape[-1]).T
        counts, ones = np.nan_to_num(count_matrix.counts), np.ones(shape[-1])
        if count_matrix.protocol == "distance":
            cells = self._class_probabilities(predictor.reshape(shape))
            joint = np.log(cells + 1e-300).reshape(predictor.shape) @ counts.ravel()
            return np.log(cells @ ones + 1e-300), joint
        log_unseen = -np.log1p(np.exp(np.minimum(predictor, 200)))
        if count_matrix.periods is not None:
            log_unseen *= np.tile(count_matrix.periods, len(counts))
            predictor = np.log(1e-300 - np.expm1(log_unseen)) - log_unseen
        log_unseen *= count_matrix.occasion_mask.ravel()
        removed = (counts.cumsum(axis=1) - counts) * (count_matrix.protocol == "removal")
        joint = (
            predictor @ counts.ravel() + log_unseen @ (count_matrix.seen[:, None] - removed).ravel()
        )
        return np.log(1e-16 - np.expm1(log_unseen.reshape(shape) @ ones)), joint

    def _class_probabilities(self, log_scale: FloatArray) -> FloatArray:
        matrix = self.count_matrix
        assert matrix.edges is not None
        near, far = matrix.edges[:-1], matrix.edges[1:]
        return half_normal_integral(near, far, log_scale, matrix.rings) * matrix.occasion_mask

    @cached_property
    def _is_whole(self) -> bool:
        """Whether at every site one curve covers classes from 0 to 1, so that one integral is their sum."""
        matrix = self.count_matrix
        is_complete = (
            matrix.edges is not None and not matrix.edges[0] and matrix.occasion_mask.all()
        )
        return bool(is_complete and not np.ptp(self.design, axis=1).any())

    @cached_property
    def _occupied(self) -> "Multinomial":
        """The sites with animals. If all were searched alike they are added up, to the same likelihood."""
        chosen = self.count_matrix.seen > 0
        matrix, design = self.count_matrix.only(chosen), self.design[chosen]
        if matrix.occasion_mask.all() and (design == design[:1]).all():
            counts, seen = (
                each.sum(axis=0, keepdims=True) for each in (matrix.counts, matrix.seen)
            )
            matrix, design = replace(matrix, counts=counts, seen=seen), design[:1]
        return Multinomial(matrix, design)
