"""Short seeded versions of Tables 1 to 4, and the check of a user's own survey."""

from contextlib import closing

import numpy as np
import pytest
import shapely

from benchmarks.studies.plots import HELD_OUT, KNOTS, PAPER
from estimators import InputError, plots, simulation
from estimators.simulation.populations import Habitat, Thomas
from estimators.simulation.workers import LocalProcesses
from tests.plots import made_up


@pytest.fixture(scope="module")
def pool():
    with closing(LocalProcesses(2)) as pool:
        yield pool


@pytest.mark.parametrize(
    ("name", "cell"), [("plots-1", 1), ("plots-2", 1), ("plots-3", 0), ("plots-4", 3)]
)
def test_a_cell_of_each_table(pool, name, cell):
    metrics = simulation.run(plots.scenario(name, *KNOTS[cell]), 300, workers=pool).metrics()
    robust, paper = metrics.loc["robust"], PAPER[name]
    assert robust.failure_rate == 0
    assert abs(robust.coverage - 0.9) < 0.052  # Three Monte Carlo errors.
    assert abs(robust.bias) < 15 + 3 * robust.bias_se
    assert robust.rmspe == pytest.approx(paper.rmspe[cell], abs=3 * robust.rmspe_se)
    assert metrics.coverage["none"] == pytest.approx(paper.coverage[0][cell], abs=0.07)
    if name in ("plots-3", "plots-4"):
        assert metrics.bias["srs"] == pytest.approx(paper.srs[0], rel=0.1)


@pytest.mark.parametrize("name", [*HELD_OUT, "plots-fjord"])
def test_the_other_scenarios_run_without_failures_or_bias(pool, name):
    robust = simulation.run(plots.scenario(name), 40, workers=pool).metrics().loc["robust"]
    assert robust.failure_rate == 0
    assert abs(robust.bias) < 4 * robust.bias_se


def test_more_trim_raises_coverage_in_experiment_4(pool):
    table = simulation.run(plots.scenario("plots-4"), 100, workers=pool).coverage()
    by_trim = table.query("method == 'TG' and level == 0.9").set_index("trim")["coverage"]
    assert len(by_trim) == 20
    assert by_trim[0.0] < by_trim[0.75]


@pytest.mark.parametrize("size", [3000, 100_000], ids=["few", "many"])
def test_the_check_imitates_the_surveys_herds(pool, size):
    shapes = made_up.lattice(25, 2)
    animals = Thomas(Habitat.over(made_up.SQUARE), size, 8, 0.2).draw(np.random.default_rng(1))
    counts = np.bincount(shapely.STRtree(shapes).query(shapely.points(animals))[1], minlength=625)
    fit = plots.fit(made_up.survey(shapes, counts), 2, 4)
    scenario = plots.scenario_like(fit)
    imitated = [scenario.draw(np.random.default_rng(seed))[1].var() for seed in range(200)]
    # The herds' size is uncertain too, so the real survey should be a typical one among the imitations.
    low, high = np.quantile(imitated, [0.25, 0.75])
    assert low < counts.var() < high < 2 * low

    study = simulation.run(scenario, 200, workers=pool)
    assert study.mean_truth == pytest.approx(fit.estimate().total, rel=0.02)
    assert study.metrics().coverage["none"] < 0.6 < 0.84 < study.metrics().coverage["robust"]
    assert "as uneven as the counts allow" in scenario.description


def test_a_survey_without_animals_cannot_be_imitated():
    with pytest.raises(InputError, match="no population to imitate"):
        plots.scenario_like(plots.fit(made_up.survey(counts=np.zeros(256))))


def test_knot_sensitivity_holds_each_fits_own_estimate():
    survey = made_up.survey()
    table = plots.knot_sensitivity(survey, [2, 4], [5, 250], overdispersion="TG", trim=0.33)
    estimate = plots.fit(survey, 4, 5).estimate(overdispersion="TG", trim=0.33)
    assert table.loc[2, ["total", "se"]].tolist() == pytest.approx([estimate.total, estimate.se])
    assert table["reduced"].tolist() == [False, True, False, True]
