"""A line transect survey, checked and placed on a plane."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from estimators.errors import InputError, counted
from estimators.formatting import Summarised, number
from estimators.io.alignment import placed
from estimators.io.files import Source, load
from estimators.io.layer import located
from estimators.io.table import Table, key
from estimators.transects import suspicions
from estimators.transects.reading import Reader, SurveyData
from estimators.transects.sightings import has_distances


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(Summarised):
    """Lines, the sightings made from them, and the region for which a total is wanted.

    `lines` holds lines, or start and end columns. Without `sightings` it is Distance's flat file, with
    `Region.Label`, `Area`, `Sample.Label`, `Effort` and `distance`. `covariate_map` is a GeoTIFF, points
    or polygons, and `coast` holds polygons of land. Each is a GeoDataFrame, a DataFrame or a file. The
    other arguments are the command line's flags of the same names.
    """

    notes: tuple[str, ...]
    _data: SurveyData

    def __init__(
        self,
        lines: Source,
        sightings: Source | None = None,
        region: Source | None = None,
        *,
        covariate_map: Source | None = None,
        coast: Source | None = None,
        size: str | None = None,
        distance: str | None = None,
        segment: str | None = None,
        transect: str | None = None,
        effort: str | None = None,
        strata: str | None = None,
        years: str | None = None,
        distance_unit: str | None = None,
        effort_unit: str | None = None,
        area_unit: str | None = None,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
    ) -> None:
        given = {
            "size": size, "distance": distance, "segment": segment, "transect": transect, "effort": effort,
            "strata": strata, "years": years, "distance_unit": distance_unit, "effort_unit": effort_unit,
            "area_unit": area_unit, "x": x, "y": y, "crs": crs,
        }  # fmt: skip
        reader = Reader(
            _table(lines, "lines"),
            _optional(sightings, "sightings"),
            _optional(region, "region"),
            _optional(coast, "land"),
            given,
        )
        data, notes = reader.read(), reader.notes
        if (covariate_map is not None or coast is not None) and data.lines is None:
            raise InputError(
                "`--covariate-map` and `--coast` need lines with positions, and `--region`."
            )
        if covariate_map is not None:
            layer = placed(located(load(covariate_map, "covariate map")), data.plane, data.region)
            data, notes = replace(data, covariate_map=layer), [*notes, *layer.notes]
        data = replace(data, cautions=(*data.cautions, *suspicions.of(data, sightings is None)))
        object.__setattr__(self, "_data", data)
        object.__setattr__(self, "notes", tuple(dict.fromkeys(notes)))

    @property
    def crs(self) -> pyproj.CRS | None:
        """The coordinate system in which areas are measured and results are mapped."""
        return self._data.plane.crs

    @property
    def lines(self) -> pd.DataFrame:
        """Each line's stratum, year and effort, with its shape if it has one."""
        data, effort = self._data, self._data.effort
        table = pd.DataFrame(
            {
                "stratum": np.array(data.strata)[effort.stratum],
                "year": np.array(data.years)[effort.year],
                "effort": effort.length,
            },
            index=data.line_table.frame.index,
        )
        return (
            gpd.GeoDataFrame(table, geometry=data.lines.shapes.copy(), crs=self.crs)
            if data.lines
            else table
        )

    @property
    def sightings(self) -> pd.DataFrame:
        """Each sighting's line, its distance in the unit of the input, and its size if that was named."""
        data, seen = self._data, self._data.sightings
        table = pd.DataFrame(
            {
                "line": data.line_table.frame.index[seen.line],
                "distance": seen.distance / data.distance_unit.size,
            },
            index=seen.table.frame.index,
        )
        table = table if seen.size is None else table.assign(size=seen.size)
        return (
            table
            if seen.places is None
            else gpd.GeoDataFrame(table, geometry=shapely.points(seen.places), crs=self.crs)
        )

    @property
    def region(self) -> gpd.GeoSeries | None:
        return gpd.GeoSeries([self._data.region], crs=self.crs) if self._data.region else None

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        data, unit = self._data, self._data.length_unit
        return f"Transect survey with {counted(len(data.sightings.line), 'sighting')}", [
            (
                "Effort",
                f"{number(data.effort.length.sum())} {unit} on {counted(len(data.effort.length), 'line')}",
            ),
            ("Region", f"{number(data.effort.areas.sum())} {unit}²"),
            *(("Warning", str(check)) for check in data.cautions),
            *(("Note", note) for note in self.notes),
        ]


def read(
    lines: Source, sightings: Source | None = None, region: Source | None = None, **settings: Any
) -> Survey:
    """Read a survey from files. The settings are those of `Survey`."""
    return Survey(lines, sightings, region, **settings)


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)
    for role in ("coast", "lines", "sightings", "region", "covariate_map"):
        free = [table for table in tables if table not in roles.values() and _fit_for(role, table)]
        roles[role] = roles[role] or max(
            free, key=lambda table: _fit_for(role, table), default=None
        )
    return roles


def _table(source: Source, role: str) -> Table:
    return load(source, role, lambda tables: max(tables, key=lambda table: _fit_for(role, table)))


def _optional(source: Source | None, role: str) -> Table | None:
    return None if source is None else _table(source, role)


def _fit_for(role: str, table: Table) -> int:
    """How well a table suits a role; 0 if not at all."""
    dimension = (
        shapely.get_dimensions(table.frame.geometry.values).max(initial=-1)
        if table.has_shapes
        else -1
    )
    effort = any(key(column).startswith(("effort", "length", "start")) for column in table.columns)
    is_land = any(word in key(table.name) for word in ("land", "coast"))
    suits = {
        "coast": dimension == 2 and is_land and "island" not in key(table.name),
        "lines": 4 * (dimension == 1) + 2 * (effort and dimension < 2) + (dimension < 0),
        "sightings": 2 * has_distances(table) + ("sight" in key(table.name)),
        "region": (dimension == 2) * (1 + (len(table.frame) < 50)),
        "covariate_map": len(table.frame) >= 50 and not effort,
    }
    return int(suits[role])
