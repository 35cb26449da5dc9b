"""A small simulated grid survey, for users to type over."""

import numpy as np
import pandas as pd

TIPS = {
    "site": "Any label of your own.",
    "lon": "Longitude, negative in the west. For a map grid, name these columns x and y.",
    "lat": "Latitude, negative in the south.",
    "area_km2": "The site's area. Delete the column if all sites are alike.",
    "stratum": "Optional. To use it, choose it as the strata column.",
    "count": "The animals seen. 0 if there were none; blank if the site was not flown.",
    "cover": "Optional: anything that makes animals harder to see. Give it in both sheets.",
    "seen": "Whether the crew saw this marked animal: Y or N.",
}
ABOUT = {
    "sites": "One row for every site of the frame, whether it was flown or not.",
    "trials": "One row for each marked animal that the crew flew over. Delete the sheet if there were none.",
}


def sheets() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    east, north = (steps.ravel() for steps in np.meshgrid(np.arange(10), np.arange(8)))
    high, flown = east < 4, (east + north) % 2 == 0
    patches = np.exp(0.7 * np.sin(north / 1.2) + 0.3 * np.cos(east))
    sites = {
        "site": np.arange(1, len(east) + 1),
        "lon": (-143.9 + 0.08 * east).round(2),
        "lat": (58.5 + 0.04 * north).round(2),
        "area_km2": 20,
        "stratum": np.where(high, "High", "Low"),
        "count": np.where(flown, rng.poisson(np.where(high, 12, 4) * patches), np.nan),
        "cover": rng.uniform(0, 1, len(east)).round(1),
    }
    cover = rng.uniform(0, 1, 50).round(1)
    trials = {"cover": cover, "seen": np.where(rng.random(50) < 0.95 - 0.35 * cover, "Y", "N")}
    return {"sites": pd.DataFrame(sites), "trials": pd.DataFrame(trials)}
