"""A sparse field at some places, and for each site that field plus independent noise.

The nodes are the places and then the sites. The sites are eliminated by hand, so the factor is no
larger than the field's.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from estimators.core.arrays import FloatArray
from estimators.inference.cholesky import Factor
from estimators.inference.latent import Precision


@dataclass(frozen=True, eq=False)
class NoisyField:
    field: Precision
    """At a standard deviation of 1."""
    at_sites: sparse.csr_array
    """A 1 for each site's place."""
    field_sd: float
    noise_sd: float

    @property
    def log_determinant(self) -> float:
        scales = np.log([self.noise_sd, self.field_sd]) @ self.at_sites.shape
        return self.field.log_determinant - 2 * float(scales)

    def times(self, vector: FloatArray) -> FloatArray:
        places, place = self.at_sites.shape[1], self.at_sites.indices
        at_sites = (vector[places:] - vector[place]) / self.noise_sd**2
        at_places = self.field.times(vector[:places]) / self.field_sd**2
        return np.concatenate([at_places - self.gathered(at_sites), at_sites])

    def gathered(self, values: FloatArray) -> FloatArray:
        """Sums over the sites at each place."""
        if values.ndim == 1:
            return np.bincount(self.at_sites.indices, values, self.at_sites.shape[1])
        return self.at_sites.T @ values

    def factor(self, diagonal: FloatArray) -> "NoisyFactor":
        places = self.at_sites.shape[1]
        precision = self.noise_sd**-2 + diagonal[places:]
        slopes = self.noise_sd**-2 / precision
        added = diagonal[:places] + self.gathered(slopes * diagonal[places:])
        inner = self.field.pattern.factor(self.field.values / self.field_sd**2, added)
        return NoisyFactor(inner, self, slopes, precision)


@dataclass(frozen=True, eq=False)
class NoisyFactor:
    field: Factor
    prior: NoisyField
    slopes: FloatArray
    """Each site's regression on the field at its place."""
    precision: FloatArray
    """Of the sites, given the field."""

    @property
    def log_determinant(self) -> float:
        return self.field.log_determinant + float(np.log(self.precision).sum())

    def solve(self, right: FloatArray) -> FloatArray:
        sites = right[-len(self.precision) :]
        field = self.field.solve(
            right[: -len(sites)] + self.prior.gathered((sites.T * self.slopes).T)
        )
        return self._with_sites(field, sites.T / self.precision)

    def coloured(self, noise: FloatArray) -> FloatArray:
        sites = noise[-len(self.precision) :]
        field = self.field.coloured(noise[: -len(sites)])
        return self._with_sites(field, sites.T / np.sqrt(self.precision))

    def variances(self) -> FloatArray:
        field = self.field.variances()
        carried = self.slopes**2 * field[self.prior.at_sites.indices]
        return np.concatenate([field, carried + 1 / self.precision])

    def _with_sites(self, field: FloatArray, residuals: FloatArray) -> FloatArray:
        return np.concatenate(
            [field, (field[self.prior.at_sites.indices].T * self.slopes + residuals).T]
        )
