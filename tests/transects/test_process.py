"""The density map, against a sampler, closed forms and simulation."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from estimators import InputError, simulation, transects
from estimators.transects.model.covariates import centred
from estimators.transects.studies.whales import PLACE_EFFECT, YEAR_EFFECT
from tests.transects import made_up, sampler
from tests.transects.oceans import pacific


@pytest.mark.study
def test_the_posterior_agrees_with_the_no_u_turn_sampler():
    pytest.importorskip("numpyro")
    fit = sampler.small_fit()
    chains, table = sampler.posterior(fit, 2500), fit.posterior()
    total = chains.pop("total")
    for share in (0.05, 0.5, 0.95):
        assert np.quantile(fit.draws(), share) == pytest.approx(
            np.quantile(total, share), abs=0.3 * total.std()
        )
    for name, chain in chains.items():
        assert table.loc[name, "median"] == pytest.approx(np.median(chain), abs=0.25 * chain.std())


def test_with_even_density_and_even_lines_the_total_is_the_conventional_one():
    estimate = made_up.mapped(made_up.survey()).estimate()
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.03)
    assert estimate.lower < made_up.DENSITY * 6000 < estimate.upper


def test_uneven_effort_misleads_only_the_conventional_total():
    lines, sightings = made_up.tables(slope=3)
    for again in (1, 2, 3):
        more = made_up.tables(10 + again, slope=3)
        extra = [
            table[table.segment > 7].assign(segment=lambda t, n=again: t.segment + 10 * n)
            for table in more
        ]
        lines, sightings = (
            pd.concat(pair, ignore_index=True)
            for pair in zip((lines, sightings), extra, strict=True)
        )
    estimate, truth = (
        made_up.mapped(made_up.survey(lines, sightings)).estimate(),
        600 * np.sinh(1.5) / 1.5,
    )
    assert estimate.lower < truth < estimate.upper
    assert estimate.design_based.total > 1.35 * truth


def test_polygons_add_up_to_the_region_and_the_map_to_its_total():
    fit = made_up.mapped(made_up.survey(*made_up.tables(slope=2)))
    halves = gpd.GeoDataFrame(
        {"name": ["W", "E"]},
        geometry=[shapely.box(0, 0, 47, 60), shapely.box(47, 0, 120, 60)],
        crs=made_up.CRS,
    )
    parts, total, surface = fit.estimate_in(halves), fit.estimate().total, fit.surface()
    assert parts["total"].sum() == pytest.approx(total, rel=2e-3)
    assert parts["area"].tolist() == pytest.approx([47 * 60, 53 * 60])
    assert parts["total"][1] > 2 * parts["total"][0]
    assert np.nanmean(surface.density) * 6000 == pytest.approx(total, rel=0.08)
    assert fit.residuals()["fitted"].sum() == pytest.approx(fit.estimate().observed, rel=0.03)


def test_group_size_multiplies_the_total_and_adds_its_error():
    _, sightings = made_up.tables()
    sightings["size"] **= 3
    groups, animals = (
        made_up.mapped(made_up.survey(sightings=sightings, size=size)).estimate()
        for size in (None, "size")
    )
    sizes = sightings["size"][sightings.distance.abs() <= 1.5]
    assert animals.total == pytest.approx(groups.total * sizes.mean(), rel=0.01)
    added = (animals.se / animals.total) ** 2 - (groups.se / groups.total) ** 2
    assert added == pytest.approx((sizes.sem() / sizes.mean()) ** 2, rel=0.2)
    assert "animals" in animals.sentence()


@given(st.integers(0, 999), st.sampled_from(["within-year", "space-time"]))
def test_centred_parts_sum_to_the_covariate_and_are_orthogonal(seed, centring):
    rng = np.random.default_rng(seed)
    values, areas = rng.normal(15, 2, (4, 30)), rng.random(30)
    parts = list(centred("sst", values, areas, centring).values())
    np.testing.assert_allclose(
        sum(parts), values - np.average(values.mean(axis=0), weights=areas), atol=1e-9
    )
    for place, part in enumerate(parts):
        assert [(part * other @ areas).sum() for other in parts[:place]] == pytest.approx(
            [0] * place, abs=1e-8
        )


def test_the_temperature_effects_are_recovered():
    tables = [
        transects.fit(
            transects.example(seed), 6, covariates="sst", centring="within-year", mesh_nodes=200
        ).posterior()
        for seed in range(8)
    ]
    for name, truth in (
        ("sst, mean of the year", YEAR_EFFECT),
        ("sst, within the year", PLACE_EFFECT),
    ):
        means, sds = np.array([table.loc[name, ["mean", "sd"]] for table in tables]).T
        assert means.mean() == pytest.approx(truth, abs=3 * sds.mean() / np.sqrt(8))


@pytest.mark.study
@pytest.mark.coverage
def test_the_interval_covers_in_200_surveys():
    study = simulation.run(transects.scenario("transects-sparse", mesh_nodes=120), 200, workers=2)
    metrics = study.metrics().loc["lgcp"]
    assert 0.85 <= metrics.coverage <= 0.95
    assert abs(metrics.bias) < 0.05 * study.mean_truth
    assert metrics.failure_rate == 0


@pytest.mark.parametrize("flat", [False, True])
def test_a_survey_can_be_checked_by_simulation(flat):
    fit = made_up.mapped(transects.Survey(made_up.flat_file()) if flat else made_up.survey())
    study = simulation.run(transects.scenario_like(fit), 20, workers=1)
    assert study.mean_truth == pytest.approx(fit.estimate().total, rel=0.03)
    assert (study.metrics().bias.abs() < 0.12 * study.mean_truth).all()


def test_an_ocean_goes_on_the_sphere_with_a_total_for_each_year():
    ocean = pacific()
    fit = transects.fit(ocean.survey, 6, covariates="sst", centring="space-time")
    estimates = [fit.estimate(0.95, year=year) for year in range(2000, 2013)]
    assert estimates[0].details["geometry"] == "sphere"
    assert [part["total"] for part in estimates[0].parts] == [e.total for e in estimates]
    assert sum(e.lower < ocean.truth(e) < e.upper for e in estimates) >= 11
    with pytest.raises(InputError, match="no year 1999"):
        fit.estimate(year=1999)


def test_a_drifting_field_follows_whales_that_move():
    years = []
    for year, slope in ((2020, 4), (2021, -4)):
        years.append([table.assign(year=year) for table in made_up.tables(year, slope)])
    survey = made_up.survey(
        *(pd.concat(pair, ignore_index=True) for pair in zip(*years, strict=True))
    )
    east = gpd.GeoSeries([shapely.box(50, 0, 100, 60)], crs=made_up.CRS)
    shares = {}
    for field in ("shared", "ar1"):
        fit = made_up.mapped(survey, field=field, mesh_nodes=50)
        shares[field] = [
            fit.estimate_in(east, year=y)["total"][0] / fit.estimate(year=y).total
            for y in (2020, 2021)
        ]
    assert shares["ar1"] == pytest.approx([0.88, 0.12], abs=0.08)
    assert shares["shared"] == pytest.approx([0.5, 0.5], abs=0.1)


def test_extrapolation_and_a_coarse_mesh_are_named():
    wide = gpd.GeoSeries([shapely.box(0, 0, 220, 60)], crs=made_up.CRS)
    assert "extrapolation" in made_up.codes(made_up.mapped(made_up.survey(region=wide)).estimate())
    warned = [
        "coarse-mesh"
        in made_up.codes(transects.fit(transects.example(2), 6, mesh_nodes=nodes).estimate())
        for nodes in (30, 600)
    ]
    assert warned == [True, False]


def test_clumps_finer_than_the_mesh_widen_the_interval_and_many_sightings_do_not():
    _, sightings = made_up.tables()
    single = made_up.mapped(made_up.survey(), mesh_nodes=400).estimate()
    clumps = sightings.loc[sightings.index.repeat(5)].reset_index(drop=True)
    clumped = made_up.mapped(
        made_up.survey(sightings=clumps.assign(y=clumps.y + clumps.index % 5 / 100)), mesh_nodes=400
    ).estimate()
    assert (single.details["dispersion"], clumped.details["dispersion"]) == (
        1,
        pytest.approx(5, rel=0.35),
    )
    assert clumped.se / clumped.total > 0.7 * single.se / single.total
    assert "clumped-sightings" in made_up.codes(clumped)
    many = pd.concat([made_up.tables(seed)[1] for seed in range(100)], ignore_index=True)
    assert made_up.mapped(made_up.survey(sightings=many)).estimate().details["dispersion"] == 1
