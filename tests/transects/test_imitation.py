"""The coverage check simulates the survey that was made, and fits the model that was asked for."""

import numpy as np
import pandas as pd
import pytest

from estimators import InputError, simulation, transects
from estimators.core.results import headline
from estimators.simulation.verdict import verdict

UNITS = {"distance_unit": "m", "area_unit": "ha"}


def flat_file(points=40, animals=40, repeats=1, patchiness=0.0, area=500, seed=1):
    """Large groups are seen from further off. Each is recorded so many times."""
    rng = np.random.default_rng(seed)
    use = rng.gamma(1 / patchiness, patchiness, points) if patchiness else np.ones(points)
    point = np.arange(points).repeat(rng.poisson(animals * use))
    distance, size = 100 * np.sqrt(rng.random(len(point))), rng.choice([1, 8], len(point))
    seen = rng.random(len(point)) < np.exp(-((distance / (30 * size**0.3)) ** 2) / 2)
    groups = pd.DataFrame({"Sample.Label": point, "distance": distance, "size": size})[seen]
    effort = pd.DataFrame({"Sample.Label": range(points), "Effort": 2, "Area": area})
    return effort.merge(groups.loc[groups.index.repeat(repeats)], how="left")


def point_survey(table, **reading):
    return transects.read(table, sampler="point", **UNITS | reading)


def refits(fit, number):
    scenario, rng = transects.scenario_like(fit), np.random.default_rng(2)
    return [scenario.fitted(rng)[1] for _ in range(number)]


@pytest.mark.parametrize(
    ("reading", "model"),
    [
        ({}, {}),
        ({"sample_fraction": 0.25}, {"left_truncation": 20}),
        ({}, {"breaks": "0,30,50,70,100"}),
        ({}, {"detection": "uniform", "adjustments": "cosine:1"}),
        ({"size": "size"}, {"detection_covariates": "log(size)"}),
    ],
)
def test_the_simulated_surveys_are_like_the_real_one_and_find_its_total(reading, model):
    fit = transects.fit(point_survey(flat_file(), **reading), 100, **model)
    real, again = fit.estimate(), [each.estimate() for each in refits(fit, 12)]
    assert np.mean([each.observed for each in again]) == pytest.approx(real.observed, rel=0.06)
    assert np.mean([each.total for each in again]) == pytest.approx(real.total, rel=0.08)
    assert again[0].details["detection"]["name"] == real.details["detection"]["name"]
    assert again[0].details["breaks"] == real.details["breaks"]
    study = simulation.run(transects.scenario_like(fit), 1, workers=1)
    assert study.mean_truth == pytest.approx(real.total)


def test_one_side_of_a_line_is_simulated_as_one_side():
    survey = transects.read(
        flat_file(), sampler="line", sample_fraction=0.5, effort_unit="km", **UNITS
    )
    fit = transects.fit(survey, 100, "hazard-rate")
    counts = [len(each.survey.sightings) for each in refits(fit, 10)]
    assert np.mean(counts) == pytest.approx(len(survey.sightings), rel=0.05)


def test_repeated_records_and_uneven_points_are_found_and_simulated():
    fit = transects.fit(point_survey(flat_file(200, repeats=9, patchiness=0.8)), 100)
    scenario = transects.scenario_like(fit)
    # Nine records each time inflate a variance as much as a geometric number with a mean of five.
    assert scenario.search.repeats == pytest.approx(5, rel=0.25)
    assert scenario.search.patchiness == pytest.approx(0.8, rel=0.35)
    again = transects.scenario_like(refits(fit, 1)[0]).search
    assert again.repeats == pytest.approx(scenario.search.repeats, rel=0.3)
    assert again.patchiness == pytest.approx(scenario.search.patchiness, rel=0.5)
    assert "records on average" in scenario.description


def test_independent_records_are_simulated_as_such():
    search = transects.scenario_like(transects.fit(point_survey(flat_file()), 100)).search
    assert search.repeats == 1
    assert search.patchiness < 0.05


def test_without_an_area_the_target_is_the_density_in_its_unit():
    fit = transects.fit(point_survey(flat_file(area=0)), 100)
    study = simulation.run(transects.scenario_like(fit), 10, workers=1)
    assert study.mean_truth == pytest.approx(headline(fit.estimate()).estimate)
    assert abs(study.metrics().loc["conventional", "bias"]) < 0.1 * study.mean_truth
    assert f"mean true density {study.mean_truth:.2f} per ha" in study.text()
    assert study.to_dict()["density_unit"] == "ha"


def test_one_point_cannot_be_checked():
    fit = transects.fit(point_survey(flat_file(1, animals=400)), 100)
    study = simulation.run(transects.scenario_like(fit), 5, workers=1)
    assert "1 point with animals cannot show" in verdict(study, {"conventional": "it"}, 0.9)


