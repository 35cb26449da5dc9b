"""What people see of distance sampling: densities without a total, the charts, and the report's sources."""

import re

import numpy as np
import pandas as pd
import pytest

from dashboard.views.intervals import pin_table
from estimators import InputError, analysis, transects
from estimators.contract.fit import idle_options
from estimators.transects import options
from estimators.transects.kind import KIND
from estimators.transects.presentation import description
from tests.transects import made_up

UNITS = {"distance_unit": "m", "area_unit": "ha"}
FLAGS = ("--sampler", "point", "--distance-unit", "m", "--area-unit", "ha")


def point_counts(number=300, area=0, seed=1, **columns):
    """Distances of a half-normal of scale 30 m, from 20 points."""
    rng = np.random.default_rng(seed)
    labels = {
        "Region.Label": "Wood",
        "Area": area,
        "Sample.Label": np.arange(number) % 20,
        "Effort": 2,
    }
    return pd.DataFrame({**labels, "distance": rng.rayleigh(30, number).round(2), **columns})


def fitted(table, *model, reading=None, **settings):
    survey = transects.read(table, sampler="point", **UNITS | (reading or {}))
    return transects.fit(survey, *model, **settings)


def charts(fit):
    cards = KIND.pictures.cards(fit, fit.estimate(), ())
    return {chart.name: chart for card in cards for chart in card.charts}


def series(chart, label):
    return next(each for each in chart.series if each.label == label)


def test_every_output_of_a_survey_without_an_area_gives_its_density(wildtally, tmp_path):
    point_counts().to_csv(path := tmp_path / "points.csv", index=False)
    flags = (*FLAGS, "--truncation", "5%", "--detection", "auto", "--corrections", "singing=0.5")
    text = wildtally.text("transects", path, *flags, "--out", tmp_path / "out")
    result = wildtally.json("run", tmp_path / "out/analysis.toml")
    # 300 birds were seen in 40 visits, each of an effective area of 2πσ².
    assert result["density"]["estimate"] == pytest.approx(
        300 / 40 / (2 * np.pi * 0.09) / 0.5, rel=0.2
    )
    assert result["models"][0]["density"] == result["density"]
    assert "result-changed" not in [each["code"] for each in result["warnings"]]
    report = re.sub(
        r"<style>.*</style>|<[^>]*>",
        " ",
        (tmp_path / "out/report.html").read_text("utf-8"),
        flags=re.S,
    )
    plan = wildtally.text("plan", "--from", tmp_path / "out/analysis.toml")
    for words in (text, report):
        assert re.search(r"About [\d.]+ groups per ha", words)
        assert all(each in words for each in ("ΔAIC", "Effective radius", "Density per ha"))
    assert "40 points" in plan
    assert not re.search(r"\bnan\b|of line|the line\b", text + report + plan)
    row = pd.read_csv(tmp_path / "out/estimate.csv").iloc[0]
    assert np.isnan(row["total"])
    assert row["density"] == pytest.approx(result["density"]["estimate"])


def test_surveys_without_an_area_are_compared_by_their_densities():
    first, second = (fitted(point_counts(n), 80).estimate() for n in (200, 400))
    with_area = fitted(point_counts(400, area=50), 80).estimate()
    ratio = second.density.estimate / first.density.estimate
    for later in (second, with_area):
        programme = analysis.compare({2020: first, 2021: later})
        assert programme.trend.annual_change == pytest.approx(ratio - 1)
        assert programme.change(2020, 2021).unit == "ha"
    per_km2 = fitted(point_counts(), 80, reading={"area_unit": "km2"}).estimate()
    with pytest.raises(InputError, match="per ha and km²"):
        analysis.compare({2020: first, 2021: per_km2})
    pins = pin_table([first, with_area], ["a", "b"])
    assert (pins.count(" per ha<"), pins.count('class="point"')) == (1, 1)


