"""Simulated surveys of each kind at a multiple of its usual size. The region grows, and density does not."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import FloatArray

_UTM = 32606
_ORIGIN = np.array([300_000, 6_000_000])


def plots(times: int) -> dict[str, Any]:
    """2,000 photos of 100 m, jittered about a lattice."""
    rng = np.random.default_rng(1)
    km = _lattice(2000 * times) / 5
    km += rng.uniform(-0.04, 0.04, km.shape)
    x, y = (_ORIGIN + 1000 * km).T
    photos = gpd.GeoDataFrame(
        {"count": rng.poisson(rng.gamma(0.3, _pattern(km) / 0.6))},
        geometry=shapely.box(x - 50, y - 50, x + 50, y + 50),
        crs=_UTM,
    )
    return {"plots": photos, "region": _around(km)}


def grid(times: int) -> dict[str, Any]:
    """1,000 sites in two strata, of which 100 were flown, and 50 sightability trials."""
    rng = np.random.default_rng(1)
    km = _lattice(1000 * times)
    counts = rng.poisson(2 * _pattern(km) * np.exp(np.sin(km / 3).prod(axis=1)))
    flown = rng.permutation(len(km)) < len(km) // 10
    sites = pd.DataFrame(km, columns=["x", "y"]).assign(count=np.where(flown, counts, np.nan))
    sites["stratum"] = np.where(_pattern(km) > 1, "high", "low")
    return {
        "sites": sites,
        "trials": pd.DataFrame({"seen": [1] * 42 + [0] * 8}),
        "strata": "stratum",
        "crs": "km",
    }


def transects(times: int) -> dict[str, Any]:
    """400 segments of 5 km, with about 70 sightings."""
    rng = np.random.default_rng(1)
    km = 6 * _lattice(400 * times)
    middles = _ORIGIN + 1000 * km
    ends = middles[:, None] + [[0, -2500], [0, 2500]]
    lines = gpd.GeoDataFrame(
        {"segment": np.arange(len(km))}, geometry=shapely.linestrings(ends), crs=_UTM
    )
    line = np.arange(len(km)).repeat(rng.poisson(0.15 * _pattern(km)))
    offsets = np.column_stack([rng.normal(0, 500, len(line)), rng.uniform(-2400, 2400, len(line))])
    sightings = gpd.GeoDataFrame(
        {"segment": line, "distance_m": abs(offsets[:, 0])},
        geometry=shapely.points(middles[line] + offsets),
        crs=_UTM,
    )
    return {"lines": lines, "sightings": sightings, "region": _around(km, 3)}


def visits(times: int) -> dict[str, Any]:
    """150 sites among 6,000 cells, each searched twice."""
    rng = np.random.default_rng(1)
    km = _lattice(6000 * times)
    cells = pd.DataFrame(km, columns=["x", "y"]).assign(forest=rng.uniform(0, 1, len(km)))
    chosen = rng.permutation(len(km))[: 150 * times]
    sites = cells.iloc[chosen].reset_index(drop=True)
    birds = rng.poisson(2 * _pattern(km)[chosen] * np.exp(sites["forest"]))
    sites[["11", "10", "01"]] = rng.multinomial(birds, [0.36, 0.24, 0.24, 0.16])[:, :3]
    return {"sites": sites, "grid": cells, "crs": "km"}


def _lattice(points: int) -> FloatArray:
    across = round(points**0.5)
    return np.column_stack(np.divmod(np.arange(points), across)).astype(float)


def _pattern(km: FloatArray) -> FloatArray:
    x, y = (km / km.max(axis=0)).T
    return np.exp(np.sin(6 * x) * np.cos(5 * y))


def _around(km: FloatArray, margin: float = 0.2) -> gpd.GeoDataFrame:
    corners = _ORIGIN + 1000 * np.array([km.min(axis=0) - margin, km.max(axis=0) + margin])
    return gpd.GeoDataFrame(geometry=[shapely.box(*corners.ravel())], crs=_UTM)
