"""A grid survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.base import BaseSurvey
from estimators.errors import InputError, counted
from estimators.formatting import number
from estimators.grid import frame
from estimators.grid.data import SurveyData
from estimators.grid.flown import read_site_counts
from estimators.grid.roles import likely_sites, likely_trials
from estimators.grid.trials import OF_TRIALS, read_trials
from estimators.io import accounting, suspicions
from estimators.io.alignment import alone
from estimators.io.layer import located
from estimators.io.sources import Source, load

_MEANINGS = (
    *accounting.OF_COUNTS,
    replace(
        accounting.DETECTION, remedy="If it is the chance of being seen, name it in `--detection`."
    ),
)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Every site of a frame, with counts on those that were flown, and perhaps sightability trials.

    `sites` holds points or polygons, and `trials` one row a trial. Each is a GeoDataFrame, a
    DataFrame or a file. A site was not flown if its count is blank, or if the column `surveyed`
    says so. `count` may add columns up, as in "adult+calf". The other arguments are the command
    line's flags of the same names. Columns left unnamed are guessed, and `notes` says how.
    """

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
        ignore: str | Sequence[str] | None = None,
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
        counts = read_site_counts(layer, count, surveyed, [strata, area])
        plane, layer = alone(layer, crs)
        areas = frame.read_areas(layer, plane, area, area_unit)
        points = shapely.get_coordinates(shapely.centroid(layer.shapes))
        if len(points) < len(layer.shapes):
            raise table.error(
                f"the shape in {table.rows(shapely.is_empty(layer.shapes))} is empty."
            )
        sightings = None if tried is None else read_trials(tried, seen)

        flown = ~np.isnan(counts.values)
        cautions = (
            *counts.cautions,
            *suspicions.count_codes(table.only(flown), counts.values[flown]),
            *suspicions.doubtful_count_column(
                table, counts.columns, counts.values[flown], "For all animals, set `--count` to {}."
            ),
            *suspicions.several_surveys(table),
            *suspicions.several_species(table),
            *areas.cautions,
            *frame.position_checks(table, points, plane),
            *(sightings.cautions if sightings else ()),
        )
        counts.values.flags.writeable = False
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
        # Zeros that some column marks off have a warning of their own.
        doubted = any(check.code == "possible-flag" for check in cautions)
        searched = counts.values > 0 if doubted else flown
        cautions += tuple(accounting.unaccounted(table, inputs[0], _MEANINGS, searched))
        if sightings:
            cautions += tuple(accounting.unaccounted(sightings.table, inputs[1], OF_TRIALS))
        data = SurveyData(
            plane, layer, points, areas, frame.read_strata(table, strata), counts.values,
            tuple(counts.columns), sightings, cautions, inputs,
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


def read(sites: Source, count: str | None = None, **settings: Any) -> Survey:
    """Read a survey from files. The settings are those of `Survey`."""
    return Survey(sites, count, **settings)
