"""A small simulated plot survey, for users to type over."""

import numpy as np
import pandas as pd

TIPS = {
    "photo": "Any label of your own.",
    "lon": "Longitude, negative in the west. For a map grid, name these columns x and y.",
    "lat": "Latitude, negative in the south.",
    "area_ha": "The plot's area. The name may end in another unit, as in area_km2.",
    "count": "The animals counted. 0 if there were none; blank if the plot was not counted.",
}
ABOUT = {
    "plots": "One row for each plot or photo, with the position of its centre.",
    "region": "The corners of the region, once round its edge. Or delete this sheet, and add a GIS file.",
}


def sheets() -> dict[str, pd.DataFrame]:
    east, north = (steps.ravel() for steps in np.meshgrid(np.arange(10), np.arange(8)))
    density = 1 + 14 * np.exp(-((east - 3) ** 2 + (north - 4) ** 2) / 9)
    plots = {
        "photo": np.arange(1, len(east) + 1),
        "lon": (-143.19 + 0.02 * east).round(3),
        "lat": (58.805 + 0.01 * north).round(3),
        "area_ha": 12,
        "count": np.random.default_rng(1).poisson(density),
    }
    corners = {"lon": [-143.2, -143.0, -143.0, -143.2], "lat": [58.8, 58.8, 58.88, 58.88]}
    return {"plots": pd.DataFrame(plots), "region": pd.DataFrame(corners)}
