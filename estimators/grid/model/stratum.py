"""One stratum's sites and counts, as the estimators take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from estimators.core.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Stratum:
    name: str
    rows: IntArray
    """Its sites' places in the whole frame."""
    points: FloatArray
    areas: FloatArray
    """In multiples of the frame's mean site, so that a density is of the size of a count."""
    design: FloatArray
    """One row a site; the first column is the intercept."""
    counts: FloatArray
    """NaN where a site was not flown."""

    @cached_property
    def flown(self) -> BoolArray:
        return ~np.isnan(self.counts)

    @cached_property
    def density(self) -> FloatArray:
        """At the flown sites."""
        return (self.counts / self.areas)[self.flown]

    @cached_property
    def distances(self) -> FloatArray:
        """Among the flown sites."""
        return cdist(self.points[self.flown], self.points[self.flown])

    def only(self, sites: IntArray) -> "Stratum":
        arrays = (self.rows, self.points, self.areas, self.design, self.counts)
        return Stratum(self.name, *(array[sites] for array in arrays))


@dataclass(frozen=True, eq=False)
class Block:
    """A predicted total over some sites of one stratum."""

    total: float
    variance: float
    loadings: FloatArray
    """How the total moves with the errors of the sightability model, which all strata share."""


def gathered(strata: tuple[Stratum, ...], by_stratum: list[FloatArray]) -> FloatArray:
    """Values for each stratum's sites, in the frame's order."""
    in_frame = np.empty(sum(map(len, by_stratum)))
    for stratum, values in zip(strata, by_stratum, strict=True):
        in_frame[stratum.rows] = values
    return in_frame


def summed(blocks: list[Block]) -> tuple[float, float]:
    """The total over strata, and its variance with their covariance through the shared model."""
    shared = np.array([block.loadings for block in blocks])
    between = (shared.sum(axis=0) ** 2).sum() - (shared**2).sum()
    variance = sum(block.variance for block in blocks) + between
    return float(sum(block.total for block in blocks)), max(float(variance), 0.0)
