"""The simulated species whose animals cannot be told apart, in the country of the built-in example."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray
from estimators.visits.studies.populations import LatticePopulation

_RANGE = 10.0


@dataclass(frozen=True)
class Species:
    title: str
    protocol: str
    column: str
    """What its visits' columns are called, before their numbers."""
    habitat: Callable[[FloatArray, FloatArray], FloatArray]
    """Of the elevation in km and the share of forest."""
    field_sd: float
    noise_sd: float
    detection: tuple[float, float]
    """The logit of detecting one on one visit: at the start of the season, and its change in a day."""
    holds_one: bool = False
    """Whether a square has room for one pair at most."""

    def population(self, grid: pd.DataFrame) -> LatticePopulation:
        habitat = self.habitat(grid["elev"].to_numpy() / 1000, grid["forest"].to_numpy() / 100)
        return LatticePopulation(
            grid[["x", "y"]].to_numpy(dtype=np.intp), habitat, _RANGE, self.field_sd, self.noise_sd,
            np.ones(len(grid)), self.holds_one,
        )  # fmt: skip


SPECIES = {
    "counts": Species(
        "Simulated thrushes in an invented country", "counts", "count",
        lambda elev, forest: 1.2 - 0.7 * elev + 1.2 * forest, 0.4, 0.3, (0.5, -0.012),
    ),
    "detections": Species(
        "Simulated woodpeckers in an invented country", "detections", "y",
        lambda elev, forest: -0.2 - 0.6 * elev + 1.6 * forest, 0.4, 0.3, (0.0, -0.012),
    ),
    "occupancy": Species(
        "Simulated owls in an invented country", "detections", "y",
        lambda elev, forest: -0.4 - 0.9 * elev + 3 * forest, 0.8, 0.0, (0.7, -0.012), holds_one=True,
    ),
}  # fmt: skip