def test_the_choice_of_model_is_repeated():
    fit = transects.fit(point_survey(flat_file(animals=15)), 100, "auto")
    assert "chosen anew" in transects.scenario_like(fit).description
    assert len(refits(fit, 1)[0].estimate().models) > 1


def test_a_map_of_cameras_is_checked_on_counts_as_uneven_as_its_own():
    survey = transects.example(survey="cameras", days=5)
    fit = transects.fit(survey, 15, left_truncation=2, mesh_nodes=40)

    def variation(each):
        table = each.residuals("conventional")
        rates = table["count"] / table["effort"]
        return rates.std() / rates.mean()

    assert np.mean([variation(each) for each in refits(fit, 10)]) == pytest.approx(
        variation(fit), rel=0.25
    )


def test_a_trend_that_o2_takes_out_is_not_simulated_as_noise():
    rng = np.random.default_rng(1)
    line = np.arange(20).repeat(rng.poisson(np.linspace(2, 60, 20)))
    table = pd.DataFrame({"Sample.Label": line, "distance": abs(rng.normal(0, 40, len(line)))})
    survey = transects.read(
        table.assign(Effort=1, Area=900), sampler="line", effort_unit="km", **UNITS
    )
    fit = transects.fit(survey, 100, encounter_variance="O2")
    errors = [each.estimate().se for each in refits(fit, 8)]
    assert np.mean(errors) == pytest.approx(fit.estimate().se, rel=0.2)


def two_observers(groups=1500):
    rng = np.random.default_rng(1)
    distance = rng.uniform(0, 100, groups)
    saw = rng.random((2, groups)) < 1 / (1 + np.exp(0.04 * distance - 1))
    rows = pd.DataFrame(
        {"object": range(groups), "Sample.Label": np.arange(groups) % 20, "distance": distance}
    )
    table = pd.concat(
        [rows.assign(observer=n + 1, detected=1 * saw[n])[saw.any(axis=0)] for n in (0, 1)]
    )
    return table.assign(Effort=1, Area=900).sort_values(["object", "observer"], ignore_index=True)


@pytest.mark.parametrize(
    ("observers", "independence"), [("independent", "point"), ("trial", "full")]
)
def test_two_observers_miss_as_much_as_the_real_ones(observers, independence):
    survey = transects.read(two_observers(), sampler="line", effort_unit="km", **UNITS)
    fit = transects.fit(survey, 100, observers=observers, independence=independence)
    again = refits(fit, 8)
    on_line = [each._fitted.model.recapture for each in (fit, *again)]
    real, *simulated = [each.at_zero(each.parameters).mean() for each in on_line]
    assert np.mean(simulated) == pytest.approx(real, abs=0.03)
    assert np.mean([each.estimate().total for each in again]) == pytest.approx(
        fit.estimate().total, rel=0.06
    )


def test_two_observers_with_a_covariate_of_the_lines_are_not_checked_as_something_else():
    lines = pd.DataFrame({"Sample.Label": range(20), "Effort": 1, "Area": 900, "wind": [1, 3] * 10})
    sightings = two_observers().drop(columns=["Effort", "Area"])
    survey = transects.read(lines, sightings, sampler="line", effort_unit="km", **UNITS)
    fit = transects.fit(survey, 100, observers="trial", recapture_covariates="distance,wind")
    with pytest.raises(InputError, match=r"cannot be checked.*wind"):
        transects.scenario_like(fit)


def test_distances_that_were_fitted_as_rounded_are_rounded_again():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"Sample.Label": np.arange(200) % 20, "distance": 25 * abs(rng.normal(0, 1.5, 200)).round()}
    )
    survey = transects.read(
        table.assign(Effort=1, Area=900), sampler="line", effort_unit="km", **UNITS
    )
    again = refits(transects.fit(survey, 100, "hazard-rate"), 1)[0]
    assert set(again.survey.sightings["distance"].round(6)) <= set(table["distance"])


def test_without_an_area_the_strata_are_weighted_as_in_the_last_year():
    tables = [
        flat_file(points, animals, area=0).assign(**{"Region.Label": stratum, "year": year})
        for year, stratum, points, animals in (
            (2020, "wood", 20, 40), (2020, "heath", 4, 10), (2021, "wood", 4, 40), (2021, "heath", 20, 10)
        )
    ]  # fmt: skip
    fit = transects.fit(point_survey(pd.concat(tables, ignore_index=True)), 100)
    study = simulation.run(transects.scenario_like(fit), 1, workers=1)
    assert study.mean_truth == pytest.approx(headline(fit.estimate()).estimate)
