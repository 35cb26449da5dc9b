"""The results and warnings of repeated counts, detections and occupancy."""

import json
import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.special import expit

from estimators import visits
from estimators.core.errors import InputError
from tests.visits import made_up, repeated
from tests.visits.made_up import GRID, codes


@pytest.fixture(scope="module")
def clumped():
    return repeated.counts(size=1.0, sites=100)[0]


@pytest.fixture(scope="module")
def occupancy():
    return repeated.fit(repeated.occupied()[0], "detections", GRID, occupancy=True)


def test_a_sound_survey_draws_no_warning_but_a_note_on_its_assumptions():
    table, animals = repeated.counts()
    estimate = repeated.fit(table).estimate(0.99)
    assert not estimate.warnings
    assert estimate.lower < animals.sum() < estimate.upper
    assert any("closure and equal detection" in note for note in estimate.notes)
    assert (
        estimate.observed
        == estimate.design_based.total
        == table.filter(regex=r"y\d").max(axis=1).sum()
    )
    assert estimate.details["split"]["missed"] == pytest.approx(estimate.total - estimate.observed)
    assert estimate.details["visit_detection"] == pytest.approx(0.5, abs=0.1)
    assert estimate.density is None


def test_the_error_of_the_expected_total_is_that_of_the_delta_method():
    """With no covariate it is n·exp(β), whose error is that times the error of β."""
    fit = repeated.fit(repeated.counts(sites=60)[0], covariates=None)
    intercept, expected = fit.posterior().loc["intercept"], fit.estimate().details["expected_total"]
    assert expected["estimate"] == pytest.approx(60 * np.exp(intercept["estimate"]), rel=1e-5)
    assert expected["se"] == pytest.approx(expected["estimate"] * intercept["se"], rel=1e-3)
    assert fit.estimate().se == pytest.approx(fit.draws().std(), rel=0.3)


def test_a_sites_number_is_that_of_bayes_rule(clumped):
    fit = repeated.fit(clumped, covariates=None, mixture="negative-binomial")
    row = fit.residuals()["count"].gt(3).idxmax()
    chances, draws = fit.at_site(row), fit._fitted.model.posterior
    counts = clumped.filter(regex=r"y\d").to_numpy()[fit.survey.sites.index.get_loc(row)]
    numbers, size, mean = (
        chances.index.to_numpy()[:, None],
        np.exp(draws.spread),
        np.exp(draws.coefficients[0]),
    )
    joint = stats.nbinom.pmf(numbers, size, size / (size + mean))
    for count in counts:
        joint *= stats.binom.pmf(count, numbers, expit(draws.detection[:, 0]))
    assert chances.to_numpy() == pytest.approx((joint / joint.sum(axis=0)).mean(axis=1), abs=2e-3)


@pytest.mark.parametrize(
    ("protocol", "settings", "mixture"),
    [
        ("counts", {"size": 2.0}, "negative-binomial"),
        ("counts", {"zeros": 0.3}, "zero-inflated"),
        ("detections", {"mean": 1.0, "chance": [0.35] * 6}, "poisson"),
    ],
)
def test_under_the_true_model_residuals_have_unit_variance(protocol, settings, mixture):
    table = repeated.counts(sites=300, **settings)[0]
    table = table if protocol == "counts" else repeated.found_or_not(table)
    residuals = repeated.fit(table, protocol, mixture=mixture).residuals()
    assert residuals["pearson"].mean() == pytest.approx(0, abs=0.05)
    assert residuals["pearson"].std() == pytest.approx(1, abs=0.12)


def test_clumped_animals_fail_the_poisson_and_auto_picks_the_negative_binomial(clumped):
    poisson, picked = (
        repeated.fit(clumped, mixture=name).estimate() for name in ("poisson", "auto")
    )
    assert {"poor-fit", "mixture-matters"} == {check.code for check in poisson.warnings}
    assert [model["chosen"] for model in poisson.models] == [False, False, True]
    assert picked.details["mixture"] == "negative-binomial"
    assert not picked.warnings
    assert picked.total == pytest.approx(poisson.models[0]["total"], rel=1e-3)
    assert "log size" in picked.details["posterior"]


def test_falling_detection_is_found_unless_it_is_modelled():
    table = repeated.counts(chance=[0.65, 0.5, 0.3], sites=100)[0]
    assert "visits-differ" in codes(repeated.fit(table))
    assert "visits-differ" not in codes(repeated.fit(table, detection="visit"))


def test_counts_that_are_independent_put_no_ceiling_on_the_total():
    """They are the limit of countless animals that are next to never seen."""
    table = repeated.counts(sites=60, mean=2000, chance=0.001)[0]
    estimate = repeated.fit(table).estimate()
    assert estimate.warnings[0].code == "not-identified"
    assert (estimate.details["identified"], estimate.details["estimator"]) == (False, "median")
    with pytest.raises(InputError, match="No mixture is identified"):
        repeated.fit(table, mixture="auto")
    cells = repeated.fit(table).predictions()
    assert cells["abundance"].sum() == pytest.approx(estimate.total)


