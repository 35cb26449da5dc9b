"""Small repeat-visit surveys as plain tables, drawn animal by animal."""

import numpy as np
import pandas as pd

from estimators import visits

HISTORIES = ["100", "010", "001", "110", "101", "011", "111"]
_X, _Y = np.indices((30, 20)).reshape(2, -1) * 1000.0
GRID = pd.DataFrame({"x": _X, "y": _Y, "forest": 50 + 45 * np.sin(_X / 2300) * np.cos(_Y / 1700)})
MEANS = np.exp(0.5 + 0.015 * GRID["forest"])


def population(seed=1, sites=80, scale=1.0):
    """The true total, the sites, and the site of each animal in them."""
    rng = np.random.default_rng(seed)
    animals, chosen = rng.poisson(scale * MEANS), rng.permutation(len(GRID))[:sites]
    table = (
        GRID.iloc[chosen].reset_index(drop=True).assign(site=lambda t: [f"S{i}" for i in t.index])
    )
    return animals.sum(), table, np.arange(sites).repeat(animals[chosen])


def tabled(table, site, labels, names):
    counts = pd.crosstab(site, labels).reindex(index=table.index, columns=names, fill_value=0)
    return pd.concat([table, counts], axis=1)


def histories(seed=1, chance=0.45, **settings):
    _, table, site = population(seed, **settings)
    marks = np.random.default_rng([seed, 1]).random((len(site), 3)) < chance
    return tabled(table, site, np.array(["".join(map(str, row * 1)) for row in marks]), HISTORIES)


def animals(table):
    """One row for each animal of a table of histories."""
    long = table.melt("site", HISTORIES, "history", "times")
    return long.loc[long.index.repeat(long["times"]), ["site", "history"]].reset_index(drop=True)


def plain(table=None, grid=GRID, covariates="forest", detection=None, **reading):
    """The fit without a field."""
    survey = visits.Survey(histories() if table is None else table, grid, **{"crs": "m", **reading})
    return visits.fit(survey, covariates, detection, field=False)


def codes(fit):
    return {check.code for check in fit.checks()}
