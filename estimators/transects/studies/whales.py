"""The example of lines: a ship survey of whales off an invented coast."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator
from scipy import sparse
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, ShapeArray
from estimators.detection.key_functions import DetectionFunction
from estimators.simulation.scenario import SimulatedSurvey
from estimators.spatial.mesh import straight_pieces
from estimators.transects.model.stretches import Stretches
from estimators.transects.reading.effort import Effort
from estimators.transects.studies.lattice import Cells
from estimators.transects.studies.marks import LineMarks
from estimators.transects.studies.observers import OneObserver
from estimators.transects.studies.replicate import repeated
from estimators.transects.studies.searching import SearchedPopulation
from estimators.transects.survey import Survey

# It lies in the open South Pacific, so that nobody takes it for a real coast.
_CRS = "+proj=laea +lat_0=-42 +lon_0=-130 +datum=WGS84 +units=km"
_YEARS = (2021, 2022, 2023, 2024, 2025)
_WARMTH = (0.3, -0.8, 0.9, -0.3, 0.0)
YEAR_EFFECT, PLACE_EFFECT = 0.25, -0.35
"""On log density, of one degree in the year's mean temperature, and of one degree within a year."""
_WIDTH, _SCALE, _SEA_STATE_EFFECT = 7.0, 2.8, -0.1
_FIELD_SD, _FIELD_RANGE = 0.7, 250.0


@dataclass(frozen=True, eq=False)
class LatticePopulation:
    """Whales on a lattice of square cells."""

    region: shapely.Geometry
    side: float
    warmth: tuple[float, ...]
    groups: float
    """About how many there are."""

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.region, self.side, _FIELD_RANGE * self.side / 10)

    @cached_property
    def temperature(self) -> FloatArray:
        """One row a year: cool in the south and in an upwelling that moves along the coast."""
        west, south, east, north = self.region.bounds
        x, y = ((self.cells.centres - [west, south]) / [east - west, north - south]).T
        years, areas = [], self.cells.areas
        for place, warmth in enumerate(self.warmth):
            upwelling = np.exp(
                -(((x - 0.85) / 0.3) ** 2) - ((y - 0.55 - 0.2 * np.sin(2.1 * place)) / 0.25) ** 2
            )
            pattern = 3 * y - 4 * upwelling + 0.6 * np.sin(7 * x + 1.7 * place)
            years.append(15 + warmth + pattern - pattern @ areas / areas.sum())
        return np.array(years)

    def __call__(self, rng: Generator) -> FloatArray:
        warmth = np.array(self.warmth)[:, None]
        trend = np.exp(YEAR_EFFECT * warmth + PLACE_EFFECT * (self.temperature - 15 - warmth))
        field = self.cells.lognormal_field(_FIELD_SD, rng)
        return self.groups * trend / (trend @ self.cells.areas).mean() * field


def simulate(pattern: str, spacing: int, seed: int) -> SimulatedSurvey[Survey]:
    lines = lay_lines(coastal_sea(), pattern, spacing, _YEARS)
    population = LatticePopulation(coastal_sea(), 10.0, _WARMTH, 900)
    return surveyed(population, lines, _CRS, seed, "Simulated whales off an invented coast")


def sparse_year() -> SimulatedSurvey[Survey]:
    lines = lay_lines(coastal_sea(), "parallel", 90, _YEARS[:1])
    population = LatticePopulation(coastal_sea(), 10.0, (0.0,), 900)
    return surveyed(population, lines, _CRS, 1, "One year of simulated whales")