def test_detections_on_every_visit_are_refused(clumped):
    with pytest.raises(InputError, match="on every visit to every site"):
        repeated.fit(clumped.assign(y1=1, y2=1, y3=1), "detections")


def test_a_species_that_is_everywhere_but_seldom_found_is_not_identified():
    table = repeated.occupied(share=0.999, chance=0.1, sites=80)[0]
    estimate = repeated.fit(table, "detections", covariates=None, occupancy=True).estimate()
    assert estimate.warnings[0].code == "not-identified"
    assert estimate.upper <= 80


def test_known_animals_have_a_table_of_models_only_if_asked():
    survey = made_up.plain().survey
    plain, picked = (
        visits.fit(survey, "forest", field=False, mixture=name).estimate()
        for name in ("poisson", "auto")
    )
    assert (len(plain.models), len(picked.models)) == (0, 3)
    assert (picked.total, picked.lower) == pytest.approx((plain.total, plain.lower), rel=1e-4)


def test_occupancy_gives_the_number_share_and_area_of_cells(occupancy):
    estimate, cells = occupancy.estimate(), occupancy.predictions()
    found = estimate.details["occupancy"]
    assert estimate.lower < len(GRID) / 2 < estimate.upper
    assert found["share"]["upper"] == pytest.approx(estimate.upper / len(GRID))
    assert (found["area"]["estimate"], found["area"]["unit"]) == (
        pytest.approx(estimate.total),
        "km²",
    )
    assert cells["occupancy"].sum() == pytest.approx(estimate.total, rel=1e-4)
    assert cells["occupancy"].between(0, 1).all()
    assert np.nanmax(occupancy.surface(30).density) <= 1
    assert [model["name"] for model in estimate.models] == [
        "Covariates of occupancy",
        "No covariates",
    ]


def test_occupied_cells_are_never_called_animals(occupancy):
    for method in occupancy.methods:
        estimate = occupancy.estimate(method=method)
        assert (estimate.noun, estimate.density) == ("occupied cells", None)
        assert not re.search("animal|abundance", json.dumps(estimate.to_dict()) + repr(estimate))
    assert occupancy.estimate(noun="owls").noun == "cells occupied by owls"
    with pytest.raises(InputError, match="make no sense for occupied cells"):
        occupancy.estimate(corrections="availability=0.5")


def test_an_empty_sites_chance_of_being_occupied_is_that_of_bayes_rule(occupancy):
    sites, (intercept, slope, detection) = occupancy.residuals(), occupancy.posterior()["estimate"]
    place = int(sites["count"].argmin())
    chance = expit(intercept + slope * repeated.occupied()[0]["forest"][place])
    missed = chance * expit(-detection) ** 4
    assert sites["occupancy"].iloc[place] == pytest.approx(missed / (missed + 1 - chance), rel=1e-4)
    assert occupancy.at_site(sites.index[place])[1] == pytest.approx(
        sites["occupancy"].iloc[place], abs=0.03
    )


def test_subareas_add_up_and_hold_no_more_than_their_cells(occupancy):
    boxes = [shapely.box(-500, -500, 1500, 20_000), shapely.box(1500, -500, 30_000, 20_000)]
    parts = occupancy.estimate_in(gpd.GeoDataFrame(geometry=boxes, crs=occupancy.survey.crs), 0.999)
    assert parts["total"].sum() == pytest.approx(occupancy.estimate().total, rel=1e-4)
    assert (parts["upper"] <= parts["cells"]).all()


def test_no_interval_passes_the_number_of_cells():
    fit = repeated.fit(
        repeated.occupied(share=0.97, chance=0.7, sites=30)[0], "detections", GRID, occupancy=True
    )
    for method in fit.methods:
        estimate = fit.estimate(0.999, method)
        assert max(estimate.upper, *(model["upper"] for model in estimate.models)) <= len(GRID)


def test_without_positions_there_is_a_table_but_no_map(clumped):
    fit = repeated.fit(clumped, field=True)
    assert any("no positions" in note for note in fit.estimate().notes)
    assert fit.predictions()["abundance"].sum() == pytest.approx(fit.estimate().total, rel=1e-4)
    with pytest.raises(InputError, match="A map needs"):
        fit.surface()
    with pytest.raises(InputError, match="Subareas need positions"):
        fit.estimate_in(gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)]))


@pytest.mark.study
@pytest.mark.parametrize(
    ("settings", "code", "least", "most"),
    [
        ({}, None, 0, 2),
        ({"size": 1.0}, "poor-fit", 28, 30),
        ({"chance": [0.6, 0.5, 0.35]}, "visits-differ", 28, 30),
    ],
)  # fmt: skip
def test_warnings_are_rare_under_the_model_and_usual_under_a_breach(settings, code, least, most):
    found = [codes(repeated.fit(repeated.counts(seed, **settings)[0])) for seed in range(30)]
    assert least <= sum(code in each if code else bool(each) for each in found) <= most
