from collections import Counter

import numpy as np
import pytest

from estimators import grid, simulation
from estimators.fields.covariance import Covariance
from estimators.grid.studies.populations import LATIN_SQUARE, PatchyCounts
from tests.grid.made_up import fitted


def test_the_settings_are_latin_squares_and_hold_the_three_that_the_paper_names():
    for pair in (("trials", "range"), ("trials", "detection"), ("range", "detection")):
        cells = Counter(
            (s.mean, s.slope, *(getattr(s, name) for name in pair)) for s in LATIN_SQUARE
        )
        assert len(cells) == 36
    assert all(grid.scenario(f"grid-{name}").population in LATIN_SQUARE for name in "abc")


def test_patchy_counts_have_their_mean_and_variance():
    points, ones = np.indices((30, 30), dtype=float).reshape(2, -1).T, np.ones(900)
    counts = PatchyCounts(points, 5 * ones, 30 * ones, Covariance("exponential", 1, 3, 2))
    drawn = np.array([counts.draw(np.random.default_rng(seed)) for seed in range(60)])
    assert (drawn.mean(), drawn.var()) == pytest.approx((5, 30), rel=0.08)
    assert np.corrcoef(drawn[:, 1:].ravel(), drawn[:, :-1].ravel())[0, 1] > 0.3


def test_in_setting_a_spedra_beats_spedar_which_beats_random_sampling(wildtally):
    result = wildtally.json(
        "simulate", "grid-a", "--replicates", 150, "--bootstrap", 200, "--workers", 1
    )
    rows = {row["method"]: row for row in result["results"]}
    assert rows["spedra"]["rmspe"] < rows["spedar"]["rmspe"] < rows["srs"]["rmspe"]
    assert rows["spedra"]["rmspe"] == pytest.approx(131, rel=0.2)
    assert rows["spedra"]["coverage"] > 0.8 > 0.1 > rows["fpbk"]["coverage"]
    assert "no meaning" in wildtally.refusal("simulate", "grid-a", "--fine", 3)


@pytest.mark.parametrize("name", ["grid-latin", "grid-togiak", "grid-moose"])
def test_each_scenario_runs_without_a_failure(name):
    assert simulation.run(grid.scenario(name), 5, workers=1).failures == {}


@pytest.mark.parametrize("model", [{}, {"detection": 0.7, "detection_se": 0.05}])
def test_a_check_of_ones_own_survey_is_of_its_size(model):
    fit = fitted(strata="zone", area="size", model=model)
    study = simulation.run(grid.scenario_like(fit), 80, workers=1)
    assert study.mean_truth == pytest.approx(fit.estimate().total, rel=0.15)
    assert study.metrics()["coverage"].iloc[0] > 0.75
