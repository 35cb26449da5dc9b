"""The trend and the change, against published values, closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from estimators import analysis
from estimators.analysis.splitting import times_of
from estimators.analysis.trend import Growth, meta_regression
from tests.analysis.made_up import estimate

# Colditz et al. (1994): cases and non-cases among the vaccinated and the controls, and the latitude.
BCG = np.array([
    [4, 119, 11, 128, 44], [6, 300, 29, 274, 55], [3, 228, 11, 209, 42], [62, 13536, 248, 12619, 52],
    [33, 5036, 47, 5761, 13], [180, 1361, 372, 1079, 44], [8, 2537, 10, 619, 19],
    [505, 87886, 499, 87892, 13], [29, 7470, 45, 7232, 27], [17, 1699, 65, 1600, 42],
    [186, 50448, 141, 27197, 18], [5, 2493, 3, 2338, 33], [27, 16886, 29, 17825, 33],
])  # fmt: skip


def codes(programme):
    return [check.code for check in programme.checks()]


def test_the_line_matches_metafors_published_fit_of_the_bcg_trials():
    a, b, c, d, latitude = BCG.T
    line = meta_regression(
        latitude, np.log(a / (a + b) * (c + d) / c), 1 / a - 1 / (a + b) + 1 / c - 1 / (c + d)
    )
    se = line.covariance[1, 1] ** 0.5
    found = line.intercept, line.slope, line.between_variance, se, se * line.mean_square**0.5
    assert found == pytest.approx((0.2515, -0.0291, 0.0764, 0.0072, 0.0082), abs=1e-4)


@pytest.mark.parametrize("cv", [0, 0.05])
def test_equally_precise_surveys_give_ordinary_regression(cv):
    years, totals = (
        np.array([2010, 2011, 2013, 2016, 2017, 2020]),
        np.array([900, 1300, 700, 820, 450, 610]),
    )
    trend = analysis.compare(
        {y: estimate(t, cv * t) for y, t in zip(years, totals, strict=True)}
    ).trend
    plain = stats.linregress(years, np.log(totals))
    ends = plain.slope + stats.t.ppf([0.05, 0.5, 0.95], 4) * plain.stderr
    assert (trend.lower, trend.annual_change, trend.upper) == pytest.approx(
        np.expm1(ends), rel=1e-5
    )


def test_totals_that_lie_on_a_line_keep_the_doubt_of_their_own_errors():
    trend = analysis.compare(
        {2020 + t: estimate(1000 * 0.9**t, 200 * 0.9**t) for t in range(5)}
    ).trend
    assert trend.annual_change == pytest.approx(-0.1)
    assert np.log1p(trend.upper) - trend.slope == pytest.approx(
        1.6449 * (np.log(1.04) / 10) ** 0.5, rel=1e-4
    )


@pytest.mark.parametrize(
    ("years", "swing", "highest"), [(6, 0.3, 0.93), (15, 0.15, 0.93), (8, 0, 0.98)]
)
@pytest.mark.study
def test_the_interval_holds_the_true_trend(years, swing, highest):
    rng, times, held = np.random.default_rng(1), np.arange(years, dtype=float), []
    for _ in range(600):
        sd = rng.uniform(0.05, 0.3, years)
        totals = 1000 * np.exp(
            -0.05 * times + rng.normal(0, swing, years) + rng.normal(-(sd**2) / 2, sd)
        )
        trend = Growth.fitted_to(times, totals, totals * np.expm1(sd**2) ** 0.5).trend(0.9)
        held.append(trend.lower < np.expm1(-0.05) < trend.upper)
    assert 0.87 <= np.mean(held) <= highest


@given(
    st.lists(st.tuples(st.floats(1, 1e6), st.floats(0, 1)), min_size=2, max_size=8),
    st.floats(0.01, 100),
)
def test_the_trend_ignores_the_scale_and_turns_round_with_time(surveys, scale):
    forwards = analysis.compare(
        {2000 + t: estimate(n, n * cv) for t, (n, cv) in enumerate(surveys)}
    ).trend
    backwards = analysis.compare(
        {2000 - t: estimate(scale * n, scale * n * cv) for t, (n, cv) in enumerate(surveys)}
    ).trend
    assert backwards.slope == pytest.approx(-forwards.slope, abs=1e-4)
    assert forwards.lower <= forwards.annual_change <= forwards.upper


def test_the_change_between_two_surveys():
    programme = analysis.compare({2019: estimate(1000, 30), 2021: estimate(800, 40)})
    change = programme.change(2019, 2021)
    assert (change.difference, change.se, change.relative) == pytest.approx((-200, 50, -0.2))
    assert change.relative_upper == pytest.approx(
        0.8 * np.exp(1.6449 * np.hypot(0.03, 0.05)) - 1, abs=2e-4
    )
    assert change.sentence().startswith("A fall of 20%, which is more than")
    assert programme.trend.annual_change == pytest.approx(0.8**0.5 - 1)
    assert codes(programme) == ["trend-of-two"]


def test_a_zero_is_never_left_out_of_a_trend():
    programme = analysis.compare(
        {2019: estimate(90, 9), 2020: estimate(95, 9), 2021: estimate(0, 3)}
    )
    assert programme.trend is None
    assert "the total of 2021 is 0" in programme.checks()[0].message
    assert programme.change(2020, 2021).sentence().startswith("A fall of 95,")


def test_surveys_that_cannot_be_compared_are_named():
    unlike = {
        2019: estimate(90, 9),
        2020: estimate(95, 9, area=1.3),
        2021: estimate(80, 9, method="TG"),
    }
    assert codes(analysis.compare(unlike)) == ["regions-differ", "surveys-differ"]
    for names in (("north", "south"), ("2024-05-01", "2024-05-20")):
        assert codes(analysis.compare(dict.fromkeys(names, estimate(90, 9)))) == ["no-trend"]


@pytest.mark.parametrize(
    ("names", "column", "times"),
    [
        (["2 Jul 2019", "2021-01-01"], "date", [2019.5, 2021]),
        (["2009-10", "2010-11"], "winter", [2009, 2010]),
        (["2019-01", "2019-07"], "month", [2019.04, 2019.54]),
        (["12/2019", "01/2020"], "month", [2019.96, 2020.04]),
        (["98", "01"], "yr", [98, 101]),
        (["1", "2"], "survey", []),
    ],
)
def test_a_surveys_time_is_read_from_its_name(names, column, times):
    assert list(times_of(names, column).values()) == pytest.approx(times, abs=0.01)


def test_a_year_without_sightings_stops_the_trend_and_odd_years_are_named():
    years = {str(year): estimate(90, 9) for year in (2019, 2020, 2021)}
    times = {name: float(name) for name in (*years, "2022")}
    assert analysis.Programme(years, {"2022": "Nothing was seen."}, times, ("2022",)).trend is None
    assert codes(analysis.compare({f"S{n}": estimate(90, 9) for n in (1901, 2001, 2011)})) == [
        "times-doubtful"
    ]
