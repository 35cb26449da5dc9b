"""Subareas' intervals against simulated truth, where the map is right and where it cannot be."""

import numpy as np
import pandas as pd
import shapely

from estimators import plots
from tests.plots import made_up

SHAPES = made_up.lattice(20, 2)
COLONY, BESIDE = shapely.box(40, 40, 60, 60), shapely.box(60, 30, 70, 70)


def repeated(density, replicates=40):
    """Each subarea's row in many surveys, with whether it held the truth."""
    rng, tables = np.random.default_rng(1), []
    x, y = (each.ravel() for each in np.meshgrid(*[np.arange(0.25, 100, 0.5)] * 2))
    plot, cell = shapely.STRtree(shapely.points(x, y)).query(SHAPES, predicate="contains")
    for _ in range(replicates):
        animals = rng.poisson(density(x, y) / 4)
        fit = plots.fit(made_up.survey(SHAPES, np.bincount(plot, animals[cell])))
        table = fit.estimate_in(made_up.layer([COLONY, BESIDE], 0, name=["colony", "beside"]))
        truth = [animals @ shapely.contains_xy(part, x, y) for part in (COLONY, BESIDE)]
        held = (table["lower"] <= truth) & (truth <= table["upper"])
        tables.append(table.assign(held=held, warned=table["warning"] != ""))
    return pd.concat(tables).groupby("name")[["held", "warned"]].mean()


def test_a_sharp_edged_colony_and_its_neighbour_are_warned_of_and_still_covered():
    rates = repeated(lambda x, y: 0.15 + 5 * shapely.contains_xy(COLONY, x, y))
    assert (rates > 0.8).all(axis=None), rates


def test_a_smooth_density_seldom_draws_the_warning():
    rates = repeated(made_up.hill)
    assert (rates["warned"] <= 0.1).all(), rates
    assert (rates["held"] >= 0.8).all(), rates


def test_a_subarea_without_plots_says_so():
    table = plots.fit(made_up.survey(SHAPES)).estimate_in(shapely.box(49, 0, 51, 100))
    assert "No plot lies in it" in table["warning"][0]
