"""One stratum's sites and counts, as the estimators take them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.grid.reading.groups import FlownGroups
from estimators.inference.satterthwaite import df_of_sum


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
    groups: FlownGroups | None = None
    """None if its sites were drawn one by one."""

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

    def in_units(self, values: FloatArray) -> FloatArray:
        """Values at the flown sites, summed over each unit that was drawn: a site, block or line."""
        return np.bincount(self.groups.labels, values).astype(float) if self.groups else values

    def by_group(self, of_units: FloatArray) -> dict[int, float]:
        if not self.groups:
            return {}
        return dict(zip(self.groups.ids.tolist(), of_units.tolist(), strict=True))

    def only(self, sites: IntArray) -> "Stratum":
        """Without their groups."""
        arrays = (self.points[sites], self.areas[sites], self.design[sites], self.counts[sites])
        return Stratum(self.name, self.rows[sites], *arrays)


@dataclass(frozen=True, eq=False)
class Block:
    """A predicted total over some sites of one stratum."""

    total: float
    variance: float
    loadings: FloatArray
    """How the total moves with the errors of the sightability model, which all strata share."""
    df: float = np.inf
    """Of `own_variance`."""
    by_group: Mapping[int, float] = field(default_factory=dict)
    """The sampling error that each block or line shows, with its sign."""

    @property
    def own_variance(self) -> float:
        return max(self.variance - float(self.loadings @ self.loadings), 0.0)


def gathered(strata: tuple[Stratum, ...], by_stratum: list[FloatArray]) -> FloatArray:
    """Values for each stratum's sites, in the frame's order."""
    in_frame = np.empty(sum(map(len, by_stratum)))
    for stratum, values in zip(strata, by_stratum, strict=True):
        in_frame[stratum.rows] = values
    return in_frame


def summed(blocks: list[Block]) -> tuple[float, float, float]:
    """The total over strata, its variance, and the degrees of freedom of that.

    Strata covary through the sightability model, and through groups that cross them.
    """
    shared = np.array([block.loadings for block in blocks])
    between = (shared.sum(axis=0) ** 2).sum() - (shared**2).sum()
    in_groups = defaultdict(list)
    for block in blocks:
        for group, error in block.by_group.items():
            in_groups[group].append(error)
    crossing = [errors for errors in in_groups.values() if len(errors) > 1]
    through_groups = max(sum(sum(errors) ** 2 - np.square(errors).sum() for errors in crossing), 0)
    variance = max(float(sum(block.variance for block in blocks) + between + through_groups), 0.0)
    parts, dfs = [block.own_variance for block in blocks], [block.df for block in blocks]
    if crossing:
        # The strata's variances then rest on the same groups, and are not independent.
        sampling = sum(parts) + through_groups
        parts, dfs = [sampling], [min(df_of_sum(sum(parts), parts, dfs), len(in_groups) - 1)]
    return float(sum(block.total for block in blocks)), variance, df_of_sum(variance, parts, dfs)
