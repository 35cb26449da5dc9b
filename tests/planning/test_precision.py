"""The formulas against closed forms, the measured Thomas table, and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import erf

from estimators import InputError, planning, plots
from estimators.planning import Design, Setting
from estimators.planning.replicate import animals_on_torus, simulated_cv
from estimators.spatial.herds import Herds
from tests.plots import made_up

HERDS = Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")


@pytest.mark.parametrize(
    ("side", "simulated", "exact", "published"),
    [
        (4, 57.6, 58.1, 56.0),
        (16, 89.3, 89.5, 67.2),
        (32, 124.3, 125.4, 83.3),
        (64, 152.9, 153.1, 106.6),
        (128, 167.1, 168.5, 131.9),
    ],
)
def test_the_thomas_table(side, simulated, exact, published):
    design = Design(HERDS, f"{side}m", 0.25)
    assert design.se == pytest.approx(exact, abs=0.06)
    assert design.se_published == pytest.approx(published, abs=0.06)
    assert 1000 * simulated_cv(design, [0.25], 3000, seed=1)[1].item() == pytest.approx(
        simulated, rel=0.05
    )


@given(st.floats(0.01, 1000), st.floats(0.01, 1000), st.floats(0.01, 100))
def test_the_variance_ratio_is_the_closed_form(width, height, spread):
    def integral(a):
        return a * erf(a / (2 * spread)) + 2 * spread / np.sqrt(np.pi) * np.expm1(
            -(a**2) / (4 * spread**2)
        )

    expected = 1 + 7 * integral(width) * integral(height) / (width * height)
    assert Herds(7, spread).variance_ratio(width, height) == pytest.approx(expected)


def test_scattered_animals_need_only_the_fraction():
    design = Design(Setting(1000, 1000), 1, 0.2)
    assert (
        design.se == design.se_published == pytest.approx(np.sqrt(1000 * (1 / 0.2 - 1)), rel=1e-5)
    )
    assert design.count_distribution([0, 1]) == pytest.approx(stats.poisson.pmf([0, 1], 0.001))


def test_a_census_has_no_error():
    assert Design(HERDS, "32m", 1).se == 0


def test_the_published_count_distribution_has_the_moments_of_equation_12():
    design, counts = Design(HERDS, "32m", 0.25), np.arange(80)
    chance = design.count_distribution(counts)
    mean = chance @ counts
    assert (chance.sum(), mean) == pytest.approx((1, 1000 / 1024))
    variance = 1024**2 / 256 * (1024 - 256) / 1023 * (chance @ (counts - mean) ** 2)
    assert design.se_published == pytest.approx(np.sqrt(variance))


def test_imperfect_detection_agrees_with_simulation():
    design = Design(Setting(1000, "1024m", 10, "10m", detection=0.4), "32m", 0.5)
    assert simulated_cv(design, [0.5], 3000, seed=1)[1].item() == pytest.approx(design.cv, rel=0.04)


def test_power_agrees_with_simulated_pairs_of_surveys():
    design, rng = Design(HERDS, "32m", 0.25), np.random.default_rng(1)

    def log_total_and_variance(population):
        animals = animals_on_torus(1024, population, Herds(10, 10), rng)
        counts = np.histogram2d(*animals.T, [np.arange(0, 1025, 32)] * 2)[0].ravel()
        total, se = planning.expansion_estimate(rng.choice(counts, 256, replace=False), 1024)
        return np.log(total * population / len(animals)), (se / total) ** 2

    def shows_a_decline():
        (before, one), (after, other) = log_total_and_variance(1000), log_total_and_variance(700)
        return (before - after) / np.sqrt(one + other) > 1.645

    assert np.mean([shows_a_decline() for _ in range(1500)]) == pytest.approx(
        design.power(0.3), abs=0.04
    )


@given(st.floats(0.06, 0.5), st.floats(4, 100), st.floats(0.7, 1))
def test_the_design_for_a_target_reaches_it(target, side, detection):
    setting = Setting(1000, "1024m", 10, "10m", detection, detection_se=0.02)
    assert planning.for_target(setting, f"{side}m", target).cv == pytest.approx(target)


@pytest.mark.parametrize("budget", [300, 5000, 12_000])
def test_no_plot_size_buys_more_precision_than_the_best(budget):
    setting = Setting(1000, "1024m", 10, "10m", cost_per_unit=10, cost_per_area=20_000)
    best = planning.best_for_budget(setting, budget)
    others = [planning.best_for_budget(setting, budget, f"{side}m") for side in range(2, 80)]
    assert max(design.cost for design in (best, *others)) <= budget * (1 + 1e-9)
    assert best.cv <= min(design.cv for design in others) < 1.02 * best.cv


def test_a_plan_from_a_survey_predicts_that_surveys_own_error():
    fit = plots.fit(plots.Survey(*made_up.on_earth()))
    estimate = fit.estimate()
    design = Design(Setting.from_fit(fit), "300m", estimate.details["sampled_fraction"])
    assert design.units == 256
    assert design.setting.population == estimate.total
    assert design.se == pytest.approx(estimate.design_based.se, rel=0.02)


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: Design(HERDS, "32m", 1.5), "`fraction` must be a number from"),
        (lambda: Design(HERDS, "2km", 0.5), "must be smaller than"),
        (lambda: Design(HERDS, "500m", 0.01), "less than one plot"),
        (lambda: Design(HERDS, 32, 0.5), "only one has a unit"),
        (lambda: Setting(1000, "1km", cluster_size=10), "go together"),
        (lambda: Setting(5, "1km", 10, "5m"), "larger than the whole population"),
        (
            lambda: planning.for_target(Setting(100, 10, detection=0.5), 1, 0.05),
            "out of reach.*10%",
        ),
        (lambda: planning.best_for_budget(HERDS, 100), "needs both"),
        (
            lambda: planning.best_for_budget(Setting(9, 9, cost_per_unit=80), 100, 1),
            "even two plots",
        ),
    ],
)
def test_impossible_settings_are_refused_with_the_reason(attempt, reason):
    with pytest.raises(InputError, match=reason):
        attempt()
