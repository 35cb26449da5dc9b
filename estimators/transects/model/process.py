"""The thinned log-Gaussian Cox process: the joint posterior of density and detection."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.distance_fit import posterior_draws
from estimators.detection.distances import Distances
from estimators.detection.samplers import strip_area
from estimators.detection.thinning import ThinnedProcess
from estimators.fields.autoregression import Autoregression
from estimators.inference.latent import DRAWS, Precision
from estimators.inference.nested import Axis, Lattice
from estimators.transects.model.clumping import dispersion
from estimators.transects.model.layout import Layout
from estimators.transects.reading.effort import Effort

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
    line_classes: IntArray
    """Each line's covariate class."""
    pieces: tuple[FloatArray, IntArray, FloatArray]
    """The middle, line and length of each of the shortest pieces on which a sighting can be placed."""

    @cached_property
    def autoregression(self) -> Autoregression | None:
        pattern = self.layout.spde.pattern
        return Autoregression.over_years(pattern, self.years) if len(self.axes) == 3 else None

    def prior(self, hyperparameters: Sequence[float]) -> Precision:
        sd, field_range, *correlation = hyperparameters
        space = self.layout.spde.precision(field_range, sd)
        return self.autoregression.precision(space, *correlation) if self.autoregression else space

    def node(self, vertex: IntArray, year: IntArray | int) -> IntArray:
        return vertex * len(self.years) + year if self.autoregression else vertex

    @cached_property
    def strips(self) -> tuple[IntArray, IntArray, IntArray, FloatArray]:
        """The strips' area gathered on each vertex, year and covariate class."""
        shares = self.layout.shares.tocoo()
        keys = np.column_stack(
            [shares.col, self.effort.year[shares.row], self.line_classes[shares.row]]
        )
        distinct, place = np.unique(keys, axis=0, return_inverse=True)
        area = np.bincount(
            place, shares.data * strip_area(self.truncation, self.effort.length[shares.row])
        )
        vertex, year, classes = distinct[area > 0].T
        return vertex, year, classes, area[area > 0]

    def posterior(
        self, distances: Distances, line: IntArray, places: FloatArray, rng: Generator
    ) -> "Posterior":
        """Where sightings are clumped, the counts' likelihood is a quasi-likelihood."""
        mesh, years = self.layout.mesh, self.effort.year
        middles, piece_line, lengths = self.pieces
        clumping = dispersion(
            middles, lengths, years[piece_line], places, years[line], 2 * mesh.edge
        )
        vertex, year, classes, area = self.strips
        seen = mesh.basis(places).tocoo()
        seen_year = years[line][seen.row]
        nodes = (self.autoregression or self.layout.spde).pattern.size
        event_score = np.r_[
            np.bincount(self.node(seen.col, seen_year), seen.data, nodes),
            seen.data @ self.design[seen_year, seen.col],
        ]
        function = distances.detection_function
        sightings = ThinnedProcess(
            self.node(vertex, year), self.design[year, vertex], self.ridge, area, classes, event_score,
            np.bincount(self.line_classes[line], minlength=len(function.covariate_classes)), clumping,
        )  # fmt: skip
        detection = posterior_draws(distances, DRAWS, rng)
        log_probabilities = np.log(function.mean_probability(detection))
        joint = sightings.posterior(detection, log_probabilities, self, _GROUPS, rng)
        assert joint.lattice is not None
        detection = joint.detection.clip(*function.bounds.T)
        return Posterior(self, joint.lattice, joint.field, joint.coefficients, detection, clumping)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one column each of `field` and `coefficients`, and one row of `detection`."""

    process: Process
    lattice: Lattice
    field: FloatArray
    coefficients: FloatArray
    detection: FloatArray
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
