"""Surveys of populations whose totals are known, simulated without the library's own code. In km."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators import transects
from tests.transects.made_up import CRS, REGION

AREA = 6000
HALVES = gpd.GeoDataFrame(
    {"name": ["west", "east"]},
    geometry=[shapely.box(0, 0, 50, 60), shapely.box(50, 0, 100, 60)],
    crs=CRS,
)
RADIUS = 0.1


def trend(x: Any, slope: float) -> Any:
    """It averages 1 from west to east."""
    return np.exp(slope * (x / 100 - 0.5)) / (np.sinh(slope / 2) / (slope / 2) if slope else 1)


def point_tables(
    seed: int,
    density: float = 40.0,
    slope: float = 0.0,
    across: int = 10,
    visits: int = 2,
    snapshots: int = 1,
    site_cv: float = 0.0,
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """A grid of points from a random start. A point's own rate has `site_cv`, and with `snapshots` an
    animal is recorded that often on average, at much the same distance. The total is `density` × AREA."""
    rng, step = np.random.default_rng(seed), 100 / across
    start = rng.random(2) * step
    x, y = (
        each.ravel()
        for each in np.meshgrid(np.arange(start[0], 100, step), np.arange(start[1], 60, step))
    )
    times = rng.integers(1, 2 * visits, len(x))
    own = rng.gamma(site_cv**-2, site_cv**2, len(x)) if site_cv else 1
    present = rng.poisson(density * trend(x, slope) * own * np.pi * RADIUS**2 * times)
    point = np.arange(len(x)).repeat(present)
    distance = RADIUS * np.sqrt(rng.random(len(point)))
    seen = rng.random(len(point)) < np.exp(-((distance / 0.05) ** 2) / 2)
    again = rng.geometric(1 / snapshots, seen.sum())
    point, distance = point[seen].repeat(again), distance[seen].repeat(again)
    if snapshots > 1:
        distance = np.abs(distance + rng.normal(0, 0.001, len(point)))
    points = gpd.GeoDataFrame(
        {"point": np.arange(len(x)) + 1, "effort": times * snapshots},
        geometry=shapely.points(x, y),
        crs=CRS,
    )
    return points, pd.DataFrame({"point": point + 1, "distance_km": distance})


def point_survey(
    points: pd.DataFrame, sightings: pd.DataFrame, **settings: Any
) -> transects.Survey:
    return transects.Survey(points, sightings, REGION, sampler="point", **settings)


def marked_tables(
    seed: int,
    density: float = 0.25,
    size_effect: float = 0.6,
    sea_effect: float = 0.0,
    size_slope: float = 0.0,
    sex_effect: float = 0.0,
) -> tuple[pd.DataFrame, pd.DataFrame, Any]:
    """Ten lines of six segments, and the animals expected in the west and the east.

    Log σ rises with log size and with sex, and falls with a sea state that is worse in the east. Sizes
    are 1 plus a geometric number, whose mean rises from west to east by `size_slope`.
    """
    rng = np.random.default_rng(seed)
    x, y = (each.ravel() for each in np.meshgrid(np.arange(5.0, 100, 10), np.arange(0.0, 60, 10)))
    sea = rng.binomial(4, 0.2 + 0.6 * x / 100)
    lines = pd.DataFrame(
        {
            "segment": np.arange(60) + 1,
            "transect": x,
            "x1": x,
            "y1": y,
            "x2": x,
            "y2": y + 10,
            "sea": sea,
        }
    )
    line = np.arange(60).repeat(rng.poisson(density * 10 * 4, 60))
    distance = rng.uniform(-2, 2, len(line))
    size = rng.geometric(1 / (6 * trend(x[line], size_slope)))
    male = rng.random(len(line)) < 0.5
    log_scale = np.log(0.8) + size_effect * np.log(size / 4) + sea_effect * (sea[line] - 2)
    log_scale += sex_effect * (male - 0.5)
    sightings = pd.DataFrame(
        {
            "segment": line + 1, "x": x[line] + distance, "y": y[line] + rng.uniform(0, 10, len(line)),
            "distance": distance, "size": size, "sex": np.where(male, "male", "female"),
        }
    )  # fmt: skip
    seen = rng.random(len(line)) < np.exp(-((distance / np.exp(log_scale)) ** 2) / 2)
    halves = 6 * density * 3000 * trend(np.arange(0.5, 100), size_slope).reshape(2, -1).mean(axis=1)
    return lines, sightings[seen].reset_index(drop=True), halves
