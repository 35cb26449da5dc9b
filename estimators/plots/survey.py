"""A plot survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.contract.survey import Survey as BaseSurvey
from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io import accounting, checks, columns
from estimators.io.alignment import align, placed
from estimators.io.counts import count_column, read_counts
from estimators.io.layer import Layer, as_polygons, located
from estimators.io.sources import Source, load
from estimators.plots import options
from estimators.plots.reading.data import SurveyData
from estimators.plots.reading.edges import place_plots
from estimators.plots.reading.footprints import rival_areas, with_footprints
from estimators.plots.reading.roles import likely_plots, likely_region

_LEAST_PLOTS = 2


@documented(*options.FILES, *options.READING)
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Counts in plots, and the region for which a total is wanted.

    Plots are polygons, or points with an `area`.
    A column or a unit that is left at None is guessed, and `notes` says how.

    Examples
    --------
    >>> from estimators import plots
    >>> source = plots.example()
    >>> plots.Survey(source.plots, source.region, "count").plots.shape == source.plots.shape
    True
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
        warnings = [*found.warnings, *checks.dashes(layer.table, [count])]
        layer, counts = _counted_plots(layer, count, warnings)
        source_crs = layer.crs
        plane, layer, outline, whole = align(layer, outline, crs)
        layer, area_column = with_footprints(layer, plane, source_crs, area, area_unit)
        placement = place_plots(layer, counts, whole, edges, overlap)
        if placement.kept.sum() < _LEAST_PLOTS and placement.layout.sampled_fraction < 1:
            raise layer.table.error("only one counted plot lies in the region, which is too few.")
        covariates = None
        if covariate_map is not None:
            covariates = placed(located(load(covariate_map, "covariate map")), plane, whole)
            nowhere = shapely.is_missing(covariates.shapes)
            covariates = covariates.without(nowhere, "with no position")
            notes += covariates.notes

        counts = counts[placement.kept]
        counts.flags.writeable = False
        layer = layer.without(~placement.kept, "outside the region")
        warnings += checks.count_codes(layer.table, counts)
        remedy = "For all animals, add a column with {}, and name it in `--count`."
        warnings += checks.count_column_checks(layer.table, [count], counts, remedy)
        warnings += checks.several_surveys(layer.table)
        warnings += checks.several_species(layer.table)
        warnings += checks.stray_corner(outline, whole, placement.layout.centres)
        warnings += checks.unsearched_rows(layer.table)
        warnings += checks.overlapping_parts(outline, whole)
        inputs = (
            layer.as_input("plots", count=count, area=area_column),
            outline.as_input("region"),
            *([covariates.as_input("covariate_map")] if covariates else []),
        )
        meanings = *accounting.FOR_SINGLE_COUNTS, accounting.DETECTION
        warnings += accounting.unaccounted(layer.table, inputs[0], meanings)
        warnings += rival_areas(layer, plane, area_column)
        warnings += placement.warnings
        self._hold(
            SurveyData(
                plane,
                layer,
                outline,
                covariates,
                counts,
                placement,
                warnings=tuple(warnings),
                inputs=inputs,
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
        occupied = (data.counts > 0).sum()
        return f"Plot survey of {counted(len(data.counts), 'plot')}", [
            ("Counted", f"{number(data.counts.sum())} in {counted(occupied, 'plot')}"),
            ("Region", data.plane.area_text(layout.whole.area)),
            ("Sampled", percent(layout.sampled_fraction)),
        ]


@documented(*options.FILES, *options.READING)
def read(plots: Source, region: Source, count: str | None = None, **settings: Any) -> Survey:
    """Read and check a survey. It is another way to call `Survey`.

    A column or a unit that is left at None is guessed, and `notes` says how.

    Returns
    -------
    The `Survey`, for `fit`.

    Examples
    --------
    >>> from estimators import plots
    >>> source = plots.example()
    >>> plots.read(source.plots, source.region, "count").plots.shape == source.plots.shape
    True
    """
    return Survey(plots, region, count, **settings)


def _refuse_exchanged(plots: Layer, region: Layer) -> None:
    if len(plots.shapes) == 1 and len(region.shapes) > 5:
        raise plots.table.error(
            f"there is one shape here and {len(region.shapes):,} in {region.name}. "
            "The plots and the region are probably the wrong way round."
        )


def _counted_plots(layer: Layer, column: str, warnings: list[Check]) -> tuple[Layer, FloatArray]:
    """The rows that have a count. Each of them must have a position. It appends to `warnings`."""
    table = layer.table
    counts = read_counts(table, column)
    for flag in columns.flag_columns(table):
        skipped = (columns.read_flags(table, flag) == 0) & ~(counts > 0)
        if (zeros := skipped & (counts == 0)).any():
            message = (
                f"{table.name}: {flag!r} says no in {table.rows(zeros)}, so a 0 there is ignored."
            )
            remedy = "If they were searched, correct that column."
            warnings.append(Check("zeros-not-flown", message, remedy))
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
        warnings.append(Check("blank-counts", message, remedy))
    if nowhere.any():
        layer = layer.noting(
            f"{table.name}: set aside {table.rows(nowhere)}, with no position or count."
        )
    return layer.without(blank, "with no count"), counts[~blank]
