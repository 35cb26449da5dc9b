"""Transect surveys of a mapped population."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from estimators import InputError, simulation, transects

# A lake cuts the lines that cross it.
REGION = shapely.box(0, 0, 1000, 1000).difference(shapely.box(300, 400, 700, 600))
ANIMALS = pd.DataFrame(np.random.default_rng(0).uniform(0, 1000, (20_000, 2)), columns=["x", "y"])
TRUTH = shapely.contains_xy(REGION, ANIMALS["x"], ANIMALS["y"]).sum()


@pytest.mark.parametrize("design", ["random", "lines"])
def test_the_strips_cover_the_fraction_and_animals_are_seen_by_a_half_normal(design):
    scenario = transects.scenario_on(ANIMALS, REGION, design, fraction=0.2)
    survey = scenario.survey(np.random.default_rng(1))
    covered = 2 * scenario.truncation * survey.lines["effort"].sum() / 100**2
    detection = (stats.norm.cdf(2) - 0.5) / stats.norm.pdf(0) / 2
    assert covered == pytest.approx(0.2, rel=0.05)
    assert len(survey.sightings) == pytest.approx(TRUTH * covered * detection, rel=0.06)


def test_the_default_and_the_textbook_find_the_total():
    scenario = transects.scenario_on(ANIMALS, REGION, "systematic", mesh_nodes=40)
    study = simulation.run(scenario, 1, workers=1)
    bias = study.metrics()["bias"]
    assert (study.mean_truth, bias.index[0], bias.index[-1]) == (TRUTH, "default", "textbook")
    assert (bias.abs() < 0.1 * TRUTH).all()


@pytest.mark.parametrize("design", ["blocks", "uneven", "uneven-blocks", "strips"])
def test_a_design_of_cells_is_refused_by_name(design):
    with pytest.raises(InputError, match=f"The design {design} is for counts in cells"):
        transects.scenario_on(ANIMALS, REGION, design)


@pytest.mark.parametrize("design", ["random", "systematic"])
def test_circles_cover_the_fraction_and_animals_are_seen_by_a_half_normal(design):
    scenario = transects.scenario_on(ANIMALS, REGION, design, fraction=0.3, sampler="point")
    survey = scenario.survey(np.random.default_rng(1))
    covered = np.pi * scenario.truncation**2 * len(survey.lines) / 100**2
    assert covered == pytest.approx(0.3, rel=0.08)
    assert len(survey.sightings) == pytest.approx(TRUTH * covered * (1 - np.exp(-2)) / 2, rel=0.08)


def test_points_are_not_laid_in_lines():
    with pytest.raises(InputError, match="For point transects, the choices"):
        transects.scenario_on(ANIMALS, REGION, "lines", sampler="point")
