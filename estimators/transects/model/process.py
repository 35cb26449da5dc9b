"""The thinned log-Gaussian Cox process: the joint posterior of density and detection."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, IntArray
from estimators.detection.thinning import ThinnedProcess
from estimators.fields.autoregression import Autoregression
from estimators.inference.criteria import Criteria
from estimators.inference.latent import LatentModel, Precision
from estimators.inference.likelihoods import PoissonProcess
from estimators.inference.nested import Axis, Lattice
from estimators.transects.model.clumping import Clumping, dispersion, dispersion_between_points
from estimators.transects.model.detection_draws import DetectionDraws
from estimators.transects.model.layout import Layout
from estimators.transects.model.sizes import SizeField, SizeProcess
from estimators.transects.reading.effort import Effort

_GROUPS = 20
"""How many values of the hyperparameters the draws come from."""
_VERTICES_AT_ONCE = 32
"""Their draws stay in the processor's cache."""


class Detections(NamedTuple):
    """What a survey's sightings give the process."""

    line: IntArray
    places: FloatArray
    clumping: Clumping
    local_detection: FloatArray
    """By year and vertex, a known factor in the probability of detection."""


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
    """Empty for a model without a field."""
    truncation: float
    line_classes: IntArray
    """Each line's covariate class."""
    pieces: tuple[FloatArray, IntArray, FloatArray]
    """The middle, line and length of each of the shortest pieces on which a sighting can be placed."""
    sizes: SizeProcess | None = None
    """If mean group size may vary over the region."""

    @cached_property
    def autoregression(self) -> Autoregression | None:
        pattern = self.layout.spde.pattern
        return Autoregression.over_years(pattern, self.years) if len(self.axes) == 3 else None

    def prior(self, hyperparameters: Sequence[float]) -> Precision:
        sd, field_range, *correlation = hyperparameters
        space = self.layout.spde.precision(field_range, sd)
        return self.autoregression.precision(space, *correlation) if self.autoregression else space

    def node(self, vertex: IntArray, year: IntArray | int) -> IntArray:
        if not self.axes:
            return 0 * vertex
        return vertex * len(self.years) + year if self.autoregression else vertex

    @cached_property
    def strips(self) -> tuple[IntArray, IntArray, IntArray, FloatArray]:
        """The ground covered, gathered on each vertex, year and covariate class."""
        shares = self.layout.shares.tocoo()
        keys = np.column_stack(
            [shares.col, self.effort.year[shares.row], self.line_classes[shares.row]]
        )
        distinct, place = np.unique(keys, axis=0, return_inverse=True)
        area = np.bincount(place, shares.data * self.effort.covered(self.truncation)[shares.row])
        vertex, year, classes = distinct[area > 0].T
        return vertex, year, classes, area[area > 0]

    def clumping(self, line: IntArray, places: FloatArray, detected: FloatArray) -> Clumping:
        """`detected` is the probability of detection in each class."""
        middles, piece_line, lengths = self.pieces
        years, mesh = self.effort.year, self.layout.mesh
        if not self.effort.points:
            side, lengths = 2 * mesh.edge, lengths * detected[self.line_classes[piece_line]]
            return Clumping(
                dispersion(middles, lengths, years[piece_line], places, years[line], side)
            )
        counts = np.bincount(line, minlength=len(years))
        expected = self._without_field(counts, detected[self.line_classes])
        # The mesh cannot tell apart the points at one vertex, nor the visits to one point.
        nearest = KDTree(mesh.vertices).query(middles)[1]
        units, unit = np.unique([nearest, years], axis=1, return_inverse=True)
        return dispersion_between_points(
            np.bincount(unit, counts),
            np.bincount(unit, expected),
            mesh.vertices[units[0]],
            units[1],
        )

    def _without_field(self, counts: IntArray, detected: FloatArray) -> FloatArray:
        """The count that each line's effort, detection and covariates lead one to expect."""
        design = np.empty((len(counts), len(self.ridge)))
        for year, values in enumerate(self.design):
            lines = np.flatnonzero(self.effort.year == year)
            design[lines] = self.layout.shares[lines] @ values
        exposure = self.effort.covered(self.truncation) * detected
        model = LatentModel(
            PoissonProcess(exposure, counts.sum()), 0 * counts, design, self.ridge,
            np.r_[counts.sum(), counts @ design],
        )  # fmt: skip
        return exposure * np.exp(design @ model.laplace(Precision.of_no_field())[0].mean[1:])

    def posterior(
        self, detection: DetectionDraws, seen: Detections, rng: Generator, with_criteria: bool
    ) -> "Posterior":
        """Where sightings are clumped, the counts' likelihood is a quasi-likelihood."""
        line, places, clumping, local_detection = seen
        vertex, year, classes, area = self.strips
        area = area * local_detection[year, vertex]
        basis = self.layout.mesh.basis(places).tocoo()
        seen_year = self.effort.year[line][basis.row]
        nodes = (self.autoregression or self.layout.spde).pattern.size if self.axes else 1
        event_score = np.r_[
            np.bincount(self.node(basis.col, seen_year), basis.data, nodes),
            basis.data @ self.design[seen_year, basis.col],
        ]
        log_probabilities = detection.log_probabilities
        sightings = ThinnedProcess(
            self.node(vertex, year), self.design[year, vertex], self.ridge, area, classes, event_score,
            np.bincount(self.line_classes[line], minlength=log_probabilities.shape[1]), *clumping,
        )  # fmt: skip
        joint = sightings.posterior(
            detection.joined(),
            log_probabilities,
            self if self.axes else None,
            _GROUPS,
            rng,
            with_criteria,
        )
        parameters, marks = detection.parted(joint.detection)
        return Posterior(
            self, joint.lattice, joint.field, joint.coefficients, parameters, marks, clumping.dispersion,
            joint.criteria,
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Posterior:
    """Joint draws: one column each of `field` and `coefficients`, and one row of `detection` and `marks`.

    With two observers, the groups are those that would be seen if they were on the line.
    """

    process: Process
    lattice: Lattice | None
    field: FloatArray
    coefficients: FloatArray
    detection: FloatArray
    marks: FloatArray | None
    """As `MarkDraws.by_year`."""
    dispersion: float
    criteria: Criteria | None

    def field_at(self, vertices: IntArray, year: int) -> FloatArray:
        return self.field[self.process.node(vertices, year)]

    def log_density(self, vertices: IntArray, year: int) -> FloatArray:
        return (
            self.field_at(vertices, year) + self.process.design[year, vertices] @ self.coefficients
        )

    def groups(self, areas: FloatArray, year: int, sizes: SizeField | None = None) -> FloatArray:
        """Draws of the groups expected on these areas of the vertices, or with `sizes` of the animals."""
        total, used = np.zeros(self.field.shape[1]), np.flatnonzero(areas)
        for vertices in np.array_split(used, 1 + len(used) // _VERTICES_AT_ONCE):
            logs = self.log_density(vertices, year)
            if sizes:
                logs += sizes.log_mean(vertices, year)
            total += areas[vertices] @ np.exp(np.minimum(logs, 60, out=logs), out=logs)
        return total
