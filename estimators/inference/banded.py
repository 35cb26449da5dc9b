"""Sparse symmetric matrices whose rows are ordered so that they are banded, and their Cholesky factors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg.lapack import dpbtrf, dpbtrs, dtrtri

from estimators.arrays import FloatArray, IntArray

_LEAST_BLOCK = 16


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a symmetric matrix may be other than zero. Its values are an array in this order."""

    size: int
    rows: IntArray
    columns: IntArray

    @cached_property
    def width(self) -> int:
        return max(int((self.rows - self.columns).max()), _LEAST_BLOCK)

    def times(self, values: FloatArray, vector: FloatArray) -> FloatArray:
        return np.bincount(self.rows, values * vector[self.columns], self.size)

    def factor(self, values: FloatArray, diagonal: FloatArray | float = 0.0) -> "BandFactor":
        """The factor of that matrix with `diagonal` added."""
        lower, place = self._lower
        flat = np.zeros((self.width + 1) * self.size)
        flat[place] = values[lower]
        flat[:: self.width + 1] += diagonal
        band, failed = dpbtrf(flat.reshape(self.size, -1).T, lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("The precision is not positive definite.")
        return BandFactor(band)

    def kronecker(self, inner: "Pattern") -> "Pattern":
        """The pattern of this matrix ⊗ another, whose values are the outer product of theirs."""
        rows, columns = (
            (outer[:, None] * inner.size + own).ravel()
            for outer, own in ((self.rows, inner.rows), (self.columns, inner.columns))
        )
        return Pattern(self.size * inner.size, rows, columns)

    @cached_property
    def _lower(self) -> tuple[IntArray, IntArray]:
        lower = np.flatnonzero(self.rows >= self.columns)
        return lower, (self.rows + self.columns * self.width)[lower]


@dataclass(frozen=True, eq=False)
class BandFactor:
    """L, with L·L′ the matrix, in LAPACK's band storage."""

    band: FloatArray

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.band[0]).sum())

    def solve(self, right: FloatArray) -> FloatArray:
        return dpbtrs(self.band, right, lower=1)[0]

    def variances(self) -> FloatArray:
        """The diagonal of the inverse, by Takahashi's recursion on blocks."""
        variances, later = np.empty(self.band.shape[1]), np.zeros((0, 0))
        for rows, inverse, below in self._blocks:
            carried = below @ inverse
            later = inverse.T @ inverse + carried.T @ later @ carried
            variances[rows] = later.diagonal()
        return variances

    def coloured(self, noise: FloatArray) -> FloatArray:
        """Columns of standard normals, turned into draws with the inverse as their covariance."""
        draws, later = np.empty_like(noise), noise[:0]
        for rows, inverse, below in self._blocks:
            later = draws[rows] = inverse.T @ (noise[rows] - below.T @ later)
        return draws

    @cached_property
    def _blocks(self) -> list[tuple[slice, FloatArray, FloatArray]]:
        return list(self._blocks_backwards())

    def _blocks_backwards(self) -> Iterator[tuple[slice, FloatArray, FloatArray]]:
        """Each diagonal block's rows and inverse, and the block under it."""
        width, size = self.band.shape[0] - 1, self.band.shape[1]
        # Band storage is the full matrix with a stride of `width`; outside the band it holds rubbish.
        full = as_strided(self.band, (size, size), (self.band.itemsize, width * self.band.itemsize))
        for start in reversed(range(0, size, width)):
            rows, under = slice(start, start + width), slice(start + width, start + 2 * width)
            yield rows, dtrtri(np.tril(full[rows, rows]), lower=1)[0], np.triu(full[under, rows])
