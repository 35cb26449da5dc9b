"""In simulated surveys, a what-if's interval holds the change that the true model makes."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from estimators import grid, plots, visits
from tests.plots import made_up
from tests.plots.test_covariates import SHAPES, X, depth_map

pytestmark = pytest.mark.study

EAST, NORTH = (each.ravel() for each in np.mgrid[:25, :16])
FOREST = np.random.default_rng(0).uniform(0, 100, len(EAST))
CELLS = pd.DataFrame({"x": EAST, "y": NORTH, "forest": FOREST})
WEST = pd.DataFrame({"wkt": ["POLYGON((-1 -1,11.5 -1,11.5 20,-1 20,-1 -1))"]})
FELLED = np.where(EAST < 11.5, FOREST / 2, FOREST)


def on_a_grid(rng):
    animals = rng.poisson((2 + FOREST / 10) * rng.gamma(4, 1 / 4, len(EAST)))
    sites = CELLS.assign(count=np.where(rng.random(len(EAST)) < 0.25, animals, np.nan))
    fit = grid.fit(grid.Survey(sites, crs="km"), "forest", covariance="none")
    change = (FELLED - FOREST).sum() / 10
    return fit.what_if("forest=-50%", WEST), animals.sum(), change


def in_plots(rng):
    """The ground between the plots is counted too, for the truth."""
    counts = rng.poisson(np.exp(0.5 + 0.02 * X) * rng.gamma(4, 1 / 4, len(X)))
    fit = plots.fit(
        made_up.survey(SHAPES, counts, covariate_map=depth_map()), 0, 0, covariates="depth"
    )
    unseen = np.exp(0.5) * np.expm1(2) / 0.02 * 100 / 16 - np.exp(0.5 + 0.02 * X).sum()
    total = counts.sum() + rng.poisson(unseen * rng.gamma(4 * 525, 1 / (4 * 525)))
    return fit.what_if("depth=+1"), total, total * np.expm1(0.2)


def visited(rng, present, **model):
    rows = rng.choice(len(EAST), 120, replace=False)
    counts = {f"y{t}": rng.binomial(present[rows], 0.5) for t in (1, 2, 3)}
    survey = visits.Survey(CELLS.iloc[rows].assign(**counts), CELLS, protocol="counts", crs="km")
    return visits.fit(survey, "forest", field=False, **model).what_if("forest=-50%", WEST)


def by_repeated_counts(rng):
    before, after = (np.exp(-0.5 + 0.02 * forest) for forest in (FOREST, FELLED))
    animals = rng.poisson(before)
    return visited(rng, animals), animals.sum(), animals @ (after / before - 1)


def by_occupancy(rng):
    before, after = (expit(-1.5 + 0.04 * forest) for forest in (FOREST, FELLED))
    occupied = rng.binomial(1, before)
    return visited(rng, occupied, occupancy=True), occupied.sum(), occupied @ (after / before - 1)


def coverage_and_bias(simulate, surveys):
    """Of the total afterwards, the change, and the change in per cent."""
    rng, held, ratios = np.random.default_rng(1), [], []
    for _ in range(surveys):
        found, total, change = simulate(rng)
        truths = total + change, change, 100 * change / total
        pairs = list(zip((found.after, found.change, found.percent), truths, strict=True))
        held.append([figure.lower <= truth <= figure.upper for figure, truth in pairs])
        ratios.append([figure.estimate / truth for figure, truth in pairs])
    return np.mean(held, axis=0), np.mean(ratios, axis=0) - 1


@pytest.mark.parametrize("simulate", [on_a_grid, in_plots, by_repeated_counts, by_occupancy])
@pytest.mark.coverage
def test_the_intervals_hold_and_the_estimates_have_little_bias(simulate):
    coverage, bias = coverage_and_bias(simulate, 60)
    # With 60 surveys, a coverage of 0.9 has an error of 0.04.
    assert (coverage > 0.78).all()
    assert (np.abs(bias) < 0.1).all()
