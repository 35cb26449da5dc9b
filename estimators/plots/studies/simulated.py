"""The built-in example: a simulated photo survey of seals on the ice of an invented fjord."""

from dataclasses import replace
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy.interpolate import make_interp_spline

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.options import SEED
from estimators.plots import options
from estimators.plots.reading.layout import Layout
from estimators.plots.studies.replicate import PlotScenario
from estimators.plots.survey import Survey
from estimators.simulation.layouts import lay_out
from estimators.simulation.populations import Habitat, Poisson, Thomas
from estimators.simulation.scenario import SimulatedSurvey

# The fjord lies in the open Gulf of Alaska, so that nobody takes it for a real one.
_CRS = "EPSG:32607"
_ORIGIN = np.array([380_000.0, 6_520_000.0])
_FLOE_SPREAD = 12.0

# East, north and half-width along each arm, in km, from its glacier towards the sea.
_ARMS = (
    [(-0.4, 10.2, 0.8), (2.6, 9.8, 1.1), (5.4, 7.6, 1.25), (8.2, 5.8, 1.6),
     (11.6, 3.9, 1.45), (15.4, 3.0, 1.9)],
    [(10.3, 12.0, 0.7), (9.6, 10.3, 0.85), (9.7, 8.3, 0.95), (8.9, 6.0, 1.2)],
    [(2.6, 3.9, 0.42), (4.2, 4.3, 0.55), (5.7, 5.2, 0.6), (7.4, 5.8, 0.9)],
)  # fmt: skip
# East, north and radius of each island, in km.
_ISLANDS = ((11.6, 3.9, 0.42), (13.0, 3.2, 0.17), (7.0, 5.7, 0.2))
# East, north, radius and relative density of each field of drifting ice.
_ICE = ((2.6, 9.8, 1.15, 1.0), (5.3, 7.9, 1.0, 0.55), (9.7, 10.0, 0.95, 0.7), (9.0, 5.6, 1.3, 0.16))


@documented(SEED, *options.DESIGN)
def example(seed: int = SEED.default, **design: Any) -> Survey:
    """A simulated photo survey of about 3,000 seals in an invented glacial fjord.

    Returns
    -------
    The `Survey`.

    Examples
    --------
    >>> from estimators import plots
    >>> len(plots.example(fraction=0.1).plots) < len(plots.example().plots)
    True
    """
    return simulate(seed=seed, **design).survey


def simulate(
    fraction: float = options.FRACTION.default,
    plot_size: int = options.PLOT_SIZE.default,
    layout: str = options.LAYOUT.default,
    population: int = options.POPULATION.default,
    clustering: float = options.CLUSTERING.default,
    seed: int = SEED.default,
) -> SimulatedSurvey[Survey]:
    # Separate streams keep the animals still while the design changes, and the other way round.
    for_plots, for_animals = np.random.default_rng(SEED.check(seed)).spawn(2)
    # Threads cannot share prepared geometry, so each survey has its own copy of the outline.
    region = shapely.transform(fjord().region, np.copy)
    habitat = replace(fjord(), region=region)
    size, companions = options.POPULATION.check(population), options.CLUSTERING.check(clustering)
    process = (
        Thomas(habitat, size, companions, _FLOE_SPREAD) if companions else Poisson(habitat, size)
    )
    photos = lay_out(
        region,
        options.LAYOUT.check(layout),
        options.FRACTION.check(fraction),
        options.PLOT_SIZE.check(plot_size),
        for_plots,
    )
    animals = process.draw(for_animals)
    plots = gpd.GeoDataFrame(
        {"seals": Layout(region, photos, "once").count(animals)},
        index=range(1, len(photos) + 1),
        geometry=photos,
        crs=_CRS,
    )
    outline = gpd.GeoSeries([region], crs=_CRS)
    inputs: dict[str, Any] = {
        "plots": plots,
        "region": outline,
        "count": "seals",
        "edges": "inside",
    }
    survey = Survey(**inputs)
    description = (
        "The plots stay where they are, and the simulated population is drawn anew each time."
    )
    scenario = PlotScenario(survey._data.placement.layout, process, description=description)
    return SimulatedSurvey(
        survey,
        "Simulated seals in an invented fjord",
        len(animals),
        lambda model: replace(scenario, coarse=model.get("coarse"), fine=model.get("fine")),
        inputs,
    )


@cache
def fjord() -> Habitat:
    """The fjord's water, and where on it the ice lies."""
    rng = np.random.default_rng(7)
    water = shapely.union_all([_arm(np.array(arm), rng) for arm in _ARMS])
    water = water.buffer(0.12).buffer(-0.12)
    for east, north, radius in _ISLANDS:
        angle = np.linspace(0, 2 * np.pi, 60, endpoint=False)
        shore = radius * (1 + 0.22 * _roughness(len(angle), rng)) * np.exp(1j * angle)
        shore = (1.35 * shore.real + 0.8j * shore.imag) * np.exp(-0.7j)
        water = water.difference(
            shapely.Polygon(np.column_stack([east + shore.real, north + shore.imag]))
        )
    region = shapely.transform(water.simplify(0.008), lambda km: _ORIGIN + 1000 * km)
    return Habitat.over(region, _ice_cover)


def _arm(course: FloatArray, rng: np.random.Generator) -> shapely.Geometry:
    spline = make_interp_spline(np.linspace(0, 1, len(course)), course, k=3)
    along = np.linspace(0, 1, 60 * len(course))
    middle, half_width = spline(along)[:, :2], spline(along)[:, 2]
    normal = spline(along, nu=1)[:, 1::-1] * [-1, 1]
    normal /= np.hypot(*normal.T)[:, None]
    left, right = (
        middle + sign * normal * (half_width * (1 + 0.11 * _roughness(len(along), rng)))[:, None]
        for sign in (1, -1)
    )
    # The glacier's face bulges into the water, and the edge of the ice out to sea.
    across = np.linspace(0, 1, 30)[1:-1, None]
    head, mouth = (
        start + across * (end - start)
        + np.sin(np.pi * across) * (0.16 + 0.035 * _roughness(len(across), rng)[:, None])
        * (end - start)[::-1] * [sign, -sign]
        for start, end, sign in ((right[0], left[0], 1), (left[-1], right[-1], -1))
    )  # fmt: skip
    return shapely.Polygon(np.vstack([left, mouth, right[::-1], head])).buffer(0)


def _roughness(points: int, rng: np.random.Generator) -> FloatArray:
    """Periodic noise with large bays and small coves, as a coast has."""
    frequency = np.arange(points // 2 + 1)
    waves = (
        (frequency > 1)
        * (frequency + 3.0) ** -1.35
        * np.exp(2j * np.pi * rng.random(len(frequency)))
    )
    noise = np.fft.irfft(waves, points)
    return np.asarray(noise / noise.std())


def _ice_cover(points: FloatArray) -> FloatArray:
    km = (points - _ORIGIN) / 1000
    fields = (
        density * np.exp(-((km - [east, north]) ** 2).sum(axis=1) / radius**2)
        for east, north, radius, density in _ICE
    )
    return np.asarray(0.004 + sum(fields))
