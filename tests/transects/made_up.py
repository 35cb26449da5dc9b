"""Small transect surveys as plain tables, in km."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators import Estimate, transects

CRS = "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84 +units=km"
REGION = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 100, 60)], crs=CRS)
DENSITY, SCALE = 0.1, 0.6


def tables(seed: int = 1, slope: float = 0.0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ten north-south lines. Log density rises by `slope` from west to east."""
    rng, x = np.random.default_rng(seed), np.arange(5.0, 100, 10)
    lines = pd.DataFrame({"segment": range(1, 11), "x1": x, "y1": 0.0, "x2": x, "y2": 60.0})
    line = np.arange(10).repeat(rng.poisson(DENSITY * np.exp(slope * (x / 100 - 0.5)) * 60 * 4))
    distance = rng.uniform(-2, 2, len(line)).round(3)
    sightings = pd.DataFrame(
        {
            "segment": line + 1,
            "x": x[line] + distance,
            "y": rng.uniform(0, 60, len(line)),
            "distance": distance,
            "size": 1 + rng.poisson(2, len(line)),
        }
    )
    seen = rng.random(len(line)) < np.exp(-((distance / SCALE) ** 2) / 2)
    return lines, sightings[seen].reset_index(drop=True)


def survey(
    lines: Any = None, sightings: Any = None, region: Any = REGION, **settings: Any
) -> transects.Survey:
    usual = tables()
    return transects.Survey(
        usual[0] if lines is None else lines,
        usual[1] if sightings is None else sightings,
        region,
        **settings,
    )


def flat_file() -> pd.DataFrame:
    """The same survey in Distance's form, in two strata whose labels both run from 1."""
    lines, sightings = tables()
    table = lines[["segment"]].merge(sightings[["segment", "distance", "size"]], how="left")
    return table.assign(
        **{
            "Region.Label": np.where(table.segment > 5, "East", "West"),
            "Area": 3000,
            "Sample.Label": (table.segment - 1) % 5 + 1,
            "Effort": 60.0,
        }
    ).drop(columns="segment")


def conventional(survey: transects.Survey, truncation: Any = 1.5, **model: Any) -> Estimate:
    return transects.fit(survey, truncation, **model).estimate(method="conventional")


def mapped(survey: transects.Survey, **model: Any) -> transects.Fit:
    return transects.fit(survey, 1.5, **{"mesh_nodes": 100, **model})


def codes(estimate: Estimate) -> set[str]:
    return {check.code for check in estimate.warnings}
