"""Each lesson shows what it tells the reader to notice, and more effort buys what the summary says."""

import numpy as np
import pytest

from estimators import grid, plots, transects, visits
from estimators.analysis.effort import more_effort
from estimators.lessons import LESSONS


def figures(name, **values):
    lesson = LESSONS[name]
    return lesson.answer(**{o.name: o.default for o in lesson.controls} | values, seed=1).figures


def test_the_simple_average_is_biased_by_the_amount_that_theory_gives():
    east_share = (10 - 10**0.5) / 9
    expected = 2 * (0.8 * east_share + 0.2 * (1 - east_share))
    assert figures("balance") == pytest.approx({"simple": expected, "model": 1}, abs=0.04)
    assert figures("balance", gradient=1)["simple"] == pytest.approx(1, abs=0.03)


def test_herds_break_only_the_interval_that_ignores_them():
    assert figures("intervals", herd=1)["ignored"] >= 83
    herds = figures("intervals")
    assert herds["ignored"] < 55 < 82 < herds["allowed"]


def test_the_total_is_steadier_than_its_error_and_no_knots_widen_the_interval():
    found = figures("knots")
    assert found["spread"] < found["cv"] / 2
    assert found["ends"][0] > 1.3 * found["ends"][1]


def test_plot_size_matters_only_with_herds_and_travel_enlarges_the_best():
    alone = figures("plot-size", herd=1)
    assert (alone["small"], alone["large"]) == pytest.approx(
        [100 * (9 / 3000) ** 0.5] * 2, rel=0.01
    )
    assert figures("plot-size", travel=20)["best"] > figures("plot-size")["best"]


def test_missed_animals_lower_the_total_and_trials_add_their_own_error():
    found = figures("sightability")
    assert (found["ignored"], found["corrected"]) == pytest.approx((0.7, 1), abs=0.05)
    assert (found["cv"] ** 2 - found["floor"] ** 2) ** 0.5 == pytest.approx(
        100 * (0.3 / 0.7 / 30) ** 0.5, rel=0.1
    )


def test_shy_birds_need_more_visits():
    assert figures("visits", chance=0.15)["best"] >= 5 > 3 >= figures("visits", chance=0.8)["best"]


@pytest.mark.parametrize(
    ("package", "half", "whole", "model"),
    [
        (plots, {"fraction": 0.15}, {"fraction": 0.3}, {}),
        (
            grid,
            {"high_flown": 50, "low_flown": 50, "trial_count": 60},
            {"high_flown": 100, "low_flown": 100, "trial_count": 120},
            {"detection_variance": "delta", "covariance": "none"},
        ),
        (visits, {"site_count": 100}, {"site_count": 200}, {"field": False}),
        (transects, {"spacing": 120}, {"spacing": 60}, {"truncation": "6km", "mesh_nodes": 100}),
    ],
    ids=["plots", "grid", "visits", "transects"],
)
def test_twice_the_effort_buys_what_was_foretold(package, half, whole, model):
    def margins(design, factor):
        fits = [package.fit(package.example(seed, **design), **model) for seed in range(5)]
        return np.mean(
            [e.margin for f in fits for e in more_effort(f, f.estimate()) if e.factor == factor]
        )

    assert margins(half, 2) == pytest.approx(margins(whole, 1), rel=0.15)
