"""A grid survey, checked and placed on a plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from estimators.arrays import BoolArray, FloatArray, ShapeArray
from estimators.errors import InputError, counted
from estimators.formatting import Summarised, number
from estimators.grid import frame
from estimators.grid.flown import read_site_counts
from estimators.grid.roles import likely_sites, likely_trials
from estimators.grid.trials import Trials, read_trials
from estimators.io import suspicions
from estimators.io.alignment import alone
from estimators.io.layer import Layer, located
from estimators.io.sources import Source, load
from estimators.results import Check, Input
from estimators.spatial.cells import cells_around
from estimators.spatial.projection import Plane


@dataclass(frozen=True, eq=False)
class SurveyData:
    """The internals of a `Survey`."""

    plane: Plane
    sites: Layer
    points: FloatArray
    areas: frame.Areas
    strata: NDArray[np.object_]
    """Each site's stratum; all empty if there are none."""
    counts: FloatArray
    count_columns: tuple[str, ...]
    trials: Trials | None
    cautions: tuple[Check, ...]

    @property
    def flown(self) -> BoolArray:
        return ~np.isnan(self.counts)

    @property
    def has_polygons(self) -> bool:
        return bool(shapely.area(self.sites.shapes).all())

    @cached_property
    def unused_strata(self) -> list[tuple[str, Check]]:
        return [] if self.strata.any() else list(frame.unused_strata(self.sites.table, self.flown))

    @cached_property
    def cells(self) -> ShapeArray:
        """The sites' polygons, or cells made up around their points."""
        return self.sites.shapes if self.has_polygons else cells_around(self.points)

    @cached_property
    def outline(self) -> shapely.Geometry:
        # Neighbouring cells seldom meet exactly, and would leave hairline gaps.
        margin = float(np.sqrt(np.median(shapely.area(self.cells)))) / 50
        joined = shapely.union_all(shapely.buffer(self.cells, margin, join_style="mitre"))
        return joined.buffer(-margin, join_style="mitre").simplify(margin / 4)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(Summarised):
    """Every site of a frame, with counts on those that were flown, and perhaps sightability trials.

    `sites` holds points or polygons, and `trials` one row a trial. Each is a GeoDataFrame, a
    DataFrame or a file. A site was not flown if its count is blank, or if the column `surveyed`
    says so. `count` may add columns up, as in "adult+calf". The other arguments are the command
    line's flags of the same names. Columns left unnamed are guessed, and `notes` says how.
    """

    notes: tuple[str, ...]
    _data: SurveyData
    _inputs: tuple[Input, ...]

    def __init__(
        self,
        sites: Source,
        count: str | None = None,
        *,
        surveyed: str | None = None,
        strata: str | None = None,
        area: str | None = None,
        area_unit: str | None = None,
        trials: Source | None = None,
        seen: str | None = None,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
    ) -> None:
        if seen is not None and trials is None:
            raise InputError("`--seen` names a column of the trials. Give them with `--trials`.")
        layer = located(load(sites, "sites", likely_sites), x, y)
        table = layer.table
        if (nowhere := shapely.is_missing(layer.shapes)).any():
            raise table.error(
                f"there is no position in {table.rows(nowhere)}. Add it, or delete the row if that "
                "site is not part of the frame."
            )
        strata = None if strata is None else table.column(strata, "--strata")
        counts = read_site_counts(layer, count, surveyed, [strata, area])
        plane, layer = alone(layer, crs)
        areas = frame.read_areas(layer, plane, area, area_unit)
        points = shapely.get_coordinates(shapely.centroid(layer.shapes))
        if len(points) < len(layer.shapes):
            raise table.error(
                f"the shape in {table.rows(shapely.is_empty(layer.shapes))} is empty."
            )
        sightings = (
            None if trials is None else read_trials(load(trials, "trials", likely_trials), seen)
        )

        flown = ~np.isnan(counts.values)
        cautions = (
            *counts.cautions,
            *suspicions.count_codes(table.only(flown), counts.values[flown]),
            *suspicions.several_surveys(table),
            *areas.cautions,
            *frame.position_checks(table, points, plane),
            *(sightings.cautions if sightings else ()),
        )
        counts.values.flags.writeable = False
        data = SurveyData(
            plane, layer, points, areas, frame.read_strata(table, strata), counts.values,
            tuple(counts.columns), sightings, cautions,
        )  # fmt: skip
        notes = (*counts.notes, *layer.notes, *areas.notes, *(sightings.notes if sightings else ()))
        inputs = (
            layer.as_input(
                "sites",
                count=counts.columns,
                surveyed=counts.flag,
                strata=strata,
                area=areas.column,
            ),
            *([sightings.table.as_input("trials", seen=sightings.column)] if sightings else []),
        )
        object.__setattr__(self, "_data", data)
        object.__setattr__(self, "_inputs", inputs)
        object.__setattr__(self, "notes", notes)

    @property
    def crs(self) -> pyproj.CRS | None:
        """The coordinate system in which distances are measured and results are mapped."""
        return self._data.plane.crs

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """Each site's stratum, area and count, labelled by its row in the input. NaN is not flown."""
        data = self._data
        return gpd.GeoDataFrame(
            {"stratum": data.strata.copy(), "area": data.areas.values, "count": data.counts},
            index=data.sites.table.frame.index,
            geometry=data.sites.shapes.copy(),
            crs=self.crs,
            copy=True,
        )

    @property
    def region(self) -> gpd.GeoSeries:
        """The outline of the sites. For points it is a sketch, and no estimate depends on it."""
        return gpd.GeoSeries([self._data.outline], crs=self.crs)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        data, trials = self._data, self._data.trials
        return f"Grid survey of {counted(len(data.counts), 'site')}", [
            ("Counted", f"{number(np.nansum(data.counts))} in {counted(data.flown.sum(), 'site')}"),
            ("Strata", ", ".join(sorted(set(data.strata))) or "none"),
            (
                "Trials",
                f"{trials.seen.sum():,.0f} seen of {len(trials.seen):,}" if trials else "none",
            ),
            *(("Warning", str(check)) for check in data.cautions),
            *(("Note", note) for note in self.notes),
        ]


def read(sites: Source, count: str | None = None, **settings: Any) -> Survey:
    """Read a survey from files. The settings are those of `Survey`."""
    return Survey(sites, count, **settings)
