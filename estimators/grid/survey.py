"""A grid survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.contract.survey import Survey as BaseSurvey
from estimators.core.choices import one_of
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number
from estimators.grid import options
from estimators.grid.reading import frame
from estimators.grid.reading.data import SurveyData
from estimators.grid.reading.flown import read_site_counts
from estimators.grid.reading.groups import read_groups
from estimators.grid.reading.roles import likely_sites, likely_trials
from estimators.grid.reading.trials import TRIAL_MEANINGS, read_trials
from estimators.io import accounting, checks
from estimators.io.alignment import alone
from estimators.io.layer import located
from estimators.io.sources import Source, load

_MEANINGS = (
    *accounting.FOR_SINGLE_COUNTS,
    replace(
        accounting.DETECTION,
        remedy="If it is the chance of being seen, name it in `--detection`.",
        uses=lambda table, column, _: one_of(
            "detection", "{} is the chance of being seen", [column]
        ),
    ),
)


@documented(*options.FILES, *options.READING)
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Every site of a frame, with counts on those that were flown, and perhaps sightability trials.

    Sites are points or polygons.
    A column or a unit that is left at None is guessed, and `notes` says how.

    Examples
    --------
    >>> from estimators import grid
    >>> sites = grid.example().sites
    >>> len(grid.Survey(sites, "count", strata="stratum", area="none").sites)
    600
    """

    def __init__(
        self,
        sites: Source,
        count: str | None = None,
        *,
        surveyed: str | None = None,
        strata: str | None = None,
        group: str | None = None,
        area: str | None = None,
        area_unit: str | None = None,
        trials: Source | None = None,
        seen: str | None = None,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
        ignore: str | Sequence[str] | None = None,
        count_codes: str | None = None,
    ) -> None:
        if seen is not None and trials is None:
            raise InputError("`--seen` names a column of the trials. Give them with `--trials`.")
        ignored = accounting.Ignored(ignore)
        layer = located(ignored.out_of(load(sites, "sites", likely_sites)), x, y)
        tried = None if trials is None else ignored.out_of(load(trials, "trials", likely_trials))
        ignored.require_found()
        table = layer.table
        if (nowhere := shapely.is_missing(layer.shapes)).any():
            raise table.error(
                f"there is no position in {table.rows(nowhere)}. Add it, or delete the row if that "
                "site is not part of the frame."
            )
        strata = None if strata is None else table.column(strata, "--strata")
        counts = read_site_counts(
            layer,
            count,
            surveyed,
            [strata, area, group and next(iter(table.matching([group])), None)],
            count_codes,
        )
        plane, layer = alone(layer, crs)
        areas = frame.read_areas(layer, plane, area, area_unit)
        points = shapely.get_coordinates(shapely.centroid(layer.shapes))
        if len(points) < len(layer.shapes):
            raise table.error(
                f"the shape in {table.rows(shapely.is_empty(layer.shapes))} is empty."
            )
        sightings = None if tried is None else read_trials(tried, seen)

        flown = ~np.isnan(counts.values)
        site_strata = frame.read_strata(table, strata)
        group, given_groups = read_groups(table, group, flown, site_strata)
        warnings = (
            *counts.warnings,
            *checks.count_codes(table.only(flown), counts.values[flown]),
            *checks.count_column_checks(
                table, counts.columns, counts.values[flown], "For all animals, set `--count` to {}."
            ),
            *checks.several_surveys(table),
            *checks.several_species(table),
            *areas.warnings,
            *frame.position_checks(table, points, plane),
            *(sightings.warnings if sightings else ()),
        )
        counts.values.flags.writeable = False
        notes = (*counts.notes, *layer.notes, *areas.notes, *(sightings.notes if sightings else ()))
        inputs = (
            layer.as_input(
                "sites",
                count=counts.columns,
                surveyed=counts.flag,
                strata=strata,
                group=group,
                area=areas.column,
            ),
            *([sightings.table.as_input("trials", seen=sightings.column)] if sightings else []),
        )
        # Zeros that some column marks off have a warning of their own.
        zeros_suspect = any(check.code == "possible-flag" for check in warnings)
        searched = counts.values > 0 if zeros_suspect else flown
        warnings += tuple(accounting.unaccounted(table, inputs[0], _MEANINGS, searched))
        if sightings:
            warnings += tuple(accounting.unaccounted(sightings.table, inputs[1], TRIAL_MEANINGS))
        data = SurveyData(
            plane, layer, points, areas, site_strata, counts.values,
            tuple(counts.columns), sightings, given_groups, warnings=warnings, inputs=inputs,
        )  # fmt: skip
        self._hold(data, notes)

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

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        data, trials = self._data, self._data.trials
        return f"Grid survey of {counted(len(data.counts), 'site')}", [
            ("Counted", f"{number(np.nansum(data.counts))} in {counted(data.flown.sum(), 'site')}"),
            ("Strata", ", ".join(sorted(set(data.strata))) or "none"),
            (
                "Trials",
                f"{trials.seen.sum():,.0f} seen of {len(trials.seen):,}" if trials else "none",
            ),
        ]


@documented(*options.FILES, *options.READING)
def read(sites: Source, count: str | None = None, **settings: Any) -> Survey:
    """Read and check a survey. It is another way to call `Survey`.

    A column or a unit that is left at None is guessed, and `notes` says how.

    Returns
    -------
    The `Survey`, for `fit`.

    Examples
    --------
    >>> from estimators import grid
    >>> sites = grid.example().sites
    >>> len(grid.read(sites, "count", strata="stratum", area="none").sites)
    600
    """
    return Survey(sites, count, **settings)
