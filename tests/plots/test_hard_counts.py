"""Counts that a plain fit turns into NaN or a wild total."""

import numpy as np
import pytest
import shapely
from scipy import stats

from estimators import InputError, plots
from estimators.plots.options import OVERDISPERSION
from tests.plots import made_up

FRACTION = 256 * 9 / 100**2


def with_counts(at, values):
    counts = np.zeros(256)
    counts[at] = values
    return made_up.survey(counts=counts)


@pytest.mark.parametrize("method", OVERDISPERSION.choices)
def test_variance_vanishes_when_the_whole_region_is_counted(method):
    survey = made_up.survey(made_up.lattice(10, 10))
    estimate = plots.fit(survey).estimate(overdispersion=method)
    seen = survey.plots["count"].sum()
    assert (estimate.total, estimate.se, estimate.lower, estimate.upper) == (seen, 0, seen, seen)
    assert "the whole region was counted" in estimate.sentence()


def test_variance_shrinks_steadily_towards_a_census():
    sides = (4, 7, 9, 9.9, 9.99)
    errors = [plots.fit(made_up.survey(made_up.lattice(10, side))).estimate().se for side in sides]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 4


def test_all_zeros_give_an_exact_upper_end():
    estimate = plots.fit(with_counts([], [])).estimate(0.9)
    assert (estimate.total, estimate.lower) == (0, 0)
    assert (1 - FRACTION) ** estimate.upper == pytest.approx(0.05)
    assert made_up.codes(estimate) == {"no-animals"}
    assert estimate.sentence().startswith("No animals seen")


@pytest.mark.parametrize(("at", "values"), [([100], [7]), ([0], [1]), ([3, 200], [40, 2])])
def test_one_or_two_occupied_plots_give_the_simple_average_and_say_so(at, values):
    estimate = plots.fit(with_counts(at, values), 4, 15).estimate()
    assert estimate.total == pytest.approx(sum(values) / FRACTION)
    assert estimate.lower >= sum(values)
    assert {"few-occupied-plots", "knots-reduced"} <= made_up.codes(estimate)


@pytest.mark.parametrize("at", [np.arange(80, 96), np.arange(0, 256, 17)], ids=["row", "diagonal"])
def test_collinear_plots_get_no_fine_knots(at):
    estimate = plots.fit(with_counts(at, 5), 3, 8).estimate()
    assert estimate.details["fine"] == 0
    assert "collinear" in made_up.codes(estimate)
    assert estimate.total == pytest.approx(80 / FRACTION, rel=0.15)


def test_more_knots_than_the_counts_can_bear_are_reduced():
    at = np.random.default_rng(1).choice(256, 20, replace=False)
    estimate = plots.fit(with_counts(at, 3), 60, 200).estimate()
    assert estimate.details["coarse"] + estimate.details["fine"] < 20
    assert "knots-reduced" in made_up.codes(estimate)
    assert estimate.total == pytest.approx(60 / FRACTION, rel=0.3)


def test_one_great_herd_is_named_and_widens_the_interval():
    counts = made_up.hill_counts(made_up.lattice())
    counts[40] = 5000
    estimate = plots.fit(made_up.survey(counts=counts)).estimate()
    assert any("row 40" in check.message for check in estimate.warnings)
    assert estimate.se > 0.4 * estimate.total


def test_ground_far_from_every_plot_draws_a_warning_and_no_wild_total():
    shapes = made_up.lattice()
    shapes = shapes[made_up.centres(shapes)[:, 0] < 55]
    estimate = plots.fit(made_up.survey(shapes), 5, 16).estimate()
    assert "extrapolation" in made_up.codes(estimate)
    assert estimate.total < 3 * estimate.design_based.total


def test_a_file_without_its_empty_plots_draws_a_warning():
    shapes = made_up.lattice()
    counts = made_up.hill_counts(shapes)
    estimate = plots.fit(made_up.survey(shapes[counts > 0], counts[counts > 0])).estimate()
    assert "no-zeros" in made_up.codes(estimate)


def test_an_ordinary_survey_draws_no_warning():
    assert plots.fit(made_up.survey()).checks() == []
    assert plots.fit(plots.example()).checks() == []


def test_an_uncorrected_interval_on_herds_is_called_too_narrow():
    estimate = plots.fit(plots.example()).estimate(overdispersion="none")
    assert "interval-narrow" in made_up.codes(estimate)


def test_a_few_large_herds_widen_the_robust_quantile():
    at = np.random.default_rng(1).choice(256, 4, replace=False)
    estimate = plots.fit(with_counts(at, 50)).estimate(0.9)
    quantile = np.log(estimate.upper / estimate.total) * estimate.total / estimate.se
    # Four equal terms dominate, and each is worth three degrees of freedom.
    assert quantile == pytest.approx(stats.t.ppf(0.95, 12), rel=0.01)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (-9999, "is negative"),
        (2.5, "not a whole number"),
        (np.inf, "not a number"),
        (1e15, "too large"),
    ],
)
def test_an_impossible_count_is_refused_by_row(value, words):
    with pytest.raises(InputError, match=rf"{words}.*row 17"):
        with_counts([17], [value])


def test_a_blank_count_is_not_a_zero():
    survey = with_counts([1, 2, 9], [4, 4, np.nan])
    estimate = plots.fit(survey).estimate()
    assert estimate.total == pytest.approx(8 * 100**2 / (255 * 9))
    assert "blank-counts" in made_up.codes(estimate)


def test_one_plot_is_too_few():
    with pytest.raises(InputError, match="only one counted plot"):
        made_up.survey([shapely.box(1, 1, 5, 5)], [3])
