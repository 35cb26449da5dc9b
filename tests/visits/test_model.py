"""The model, against closed forms, dense algebra, a sampler and simulation."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist

from estimators import simulation, visits
from estimators.fields.exponential import ExponentialField
from estimators.visits.model.layout import Layout
from estimators.visits.studies.simulated import simulate
from tests.visits import made_up, sampler
from tests.visits.made_up import GRID, plain

MODEL = "elev,elev^2,forest", "date"


@pytest.fixture(scope="module")
def fit():
    return visits.fit(simulate(site_count=60).survey, *MODEL)


@pytest.mark.study
def test_the_posterior_agrees_with_the_no_u_turn_sampler(fit):
    pytest.importorskip("numpyro")
    chains, table = sampler.named(fit, sampler.posterior(fit, 2000), 2000), fit.posterior()
    total = chains.pop("total")
    assert fit.estimate().total == pytest.approx(total.mean(), abs=0.25 * total.std())
    assert np.log(fit.draws()).std() == pytest.approx(np.log(total).std(), rel=0.12)
    for name, chain in chains.items():
        assert table.loc[name, "mean"] == pytest.approx(chain.mean(), abs=0.25 * chain.std())


@pytest.mark.study
@pytest.mark.coverage
def test_the_interval_covers_in_200_surveys():
    drawn = simulate(site_count=60)
    study = simulation.run(
        drawn.scenario({"covariates": MODEL[0], "detection_covariates": MODEL[1]}), 200, workers=2
    )
    metrics = study.metrics()
    assert 0.85 <= metrics.loc["hierarchical", "coverage"] <= 0.95
    assert metrics.loc["srs", "bias"] < -0.3 * study.mean_truth


@pytest.mark.study
def test_a_survey_can_be_checked_by_simulation():
    fit = plain()
    study = simulation.run(visits.scenario_like(fit), 40, workers=1)
    assert study.mean_truth == pytest.approx(fit.estimate().total, rel=0.01)
    assert abs(study.metrics().loc["hierarchical", "bias"]) < 0.04 * study.mean_truth


@given(st.integers(0, 99), st.floats(0.05, 5))
def test_the_noisy_fields_factor_is_that_of_the_dense_matrix(seed, reach):
    rng = np.random.default_rng(seed)
    field = ExponentialField.at_points(rng.integers(0, 4, (12, 2)) / 3)
    at_sites = np.eye(len(field.places))[field.place]
    both = np.vstack([np.eye(len(field.places)), at_sites])
    covariance = 0.49 * both @ np.exp(-cdist(field.places, field.places) / reach) @ both.T
    covariance[-12:, -12:] += 0.09 * np.eye(12)
    prior, added = field.prior([reach, 0.7, 0.3]), rng.random(len(both))
    factor, inverse = prior.factor(added), np.linalg.inv(np.linalg.inv(covariance) + np.diag(added))
    root = factor.coloured(np.eye(len(both)))
    assert prior.log_determinant == pytest.approx(-np.linalg.slogdet(covariance)[1], abs=1e-4)
    assert factor.log_determinant == pytest.approx(-np.linalg.slogdet(inverse)[1], abs=1e-4)
    for found, expected in (
        (prior.times(covariance @ added), added),
        (factor.solve(added), inverse @ added),
        (factor.variances(), inverse.diagonal()),
        (root @ root.T, inverse),
    ):
        np.testing.assert_allclose(found, expected, atol=1e-5)


def test_the_sparse_field_gives_the_dense_ones_answer():
    dense = visits.fit(simulate(site_count=200).survey, *MODEL)
    field = ExponentialField(
        dense._fitted.layout.field.places, dense._fitted.layout.field.place, most_dense=0
    )
    sparse = replace(
        dense, _fitted=replace(dense._fitted, model=replace(dense._fitted.model, field=field))
    )
    assert len(field._pattern.rows) < 0.25 * 200**2
    assert sparse.estimate().total == pytest.approx(
        dense.estimate().total, abs=0.1 * dense.estimate().se
    )
    assert sparse.estimate().se == pytest.approx(dense.estimate().se, rel=0.08)


@pytest.mark.parametrize("reach", [1500, 8000, 60_000])
def test_blocks_carry_the_variance_of_the_fields_mean_over_all_cells(reach):
    data = visits.Survey(made_up.histories(sites=15), GRID)._data
    layout, places, cells = (
        Layout.for_survey(data, most=70),
        Layout.for_survey(data).field.places,
        data.cells.points,
    )
    among, towards = (
        np.exp(-cdist(places, places) / reach),
        np.exp(-cdist(places, cells) / reach).mean(axis=1),
    )
    exact = np.exp(-cdist(cells, cells) / reach).mean() - towards @ np.linalg.solve(among, towards)
    weights = np.bincount(layout.block) / len(cells)
    draws = weights @ layout.joint(reach).given(
        np.zeros((len(places), 20_000)), np.random.default_rng(1)
    )
    assert draws.var() + weights @ layout.within(reach)[:, 0] / len(cells) == pytest.approx(
        exact, rel=0.2
    )


def test_two_removal_passes_give_the_closed_form():
    first, second = np.random.default_rng(1).poisson([6, 2.5], (40, 2)).T
    table = GRID[:40].assign(pass1=first, pass2=second)
    total = plain(table, GRID[:40], None, protocol="removal").estimate().total
    assert total == pytest.approx(first.sum() ** 2 / (first.sum() - second.sum()), rel=1e-4)


def test_two_observers_give_the_lincoln_petersen_estimate():
    one, other, both = np.random.default_rng(1).poisson([3, 1, 2], (40, 3)).T
    table = GRID[:40].assign(both=both, A=one, B=other)
    total = (
        plain(table, GRID[:40], None, protocol="double-observer", counts="both,A,B")
        .estimate()
        .total
    )
    assert total == pytest.approx((one + both).sum() * (other + both).sum() / both.sum(), rel=1e-4)


def distance_survey(origin, seed):
    truth, table, site = made_up.population(seed, sites=300, scale=8)
    rng = np.random.default_rng([seed, 2])
    searched = site[rng.random(len(site)) < np.pi * 0.3**2]
    distance = 300 * rng.random(len(searched)) ** (0.5 if origin == "point" else 1)
    seen = rng.random(len(searched)) < np.exp(-((distance / 140) ** 2) / 2)
    names = np.array(["0-50m", "50-100m", "100-200m", "200-300m"])
    table = made_up.tabled(
        table, searched[seen], names[np.digitize(distance[seen], [50, 100, 200])], names
    )
    area = None if origin == "point" else f"{np.pi * 0.09}km2"
    return truth, plain(table, protocol="distance", distance_from=origin, site_area=area)


@pytest.mark.parametrize("origin", ["point", "line"])
def test_distance_classes_recover_the_total_and_the_curve(origin):
    truths, fits = zip(*(distance_survey(origin, seed) for seed in range(12)), strict=True)
    assert np.mean([fit.estimate().total for fit in fits]) == pytest.approx(
        np.mean(truths), rel=0.04
    )
    scales = [300 * np.exp(fit.posterior().loc["detection intercept", "estimate"]) for fit in fits]
    assert np.mean(scales) == pytest.approx(140, rel=0.03)
    assert made_up.codes(fits[0]) == set()


def test_a_census_that_misses_nothing_has_no_error():
    table = made_up.histories(chance=1, sites=600)
    estimate = visits.fit(visits.Survey(table, GRID), "forest").estimate()
    assert [estimate.lower, estimate.upper] == [estimate.observed] * 2
    assert estimate.total == pytest.approx(estimate.observed, abs=0.01)


def test_a_site_holds_those_seen_and_a_poisson_number_more():
    fit = plain(made_up.histories(sites=600, chance=0.3), covariates=None)
    intercept, logit = fit.posterior()["estimate"]
    chances, seen = fit.at_site(5), fit.survey.sites["count"][5]
    expected = stats.poisson.pmf(chances.index - seen, np.exp(intercept) / (1 + np.exp(logit)) ** 3)
    assert chances.tolist() == pytest.approx(expected.tolist(), abs=0.01)


def test_occurrence_and_error_are_those_of_a_poisson_count_without_a_field():
    fit = plain(made_up.histories(sites=400, scale=0.3))
    cells = fit.predictions()
    is_site = np.isin(np.arange(len(cells)), fit.survey._data.cell_of)
    others = cells[~is_site]
    np.testing.assert_allclose(others["occurrence"], 1 - np.exp(-others["abundance"]), atol=0.01)
    np.testing.assert_allclose(others["se"], np.sqrt(others["abundance"]), rtol=0.03)
    assert cells["occurrence"].to_numpy()[fit.survey._data.cell_of][
        fit.survey.sites["count"] > 0
    ] == pytest.approx(1)


def test_polygons_add_up_and_share_their_uncertainty(fit):
    halves = gpd.GeoSeries(
        [shapely.box(-9, -9, 50, 99), shapely.box(50, -9, 199, 99)], crs=fit.survey.crs
    )
    parts, whole = fit.estimate_in(halves), fit.estimate()
    assert parts["total"].sum() == pytest.approx(whole.total, rel=0.003)
    assert parts["cells"].sum() == whole.details["cells"]
    assert np.hypot(*parts["se"]) < whole.se < parts["se"].sum()


def test_sites_at_one_place_are_averaged_and_not_added():
    table = made_up.histories(sites=40)
    twice = pd.concat([table, table], ignore_index=True)
    once, again = (
        visits.fit(visits.Survey(own, GRID), "forest").estimate() for own in (table, twice)
    )
    assert again.total == pytest.approx(once.total, rel=0.05)


def test_many_coefficients_of_detection_keep_their_draws_apart():
    table = made_up.histories(sites=140).assign(surveyor=lambda t: [f"s{i % 35}" for i in t.index])
    survey = visits.Survey(table, GRID)
    one, other = (
        visits.fit(survey, "forest", "surveyor", field=False, seed=seed) for seed in (1, 2)
    )
    assert len(np.unique(one._fitted.model.posterior.detection[:, 0])) > 200
    assert one.draws().mean() == pytest.approx(other.draws().mean(), abs=0.2 * one.draws().std())
