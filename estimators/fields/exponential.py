"""An exponential field plus noise at some sites, with the priors of Royle et al. (2007)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from estimators.core.arrays import FloatArray, IntArray
from estimators.fields.covariance import Covariance
from estimators.fields.noisy import NoisyField
from estimators.fields.priors import log_gamma_precision, reference_prior
from estimators.fields.vecchia import Ordering
from estimators.inference.cholesky import Pattern
from estimators.inference.latent import Precision
from estimators.inference.nested import Axis
from estimators.spatial.cells import spacing

MOST_DENSE = 400
_NEIGHBOURS = 10


@dataclass(frozen=True, eq=False)
class ExponentialField:
    """Sites at one place share the field. With many places, each depends on a few near it."""

    places: FloatArray
    place: IntArray
    most_dense: int = MOST_DENSE
    _precisions: dict[float, Precision] = field(default_factory=dict)

    @classmethod
    def at_points(cls, points: FloatArray) -> "ExponentialField":
        return cls(*np.unique(points, axis=0, return_inverse=True))

    def prior(self, hyperparameters: Sequence[float]) -> NoisyField:
        field_range, field_sd, noise_sd = hyperparameters
        if field_range not in self._precisions:
            self._precisions[field_range] = self._precision(field_range)
        return NoisyField(self._precisions[field_range], self._at_sites, field_sd, noise_sd)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """The range, the field's standard deviation and the noise's."""
        shortest = spacing(self.places) / 8
        longest = max(3 * np.ptp(self.places, axis=0).max(), 30 * shortest)
        logs = np.log(np.geomspace(shortest, longest, 12))
        density = partial(np.interp, xp=logs, fp=reference_prior(self._some_places(), logs))
        deviation = Axis(np.exp, log_gamma_precision, np.log(0.35), (-3.5, 1.5), step=0.45)
        return (
            Axis(np.exp, density, float(logs[4]), (logs[0], logs[-1]), step=1.0),
            deviation,
            deviation,
        )

    def _some_places(self) -> FloatArray:
        """At most 250, with both near and far pairs among them."""
        order = np.hypot(*(self.places - np.median(self.places, axis=0)).T).argsort()
        return self.places[
            np.r_[order[:100], np.random.default_rng(0).permutation(order[100:])[:150]]
        ]

    def _precision(self, field_range: float) -> Precision:
        covariance, pattern = Covariance("exponential", 1e-8, 1, field_range), self._pattern
        if self._ordering is None:
            matrix = covariance.among(self.places)
            return Precision(
                pattern, np.linalg.inv(matrix).ravel(), -float(np.linalg.slogdet(matrix)[1])
            )
        whitening = self._ordering.field(covariance.at).whitening
        back = self._ordering.order.argsort()
        values = sparse.csr_array(whitening.T @ whitening)[
            back[pattern.rows], back[pattern.columns]
        ]
        return Precision(pattern, values, 2 * float(np.log(whitening.diagonal()).sum()))

    @cached_property
    def _ordering(self) -> Ordering | None:
        return (
            Ordering.for_points(self.places, _NEIGHBOURS)
            if len(self.places) > self.most_dense
            else None
        )

    @cached_property
    def _pattern(self) -> Pattern:
        size = len(self.places)
        if self._ordering is None:
            return Pattern(self.places, *np.indices((size, size)).reshape(2, -1))
        order = self._ordering.order
        family = np.column_stack([np.arange(size), self._ordering.parents])
        child, member = np.nonzero(family >= 0)
        links = sparse.csr_array(
            (np.ones(len(child)), (child, order[family[child, member]])), (size, size)
        )
        return Pattern(self.places, *(links.T @ links).nonzero())

    @cached_property
    def _at_sites(self) -> sparse.csr_array:
        sites = len(self.place)
        return sparse.csr_array(
            (np.ones(sites), self.place, np.arange(sites + 1)), (sites, len(self.places))
        )
