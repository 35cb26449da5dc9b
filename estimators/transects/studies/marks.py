"""The sizes and detection covariates of simulated groups."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.covariates.terms import Columns, TermDesign
from estimators.transects.model.classes import covariates_by_source
from estimators.transects.model.fitted import Fitted


def detection_covariates(fitted: Fitted) -> tuple[Columns, Columns]:
    """Those of the lines, and those of the sightings that were kept."""
    return covariates_by_source(
        fitted.data, fitted.scaling.terms if fitted.scaling else (), fitted.kept
    )


class Marks(Protocol):
    def drawn(self, line: IntArray, rng: Generator) -> IntArray | None:
        """For a group on each of these lines, the place among the kept sightings of one that it is like."""

    def covariates(self, line: IntArray, source: IntArray | None) -> FloatArray:
        """One row a group, as the detection function takes them."""

    def animals(self, groups: FloatArray) -> FloatArray:
        """Each year's total, from its groups in each stratum."""


@dataclass(frozen=True, eq=False)
class LineMarks:
    """Groups that are all alike, but for the covariates of their lines."""

    of_lines: FloatArray

    def drawn(self, line: IntArray, rng: Generator) -> None:
        return None

    def covariates(self, line: IntArray, source: IntArray | None) -> FloatArray:
        return self.of_lines[line]

    def animals(self, groups: FloatArray) -> FloatArray:
        return groups.sum(axis=1)


@dataclass(frozen=True, eq=False)
class ResampledMarks:
    """Groups like those that were seen in the same year and stratum.

    A sighting with detection probability p stands for 1/p groups, so it is drawn with that weight.
    Thinning the groups that are drawn then gives sightings like the real ones.
    """

    cell: IntArray
    """Each line's year and stratum, as a row of `shares`."""
    shares: FloatArray
    """With one column for each real sighting that was kept."""
    mean_sizes: FloatArray
    scaling: TermDesign | None
    of_lines: Columns
    of_sightings: Columns

    @classmethod
    def like(cls, fitted: Fitted, strata: int, probabilities: FloatArray) -> "ResampledMarks":
        """With one of `strata`, all are pooled. `probabilities` are of the sightings that were kept."""
        model = fitted.model
        cell = model.effort.year * strata + model.effort.stratum % strata
        alike = cell[model.line] == np.arange(len(fitted.data.years) * strata)[:, None]
        weights = (alike | ~alike.any(axis=1, keepdims=True)) / probabilities
        shares = weights / weights.sum(axis=1, keepdims=True)
        sizes = np.ones(len(model.line)) if model.sizes is None else model.sizes

        of_lines, of_sightings = detection_covariates(fitted)
        return cls(
            cell, shares,  (shares @ sizes).reshape(-1, strata),
            fitted.scaling, of_lines, of_sightings,
        )  # fmt: skip

    def drawn(self, line: IntArray, rng: Generator) -> IntArray:
        cell, source = self.cell[line], np.zeros(len(line), dtype=np.intp)
        for each, count in zip(*np.unique(cell, return_counts=True), strict=True):
            source[cell == each] = rng.choice(self.shares.shape[1], count, p=self.shares[each])
        return source

    def covariates(self, line: IntArray, source: IntArray | None) -> FloatArray:
        if self.scaling is None or source is None:
            return np.zeros((len(line), 0))
        values = {name: column[line] for name, column in self.of_lines.items()}
        return self.scaling.at(
            values | {n: each[source] for n, each in self.of_sightings.items()}
        ).T

    def animals(self, groups: FloatArray) -> FloatArray:
        return (groups * self.mean_sizes).sum(axis=1)
