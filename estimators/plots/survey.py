"""A plot survey, checked and placed on a plane."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from estimators.arrays import FloatArray
from estimators.errors import counted
from estimators.formatting import Summarised, number, percent
from estimators.io import columns, suspicions
from estimators.io.alignment import align, placed
from estimators.io.files import Source, load
from estimators.io.layer import Layer, as_polygons, located
from estimators.io.table import Table
from estimators.plots import options
from estimators.plots.edges import Placement, place_plots
from estimators.plots.footprints import with_footprints
from estimators.results import Check
from estimators.spatial.projection import Plane
from estimators.surface import Pixels, pixels_over

_LEAST_PLOTS = 2


@dataclass(frozen=True, eq=False)
class SurveyData:
    """The internals of a `Survey`."""

    plane: Plane
    plots: Layer
    """The plots in use, whole, on the plane."""
    region_parts: Layer
    covariate_map: Layer | None
    counts: FloatArray
    placement: Placement
    cautions: tuple[Check, ...]
    _grids: dict[tuple[int, str], Pixels] = field(default_factory=dict)

    def pixels(self, across: int, crs: Any) -> Pixels:
        """A grid over the region, kept because every refit maps the same one."""
        if (key := (across, str(crs))) not in self._grids:
            self._grids[key] = pixels_over(self.placement.layout.region, self.plane, across, crs)
        return self._grids[key]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(Summarised):
    """Counts in plots, and the region for which a total is wanted.

    `plots` holds polygons, or points with an `area`; `region` holds the outline. Each is a
    GeoDataFrame, a DataFrame or a file. Columns left unnamed are guessed, and `notes` says how.
    `covariate_map` gives the covariates between the plots, as points or polygons. The other
    arguments are the command line's flags of the same names.
    """

    notes: tuple[str, ...]
    _data: SurveyData

    def __init__(
        self,
        plots: Source,
        region: Source,
        count: str | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
        area: str | float | None = None,
        area_unit: str | None = None,
        edges: str = "auto",
        overlap: str = "auto",
        covariate_map: Source | None = None,
    ) -> None:
        edges, overlap = options.EDGES.check(edges), options.OVERLAP.check(overlap)
        layer = located(load(plots, "plots", likely_plots), x, y)
        outline = as_polygons(located(load(region, "region", likely_region)))
        _refuse_exchanged(layer, outline)
        count, notes = columns.count_column(layer, count)
        layer, counts, cautions = _counted_plots(layer, count)
        own_crs = layer.crs
        plane, layer, outline, whole = align(layer, outline, crs)
        layer = with_footprints(layer, plane, own_crs, area, area_unit)
        placement = place_plots(layer, counts, whole, edges, overlap)
        if placement.kept.sum() < _LEAST_PLOTS and placement.layout.sampled_fraction < 1:
            raise layer.table.error("only one counted plot lies in the region, which is too few.")
        covariates = None
        if covariate_map is not None:
            covariates = placed(located(load(covariate_map, "covariate map")), plane, whole)
            notes += covariates.notes

        counts = counts[placement.kept]
        counts.flags.writeable = False
        layer = layer.only(placement.kept)
        cautions += suspicions.count_codes(layer.table, counts)
        cautions += suspicions.several_surveys(layer.table)
        cautions += suspicions.overlapping_parts(outline, whole)
        data = SurveyData(
            plane, layer, outline, covariates, counts, placement,
            (*cautions, *placement.cautions),
        )  # fmt: skip
        object.__setattr__(self, "_data", data)
        object.__setattr__(self, "notes", (*notes, *layer.notes, *outline.notes, *placement.notes))

    @property
    def crs(self) -> pyproj.CRS | None:
        """The coordinate system in which areas are measured and results are mapped."""
        return self._data.plane.crs

    @property
    def plots(self) -> gpd.GeoDataFrame:
        """The plots in use and their counts, labelled by their rows in the input."""
        data = self._data
        return gpd.GeoDataFrame(
            {"count": data.counts.astype(int)},
            index=data.plots.table.frame.index,
            geometry=data.plots.shapes.copy(),
            crs=self.crs,
        )

    @property
    def region(self) -> gpd.GeoSeries:
        return gpd.GeoSeries([self._data.placement.layout.region], crs=self.crs)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        data, layout = self._data, self._data.placement.layout
        return f"Plot survey of {counted(len(data.counts), 'plot')}", [
            (
                "Counted",
                f"{number(data.counts.sum())} in {counted((data.counts > 0).sum(), 'plot')}",
            ),
            ("Region", data.plane.area_text(layout.whole.area)),
            ("Sampled", percent(layout.sampled_fraction)),
            *(("Warning", str(check)) for check in data.cautions),
            *(("Note", note) for note in self.notes),
        ]


def read(plots: Source, region: Source, count: str | None = None, **settings: Any) -> Survey:
    """Read a survey from files: shapefiles (loose or zipped), GeoPackage, GeoJSON or CSV.

    `file.gpkg:layer` names one layer of several. The settings are those of `Survey`.
    """
    return Survey(plots, region, count, **settings)


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)
    if len(tables) > 1:
        others = [table for table in tables if table is not roles["region"]]
        roles["plots"] = roles["plots"] or likely_plots(others)
        roles["region"] = roles["region"] or likely_region(tables, roles["plots"])
    return roles


def likely_plots(tables: Sequence[Table]) -> Table:
    """The longest table that has a column of counts. One shape alone is an outline."""
    return max(tables, key=lambda t: (len(t.frame) > 1, columns.has_counts(t), len(t.frame)))


def likely_region(tables: Sequence[Table], plots: Table | None = None) -> Table:
    """The shortest layer of polygons, and among equals one that names its coordinate system."""

    def rank(table: Table) -> tuple[bool, int, bool]:
        polygons = (
            table.has_shapes and (shapely.get_dimensions(table.frame.geometry.values) == 2).any()
        )
        return bool(polygons), -len(table.frame), table.has_shapes and table.frame.crs is not None

    plots = plots or likely_plots(tables)
    return max([table for table in tables if table is not plots] or tables, key=rank)


def _refuse_exchanged(plots: Layer, region: Layer) -> None:
    if len(plots.shapes) == 1 and len(region.shapes) > 5:
        raise plots.table.error(
            f"there is one shape here and {len(region.shapes):,} in {region.name}. "
            "The plots and the region are probably the wrong way round."
        )


def _counted_plots(layer: Layer, column: str) -> tuple[Layer, FloatArray, list[Check]]:
    """The rows that have a count. Each of them must have a position."""
    table = layer.table
    counts = columns.read_counts(table, column)
    blank, nowhere = np.isnan(counts), shapely.is_missing(layer.shapes)
    if (lost := nowhere & ~blank).any():
        raise table.error(
            f"there is a count but no position in {table.rows(lost)}. Add the position, or "
            "remove the row if it is not a plot."
        )
    cautions = []
    if (uncounted := blank & ~nowhere).any():
        message = (
            f"{table.name}: {column!r} is blank for {counted(uncounted.sum(), 'plot')} "
            f"({table.rows(uncounted)}). They are treated as not surveyed."
        )
        remedy = "If a blank means no animals, enter 0: otherwise the total is too high."
        cautions.append(Check("blank-counts", message, remedy))
    if nowhere.any():
        layer = layer.noting(
            f"{table.name}: set aside {table.rows(nowhere)}, with no position or count."
        )
    return layer.only(~blank), counts[~blank], cautions
