"""A simulated ocean of the paper's size."""

from typing import Any

import numpy as np
import shapely

from estimators.transects.studies.whales import LatticePopulation, lay_lines, surveyed

_CRS = "+proj=laea +lat_0=5 +lon_0=-115 +datum=WGS84 +units=km"


def pacific(seed: int = 1) -> Any:
    """Over 20 million km², 13 years, and about 180 sightings."""
    region = shapely.Polygon(
        [(-3300, -600), (-900, -2300), (3300, -2300), (3300, -200), (300, 2200), (-3300, 900)]
    )
    warmth = tuple(0.8 * np.sin(1.3 * np.arange(13)))
    lines = lay_lines(region, "zigzag", 900, tuple(range(2000, 2013)), longest=60)
    return surveyed(
        LatticePopulation(region, 50.0, warmth, 2150), lines, _CRS, seed, "A simulated ocean"
    )