def surveyed(
    population: LatticePopulation, lines: gpd.GeoDataFrame, crs: str, seed: int, title: str
) -> SimulatedSurvey[Survey]:
    # Separate streams keep the whales still while the design changes.
    for_whales, for_sightings = np.random.default_rng(seed).spawn(2)
    years, year = np.unique(lines["year"], return_inverse=True)
    shapes, cells = lines.geometry.to_numpy(), population.cells.centres
    stretches = Stretches.along(shapes, shapely.length(shapes), population.side / 2)
    cell = KDTree(cells).query(stretches.ends.mean(axis=1))[1]
    nearest = sparse.csr_array(
        (np.ones(len(cell)), (np.arange(len(cell)), cell)), (len(cell), len(cells))
    )
    effort = Effort(shapely.length(shapes), np.arange(len(year)), 0 * year, year, np.ones(1))
    function = DetectionFunction("half-normal", np.zeros((1, 1)))
    searched = SearchedPopulation(
        population, population.cells.areas, stretches, nearest, effort, _WIDTH,
        OneObserver(function, np.array([np.log(_SCALE / _WIDTH), _SEA_STATE_EFFECT])),
        LineMarks(lines[["beaufort"]].to_numpy() - 3.0),
    )  # fmt: skip

    seen, stretch = searched.sighted(for_sightings, population(for_whales))
    run = np.diff(stretches.ends[stretch], axis=1)[:, 0]
    signed = seen.distance * for_sightings.choice([-1, 1], len(run))
    places = seen.on_line + signed[:, None] * run[:, ::-1] * [-1, 1] / np.hypot(*run.T)[:, None]
    sightings = gpd.GeoDataFrame(
        {
            "segment": lines["segment"].to_numpy()[seen.line],
            "distance_km": signed.round(2),
        },
        geometry=shapely.points(places),
        crs=crs,
    )
    coarse = np.zeros(population.cells.grid.shape[:2], dtype=bool)
    coarse[::2, ::2] = True
    temperatures = gpd.GeoDataFrame(
        {
            f"sst_{name}": row[coarse.ravel()]
            for name, row in zip(years, population.temperature, strict=True)
        },
        geometry=shapely.points(cells[coarse.ravel()]),
        crs=crs,
    )
    inputs: dict[str, Any] = {
        "lines": lines.set_crs(crs),
        "sightings": sightings,
        "region": gpd.GeoSeries([shapely.transform(population.region, np.copy)], crs=crs),
        "covariate_map": temperatures,
    }
    survey = Survey(**inputs)
    truths = dict(zip(map(str, years), seen.truths.round().tolist(), strict=True))
    about = "The lines and temperatures stay, and the whales are drawn anew. The target is the last year."
    return SimulatedSurvey(
        survey, title, lambda estimate: truths[estimate.details["year"]],
        repeated(survey, searched, about), inputs,
    )  # fmt: skip


def lay_lines(
    region: shapely.Geometry,
    pattern: str,
    spacing: float,
    years: tuple[int, ...],
    longest: float = 40.0,
) -> gpd.GeoDataFrame:
    """East-west lines that start further north each year, cut into segments with a sea state."""
    west, south, east, north = region.bounds
    rng, frames = np.random.default_rng(3), []
    for place, year in enumerate(years):
        y = np.arange(south + spacing * ((0.5 + 0.382 * place) % 1 - 1), north + spacing, spacing)
        rise = spacing / 2 * (pattern == "zigzag") * (-1) ** np.arange(len(y))
        ends = np.stack(
            [np.column_stack([0 * y + west, y - rise]), np.column_stack([0 * y + east, y + rise])],
            axis=1,
        )
        cut: ShapeArray = shapely.intersection(shapely.linestrings(ends), region)
        pieces, transect = straight_pieces(shapely.segmentize(cut, longest))
        frames.append(
            gpd.GeoDataFrame(
                {
                    "year": year,
                    "transect": transect,
                    "beaufort": rng.integers(1, 6, len(y))[transect],
                },
                geometry=shapely.linestrings(pieces),
            )
        )
    lines = pd.concat(frames, ignore_index=True)
    return lines.set_axis(range(1, len(lines) + 1)).assign(segment=lambda table: table.index)


@cache
def coastal_sea() -> shapely.Geometry:
    north = np.linspace(-340, 340, 140)
    shore = (
        400
        + 70 * np.sin(north / 130 + 0.8)
        + 22 * np.sin(north / 37)
        + 7 * np.sin(north / 11)
        - 0.18 * north
    )
    return shapely.Polygon(
        [*zip(shore, north, strict=True), (-330, 340), (-500, 120), (-500, -200), (-380, -340)]
    )
