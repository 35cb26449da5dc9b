"""The built-in examples of points and cameras, and their scenarios."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pytest

from dashboard.cli import main
from estimators import InputError, analysis, simulation, transects
from estimators.kinds import KINDS
from estimators.transects.kind import KIND
from estimators.transects.studies import cameras, songbirds
from estimators.transects.studies.forest import forest


def conventional_only(scenario):
    return replace(scenario, estimators=("conventional",), also_as_srs=False)


def test_the_released_example_keeps_its_sightings():
    distances = transects.example().sightings["distance"]
    assert (len(distances), round(distances.sum(), 2)) == (366, 789.08)


def test_a_setting_of_another_example_is_refused():
    with pytest.raises(InputError, match=r"example of points has no spacing.*point_spacing"):
        transects.example(survey="points", spacing=200)


def test_the_birds_stay_still_while_the_design_changes():
    assert songbirds.simulate(600, 3, 4).truth == songbirds.simulate(900, 1, 4).truth


def test_cameras_are_as_uneven_as_real_ones():
    places = forest(cameras.AREA).grid_of(1.0)
    traps, rng = (
        cameras.CameraTraps(forest(cameras.AREA), places, np.full(len(places), 8e5)),
        np.random.default_rng(1),
    )
    counts = np.array([np.bincount(traps.draw(rng).line, minlength=len(places)) for _ in range(5)])
    busiest = np.sort(counts)[:, -len(places) // 7 :].sum(axis=1) / counts.sum(axis=1)
    assert 1.2 < (counts.std(axis=1) / counts.mean(axis=1)).mean() < 1.9
    assert busiest.mean() > 0.5


@pytest.mark.parametrize(("name", "surveys"), [("transects-points", 40), ("transects-cameras", 25)])
def test_the_conventional_total_finds_animals_that_were_placed_in_the_plane(name, surveys):
    study = simulation.run(conventional_only(transects.scenario(name)), surveys, workers=1)
    metrics = study.metrics().loc["conventional"]
    assert abs(metrics.bias) < 3 * metrics.bias_se < 0.2 * study.mean_truth


def test_the_truth_of_the_cameras_does_not_follow_a_wrong_activity():
    from estimators.analysis.single import true_total

    drawn = cameras.simulate(1500, 5, 1)
    fit = transects.fit(drawn.survey, 15, left_truncation=2)
    truths = [
        true_total(drawn.truth, fit.estimate(method="conventional", corrections=given))
        for given in (None, "activity=0.9")
    ]
    assert truths[0] == pytest.approx(truths[1])


@pytest.mark.parametrize(
    ("kind", "design"),
    [
        ("transects", {"survey": "points"}),
        ("transects", {"survey": "cameras", "days": 5}),
        *(pytest.param(kind, {}, marks=pytest.mark.study) for kind in KINDS),
    ],
)
def test_the_printed_command_gives_the_example_s_total_from_its_files(
    kind, design, tmp_path, capsys
):
    flags = [word for name, value in design.items() for word in (f"--{name}", str(value))]
    assert main(["example", kind, *flags, "--out", str(tmp_path / "my files")]) == 0
    quick = {"method": "conventional"} if design else {}
    words = shlex.split(capsys.readouterr().out)[1:] + ["--method", "conventional"] * len(quick)
    assert main([*words, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    settings = KINDS[kind].example(design).settings | quick
    expected = analysis.run({"kind": kind, "example": design, "settings": settings})
    assert found["total"] == pytest.approx(expected.total, rel=1e-3)
    assert [each["code"] for each in found["warnings"]] == [each.code for each in expected.warnings]


def test_only_the_chosen_example_s_design_is_in_use():
    assert KIND.design_in_use({"survey": "cameras", "spacing": 50, "days": 5}) == {
        "survey": "cameras", "camera_spacing": 1000, "days": 5,
    }  # fmt: skip


@pytest.mark.study
@pytest.mark.parametrize("name", ["transects-points", "transects-cameras"])
@pytest.mark.coverage
def test_the_intervals_cover(name):
    """Three Monte Carlo errors about 0.9. `bench transects-coverage` has the longer run."""
    scenario = transects.scenario(name, mesh_nodes=100)
    conventional = simulation.run(conventional_only(scenario), 200, workers=1).metrics()
    mapped = simulation.run(scenario, 40, workers=1).metrics()
    assert 0.836 <= conventional.loc["conventional", "coverage"] <= 0.964
    assert mapped.loc["lgcp", "coverage"] >= 0.76
    assert mapped["failure_rate"].max() == 0
