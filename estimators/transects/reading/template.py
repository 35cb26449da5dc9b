"""A small simulated line transect survey, for users to type over."""

import numpy as np
import pandas as pd

TIPS = {
    "transect": "Lines that were searched in one go share this label.",
    "segment": "A label for each stretch of line, which ties the sightings to it.",
    "start_lon": "Longitude, negative in the west. For a map grid, use start_x, start_y, end_x and end_y.",
    "lon": "Longitude, negative in the west.",
    "distance_m": "How far the group was from the line, at right angles. The name may end in another unit.",
    "size": "The animals in the group. To count animals and not groups, choose it as the size column.",
}
ABOUT = {
    "lines": "One row for each stretch of line that was searched, also if nothing was seen.",
    "sightings": "One row for each group seen.",
    "region": "The corners of the region, once round its edge. Or delete this sheet, and add a GIS file.",
}


def sheets() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    transect, step = np.repeat(np.arange(10), 4), np.tile(np.arange(4), 10)
    lon, lat = (-143.95 + 0.1 * transect).round(2), (58.0 + 0.1 * step).round(2)
    lines = {
        "transect": transect + 1,
        "segment": np.arange(1, len(lon) + 1),
        "start_lon": lon,
        "start_lat": lat,
        "end_lon": lon,
        "end_lat": (lat + 0.1).round(2),
    }
    segment = np.repeat(np.arange(len(lon)), rng.poisson(3.2 - 0.25 * transect))
    sightings = {
        "segment": segment + 1,
        "lon": lon[segment],
        "lat": (lat[segment] + rng.uniform(0, 0.1, len(segment))).round(4),
        "distance_m": np.abs(rng.normal(0, 300, len(segment))).round(),
        "size": 1 + rng.poisson(1.5, len(segment)),
    }
    corners = {"lon": [-144.0, -143.0, -143.0, -144.0], "lat": [58.0, 58.0, 58.4, 58.4]}
    tables = {"lines": lines, "sightings": sightings, "region": corners}
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}
