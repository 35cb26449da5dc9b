"""The what-if of each kind, against closed forms and other libraries."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import shapely
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit

from estimators import InputError, grid, plots, transects, visits
from tests.plots import made_up
from tests.plots.test_covariates import HABITATS, SHAPES, X, depth_map


def west_of(fit, share=0.5):
    west, south, east, north = fit.survey.region.total_bounds
    return fit.survey.region.clip_by_rect(
        west - 1, south - 1, west + share * (east - west), north + 1
    )


def codes(found):
    return [check.code for check in found.warnings]


def ends(figure):
    return np.array([figure.lower, figure.upper])


@cache
def sites():
    rng = np.random.default_rng(3)
    x, y = (each.ravel() for each in np.mgrid[:20, :15])
    table = pd.DataFrame(
        {"x": x, "y": y, "cover": rng.uniform(0, 100, 300), "elev": 500.0 + 20 * y}
    )
    return table.assign(
        count=np.where(rng.random(300) < 0.3, rng.poisson(3 + table["cover"] / 10), np.nan)
    )


@cache
def grid_fit(**settings):
    return grid.fit(grid.Survey(sites(), crs="km"), "cover,cover^2", covariance="none", **settings)


@cache
def visits_fit(**settings):
    return visits.fit(visits.example(site_count=80), "elev,forest", field=False, **settings)


@cache
def transects_fit(**settings):
    return transects.fit(transects.example(), "6km", covariates="sst", mesh_nodes=40, **settings)


@cache
def plots_fit():
    counts = np.random.default_rng(1).poisson(np.exp(0.5 + 0.02 * X))
    return plots.fit(
        made_up.survey(SHAPES, counts, covariate_map=depth_map()), 0, 0, covariates="depth"
    )


def test_a_grid_changes_by_its_coefficients_times_the_sum_of_the_steps():
    cover, flown = sites()["cover"].to_numpy(), sites().dropna()
    design = sm.add_constant(np.column_stack([flown["cover"], flown["cover"] ** 2]))
    steps = np.array([0, (0.8 * cover - cover).sum(), ((0.8 * cover) ** 2 - cover**2).sum()])
    expected = sm.OLS(flown["count"], design).fit().t_test(steps)
    found = grid_fit().what_if("cover=-20%")
    assert found.change.estimate == pytest.approx(expected.effect.item())
    assert found.change.se == pytest.approx(expected.sd.item(), rel=1e-3)
    lower, upper = expected.conf_int(0.1)[0]
    assert found.change.lower <= lower + 0.1 < upper - 0.1 <= found.change.upper
    assert found.after.estimate == pytest.approx(found.before.estimate + expected.effect.item())


def test_a_grids_total_afterwards_has_the_covariance_of_total_and_change():
    cover, flown = sites()["cover"].to_numpy(), sites()["count"].notna().to_numpy()
    design = np.vander(cover, 3)
    ols = sm.OLS(sites()["count"][flown], design[flown]).fit()
    weights = design[~flown].sum(axis=0) + (np.vander(0 * cover, 3) - design).sum(axis=0)
    se = np.sqrt(weights @ ols.cov_params() @ weights + ols.scale * (~flown).sum())
    assert grid_fit().what_if("cover=0").after.se == pytest.approx(se, rel=0.01)


@pytest.mark.parametrize("method", ["spedra", "spedar"])
def test_a_grids_change_is_corrected_for_detection(method):
    seen = grid_fit().what_if("cover=-20%")
    found = grid_fit(detection=0.5).what_if("cover=-20%", method=method)
    assert found.change.estimate == pytest.approx(2 * seen.change.estimate, rel=0.1)


def test_plots_change_by_the_exponential_of_a_poisson_regression():
    fit = plots_fit()
    glm = sm.GLM(fit.survey.plots["count"], sm.add_constant(X / 10), sm.families.Poisson()).fit()
    slope, se = glm.params.iloc[1], glm.bse.iloc[1]
    found = fit.what_if("depth=+2", overdispersion="none")
    assert found.percent.estimate == pytest.approx(100 * np.expm1(2 * slope), rel=1e-3)
    expected = 100 * np.expm1(2 * stats.norm.ppf([0.05, 0.95], slope, se))
    assert ends(found.percent) == pytest.approx(expected, rel=2e-3)


def test_a_category_takes_the_density_of_the_other():
    survey = made_up.survey(SHAPES, np.where(X < 30, 8, 1), covariate_map=HABITATS)
    fit = plots.fit(survey, 0, 0, covariates="habitat")
    assert fit.what_if("habitat=marsh").after.estimate == pytest.approx(8 * 10_000 / 16, rel=1e-3)
    strip = made_up.layer([shapely.box(50, 0, 60, 100)], 0)
    found = fit.what_if("habitat=forest to marsh", strip)
    assert found.change.estimate == pytest.approx(7 * 1000 / 16, rel=0.02)
    assert found.changed == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("mixture", ["poisson", "negative-binomial"])
def test_a_shift_multiplies_every_cell_and_every_site_by_one_factor(mixture):
    fit = visits_fit(mixture=mixture)
    slope, found = fit.posterior().loc["elev"], fit.what_if("elev=+100", level=0.95)
    assert found.percent.estimate == pytest.approx(
        100 * np.expm1(100 * slope["estimate"]), rel=1e-4
    )
    expected = 100 * np.expm1(100 * slope[["q025", "q975"]].to_numpy(dtype=float))
    assert ends(found.percent) == pytest.approx(expected, abs=0.01)
    table = found.predictions()
    assert table["after"].to_numpy() == pytest.approx(
        table["before"] * np.exp(100 * slope["estimate"])
    )


def test_occupancy_follows_the_logistic_curve_and_stays_within_the_cells():
    fit = visits_fit(occupancy=True)
    beta, table = fit.posterior()["estimate"], fit.what_if("elev=+300").predictions()
    unsurveyed = fit._fitted.layout.free == 1
    odds = table["before"] / (1 - table["before"])
    expected = expit(np.log(odds[unsurveyed]) + 300 * beta["elev"])
    assert table["after"][unsurveyed].to_numpy() == pytest.approx(expected, abs=2e-3)
    # A site that is known to be occupied can be lost, and cannot be gained twice.
    known = table["before"] > 0.9999
    worse, better = ("+", "-") if beta["elev"] < 0 else ("-", "+")
    lost, gained = (fit.what_if(f"elev={sign}50000") for sign in (worse, better))
    assert known.any()
    assert lost.predictions()["after"][known].max() < 0.01
    assert gained.predictions()["after"].max() < 1.002
    assert 0 <= lost.after.lower <= gained.after.upper <= len(table) * 1.0001


@pytest.mark.parametrize(
    ("centring", "term"), [("none", "sst"), ("space-time", "sst, mean of the year")]
)
def test_a_shift_everywhere_moves_a_density_map_by_one_coefficient(centring, term):
    fit = transects_fit(centring=centring)
    slope, found = fit.posterior().loc[term], fit.what_if("sst=-0.5", level=0.95, year=2023)
    assert found.before.estimate == fit.estimate(year=2023).total
    assert found.percent.estimate == pytest.approx(100 * np.expm1(-0.5 * slope["mean"]), rel=1e-3)
    expected = 100 * np.expm1(-0.5 * slope[["q975", "q025"]].to_numpy(dtype=float))
    assert ends(found.percent) == pytest.approx(expected, abs=0.02)


KINDS = [
    (grid_fit, "cover=-20%"),
    (plots_fit, "depth=+1"),
    (lambda: visits_fit(mixture="poisson"), "elev=+100"),
    (lambda: transects_fit(centring="none"), "sst=+1"),
]


@pytest.mark.parametrize(("make", "change"), KINDS)
def test_the_changes_in_two_halves_add_up_and_overlaps_count_once(make, change):
    fit = make()
    west = west_of(fit, 0.47)
    east = fit.survey.region.difference(west)
    whole, first, second = (fit.what_if(change, where) for where in (None, west, east))
    assert first.change.estimate + second.change.estimate == pytest.approx(
        whole.change.estimate, rel=1e-3
    )
    assert fit.what_if(change, pd.concat([west, west])).change == first.change
    table = first.predictions()
    assert table["before"] @ table["within"] == pytest.approx(
        fit.estimate_in(west)["total"].item(), rel=0.02
    )
    assert table["after"].sum() == pytest.approx(first.after.estimate)


@pytest.mark.parametrize(("make", "change"), KINDS)
def test_a_slight_change_keeps_the_surveys_interval_and_has_a_far_narrower_one(make, change):
    found = make().what_if(f"{change.partition('=')[0]}=+0.001%", corrections="g0=0.5:0.05")
    assert ends(found.after) == pytest.approx(ends(found.before), rel=2e-3)
    assert found.after.se == pytest.approx(found.before.se, rel=1e-3)
    assert 0 < found.change.se < found.before.se / 1000


@pytest.mark.parametrize(("make", "change"), KINDS)
def test_corrections_divide_the_change_and_cancel_in_the_percentage(make, change):
    plain, corrected = (make().what_if(change, corrections=each) for each in (None, "g0=0.5:0.1"))
    assert corrected.change.estimate == pytest.approx(2 * plain.change.estimate)
    assert corrected.change.se == pytest.approx(
        2 * np.hypot(plain.change.se, 0.2 * plain.change.estimate)
    )
    assert ends(corrected.percent) == pytest.approx(ends(plain.percent))
    assert "association" in plain.notes[0]


def test_values_beyond_the_sample_are_warned_of_with_their_share_of_the_region():
    fit, table = grid.fit(grid.Survey(sites(), crs="km"), "elev", covariance="none"), sites()
    found = fit.what_if("elev=+50")
    assert found.outside == pytest.approx(
        (table["elev"] + 50 > table.dropna()["elev"].max()).mean()
    )
    assert "In 20% of the region" in found.warnings[0].message
    assert not fit.what_if("elev=600").warnings


def test_a_share_stops_at_its_limit_and_says_so():
    found = grid_fit().what_if("cover=+50")
    assert found.predictions()["cover after"].max() == 100
    share = (sites()["cover"] > 50).mean()
    assert f"stops at 100 in {100 * share:.0f}% of the region" in found.warnings[-1].message
    assert codes(plots_fit().what_if("depth=-3"))[-1] == "what-if-limit"


def test_a_straight_line_below_zero_and_a_percentage_of_a_signed_covariate_are_warned_of():
    table = sites().assign(z=lambda table: stats.zscore(table["cover"]))
    fit = grid.fit(grid.Survey(table, crs="km"), "z", covariance="none")
    assert "what-if-signed" in codes(fit.what_if("z=-20%"))
    found = fit.what_if("z=-10")
    assert "what-if-negative" in codes(found)
    assert (found.after.estimate, found.percent.estimate) == (0, -100)


def test_what_cannot_be_changed_is_refused():
    with pytest.raises(InputError, match="this model has none"):
        grid.fit(grid.Survey(sites(), crs="km"), covariance="none").what_if("cover=0")
    with pytest.raises(InputError, match="uses no covariates"):
        grid_fit().what_if("cover=0", method="srs")
    with pytest.raises(InputError, match="length is no covariate of density"):
        visits_fit(mixture="poisson").what_if("length=+1")
    with pytest.raises(InputError, match=r"log\(elev\) cannot be formed where elev is 0"):
        grid.fit(grid.Survey(sites(), crs="km"), "log(elev)", covariance="none").what_if("elev=0")
    with pytest.raises(InputError, match="No site of the region lies in"):
        grid_fit().what_if("cover=0", made_up.layer([shapely.box(3.2, 3.2, 3.8, 3.8)], 0))
