"""The groups' marks, such as size, as they are in the population and not only among those seen.

A mark m has a distribution F, the same everywhere in a year. A group on a line of class c is then seen
with probability p̄(c) = Σ F(m)·p(c, m), and the marks of those seen follow F(m)·p(c, m) / p̄(c). That is
Vardi's (1985) model of biased sampling. F is drawn by the weighted likelihood bootstrap (Newton and
Raftery, 1994), once for each draw of detection, so that the two are uncertain together.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.detection.key_functions import DetectionFunction
from estimators.transects.model.classes import MarkClasses

_STEPS = 4
_CELLS_AT_ONCE = 500_000
_LEAST_PROBABILITY = 1e-6


def year_weights(in_year: BoolArray) -> FloatArray:
    """The other years together count as two groups, so that a year with few sightings has a size too."""
    return np.where(in_year, 1, 2 / max((~in_year).sum(), 1))


@dataclass(frozen=True, eq=False)
class MarkDraws:
    log_probabilities: FloatArray | None
    """log p̄, by draw and class of line. None if no mark affects the detection function."""
    by_year: FloatArray
    """Indexed by draw, year and three logs: the mean size; the groups for each that would be seen on the
    line; and how far this draw of detection scales the sizes times the `weights`."""
    weights: FloatArray
    """The groups that each sighting stands for, over those of the usual sighting on its line."""


@dataclass(frozen=True, eq=False)
class Marks:
    """What is known of each sighting."""

    sizes: FloatArray
    year: IntArray
    years: int
    line_class: IntArray
    cluster: IntArray
    """What the bootstrap draws: the sighting itself, or its point, where one group may be seen again."""
    classes: MarkClasses | None

    def draws(
        self, function: DetectionFunction, detection: FloatArray, on_line: FloatArray | None, rng: Generator,
    ) -> MarkDraws:  # fmt: skip
        """One for each row of `detection`, and of `on_line`: each sighting's detection at distance 0."""
        count = len(self.sizes)
        pairs = self.classes.designs[..., 0].size if self.classes else 0
        parts, weights = [], np.zeros(count)
        chunks = 1 + len(detection) * (count + pairs) // _CELLS_AT_ONCE
        for rows in np.array_split(np.arange(len(detection)), min(chunks, len(detection))):
            bootstrap = rng.standard_exponential((len(rows), self.cluster.max() + 1))[
                :, self.cluster
            ]
            missed = np.ones((1, count)) if on_line is None else 1 / on_line[rows]
            table = self._probabilities(function, detection[rows])
            mean_probability, means, own = self._given(table, bootstrap, missed)
            parts.append((mean_probability, means))
            weights += own.sum(axis=0) / len(detection)
        mean_probability, means = (np.concatenate(each) for each in zip(*parts, strict=True))
        means[..., 2] /= means[..., 2].mean(axis=0)
        return MarkDraws(np.log(mean_probability) if self.classes else None, np.log(means), weights)

    def _probabilities(self, function: DetectionFunction, detection: FloatArray) -> FloatArray:
        """p(c, m), by draw, the lines' covariates and the marks."""
        if self.classes is None:
            return np.ones((len(detection), 1, 1))
        designs = self.classes.designs
        crossed = replace(function, covariate_classes=designs.reshape(-1, designs.shape[2]))
        table = crossed.mean_probability(detection).reshape(-1, *designs.shape[:2])
        return np.maximum(table, _LEAST_PROBABILITY)

    def _given(
        self, table: FloatArray, bootstrap: FloatArray, missed: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For some draws: p̄ of each class of line, each year's means, and each sighting's weight."""
        classes, years, nothing = self.classes, self.years, np.zeros(len(self.sizes), dtype=np.intp)
        row, mark = (classes.row[self.line_class], classes.mark) if classes else (nothing, nothing)
        by_row, means = (
            np.ones((len(table), years, table.shape[1])),
            np.empty((len(table), years, 3)),
        )
        for year in range(years):
            seen = bootstrap * year_weights(self.year == year)
            if classes:
                by_row[:, year], chance = _biased_sample(table, seen, row, mark)
                seen = seen / chance[:, mark]
            groups = seen * missed
            means[:, year, 0] = groups @ self.sizes / groups.sum(axis=1)
            means[:, year, 1] = groups.sum(axis=1) / seen.sum(axis=1)
        own = missed * by_row[:, self.year, row] / table[:, row, mark]
        for year in range(years):
            means[:, year, 2] = own @ (self.sizes * year_weights(self.year == year))
        return by_row[:, classes.year, classes.row] if classes else by_row[:, 0], means, own


def _biased_sample(
    table: FloatArray, seen: FloatArray, row: IntArray, mark: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Vardi's iteration from the Horvitz-Thompson shares: p̄ of each row, and each mark's chance of a place
    in the sample, up to a factor."""
    in_row, with_mark = _totals(seen, row, table.shape[1]), _totals(seen, mark, table.shape[2])
    shares = _totals(seen / table[:, row, mark], mark, table.shape[2])
    for _ in range(_STEPS):
        mean_probability = np.einsum("drm,dm->dr", table, shares)
        chance = np.einsum("dr,drm->dm", in_row / mean_probability, table)
        shares = with_mark / chance
    return np.einsum("drm,dm->dr", table, shares / shares.sum(axis=1, keepdims=True)), chance


def _totals(values: FloatArray, label: IntArray, labels: int) -> FloatArray:
    """The sum of the columns with each label."""
    places = np.arange(len(label))
    return values @ sparse.csr_array((np.ones(len(label)), (places, label)), (len(label), labels))
