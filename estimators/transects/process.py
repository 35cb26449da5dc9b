"""The thinned log-Gaussian Cox process: the joint posterior of density and detection."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from estimators.arrays import FloatArray, IntArray
from estimators.inference.latent import DRAWS, LatentPoisson, Precision
from estimators.inference.nested import Axis, Lattice
from estimators.inference.thinning import Thinning
from estimators.spatial.spde import Autoregression
from estimators.transects.clumping import dispersion
from estimators.transects.conventional import Effort
from estimators.transects.curves import Distances
from estimators.transects.detection import posterior_draws
from estimators.transects.layout import Layout

_GROUPS = 20
"""How many values of the hyperparameters the draws come from."""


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
    pieces: tuple[FloatArray, IntArray, FloatArray]
    """The middle, line and length of each of the shortest pieces on which a sighting can be placed."""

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
        self, distances: Distances, line: IntArray, places: FloatArray, rng: Generator
    ) -> "Posterior":
        """Where sightings are clumped, the counts' likelihood is a quasi-likelihood."""
        mesh, (middles, piece_line, lengths), years = (
            self.layout.mesh,
            self.pieces,
            self.effort.year,
        )
        clumping = dispersion(
            middles, lengths, years[piece_line], places, years[line], 2 * mesh.edge
        )
        curves = posterior_draws(distances, DRAWS, rng)
        thinning = Thinning.of(np.log(distances.curve.mean_chance(curves)), distances.curve.size)
        loadings = thinning.loadings
        vertex, year, condition, area = self.strips
        seen = mesh.basis(places).tocoo()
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
            area * np.exp(thinning.offsets[condition]) / clumping,
            observed / clumping,
            np.r_[self.ridge, thinning.ridge],
        )
        lattice, _, draws = likelihood.nested(self.prior, self.axes, _GROUPS, rng)
        curves, draws = thinning.paired(curves, draws, likelihood.nodes, rng)
        field, coefficients = np.split(draws, [likelihood.nodes])
        return Posterior(
            self,
            lattice,
            field,
            coefficients.astype(float),
            curves.clip(*distances.curve.bounds.T),
            clumping,
        )


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one column each of `field` and `coefficients`, and one row of `curves`."""

    process: Process
    lattice: Lattice
    field: FloatArray
    coefficients: FloatArray
    curves: FloatArray
    dispersion: float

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
