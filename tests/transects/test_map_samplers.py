"""The density map from points, cameras and two observers, and under every way of fitting distances."""

import numpy as np
import pandas as pd
import pytest

from estimators import InputError, transects
from estimators.transects.model.clumping import design_effect, dispersion_between_points
from estimators.transects.model.detection_draws import PointCounts
from tests.transects import known, made_up


def mapped(survey, truncation=known.RADIUS, **model):
    return transects.fit(survey, truncation, **{"mesh_nodes": 40, **model})


def two_observers(sightings, chances, seed=0):
    """Each sees a group with its own chance, whatever the other does."""
    seen = np.random.default_rng(seed).random((2, len(sightings))) < chances
    found = sightings[seen.any(axis=0)].assign(object=lambda table: table.index + 1)
    rows = [
        found.assign(observer=n, detected=1 * own[seen.any(axis=0)])
        for n, own in enumerate(seen, 1)
    ]
    return pd.concat(rows, ignore_index=True)


def test_points_map_a_trend_and_a_row_for_each_visit_changes_nothing():
    points, sightings = known.point_tables(1, density=600, slope=2)
    fit = mapped(known.point_survey(points, sightings))
    halves = fit.estimate_in(known.HALVES, 0.99)
    truths = 600 * 3000 * known.trend(np.arange(0.5, 100), 2).reshape(2, -1).mean(axis=1)
    assert ((halves.lower < truths) & (truths < halves.upper)).all()
    assert halves.total.tolist() == pytest.approx(truths, rel=0.15)
    assert not fit.estimate().warnings

    visits = points.loc[points.index.repeat(points.effort)].assign(effort=1).reset_index(drop=True)
    first = visits.drop_duplicates("point").index.to_numpy()
    apart = known.point_survey(
        visits.assign(point=visits.index), sightings.assign(point=first[sightings.point - 1])
    )
    assert mapped(apart).draws().mean() == pytest.approx(fit.draws().mean(), rel=1e-3)


def test_snapshots_of_the_same_animals_do_not_narrow_the_interval():
    points, sightings = known.point_tables(2, density=200, across=8)
    once = mapped(known.point_survey(points, sightings)).estimate()
    again = known.point_survey(
        points.assign(effort=20 * points.effort),
        sightings.loc[sightings.index.repeat(20)].reset_index(drop=True),
    )
    repeated = mapped(again).estimate()
    assert repeated.total == pytest.approx(once.total, rel=0.05)
    assert repeated.se == pytest.approx(once.se, rel=0.25)
    assert 12 < repeated.details["dispersion"] < 30


def test_the_dispersion_between_points_is_that_of_their_own_rates_and_not_of_a_trend():
    rng, places = np.random.default_rng(0), np.indices((60, 60)).reshape(2, -1).T.astype(float)
    effort, years = rng.integers(1, 4, 3600), np.zeros(3600, dtype=int)
    means = 5 * effort * np.exp(places[:, 0] / 30)
    smooth = dispersion_between_points(rng.poisson(means), effort, places, years)
    clumped = dispersion_between_points(7 * rng.poisson(means), effort, places, years)
    assert [smooth.dispersion, clumped.dispersion] == pytest.approx([1, 7], rel=0.08)


def test_the_design_effect_counts_copies_and_the_covariance_with_the_count():
    influence, cluster = np.random.default_rng(0).normal(size=500), np.arange(500).repeat(9)
    assert design_effect(influence.repeat(9), cluster) == pytest.approx(9, rel=0.01)
    assert design_effect(influence, np.arange(100).repeat(5)) == 1
    even = PointCounts(cluster, np.zeros(500))
    assert even.design_effect(influence.repeat(9)) == pytest.approx(9, rel=0.01)
    # The log total moves by each point's excess, less its sightings' influence on log detection.
    summed = 9 * (influence - influence.mean())
    excess = -summed / 4
    added = ((excess - summed) ** 2).sum() - excess @ excess
    found = PointCounts(cluster, excess).design_effect(influence.repeat(9))
    assert found == pytest.approx(added / (summed @ summed / 9), rel=0.01)


@pytest.mark.parametrize(
    ("reading", "model"),
    [
        ({"sample_fraction": 0.25}, {"left_truncation": 0.03, "breaks": "0.03,0.05,0.07,0.1"}),
        ({}, {"detection": "uniform", "adjustments": "cosine:1"}),
        ({}, {"detection": "uniform"}),
    ],
)
def test_with_even_density_the_map_gives_the_conventional_total(reading, model):
    survey = known.point_survey(*known.point_tables(3, density=600), **reading)
    estimate = mapped(survey, field="none", **model).estimate(corrections="availability=0.5:0.05")
    assert estimate.method == "lgcp"
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.02)
    assert estimate.se == pytest.approx(estimate.design_based.se, rel=0.15)


@pytest.mark.parametrize("observers", ["independent", "trial"])
def test_two_observers_carry_detection_on_the_line_into_the_map(observers):
    lines, sightings, halves = known.marked_tables(1, density=0.8, size_effect=0)
    chances = np.where(sightings["size"] > 4, 0.7, 0.35)
    survey = made_up.survey(lines, two_observers(sightings, chances), size="size")
    model = {"observers": observers, "recapture_covariates": "log(size)", "field": "none"}
    estimate = mapped(survey, 1.5, **model).estimate(0.99)
    assert estimate.lower < halves.sum() < estimate.upper
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.02)
    assert estimate.details["posterior"]["mean group size"]["mean"] == pytest.approx(6, rel=0.1)
    assert estimate.details["posterior"]["detection at distance 0"]["sd"] > 0.015


def test_a_fit_without_a_map_says_why():
    lines, sightings = made_up.tables()
    pair = made_up.survey(lines, two_observers(sightings, 0.7))
    for survey, model, why in (
        (pair, {"observers": "independent", "independence": "full"}, "full independence"),
        (transects.Survey(made_up.flat_file()), {}, "lines with positions"),
    ):
        fit = transects.fit(survey, 1.5, **model)
        assert any("no density map" in note and why in note for note in fit.estimate().notes)
        with pytest.raises(InputError, match=why):
            fit.surface()
        with pytest.raises(InputError, match=why):
            transects.fit(survey, 1.5, **model, density_models="compare")


@pytest.mark.study
@pytest.mark.coverage
def test_the_interval_covers_for_cameras():
    """Each has a rate of its own, and takes many snapshots of an animal."""
    held = []
    for seed in range(60):
        tables = known.point_tables(seed, density=150, across=7, snapshots=10, site_cv=1)
        estimate = mapped(known.point_survey(*tables), mesh_nodes=30).estimate()
        held.append(estimate.lower < 150 * known.AREA < estimate.upper)
    assert 0.82 <= np.mean(held) < 1