def test_the_command_asks_for_a_truncation_only_where_nothing_gives_one(wildtally, tmp_path):
    table = point_counts().query("distance < 80")
    table.to_csv(exact := tmp_path / "exact.csv", index=False)
    begin = np.ceil(table.pop("distance") / 20) * 20 - 20  # One on a limit is in the class below.
    table.assign(distbegin=begin, distend=begin + 20).to_csv(
        classes := tmp_path / "classes.csv", index=False
    )
    assert "`--truncation` is required" in wildtally.refusal("transects", exact, *FLAGS)
    typed = wildtally.json("transects", exact, *FLAGS, "--breaks", "0,20,40,60,80m")
    assert wildtally.json("transects", classes, *FLAGS)["density"] == pytest.approx(
        typed["density"]
    )
    settings = {"sampler": "point", **UNITS, "breaks": [0, 20, 40, 60, "80m"]}
    listed = analysis.run(
        {"kind": "transects", "files": {"lines": str(exact)}, "settings": settings}
    )
    assert listed.density.estimate == pytest.approx(typed["density"]["estimate"])


def test_a_points_histogram_has_the_true_classes_and_the_area_of_its_curve():
    table, limits = point_counts(), [5, 10, 20, 40, 70]
    fit = fitted(table, 70, left_truncation=5, breaks=limits)
    chart = charts(fit)["distances"]
    bars, curve, rest = (
        series(chart, label) for label in ("sightings", "fitted curve", "left out")
    )
    counts = pd.cut(table["distance"], limits).value_counts(sort=False)
    assert bars.y * np.diff(limits) == pytest.approx(counts.to_numpy())
    kept = np.linspace(5, 70, 200)
    assert np.trapezoid(np.interp(kept, curve.x, curve.y), kept) == pytest.approx(
        counts.sum(), rel=0.01
    )
    assert rest.x.min() < 5
    assert rest.x.max() > 70
    assert chart.handles.at == tuple(limits)
    detection = series(charts(fit)["detection"], "fitted curve")
    scale = fit.estimate().details["detection"]["parameters"]["scale"]
    assert detection.y == pytest.approx(np.exp(-((detection.x / scale) ** 2) / 2))


def two_observers():
    rng, table = np.random.default_rng(2), made_up.flat_file().dropna()
    seen = rng.random((len(table), 2)) < [0.8, 0.6]
    table = table.assign(object=range(len(table)), distance=table["distance"].abs())
    rows = [table.assign(observer=k + 1, detected=1 * seen[:, k])[seen.any(axis=1)] for k in (0, 1)]
    return transects.read(
        pd.concat(rows).sort_values("object", kind="stable", ignore_index=True)
    ), seen


@pytest.mark.parametrize("independence", ["point", "full"])
def test_the_card_of_two_observers_has_their_histories_and_conditional_detection(independence):
    survey, seen = two_observers()
    fit = transects.fit(
        survey,
        2,
        observers="independent",
        independence=independence,
        recapture_covariates="observer",
    )
    card = next(c for c in KIND.pictures.cards(fit, fit.estimate(), ()) if "observers" in c.title)
    both, (first, second) = seen.all(axis=1).sum(), seen.sum(axis=0)
    assert card.table[1][1:4] == [str(first - both), str(second - both), str(both)]
    for label, other in (("observer 1", second), ("observer 2", first)):
        assert series(card.charts[0], label).y == pytest.approx(both / other, rel=1e-3)
    assert (options.DETECTION in idle_options(fit, fit.estimate())) == (independence == "full")


def test_a_report_cites_the_sources_that_apply_and_no_others():
    def cited(fit, **interval):
        return {source.split(",")[0] for source in description.citations(fit.estimate(**interval))}

    usual = {"Buckland", "Fewster", "Innes"}
    assert cited(fitted(point_counts(), 80)) == usual
    wind = point_counts(wind=np.arange(300) % 3)
    assert cited(fitted(wind, 80, detection_covariates="wind")) == usual | {"Marques"}
    cameras = fitted(point_counts(Effort=40_000), 80, reading={"sample_fraction": "42/360"})
    assert cited(cameras) == usual | {"Howe"}
    assert cited(transects.fit(two_observers()[0], 2, observers="trial")) == usual | {"Laake"}
    mapped = transects.fit(made_up.survey(), 1.5, mesh_nodes=40)
    assert cited(mapped) == usual | {"Yuan"}
    assert cited(mapped, method="conventional") == usual
