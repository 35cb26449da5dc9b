"""The examples, the check of a survey, and the breaches that it simulates."""

import json
from functools import cache

import numpy as np
import pytest
from scipy.special import erf, logit

from estimators import simulation, visits
from estimators.core.errors import InputError
from estimators.detection.count_matrix import CountMatrix
from estimators.simulation.breaches import PAIRED_REPLICATES, PAIRS_A_REPLICATE
from estimators.visits import options
from estimators.visits.studies.fieldwork import Fieldwork
from estimators.visits.studies.populations import LatticePopulation
from estimators.visits.studies.simulated import simulate

SITES, LEVELS, LOGIT = 20_000, np.array([0.9]), logit(0.4)


def fieldwork(protocol, rate=2.0, predictor=LOGIT, is_occupancy=False, **more):
    rng, rates = np.random.default_rng(1), np.full(SITES, rate)
    matrix = CountMatrix(protocol, np.zeros((SITES, 3)), np.zeros(SITES), **more)
    animals = rng.binomial(1, rates) if is_occupancy else rng.poisson(rates)
    return Fieldwork(matrix, np.full((SITES, 3), predictor), animals, rates, is_occupancy, 2)


@cache
def example(survey):
    return simulate(60, survey=survey)


def sites_alone(survey, placed=False, **model):
    """A fit without a grid."""
    inputs = example(survey).inputs
    sites = inputs["sites"] if placed else inputs["sites"].drop(columns=["x", "y"])
    read = visits.read(sites, protocol=inputs["protocol"], crs="km" if placed else None)
    return visits.fit(read, "forest", **model)


def test_the_released_example_is_as_it_was():
    assert visits.example().sites["count"].sum() == 367


def test_an_example_refuses_the_settings_of_another():
    with pytest.raises(InputError, match="whole squares"):
        visits.example(survey="counts", route=4)


def test_the_examples_field_has_the_exponential_covariance():
    squares = np.indices((30, 30)).reshape(2, -1).T
    population = LatticePopulation(squares, np.zeros(900), 3.0, 1.0, 0.0, np.ones(900))
    rng = np.random.default_rng(0)
    fields = np.log([population.rates(rng) for _ in range(200)]).reshape(-1, 30, 30)
    found = [(fields[:, lag:] * fields[:, : 30 - lag]).mean() for lag in (0, 1, 6)]
    assert found == pytest.approx(np.exp(-np.array([0, 1, 6]) / 3), abs=0.04)


@pytest.mark.parametrize(
    ("protocol", "more", "means"),
    [
        ("counts", {}, [0.8] * 3),
        ("detections", {}, [1 - np.exp(-0.8)] * 3),
        ("removal", {"periods": np.array([2, 1, 1])}, [2 * 0.64, 0.72 * 0.4, 0.432 * 0.4]),
    ],
)
def test_animals_that_are_followed_one_by_one_give_the_expected_records(protocol, more, means):
    found = fieldwork(protocol, **more).recorded().counts.mean(axis=0)
    assert found == pytest.approx(means, abs=0.02)


@pytest.mark.parametrize("rings", [False, True])
def test_distances_thin_out_as_a_half_normal(rings):
    edges = np.array([0, 0.2, 0.5, 1])
    within = (1 - np.exp(-2 * edges**2)) / 2 if rings else np.sqrt(np.pi / 8) * erf(edges * 2**0.5)
    found = fieldwork("distance", predictor=np.log(0.5), edges=edges, rings=rings).recorded()
    assert found.counts.mean(axis=0) == pytest.approx(2 * np.diff(within), abs=0.02)


@pytest.mark.parametrize("is_occupancy", [False, True])
def test_a_tenth_leave_and_as_many_arrive(is_occupancy):
    certain = fieldwork("histories", 0.6, 50.0, is_occupancy).recorded("come-and-go")
    assert certain.counts.mean(axis=0) == pytest.approx([0.6] * 3, abs=0.015)
    assert certain.seen.mean() == pytest.approx(0.6 * (1 + 2 * (1 - 0.9**0.5)), abs=0.012)


