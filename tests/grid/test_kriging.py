"""The estimators against dense algebra, closed forms and brute force."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import minimize

from estimators import grid
from estimators.detection.site_detection import SiteDetection
from estimators.fields.covariance import Covariance
from estimators.grid.model import likelihood
from estimators.grid.model.kriging import Kriging
from tests.grid.made_up import dense, fitted, sites, trials

SIGHTED = {"trials": trials(), "area": "size", "model": {"detection_covariates": "cover"}}


@pytest.mark.parametrize("method", ["fpbk", "spedra"])
def test_totals_subareas_and_sites_follow_the_printed_equations(method):
    fit = fitted(covariates="willow", **SIGHTED)
    (kriging,) = fit._fitted.model.krigings(method)
    areas, west = kriging.stratum.areas, (sites()["zone"] == "West").to_numpy()
    site = fit.predictions(method).iloc[7], fit.predictions(method).dropna().iloc[0]
    found = [fit.estimate(method=method), fit.estimate_by("zone", method=method).iloc[1]]
    for result, share in zip(found, (1, west), strict=True):
        _, total, variance = dense(kriging, areas * share)
        assert (result.total, result.se**2) == pytest.approx((total, variance))
    for row in site:
        _, total, variance = dense(kriging, areas * (np.arange(len(areas)) == row.name))
        assert (row["prediction"], row["se"] ** 2) == pytest.approx((total, variance), abs=1e-8)


def test_strata_covary_through_the_sightability_model():
    fit = fitted(strata="zone", **SIGHTED)
    krigings = fit._fitted.model.krigings("spedra")
    solved = [dense(each, each.stratum.areas) for each in krigings]
    east, west = (
        lam * k.mean[k.stratum.flown] for (lam, _, _), k in zip(solved, krigings, strict=True)
    )
    between = east @ (krigings[0].detection.loadings @ krigings[1].detection.loadings.T) @ west
    estimate = fit.estimate()
    assert between > 0.1 * estimate.se**2
    assert estimate.se**2 == pytest.approx(solved[0][2] + solved[1][2] + 2 * between)
    assert estimate.total == pytest.approx(sum(part["total"] for part in estimate.parts))


@pytest.mark.parametrize("method", ["fpbk", "spedra"])
def test_the_parameters_maximise_the_normal_likelihood(method):
    fit = fitted(
        trials=trials(), area="size", model={"detection_covariates": "cover", "likelihood": "ml"}
    )
    (kriging,) = fit._fitted.model.krigings(method)
    stratum, detection, ours = kriging.stratum, kriging.detection, kriging.parameters

    def deviance(point):
        true = Covariance("exponential", *np.exp(point[:3])).among(kriging.flown_points)
        mean = np.full(len(true), point[3])
        matrix = likelihood.observed_covariance(true, mean, stratum.areas[stratum.flown], detection)
        return -2 * stats.multivariate_normal(detection.probability * mean, matrix).logpdf(
            stratum.density
        )

    theta = ours.covariance
    found = deviance(
        np.r_[np.log([theta.nugget, theta.partial_sill, theta.range]), ours.coefficients]
    )
    assert found < minimize(deviance, [1, 1, 1, 5], method="Nelder-Mead").fun + 0.01


def test_without_a_spatial_pattern_it_is_simple_random_sampling():
    counts = sites()["count"].dropna()
    estimate = fitted(model={"covariance": "none"}).estimate()
    expected = 144 * counts.mean(), np.sqrt(144 * (144 - 60) * counts.var() / 60)
    assert (estimate.total, estimate.se) == pytest.approx(expected)
    assert (estimate.design_based.total, estimate.design_based.se) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["fpbk", "spedra", "spedar", "srs"])
def test_variance_vanishes_when_every_site_is_counted(method):
    table = sites(flown=144)
    fit = fitted(table, "willow", area="size", strata="zone", model={"detection": 1})
    estimate = fit.estimate(method=method)
    assert estimate.se == 0
    assert estimate.total == estimate.upper == pytest.approx(table["count"].sum())


@pytest.mark.parametrize("method", ["spedra", "spedar", "srs"])
def test_a_census_that_misses_animals_keeps_the_binomial_variance(method):
    fit = fitted(
        sites(flown=144), model={"detection": 0.8, "detection_se": 0, "covariance": "none"}
    )
    estimate = fit.estimate(method=method)
    assert estimate.total == pytest.approx(estimate.observed / 0.8)
    assert estimate.se**2 == pytest.approx(estimate.total * 0.2 / 0.8, rel=0.02)


@pytest.mark.parametrize("name", ["ml", "reml"])
@pytest.mark.parametrize("detection", [1, 0.99999])
def test_with_perfect_detection_all_three_agree(name, detection):
    fit = fitted(
        covariates="willow",
        strata="zone",
        area="size",
        model={"detection": detection, "likelihood": name},
    )
    plain = fit.estimate(method="fpbk")
    for method in ("spedra", "spedar"):
        estimate = fit.estimate(method=method)
        assert (estimate.total, estimate.se) == pytest.approx((plain.total, plain.se), rel=2e-3)


def with_count(kriging, site, count):
    counts = kriging.stratum.counts.copy()
    counts[site] = count
    return replace(kriging.stratum, counts=counts)


def test_leaving_one_out_in_closed_form_equals_doing_it():
    fit = fitted(covariates="willow", area="size")
    (kriging,) = fit._fitted.model.krigings("fpbk")
    for site, row in fit.residuals().head(4).iterrows():
        others = Kriging(
            with_count(kriging, site, np.nan), SiteDetection.perfect(59), kriging.parameters
        )
        assert row["fitted"] == pytest.approx(others.predictions[site])
        assert row["standardised"] == pytest.approx(
            row["residual"] / np.sqrt(others.variances[site])
        )


@pytest.mark.parametrize("detection", [{}, {"detection": 0.7, "detection_se": 0.05}])
def test_the_next_sites_are_those_that_brute_force_finds(detection):
    fit = fitted(covariates="willow", area="size", model=detection)
    (kriging,) = fit._fitted.model.krigings(fit.estimate().method)
    for site, row in fit.next_sites(3).iterrows():
        by_site = kriging.detection.only(np.zeros(len(kriging.flown_points) + 1, dtype=int))
        tried = {
            other: Kriging(with_count(kriging, other, 1), by_site, kriging.parameters)
            for other in np.flatnonzero(~kriging.stratum.flown)
        }
        assert site == min(tried, key=lambda other: tried[other].whole.variance)
        kriging = tried[site]
        assert row["se_after"] ** 2 == pytest.approx(kriging.whole.variance)


def test_polygons_in_degrees_give_what_points_with_areas_give():
    table = sites()
    half = 1000 * np.sqrt(table["size"]) / 2.5
    x, y = 500_000 + 1000 * table["x"], 6_700_000 + 1000 * table["y"]
    layer = gpd.GeoDataFrame(
        table[["count"]], geometry=shapely.box(x - half, y - half, x + half, y + half), crs=32606
    )
    fit, expected = grid.fit(grid.Survey(layer.to_crs(4326))), fitted(area="size").estimate()
    assert (fit.estimate().total, fit.estimate().se) == pytest.approx(
        (expected.total, expected.se), rel=1e-3
    )

    halves = shapely.box([490_000, 505_000], 6_690_000, [505_000, 520_000], 6_720_000)
    parts = fit.estimate_in(gpd.GeoSeries(halves, crs=32606))
    assert parts["total"].sum() == pytest.approx(fit.estimate().total, rel=1e-4)
    surface = fit.surface(300)
    cell = ((surface.x[1] - surface.x[0]) / 1000) ** 2
    assert np.nansum(surface.density) * cell == pytest.approx(expected.total, rel=0.05)


def test_points_on_a_border_are_not_counted_twice():
    fit = fitted()
    parts = fit.estimate_in(gpd.GeoSeries(shapely.box([-1, 5], -1, [5, 20], 20)))
    assert parts["total"].sum() == pytest.approx(fit.estimate().total)


def test_a_large_sample_estimates_its_covariance_on_a_part_of_it(monkeypatch):
    whole = fitted(sites(side=25, flown=300)).estimate()
    monkeypatch.setattr(likelihood, "MOST_SITES", 150)
    part = fitted(sites(side=25, flown=300)).estimate()
    assert part.total == pytest.approx(whole.total, rel=0.02)
    assert part.se == pytest.approx(whole.se, rel=0.2)


@given(st.integers(0, 100), st.floats(0, 6.3), st.sampled_from([1e-3, 1, 1e4]))
def test_the_total_ignores_row_order_rotation_and_units(seed, angle, scale):
    table = sites(seed, side=8, flown=30)
    turned = (table["x"] + 1j * table["y"]).to_numpy() * np.exp(1j * angle) * scale
    other = table.assign(x=turned.real, y=turned.imag, size=table["size"] * scale).sample(
        frac=1, random_state=seed
    )
    one, two = (fitted(each, area="size").estimate() for each in (table, other))
    assert (two.total, two.se) == pytest.approx((one.total, one.se), rel=1e-3)
    assert one.observed <= one.lower <= one.total <= one.upper
