"""Mean group size over the region: log mean size is the covariates, the year and a Matérn field of its own.

Sizes have a gamma quasi-likelihood, which needs only that their coefficient of variation is the same
everywhere. In minus the log of the mean, that has the form of a Poisson process's likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.special import fdtrc

from estimators.core.arrays import FloatArray, IntArray
from estimators.fields.priors import matern_axes
from estimators.inference.latent import DRAWS, LatentModel, Precision
from estimators.inference.likelihoods import PoissonProcess
from estimators.inference.nested import Lattice
from estimators.transects.model.layout import Layout

_EFFECT_SD = 0.5
"""Of a standardised covariate's effect on log mean size, and of a year's."""
_GROUPS = 10
_NEIGHBOURS = 8
_LEAST_SQUARED_CV = 0.01
_MOST_RELATIVE_VARIANCE = 0.25
"""Of the mean of all sizes. Much beyond it, that mean's posterior would have no variance."""


@dataclass(frozen=True, eq=False)
class SizeField:
    """Draws of log mean size, one column each."""

    design: FloatArray
    lattice: Lattice
    field: FloatArray
    coefficients: FloatArray

    def log_mean(self, vertices: IntArray, year: int) -> FloatArray:
        return self.field[vertices] + self.design[year, vertices] @ self.coefficients

    def typical(self) -> FloatArray:
        """The mean of the draws, by year and vertex."""
        return self.field.mean(axis=1) + self.design @ self.coefficients.mean(axis=1)

    def over(self, other: "SizeField") -> "SizeField":
        """Divided by another's typical value."""
        return replace(
            self,
            field=self.field - other.field.mean(axis=1, keepdims=True),
            coefficients=self.coefficients - other.coefficients.mean(axis=1, keepdims=True),
        )


@dataclass(frozen=True, eq=False)
class SizeProcess:
    layout: Layout
    covariates: FloatArray
    """Standardised, and indexed by year, vertex and covariate."""

    def posterior(
        self,
        sizes: FloatArray,
        places: FloatArray,
        year: IntArray,
        cluster: IntArray,
        rng: Generator,
    ) -> SizeField:
        """Sightings of one `cluster` may be of the same group."""
        layout, design, usual = self.layout, self._design(), sizes.mean()
        shape = 1 / _squared_cv(sizes, places, cluster)
        seen = layout.mesh.basis(places).tocoo()
        rows, row = np.unique([seen.col, year[seen.row]], axis=1, return_inverse=True)
        vertex, counts = rows[0], np.bincount(row, shape * seen.data)
        summed = np.bincount(row, shape * seen.data * sizes[seen.row] / usual)
        at_rows, nodes = design[rows[1], vertex], len(layout.areas)
        model = LatentModel(
            PoissonProcess(summed, counts.sum()), vertex, at_rows,
            np.r_[0, np.full(design.shape[2] - 1, _EFFECT_SD**-2)],
            np.r_[np.bincount(vertex, counts, nodes), counts @ at_rows],
        )  # fmt: skip
        axes = matern_axes("pc", layout.domain, layout.domain / 10, 1.5, autoregressive=False)
        lattice, _, draws = model.nested(self._prior, axes, _GROUPS, rng)
        # Both fields' draws come in the order of their hyperparameters, which must not pair them.
        field, coefficients = np.split(-draws[:, rng.permutation(DRAWS)], [nodes])
        # The sizes fitted to the sightings must add up to those seen, or smoothing would move the total.
        fitted = counts @ np.exp(field[vertex] + at_rows @ coefficients) / counts.sum()
        coefficients[0] += np.log(usual / np.minimum(fitted, np.quantile(fitted, 0.99)).mean())
        return SizeField(design, lattice, field, coefficients.astype(float))

    def _prior(self, hyperparameters: Sequence[float]) -> Precision:
        sd, field_range = hyperparameters
        return self.layout.spde.precision(field_range, sd)

    def _design(self) -> FloatArray:
        years, vertices, _ = self.covariates.shape
        levels = np.broadcast_to(np.eye(years)[:, None], (years, vertices, years))
        ones = np.ones((years, vertices, 1))
        return np.concatenate([ones, self.covariates, *([levels] if years > 1 else [])], axis=2)


def _squared_cv(sizes: FloatArray, places: FloatArray, cluster: IntArray) -> float:
    """Of sizes about their local mean, from each cluster's departure from the mean of those nearest.

    It is a ratio of sums, so that the few large groups that sway the total sway its error too.
    """
    count = np.bincount(cluster)
    most = len(sizes) * _MOST_RELATIVE_VARIANCE
    if len(count) < 2:
        return most
    means = np.bincount(cluster, sizes) / count
    middles = places[np.unique(cluster, return_index=True)[1]]
    near = KDTree(middles).query(middles, min(_NEIGHBOURS + 1, len(middles)))[1]
    others = count[near] * (near != np.arange(len(count))[:, None])
    local = np.average(means[near], axis=1, weights=others)
    squares = count * (means - local) ** 2 / (1 + count / others.sum(axis=1))
    return float(np.clip(squares.sum() / (means @ local), _LEAST_SQUARED_CV, most))


def spatial_variation(
    values: FloatArray, places: FloatArray, year: IntArray, cell: float
) -> tuple[float, float]:
    """How far the log of a mark varies smoothly over the region: its SD there, and the p-value of none.

    It takes the better of a plane and a cubic surface, beside each year's level. Sightings in one
    `cell` count once, since they may be of one herd.
    """
    keys = np.column_stack([np.floor(places / cell), year])
    _, first, unit = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    logs, count = np.bincount(unit, np.log(values)) / np.bincount(unit), len(first)
    x, y = ((places[first] - places[first].mean(axis=0)) / (np.ptp(places) or 1)).T
    levels = year[first, None] == np.unique(year)

    def fitted(degree: int) -> tuple[float, int]:
        powers = [
            x**i * y ** (total - i) for total in range(1, degree + 1) for i in range(total + 1)
        ]
        design = np.column_stack([levels, *powers]).astype(float)
        coefficients, _, rank, _ = np.linalg.lstsq(design, logs, rcond=1e-9)
        return float(((logs - design @ coefficients) ** 2).sum()), int(rank)

    (spread, fewest), found = fitted(0), (0.0, 1.0)
    for left, rank in map(fitted, (1, 3)):
        if spread > 1e-12 and rank > fewest and count > 2 * rank:
            noise, terms = max(left, 1e-12) / (count - rank), rank - fewest
            p_value = min(
                1.0, 2 * float(fdtrc(terms, count - rank, (spread - left) / terms / noise))
            )
            if p_value < found[1]:
                found = float(np.sqrt(max(spread - left - terms * noise, 0) / count)), p_value
    return found