def test_mistakes_have_their_stated_size_and_leave_the_rest_alone():
    counted, found = fieldwork("counts"), fieldwork("detections")
    extra = counted.recorded("double-counting").counts - counted.recorded().counts
    assert extra.min() == 0
    assert extra.mean() == pytest.approx(0.05 * 0.8, rel=0.08)
    false = found.recorded("false-detections").counts[found.recorded().counts == 0]
    assert false.mean() == pytest.approx(0.02, rel=0.15)


@pytest.mark.parametrize(
    ("breach", "across_visits", "excess"),
    [("unequal-animals", 2, 0), ("unequal-sites", 6, 4), ("unequal-visits", 0, 4)],
)
def test_unequal_detection_has_the_moments_of_its_two_halves(breach, across_visits, excess):
    """For a rate of 2, in units of the variance of p."""
    variance = (2**0.5 / (1 + 2**0.5) - 0.5) ** 2
    work = fieldwork("counts", predictor=0.0)
    change = np.cov(work.recorded(breach).counts.T) - np.cov(work.recorded().counts.T)
    assert np.diag(change).mean() / variance == pytest.approx(excess, abs=1.2)
    assert change[np.triu_indices(3, 1)].mean() / variance == pytest.approx(across_visits, abs=1.2)


@pytest.mark.parametrize(
    ("survey", "model"),
    [("histories", {}), ("counts", {"mixture": "zero-inflated"}), ("counts", {"occupancy": True})],
)
def test_a_replicate_with_the_surveys_own_records_gives_its_own_total(survey, model, monkeypatch):
    fit = sites_alone(survey, **model)
    scenario = visits.scenario_like(fit)
    monkeypatch.setattr(type(scenario.search), "counts", lambda *_: fit.survey._data.count_matrix)
    found = scenario.replicate(np.random.default_rng(0), LEVELS).totals
    assert found == pytest.approx([fit.estimate(method=method).total for method in fit.methods])


@pytest.mark.parametrize(
    ("survey", "model"),
    [
        ("counts", {"mixture": "negative-binomial"}),
        ("detections", {"mixture": "zero-inflated"}),
        ("occupancy", {"occupancy": True}),
    ],
)
def test_the_checks_populations_are_as_large_as_the_estimate(survey, model):
    fit = visits.fit(example(survey).survey, "forest", field=False, **model)
    population, rng = visits.scenario_like(fit).population, np.random.default_rng(0)
    truth = np.mean([population.animals(rng) @ population.weights for _ in range(20)])
    assert truth == pytest.approx(fit.estimate().total, rel=0.02)


def test_the_truth_is_of_occupied_squares_if_the_estimate_is():
    drawn = example("counts")
    animals, squares = (
        drawn.truth(visits.fit(drawn.survey, field=False, occupancy=occupancy).estimate())
        for occupancy in (False, True)
    )
    assert squares < 5603 < animals


def test_a_check_gives_the_breaches_in_its_text_and_its_json():
    study = simulation.run(visits.scenario_like(sites_alone("histories")), 2, workers=1)
    rows = {row["name"]: row for row in json.loads(json.dumps(study.to_dict()))["breaches"]}
    assert list(rows) == ["unequal-animals", "unequal-sites", "come-and-go", "double-counting"]
    leaving = rows["come-and-go"]
    assert leaving["pairs"] == 10
    assert 0.04 < leaving["shift"] < 0.2
    assert f"arrive. The estimate then comes out {leaving['shift']:.0%} higher" in study.text()


@pytest.mark.study
def test_double_counting_scales_a_removal_total_by_its_rate():
    scenario = visits.scenario_like(visits.fit(simulate(protocol="removal").survey, field=False))
    row = simulation.run(scenario, 14, workers=1).breaches().loc["double-counting"]
    assert row["pairs"] == PAIRED_REPLICATES * PAIRS_A_REPLICATE
    assert row["shift"] == pytest.approx(0.05, abs=0.015)


@pytest.mark.study
@pytest.mark.parametrize("survey", options.OTHER_EXAMPLES)
def test_each_scenario_finds_its_truth_with_the_field(survey):
    scenario = visits.scenario(f"visits-{survey}")
    outcome = scenario.replicate(np.random.default_rng(0), np.array([0.99]))
    assert outcome.lower[0, 0] < outcome.truth < outcome.upper[0, 0]
