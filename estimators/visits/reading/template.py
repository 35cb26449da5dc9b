"""Small simulated repeat-visit surveys, for users to type over."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator

from estimators.contract.workbook import Workbook
from estimators.core.arrays import FloatArray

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


def _ground(rng: Generator, sites: int) -> tuple[pd.DataFrame, pd.DataFrame, FloatArray]:
    """The sites, the grid, and the birds expected at each site."""
    east, north = (steps.ravel() for steps in np.meshgrid(np.arange(20), np.arange(15)))
    forest = (50 + 40 * np.sin(east / 4) * np.cos(north / 5)).round()
    grid = pd.DataFrame({"x": east + 0.5, "y": north + 0.5, "forest": forest})
    chosen = grid.iloc[np.sort(rng.choice(len(grid), sites, replace=False))]
    return chosen, grid, np.exp(0.2 + 0.02 * chosen["forest"].to_numpy())


def sheets() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    sites, grid, birds = _ground(rng, 50)
    # With a detection probability of ½ on each of three visits, every history is as likely as any other.
    return {"sites": sites.assign(**{h: rng.poisson(birds / 8) for h in _HISTORIES}), "grid": grid}


def _visited(stem: str, visits: int, scale: float, most: float) -> dict[str, pd.DataFrame]:
    """Each bird is found with a chance of ½. Every tenth site misses its last visit."""
    rng = np.random.default_rng(1)
    sites, grid, birds = _ground(rng, 80)
    counts = rng.binomial(rng.poisson(scale * birds)[:, None], 0.5, (len(sites), visits))
    days = 120 + 14 * np.arange(visits) + rng.integers(0, 10, counts.shape)
    made = np.ones(counts.shape, dtype=bool)
    made[9::10, -1] = False
    series = {
        f"{name}{t + 1}": pd.array(np.where(made, values, np.nan)[:, t], dtype="Int64")
        for name, values in ((stem, np.minimum(counts, most)), ("date", days))
        for t in range(visits)
    }
    labelled = sites.assign(site=np.arange(1, len(sites) + 1), **series)
    return {"sites": labelled[["site", *sites.columns, *series]], "grid": grid}


def _removed() -> dict[str, pd.DataFrame]:
    """A bird is first found after a time with a mean of four minutes."""
    rng = np.random.default_rng(1)
    sites, grid, birds = _ground(rng, 60)
    periods = {
        f"{start}-{end}min": rng.poisson(birds * (np.exp(-start / 4) - np.exp(-end / 4)))
        for start, end in ((0, 3), (3, 5), (5, 10))
    }
    return {"sites": sites.assign(**periods), "grid": grid}


def _workbook(
    protocol: str, tips: dict[str, str], make: Callable[[], dict[str, pd.DataFrame]]
) -> Workbook:
    about = {
        "sites": f"One row for each site, also if nothing was found. The protocol is {protocol}.",
        "grid": f"{ABOUT['grid']} Without this sheet, the total is that of the sites.",
    }
    return Workbook({"x": f"Optional. {TIPS['x']}", "forest": TIPS["forest"], **tips}, about, make)


_MISSED = "Leave it blank if the visit was not made. Add a column for each further visit."
_DATE = "Optional: anything that changes the chance of being found, with a column for each visit."
OTHERS = {
    "counts": _workbook(
        "repeated counts",
        {"count1": f"All the animals counted on the first visit. {_MISSED}", "date1": _DATE},
        lambda: _visited("count", 3, 1, np.inf),
    ),
    "detections": _workbook(
        "detections",
        {
            "det1": f"1 if the species was found on the first visit, or else 0. {_MISSED}",
            "date1": _DATE,
        },
        lambda: _visited("det", 4, 0.25, 1),
    ),
    "removal": _workbook(
        "removal",
        {
            "0-3min": "The animals first found in these minutes. Rename the columns for your own periods."
        },
        _removed,
    ),
}
