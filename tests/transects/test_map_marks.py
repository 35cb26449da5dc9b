"""Group size in the density map: where it affects detection, and where it varies over the region."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import softmax

from estimators import InputError, transects
from estimators.transects.model.marks import _biased_sample
from estimators.transects.model.sizes import spatial_variation
from tests.transects import known, made_up


def mapped(lines, sightings, size="size", **model):
    return made_up.mapped(
        made_up.survey(lines, sightings, size=size), **{"mesh_nodes": 40, **model}
    )


def test_the_marks_distribution_maximises_the_likelihood_of_a_biased_sample():
    rng = np.random.default_rng(0)
    table, counts = rng.uniform(0.1, 1, (3, 4)), rng.integers(1, 30, (3, 4))
    row, mark = np.indices(table.shape).reshape(2, -1)

    def deviance(logits):
        joint = table * softmax(logits)
        return -(counts * np.log(joint / joint.sum(axis=1, keepdims=True))).sum()

    best = table @ softmax(minimize(deviance, np.zeros(4)).x)
    found = _biased_sample(table[None], counts.reshape(1, -1), row, mark)[0]
    assert found[0] == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize("size", ["size", pytest.param(None, marks=pytest.mark.study)])
def test_size_and_sex_may_affect_detection_beside_a_covariate_of_the_lines(size):
    lines, sightings, halves = known.marked_tables(4, density=1.2, sea_effect=-0.3, sex_effect=0.6)
    truths = halves if size else halves / 6
    fit = mapped(lines, sightings, size, detection_covariates="log(size),sea,sex")
    estimate, parts = fit.estimate(), fit.estimate_in(known.HALVES, 0.99)
    assert estimate.method == "lgcp"
    assert not estimate.warnings
    assert any("size and sex" in note for note in estimate.notes)
    assert ((parts.lower < truths) & (truths < parts.upper)).all()
    assert parts.total.tolist() == pytest.approx(truths, rel=0.1)
    if size:
        mean = estimate.details["posterior"]["mean group size"]
        assert mean["q025"] < 6 < mean["q975"] < estimate.details["mean_size"] - 1


@pytest.mark.study
def test_a_mark_with_a_value_of_its_own_for_each_sighting_is_put_in_classes():
    lines, sightings, _ = known.marked_tables(5, density=0.6, sea_effect=-0.3)
    noise = np.random.default_rng(0).uniform(0.9, 1.1, 2000)
    lines["sea"] = lines["sea"] + noise[:60]
    sightings["size"] = sightings["size"] * noise[: len(sightings)]
    fit = mapped(lines, sightings, detection_covariates="log(size),sea", field="none")
    assert fit._fitted.model.marks.designs[..., 0].size <= 600
    estimate = fit.estimate()
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.04)


@pytest.mark.study
def test_each_year_has_its_own_mix_of_sizes():
    tables = [known.marked_tables(seed, density=1.0)[:2] for seed in (6, 7)]
    # In the second year, only the groups of under six are there.
    tables[1] = tables[1][0], tables[1][1].query("size < 6")
    lines, sightings = (
        pd.concat(
            [each.assign(year=year) for year, each in zip((2020, 2021), pair, strict=True)],
            ignore_index=True,
        )
        for pair in zip(*tables, strict=True)
    )
    fit = mapped(lines, sightings, None, detection_covariates="log(size)", field="none")
    totals = [part["total"] for part in fit.estimate().parts]
    assert totals == pytest.approx([6000, 6000 * (1 - (5 / 6) ** 5)], rel=0.12)


@pytest.mark.parametrize(
    "model", [{}, pytest.param({"detection_covariates": "log(size)"}, marks=pytest.mark.study)]
)
def test_a_field_for_size_removes_the_bias_of_subareas(model):
    effect = 0.6 if model else 0
    lines, sightings, truths = known.marked_tables(8, density=1.0, size_effect=effect, size_slope=2)
    constant, varying = (
        mapped(lines, sightings, size_model=each, **model) for each in ("constant", "spatial")
    )
    (warning,) = (check for check in constant.checks() if check.code == "size-varies")
    assert warning.choices[0].settings == (("size_model", "spatial"),)
    assert constant.estimate_in(known.HALVES).total[0] > 1.25 * truths[0]
    assert "size-varies" not in made_up.codes(varying.estimate())
    parts, estimate = varying.estimate_in(known.HALVES).total, varying.estimate()
    assert parts[0] / parts.sum() == pytest.approx(truths[0] / truths.sum(), abs=0.04)
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.04)
    mesh = varying.mesh().query("area > 0")
    errors = np.log(
        mesh.mean_size / (6 * known.trend(mesh.geometry.x - mesh.geometry.x.mean() + 50, 2))
    )
    assert np.sqrt(np.average(errors**2, weights=mesh["area"])) < 0.17
    assert np.nanmean(varying.surface(60).density) * known.AREA == pytest.approx(
        estimate.total, rel=0.04
    )


def test_sizes_that_are_alike_everywhere_are_seldom_said_to_vary():
    rng, year = np.random.default_rng(0), np.zeros(100, dtype=int)
    p_values = [
        spatial_variation(rng.geometric(0.2, 100), rng.random((100, 2)), year, 0.01)[1]
        for _ in range(300)
    ]
    assert 0 < np.mean(np.less(p_values, 0.05)) < 0.07


@pytest.mark.study
def test_a_condition_that_only_the_sightings_record_is_named_if_it_varies():
    lines, sightings, _ = known.marked_tables(9, density=1.0, size_effect=0, sea_effect=-0.5)
    sightings["sea"] = lines["sea"].to_numpy()[sightings["segment"] - 1]
    fit = mapped(lines.drop(columns="sea"), sightings, None, detection_covariates="sea")
    assert "detection-varies" in made_up.codes(fit.estimate())


def test_a_size_model_needs_sizes():
    with pytest.raises(InputError, match="needs the groups' sizes"):
        made_up.mapped(made_up.survey(), size_model="spatial")


def test_the_dolphins_keep_their_map_when_size_affects_detection(data):
    files = [data / f"dolphins/{name}.gpkg" for name in ("segments", "sightings", "region")]
    survey = transects.read(*files, size="size")
    estimate = transects.fit(
        survey, "8km", detection_covariates="log(size)", mesh_nodes=150
    ).estimate()
    assert estimate.method == "lgcp"
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.1)
    # The Horvitz-Thompson mean size is the conventional animals over the conventional groups.
    groups = made_up.conventional(transects.read(*files), "8km", detection_covariates="log(size)")
    mean = estimate.details["posterior"]["mean group size"]["mean"]
    assert mean == pytest.approx(estimate.design_based.total / groups.total, rel=0.1)


@pytest.mark.study
@pytest.mark.coverage
def test_the_intervals_of_subareas_cover_when_size_varies_and_affects_detection():
    ratios, held = [], []
    for seed in range(30):
        lines, sightings, truths = known.marked_tables(seed, size_slope=2)
        fit = mapped(lines, sightings, detection_covariates="log(size)", size_model="spatial")
        parts = fit.estimate_in(known.HALVES)
        ratios.append(parts.total / truths)
        held.append((parts.lower < truths) & (truths < parts.upper))
    assert np.mean(ratios, axis=0) == pytest.approx([1, 1], abs=0.07)
    assert np.mean(held) > 0.8


def test_one_huge_group_widens_the_interval_under_either_model_of_size():
    lines, sightings = made_up.tables()
    sightings.loc[sightings.distance.abs().idxmin(), "size"] = 300
    constant, varying = (
        mapped(lines, sightings, size_model=each, field="none", mesh_nodes=20).estimate()
        for each in ("constant", "spatial")
    )
    assert varying.total == pytest.approx(constant.total, rel=0.1)
    assert varying.se == pytest.approx(constant.se, rel=0.35)
