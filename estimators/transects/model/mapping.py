"""The settings of the density map, and the model that they make of a survey."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.errors import InputError
from estimators.covariates.terms import Term
from estimators.fields.priors import matern_axes
from estimators.spatial.units import length
from estimators.transects.model.classes import LineClasses
from estimators.transects.model.covariates import DensityDesign, density_design
from estimators.transects.model.layout import USUAL_NODES, Layout, edge_for, middles
from estimators.transects.model.process import Process
from estimators.transects.model.sizes import SizeProcess
from estimators.transects.model.stretches import Stretches
from estimators.transects.reading.data import SurveyData

_AUTOREGRESSIVE_NODES = 150
_MOST_FACTOR_CELLS = 4e7


@dataclass(frozen=True, eq=False)
class Mapping:
    data: SurveyData
    truncation: float
    classes: LineClasses
    terms: tuple[Term, ...]
    centring: str
    year_effects: str | None
    field: str
    mesh_nodes: int | None
    mesh_size: str | float | None
    geometry: str | None
    prior: str
    prior_range: str | float | None
    prior_sd: float | None
    size_varies: bool = False
    compared: bool = False
    """Whether other models of density are set beside it."""

    @property
    def autoregressive(self) -> bool:
        return self.field == "ar1"

    @property
    def line_classes(self) -> IntArray:
        return self.classes.line

    @property
    def nodes(self) -> int | None:
        """The vertices wanted in the region. None if the edge is given instead."""
        usual = _AUTOREGRESSIVE_NODES if self.autoregressive else USUAL_NODES
        return self.mesh_nodes or usual if self.mesh_size is None else None

    @cached_property
    def edge(self) -> float:
        """In the plane's unit."""
        plane, region = self.data.plane, self.data.region
        if self.mesh_size is None:
            return edge_for(region, self.nodes or USUAL_NODES)
        edge = length(self.mesh_size, plane.metres_a_unit, "`--mesh-size`")
        if edge > edge_for(region, 4):
            raise InputError(
                f"`--mesh-size` is {plane.length_text(edge)}, which is too large for the region."
            )
        return edge

    @cached_property
    def layout(self) -> Layout:
        data, key = self.data, (self.edge, self.geometry)
        assert data.lines is not None
        make = partial(
            Layout.for_region, data.plane, data.region, data.lines.shapes, data.land, *key
        )
        return data.cache.get("layout", key, make)

    @property
    def free_years(self) -> bool:
        return self.year_effects == "free" if self.year_effects else self.centring == "none"

    @cached_property
    def design(self) -> DensityDesign:
        return density_design(self.data, self.layout, self.terms, self.centring, self.free_years)

    def process(self) -> Process:
        data, layout, plane = self.data, self.layout, self.data.plane
        years = np.arange(len(data.years), dtype=float)
        if all(year.isdigit() for year in data.years):
            calendar = np.array(data.years, float)
            years = calendar if (np.diff(calendar) > 0).all() else years
        if self.autoregressive and len(years) < 2:
            raise InputError(
                "A field that drifts needs two or more years. Name their column with `--years`."
            )
        if self.autoregressive and layout.spde.pattern.cost * len(years) ** 2 > _MOST_FACTOR_CELLS:
            raise InputError(
                "A field that drifts over so many years needs a coarser mesh. Lower `--mesh-nodes`."
            )
        prior_range = (
            self.prior_range
            and length(self.prior_range, plane.metres_a_unit, "`--prior-range`") * plane.reported
        )
        axes = matern_axes(
            self.prior, layout.domain, prior_range or None, self.prior_sd, self.autoregressive
        )
        covariates = self.design.values[..., 1 : 1 + len(self.design.covariates)]
        return Process(
            layout,
            data.effort,
            years,
            self.design.values,
            self.design.ridge,
            () if self.field == "none" else axes,
            self.truncation,
            self.line_classes,
            self._pieces(),
            SizeProcess(layout, covariates) if self.size_varies else None,
        )

    def _pieces(self) -> tuple[FloatArray, IntArray, FloatArray]:
        lines, lengths = self.data.lines, self.data.effort.length * self.data.effort.fraction
        assert lines is not None
        if self.data.effort.points or not self.data.sightings.placed:
            return middles(lines.shapes), np.arange(len(lengths)), lengths
        short = Stretches.along(lines.shapes, lengths, self.edge / 12)
        return short.ends.mean(axis=1), short.line, short.length

    def places(self, kept: BoolArray) -> FloatArray:
        """Where the sightings count: at their point, or along their line.

        Effort is gathered along the line. A sighting so far off it that it could lie in other triangles
        is moved on to the line, or it would raise density where nobody is taken to have looked.
        """
        seen = self.data.sightings
        if self.data.effort.points:
            assert self.data.lines is not None
            return middles(self.data.lines.shapes)[seen.line[kept]]
        assert seen.places is not None
        assert seen.on_line is not None
        far = np.hypot(*(seen.places - seen.on_line).T) > self.edge / 4
        return np.where(far[:, None], seen.on_line, seen.places)[kept]


def why_unmapped(data: SurveyData) -> str:
    """For a fit without a `Mapping`."""
    if data.lines is None:
        sampler = "points" if data.effort.points else "lines"
        return f"There is no density map: it needs {sampler} with positions, and `--region`."
    return (
        "There is no density map under full independence, which fits no curve to the distances. For a "
        "map, set `--independence` to point."
    )
