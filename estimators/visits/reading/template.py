"""A small simulated repeat-visit survey, for users to type over."""

import numpy as np
import pandas as pd

_HISTORIES = ("100", "010", "001", "110", "101", "011", "111")
TIPS = {
    "x": "East, in any unit. For degrees, name these columns lon and lat.",
    "forest": "Optional: anything that helps to predict abundance. Every cell needs it.",
    "100": "The animals seen on the first visit alone. 101 is the first and third, and so on.",
}
ABOUT = {
    "sites": "One row for each site, also if nothing was seen. Each history has a column.",
    "grid": "One row for every cell of the region. A cell has the size of a site.",
}


def sheets() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    east, north = (steps.ravel() for steps in np.meshgrid(np.arange(20), np.arange(15)))
    forest = (50 + 40 * np.sin(east / 4) * np.cos(north / 5)).round()
    grid = pd.DataFrame({"x": east + 0.5, "y": north + 0.5, "forest": forest})
    sites = grid.iloc[np.sort(rng.choice(len(grid), 50, replace=False))]
    birds = np.exp(0.2 + 0.02 * sites["forest"].to_numpy())
    # With a detection probability of ½ on each of three visits, every history is as likely as any other.
    return {"sites": sites.assign(**{h: rng.poisson(birds / 8) for h in _HISTORIES}), "grid": grid}
