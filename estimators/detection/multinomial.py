"""The detection probability under each protocol, and the likelihood of how the animals were seen.

Parameters may be one vector, or many with the vector's axis last.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.errors import InputError, NothingSeenError
from estimators.detection.count_matrix import CountMatrix
from estimators.detection.integrals import half_normal_integral
from estimators.inference.importance import curvature, importance_draws, in_chunks, maximum

_LEAST_PROBABILITY = 0.02
_UNIDENTIFIED = {
    "histories": "Next to no animal was seen on more than one visit",
    "double-observer": "Next to no animal was seen by both observers",
    "removal": "The catches do not fall from one pass to the next",
    "distance": "Next to every animal lies in the first distance class",
}
_REMEDIES = {
    "removal": "If each pass counted all animals again, these are repeated counts, which are not "
    "supported yet. Otherwise check the order of `--counts`, or make more passes."
}


@dataclass(frozen=True, eq=False)
class Multinomial:
    """The predictor is the logit of detection on one visit, or the log of a half-normal's scale."""

    count_matrix: CountMatrix
    design: FloatArray
    """Indexed by site, visit and coefficient."""

    @classmethod
    def from_rows(cls, count_matrix: CountMatrix, rows: FloatArray) -> "Multinomial":
        """`rows` is the design, with a row for each occasion that was searched."""
        design = np.zeros((*count_matrix.counts.shape, rows.shape[1]))
        design[count_matrix.occasion_mask] = rows
        return cls(count_matrix, design)

    @cached_property
    def intercept_only(self) -> "Multinomial":
        return Multinomial(self.count_matrix, 1.0 * self.count_matrix.occasion_mask[..., None])

    @property
    def bounds(self) -> FloatArray:
        intercept = (-3.5, 4.0) if self.count_matrix.protocol == "distance" else (-12.0, 12.0)
        return np.array([intercept, *[(-8.0, 8.0)] * (self.design.shape[2] - 1)])

    def log_seen(self, parameters: FloatArray) -> FloatArray:
        """For each site, the log probability that an exposed animal is detected at least once."""
        return self._logs(parameters)[0]

    def log_likelihood(self, parameters: FloatArray) -> FloatArray:
        """Of how the animals were seen, given that they were."""
        log_seen, joint = self._occupied._logs(parameters)
        return joint - log_seen @ self._occupied.count_matrix.seen

    def draws(self, number: int, rng: Generator) -> FloatArray:
        centre = maximum(self._log_posterior, np.zeros((1, len(self.bounds))), self.bounds)
        return importance_draws(
            lambda draws: in_chunks(self._log_posterior, draws, self._occupied.count_matrix.counts.size),
            centre, curvature(self._log_posterior, centre), self.bounds, number, rng,
        )  # fmt: skip

    @cached_property
    def most_likely(self) -> FloatArray:
        """The maximum of a likelihood with one parameter. It is scanned first, since it has a long ridge."""
        scan = np.linspace(self.bounds[:, 0], self.bounds[:, 1], 49)
        profile = in_chunks(self.log_likelihood, scan, self._occupied.count_matrix.counts.size)
        return maximum(self.log_likelihood, scan[profile.argmax()][None], self.bounds)

    def identified(self) -> "Multinomial":
        """This, or the reason why the counts cannot tell detection from abundance."""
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
        """Simulated counts, with so many animals exposed to the search at each site."""
        matrix, predictor = self.count_matrix, self.design @ parameters
        if matrix.protocol == "distance":
            cells = np.column_stack([self._class_probabilities(predictor), np.zeros(len(exposed))])
            counts: FloatArray = rng.multinomial(exposed, cells)[:, :-1]
            seen = counts.sum(axis=1)
        else:
            counts, seen = np.zeros(predictor.shape), np.zeros(len(predictor), dtype=int)
            for visit, probability in enumerate((expit(predictor) * matrix.occasion_mask).T):
                new, again = (
                    rng.binomial(exposed - seen, probability),
                    rng.binomial(seen, probability),
                )
                counts[:, visit] = new if matrix.protocol == "removal" else new + again
                seen += new
        return replace(
            matrix, counts=np.where(matrix.occasion_mask, counts, np.nan), seen=seen * 1.0
        )

    def _log_posterior(self, parameters: FloatArray) -> FloatArray:
        # The paper's priors are flat, which leaves removal counts without a proper posterior.
        centre, sd = (np.log(0.5), 1.0) if self.count_matrix.protocol == "distance" else (0.0, 2.0)
        prior = (parameters[..., 0] - centre) ** 2 + (parameters[..., 1:] ** 2).sum(axis=-1)
        return self.log_likelihood(parameters) - prior / (2 * sd**2)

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
        log_unseen = (
            -np.log1p(np.exp(np.minimum(predictor, 200))) * count_matrix.occasion_mask.ravel()
        )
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
    def _occupied(self) -> "Multinomial":
        chosen = self.count_matrix.seen > 0
        return Multinomial(self.count_matrix.only(chosen), self.design[chosen])
