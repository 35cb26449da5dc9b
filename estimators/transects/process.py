"""The thinned log-Gaussian Cox process: the joint posterior of density and detection.

The likelihood is the product of two exact factors. One is the density of each distance, given that
the group was seen. The other is a Poisson process along the lines, with intensity λ·2w·p, where p is
the mean detection of a line's conditions. The common level of p only shifts the intercept, so it is
carried by draws from the first factor. Differences in p between conditions enter the second as
coefficients, so that the counts inform them too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import sparse

from estimators.arrays import FloatArray, IntArray
from estimators.inference.draws import resampled
from estimators.inference.latent import LatentPoisson, Precision
from estimators.inference.nested import Axis, Lattice, explore
from estimators.spatial.spde import Autoregression
from estimators.transects.conventional import Effort
from estimators.transects.curves import Distances
from estimators.transects.detection import posterior_draws
from estimators.transects.layout import Layout

_GROUPS = 20
"""How many values of the hyperparameters the draws come from."""
_PAIRS = 50


@dataclass(frozen=True, eq=False)
class Process:
    """The model for a layout, before any sighting."""

    layout: Layout
    effort: Effort
    years: FloatArray
    design: FloatArray
    """Indexed by year, vertex and coefficient. The first is the intercept."""
    ridge: FloatArray
    axes: tuple[Axis, ...]
    truncation: float
    conditions: IntArray
    """Each line's class of detection."""

    @cached_property
    def drift(self) -> Autoregression | None:
        return (
            Autoregression.of(self.layout.spde.pattern, self.years) if len(self.axes) == 3 else None
        )

    def prior(self, hyperparameters: Sequence[float]) -> Precision:
        sd, reach, *correlation = hyperparameters
        space = self.layout.spde.precision(reach, sd)
        return self.drift.precision(space, *correlation) if self.drift else space

    def node(self, vertex: IntArray, year: IntArray | int) -> IntArray:
        return vertex * len(self.years) + year if self.drift else vertex

    @cached_property
    def strips(self) -> tuple[IntArray, IntArray, IntArray, FloatArray]:
        """The strips' area gathered on each vertex, year and class of detection."""
        shares = self.layout.shares.tocoo()
        keys = np.column_stack(
            [shares.col, self.effort.year[shares.row], self.conditions[shares.row]]
        )
        distinct, place = np.unique(keys, axis=0, return_inverse=True)
        area = np.bincount(
            place, 2 * self.truncation * shares.data * self.effort.length[shares.row]
        )
        vertex, year, condition = distinct[area > 0].T
        return vertex, year, condition, area[area > 0]

    def posterior(
        self, distances: Distances, line: IntArray, basis: sparse.csr_array, rng: Generator
    ) -> "Posterior":
        """`basis` holds each sighting's weights on the vertices."""
        curves = posterior_draws(distances, 2 * _GROUPS * _PAIRS, rng)
        log_chances = np.log(distances.curve.mean_chance(curves))
        level = log_chances.mean(axis=1)
        scores, loadings = _principal(
            log_chances - level[:, None], distances.curve.conditions.shape[1]
        )
        offsets = (log_chances - level[:, None]).mean(axis=0)

        vertex, year, condition, area = self.strips
        seen = basis.tocoo()
        seen_year = self.effort.year[line][seen.row]
        observed = np.r_[
            np.bincount(
                self.node(seen.col, seen_year),
                seen.data,
                (self.drift or self.layout.spde).pattern.size,
            ),
            seen.data @ self.design[seen_year, seen.col],
            loadings[self.conditions[line]].sum(axis=0),
        ]
        likelihood = LatentPoisson(
            self.node(vertex, year),
            np.hstack([self.design[year, vertex], loadings[condition]]),
            area * np.exp(offsets[condition]),
            observed,
            np.r_[self.ridge, np.ones(loadings.shape[1])],
        )

        def marginal(
            hyperparameters: Sequence[float], near: FloatArray | None
        ) -> tuple[FloatArray, float]:
            gaussian, evidence = likelihood.laplace(self.prior(hyperparameters), near)
            return gaussian.mean, evidence

        lattice = explore(marginal, self.axes)
        draws = np.hstack(
            [
                likelihood.draw(
                    self.prior(lattice.values(point)), lattice.states[point], rng, share * _PAIRS
                ).astype(np.float32)
                for point, share in lattice.representatives(_GROUPS)
            ]
        )
        draws, contrasts = np.split(draws, [likelihood.nodes + len(self.ridge)])
        if len(contrasts):
            picks = _reweighted(scores, contrasts, rng)
            curves, level = curves[picks], level[picks]
            # Each draw of density moves as far as its curve's contrasts differ from its own.
            centred = contrasts - contrasts.mean(axis=1, keepdims=True)
            draws += (
                draws @ np.linalg.pinv(centred) @ (scores[picks].T - contrasts).astype(np.float32)
            )
        field, coefficients = draws[: likelihood.nodes], draws[likelihood.nodes :].astype(float)
        coefficients[0] -= level
        return Posterior(self, lattice, field, coefficients, curves)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one column each of `field` and `coefficients`, and one row of `curves`."""

    process: Process
    lattice: Lattice
    field: FloatArray
    coefficients: FloatArray
    curves: FloatArray

    def field_at(self, vertices: IntArray, year: int) -> FloatArray:
        return self.field[self.process.node(vertices, year)]

    def log_density(self, vertices: IntArray, year: int) -> FloatArray:
        return (
            self.field_at(vertices, year) + self.process.design[year, vertices] @ self.coefficients
        )

    def groups(self, areas: FloatArray, year: int) -> FloatArray:
        """Draws of the groups expected on these areas of the vertices."""
        total, used = np.zeros(self.field.shape[1]), np.flatnonzero(areas)
        for vertices in np.array_split(used, 1 + len(used) // 1000):
            total += areas[vertices] @ np.exp(np.minimum(self.log_density(vertices, year), 60))
        return total


def _reweighted(scores: FloatArray, contrasts: FloatArray, rng: Generator) -> IntArray:
    """Resample the curves by what the counts say of their contrasts.

    That is the contrasts' posterior over the standard normal prior that stood in for the distances.
    """
    precision = np.linalg.inv(np.atleast_2d(np.cov(contrasts)))
    values, vectors = np.linalg.eigh(precision)
    along = scores @ vectors
    logs = scores @ precision @ contrasts.mean(axis=1) - along**2 @ np.maximum(values - 1, 0) / 2
    return resampled(logs, len(scores), rng)


def _principal(contrasts: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """Standardised scores for each draw, and loadings for each class, of the few ways classes differ."""
    if not most:
        return np.zeros((len(contrasts), 0)), np.zeros((contrasts.shape[1], 0))
    left, values, right = np.linalg.svd(contrasts - contrasts.mean(axis=0), full_matrices=False)
    kept = min(most + 1, int((values > 0.02 * values[0]).sum()))
    root = np.sqrt(len(contrasts))
    return left[:, :kept] * root, right[:kept].T * values[:kept] / root
