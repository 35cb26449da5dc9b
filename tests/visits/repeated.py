"""Repeated counts and detections, drawn without the package's own simulators."""

import numpy as np
import pandas as pd

from estimators import visits
from tests.visits.made_up import GRID


def counts(seed=1, sites=150, mean=3.0, chance=0.5, size=None, zeros=0.0, wobble=0.0):
    """The sites of a grid with their counts, and the number at each.

    `chance` may differ by visit, and `wobble` is the SD of its logit from one count to the next.
    """
    rng = np.random.default_rng(seed)
    table = GRID.iloc[rng.permutation(len(GRID))[:sites]].reset_index(drop=True)
    means = mean * np.exp(0.015 * (table["forest"].to_numpy() - 50))
    means = means * (rng.gamma(size, 1 / size, sites) if size else 1) * (rng.random(sites) >= zeros)
    animals, chances = rng.poisson(means), np.broadcast_to(chance, np.shape(chance) or 3)
    odds = chances / (1 - chances) * np.exp(wobble * rng.standard_normal((sites, len(chances))))
    found = rng.binomial(animals[:, None], odds / (1 + odds))
    return table.join(
        pd.DataFrame(found, columns=range(1, len(chances) + 1)).add_prefix("y")
    ), animals


def found_or_not(table):
    return table.assign(**table.filter(regex=r"^y\d").clip(upper=1))


def occupied(seed=1, sites=150, share=0.5, chance=0.4, visit_count=4):
    rng = np.random.default_rng(seed)
    table = GRID.iloc[rng.permutation(len(GRID))[:sites]].reset_index(drop=True)
    odds = share / (1 - share) * np.exp(0.03 * (table["forest"].to_numpy() - 50))
    present = rng.random(sites) < odds / (1 + odds)
    found = 1 * (present[:, None] & (rng.random((sites, visit_count)) < chance))
    return table.join(
        pd.DataFrame(found, columns=range(1, visit_count + 1)).add_prefix("y")
    ), present


def fit(table, protocol="counts", grid=None, covariates="forest", detection=None, **settings):
    """Without a field, unless asked; and without a grid, also without positions."""
    if grid is None:
        survey = visits.Survey(table.drop(columns=["x", "y"]), protocol=protocol)
    else:
        survey = visits.Survey(table, grid, protocol=protocol, crs="m")
    return visits.fit(survey, covariates, detection, **{"field": False, **settings})
