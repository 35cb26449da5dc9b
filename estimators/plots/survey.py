"""A plot survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.arrays import FloatArray
from estimators.base import BaseSurvey
from estimators.errors import counted
from estimators.formatting import number, percent
from estimators.io import accounting, columns, suspicions
from estimators.io.alignment import align, placed
from estimators.io.counts import count_column, read_counts
from estimators.io.layer import Layer, as_polygons, located
from estimators.io.sources import Source, load
from estimators.plots import options
from estimators.plots.data import SurveyData
from estimators.plots.edges import place_plots
from estimators.plots.footprints import rival_areas, with_footprints
from estimators.plots.roles import likely_plots, likely_region
from estimators.results import Check

_LEAST_PLOTS = 2


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Counts in plots, and the region for which a total is wanted.

    `plots` holds polygons, or points with an `area`; `region` holds the outline. Each is a
    GeoDataFrame, a DataFrame or a file. Columns left unnamed are guessed, and `notes` says how.
    `covariate_map` gives the covariates between the plots, as points or polygons. The other
    arguments are the command line's flags of the same names.
    """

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
        ignore: str | Sequence[str] | None = None,
    ) -> None:
        edges, overlap = options.EDGES.check(edges), options.OVERLAP.check(overlap)
        ignored = accounting.Ignored(ignore)
        layer = located(ignored.out_of(load(plots, "plots", likely_plots)), x, y)
        ignored.require_found()
        outline = as_polygons(located(load(region, "region", likely_region)))
        _refuse_exchanged(layer, outline)
        found = count_column(layer, count, [area if isinstance(area, str) else None])
        count, notes = found.name, list(found.notes)
        cautions = [*found.cautions, *suspicions.dashes(layer.table, [count])]
        layer, counts = _counted_plots(layer, count, cautions)
        own_crs = layer.crs
        plane, layer, outline, whole = align(layer, outline, crs)
        layer, area_column = with_footprints(layer, plane, own_crs, area, area_unit)
        placement = place_plots(layer, counts, whole, edges, overlap)
        if placement.kept.sum() < _LEAST_PLOTS and placement.layout.sampled_fraction < 1:
            raise layer.table.error("only one counted plot lies in the region, which is too few.")
        covariates = None
        if covariate_map is not None:
            covariates = placed(located(load(covariate_map, "covariate map")), plane, whole)
            covariates = covariates.without(
                shapely.is_missing(covariates.shapes), "with no position"
            )
            notes += covariates.notes

        counts = counts[placement.kept]
        counts.flags.writeable = False
        layer = layer.without(~placement.kept, "outside the region")
        cautions += suspicions.count_codes(layer.table, counts)
        remedy = "For all animals, add a column with {}, and name it in `--count`."
        cautions += suspicions.doubtful_count_column(layer.table, [count], counts, remedy)
        cautions += suspicions.several_surveys(layer.table)
        cautions += suspicions.several_species(layer.table)
        cautions += suspicions.stray_corner(outline, whole, placement.layout.centres)
        cautions += suspicions.unsearched_rows(layer.table)
        cautions += suspicions.overlapping_parts(outline, whole)
        inputs = (
            layer.as_input("plots", count=count, area=area_column),
            outline.as_input("region"),
            *([covariates.as_input("covariate_map")] if covariates else []),
        )
        meanings = *accounting.OF_COUNTS, accounting.DETECTION
        cautions += accounting.unaccounted(layer.table, inputs[0], meanings)
        cautions += rival_areas(layer, plane, area_column)
        cautions += placement.cautions
        self._hold(
            SurveyData(
                plane, layer, outline, covariates, counts, placement, tuple(cautions), inputs
            ),
            (*notes, *layer.notes, *outline.notes, *placement.notes),
        )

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

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        data, layout = self._data, self._data.placement.layout
        return f"Plot survey of {counted(len(data.counts), 'plot')}", [
            (
                "Counted",
                f"{number(data.counts.sum())} in {counted((data.counts > 0).sum(), 'plot')}",
            ),
            ("Region", data.plane.area_text(layout.whole.area)),
            ("Sampled", percent(layout.sampled_fraction)),
        ]


def read(plots: Source, region: Source, count: str | None = None, **settings: Any) -> Survey:
    """Read a survey from files. The settings are those of `Survey`.

    `file.gpkg:layer` or `file.xlsx:sheet` names one table of several.
    """
    return Survey(plots, region, count, **settings)


def _refuse_exchanged(plots: Layer, region: Layer) -> None:
    if len(plots.shapes) == 1 and len(region.shapes) > 5:
        raise plots.table.error(
            f"there is one shape here and {len(region.shapes):,} in {region.name}. "
            "The plots and the region are probably the wrong way round."
        )


def _counted_plots(layer: Layer, column: str, cautions: list[Check]) -> tuple[Layer, FloatArray]:
    """The rows that have a count. Each of them must have a position. It adds to the cautions."""
    table = layer.table
    counts = read_counts(table, column)
    for flag in columns.flag_columns(table):
        skipped = (columns.read_flags(table, flag) == 0) & ~(counts > 0)
        if (zeros := skipped & (counts == 0)).any():
            message = (
                f"{table.name}: {flag!r} says no in {table.rows(zeros)}, so a 0 there is ignored."
            )
            cautions.append(
                Check("zeros-not-flown", message, "If they were searched, correct that column.")
            )
        layer, counts = layer.without(skipped, "not surveyed"), counts[~skipped]
        table = layer.table
    blank, nowhere = np.isnan(counts), shapely.is_missing(layer.shapes)
    if (lost := nowhere & ~blank).any():
        raise table.error(
            f"there is a count but no position in {table.rows(lost)}. Add the position, or "
            "remove the row if it is not a plot."
        )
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
    return layer.without(blank, "with no count"), counts[~blank]
