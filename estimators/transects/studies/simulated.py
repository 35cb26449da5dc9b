"""The built-in example: a simulated ship survey of whales off an invented coast."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator
from scipy import fft, sparse
from scipy.spatial import KDTree

from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.docstrings import documented
from estimators.core.options import SEED
from estimators.detection.key_functions import DetectionFunction
from estimators.fields.spde import matern
from estimators.simulation.scenario import Scenario, SimulatedSurvey
from estimators.spatial.mesh import straight_pieces
from estimators.transects.fitting import fit
from estimators.transects.model.stretches import Stretches
from estimators.transects.studies import options
from estimators.transects.studies.replicate import SearchedPopulation, estimated_as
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
    """Whales on a lattice of square cells. The field is drawn exactly, without any mesh."""

    region: shapely.Geometry
    side: float
    warmth: tuple[float, ...]
    groups: float
    """About how many there are."""

    @cached_property
    def cells(self) -> FloatArray:
        west, south, east, north = self.region.bounds
        axes = (
            np.arange(west, east + self.side, self.side),
            np.arange(south, north + self.side, self.side),
        )
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    @cached_property
    def areas(self) -> FloatArray:
        inside = shapely.contains_xy(self.region, *self.cells.reshape(-1, 2).T)
        return inside * self.region.area / inside.sum()

    @cached_property
    def temperature(self) -> FloatArray:
        """One row a year: cool in the south and in an upwelling that moves along the coast."""
        west, south, east, north = self.region.bounds
        x, y = ((self.cells.reshape(-1, 2) - [west, south]) / [east - west, north - south]).T
        years = []
        for place, warmth in enumerate(self.warmth):
            upwelling = np.exp(
                -(((x - 0.85) / 0.3) ** 2) - ((y - 0.55 - 0.2 * np.sin(2.1 * place)) / 0.25) ** 2
            )
            pattern = 3 * y - 4 * upwelling + 0.6 * np.sin(7 * x + 1.7 * place)
            years.append(15 + warmth + pattern - pattern @ self.areas / self.areas.sum())
        return np.array(years)

    def __call__(self, rng: Generator) -> FloatArray:
        warmth = np.array(self.warmth)[:, None]
        trend = np.exp(YEAR_EFFECT * warmth + PLACE_EFFECT * (self.temperature - 15 - warmth))
        shape = self._gain.shape
        noise = fft.ifft2(fft.fft2(rng.standard_normal(shape)) * self._gain).real
        field = (
            _FIELD_SD * noise[: self.cells.shape[0], : self.cells.shape[1]].ravel()
            - _FIELD_SD**2 / 2
        )
        return self.groups * trend / (trend @ self.areas).mean() * np.exp(field)

    @cached_property
    def _gain(self) -> FloatArray:
        """The root of the Matérn's spectrum, on a torus twice as wide as the sea."""
        lags = [self.side * np.abs(fft.fftfreq(2 * n) * 2 * n) for n in self.cells.shape[:2]]
        field_range = _FIELD_RANGE * self.side / 10
        return np.sqrt(
            np.maximum(fft.fft2(matern(np.hypot(lags[0][:, None], lags[1]), field_range)).real, 0)
        )


@documented(SEED, *options.DESIGN)
def example(seed: int = SEED.default, **design: Any) -> Survey:
    """A simulated five-year survey of about 900 groups of whales.

    The covariate map has the sea temperature `sst` of each year, and the lines have `beaufort`.

    Returns
    -------
    The `Survey`.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.example(spacing=200).lines["year"].nunique()
    5
    """
    return simulate(seed=seed, **design).survey


def simulate(
    pattern: str = options.PATTERN.default,
    spacing: int = options.SPACING.default,
    seed: int = SEED.default,
) -> SimulatedSurvey[Survey]:
    lines = lay_lines(
        coastal_sea(), options.PATTERN.check(pattern), options.SPACING.check(spacing), _YEARS
    )
    population = LatticePopulation(coastal_sea(), 10.0, _WARMTH, 900)
    return surveyed(
        population, lines, _CRS, SEED.check(seed), "Simulated whales off an invented coast"
    )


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
    states, state = np.unique(lines["beaufort"], return_inverse=True)
    shapes, cells = lines.geometry.to_numpy(), population.cells.reshape(-1, 2)
    stretches = Stretches.along(shapes, shapely.length(shapes), population.side / 2)
    cell = KDTree(cells).query(stretches.ends.mean(axis=1))[1]
    nearest = sparse.csr_array(
        (np.ones(len(cell)), (np.arange(len(cell)), cell)), (len(cell), len(cells))
    )
    function = DetectionFunction("half-normal", states[:, None] - 3.0)
    parameters = np.array([np.log(_SCALE / _WIDTH), _SEA_STATE_EFFECT])
    searched = SearchedPopulation(
        population, population.areas, stretches, nearest, year, _WIDTH, function, parameters, state
    )

    seen = searched.draw(for_sightings, population(for_whales))
    run = np.diff(stretches.ends[seen.stretch], axis=1)[:, 0]
    signed = _WIDTH * seen.distance * for_sightings.choice([-1, 1], len(run))
    places = seen.on_line + signed[:, None] * run[:, ::-1] * [-1, 1] / np.hypot(*run.T)[:, None]
    sightings = gpd.GeoDataFrame(
        {
            "segment": lines["segment"].to_numpy()[stretches.line[seen.stretch]],
            "distance_km": signed.round(2),
        },
        geometry=shapely.points(places),
        crs=crs,
    )
    coarse = np.zeros(population.cells.shape[:2], dtype=bool)
    coarse[::2, ::2] = True
    temperatures = gpd.GeoDataFrame(
        {
            f"sst_{name}": row[coarse.ravel()]
            for name, row in zip(years, population.temperature, strict=True)
        },
        geometry=shapely.points(cells[coarse.ravel()]),
        crs=crs,
    )
    region = gpd.GeoSeries([shapely.transform(population.region, np.copy)], crs=crs)
    survey = Survey(lines.set_crs(crs), sightings, region, covariate_map=temperatures)
    truths = dict(zip(map(str, years), seen.truths.round().tolist(), strict=True))

    def scenario(model: Mapping[str, Any]) -> Scenario:
        about = "The lines and temperatures stay, and the whales are drawn anew. The target is the last year."
        return estimated_as(fit(survey, **model), searched, about)

    return SimulatedSurvey(
        survey, title, lambda estimate: truths[estimate.details["year"]], scenario
    )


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
