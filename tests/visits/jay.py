"""The jay survey, with its covariates scaled as the paper scales them."""

from pathlib import Path
from typing import Any

import pandas as pd

from estimators import visits

ABUNDANCE, DETECTION = "elev,elev^2,forest", "date,date^2,length/dur"


def survey(folder: Path, **settings: Any) -> visits.Survey:
    sites, grid = pd.read_csv(folder / "sites.csv"), pd.read_csv(folder / "grid.csv")
    for table in (grid, sites):
        table["elev"] = (table["elev"] - sites["elev"].mean()) / 1000
        table["forest"] = (table["forest"] - sites["forest"].mean()) / sites["forest"].std()
    return visits.Survey(sites, grid, **{"route_length": "length", "crs": "m", **settings})
