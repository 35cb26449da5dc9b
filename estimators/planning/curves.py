"""Precision over a range of effort, for several plot sizes (the paper's figure 2)."""

import numpy as np
import pandas as pd

from estimators.planning.design import Design
from estimators.planning.replicate import simulated_cv

_SIZES = (1 / 3, 1, 3)
_SIMULATED_FRACTIONS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)
_REPLICATES = 300
_POINTS = 70


def with_other_sizes(design: Design) -> list[Design]:
    """A full count with smaller plots, with the design's own, and with larger ones if they fit."""
    setting = design.setting
    sides = [
        design._side * factor
        for factor in _SIZES
        if factor <= 1 or design._side * factor <= setting._side / 2
    ]
    return [Design(setting, setting._as_given(side), 1.0) for side in sides]


def precision(design: Design, lowest: float) -> pd.DataFrame:
    """The exact and the published CV, and the cost, from the `lowest` fraction up."""
    start = min(max(lowest, 1 / design._frame), 1)
    fractions = np.union1d(
        np.geomspace(start, 1, _POINTS // 2), np.linspace(start, 1, _POINTS // 2)
    )
    designs = [design._with(fraction) for fraction in fractions.tolist()]
    published = [each.se_published / design.setting.population for each in designs]
    cost = fractions * design._frame * design.setting._cost_of_one(design._side)
    return pd.DataFrame(
        {
            "fraction": fractions,
            "cv": [each.cv for each in designs],
            "published": published,
            "cost": cost,
        }
    )


def simulated_precision(design: Design) -> pd.DataFrame:
    fractions, cv = simulated_cv(design, _SIMULATED_FRACTIONS, _REPLICATES, seed=1)
    return pd.DataFrame({"fraction": fractions, "cv": cv})
