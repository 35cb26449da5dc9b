"""A plot survey, read and checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from estimators.contract.survey import Survey as BaseSurvey
from estimators.core.choices import choice
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number, percent
from estimators.io.accounting import Ignored
from estimators.io.sources import Source, load
from estimators.plots import options
from estimators.plots.reading import roles
from estimators.plots.reading.data import SurveyData, UnmappedData
from estimators.plots.reading.given import Given
from estimators.plots.reading.mapped import read_mapped
from estimators.plots.reading.unmapped import read_unmapped


@documented(*options.FILES, *options.READING)
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData | UnmappedData]):
    """Counts in plots, and the region for which a total is wanted.

    Plots are polygons, lines with a `strip_width`, or points with an `area`. They hold their own
    counts, or `animals` are counted into them. With `region_area` in place of `region`, they need no
    positions, and there is no map.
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
        region: Source | None = None,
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
        animals: Source | None = None,
        strip_width: str | float | None = None,
        region_area: str | float | None = None,
        strata: str | None = None,
        group: str | None = None,
        count_codes: str | None = None,
    ) -> None:
        given = Given(
            count=count, x=x, y=y, crs=crs, area=area, area_unit=area_unit,
            edges=options.EDGES.check(edges), overlap=options.OVERLAP.check(overlap),
            strip_width=strip_width, region_area=region_area, strata=strata, group=group,
            count_codes=count_codes,
        )  # fmt: skip
        _require_one_region(region, region_area, covariate_map)
        ignored = Ignored(ignore)
        choose = roles.likely_plots if animals is None else roles.likely_footprints
        table, points = ignored.out_of(load(plots, "plots", choose)), None
        if animals is not None:
            points = ignored.out_of(load(animals, "animals", roles.likely_animals))
        ignored.require_found()
        if region is None:
            self._hold(*read_unmapped(table, points, given))
        else:
            outline = load(region, "region", roles.likely_region)
            self._hold(*read_mapped(table, outline, points, covariate_map, given))

    @property
    def plots(self) -> gpd.GeoDataFrame:
        """The plots in use and their counts, labelled by their rows in the input.

        Without an outline it is a plain table, with each plot's `area` in place of its shape.
        """
        data = self._data
        counts = {"count": data.counts.astype(int)}
        if isinstance(data, UnmappedData):
            return pd.DataFrame({**counts, "area": data.areas}, index=data.table.frame.index)
        return gpd.GeoDataFrame(
            counts,
            index=data.plots.table.frame.index,
            geometry=data.plots.shapes.copy(),
            crs=self.crs,
        )

    @property
    def region(self) -> gpd.GeoSeries | None:
        """The outline of the ground that the total is for. None if only its area is known."""
        if isinstance(self._data, UnmappedData):
            return None
        return gpd.GeoSeries([self._data.placement.layout.region], crs=self.crs)

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        data = self._data
        if isinstance(data, UnmappedData):
            area = f"{number(data.strata.areas.sum())} {data.length_unit}²"
            fraction = data.sampled_fraction
        else:
            area = data.plane.area_text(data.placement.layout.whole.area)
            fraction = data.placement.layout.sampled_fraction
        occupied = (data.counts > 0).sum()
        return f"Plot survey of {counted(len(data.counts), 'plot')}", [
            ("Counted", f"{number(data.counts.sum())} in {counted(occupied, 'plot')}"),
            ("Region", area),
            ("Sampled", percent(fraction)),
        ]


@documented(*options.FILES, *options.READING)
def read(
    plots: Source, region: Source | None = None, count: str | None = None, **settings: Any
) -> Survey:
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


def _require_one_region(
    region: Source | None, region_area: str | float | None, covariate_map: Source | None
) -> None:
    if region is None and region_area is None:
        raise InputError(
            "There is no file for region. Give the outline as `--region`, or for a total without a "
            "map, its area as `--region-area`, such as 250km2."
        )
    if region is not None and region_area is not None:
        raise InputError(
            "Give either `--region` or `--region-area`, not both.",
            (choice("Use the outline", region_area=None), choice("Use the area", region="none")),
        )
    if region is None and covariate_map is not None:
        raise InputError("`--covariate-map` needs the outline, as `--region`.")
