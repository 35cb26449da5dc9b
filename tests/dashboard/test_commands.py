"""The command line's contract."""

import socket

import geopandas as gpd
import pandas as pd
import pytest

from estimators import planning, plots
from tests.analysis import made_up as files
from tests.plots import made_up

PLAN = "plan", "--population", 1000, "--cluster-size", 10, "--cluster-spread", "10m"
SQUARE = *PLAN, "--region-size", "1024m", "--unit-size", "32m"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    layer, region = made_up.on_earth()
    layer.to_file(folder / "photos.gpkg")
    region.to_crs(4326).to_file(folder / "bay.geojson")
    halves = region.repeat(2).scale(0.5, 1).reset_index(drop=True)
    halves = [halves.translate(-2500)[0], halves.translate(4000)[1]]
    made_up.layer(halves, 0, made_up.UTM, unit=["West", "East"]).to_file(folder / "units.gpkg")
    return folder


@pytest.fixture
def command(folder):
    return "plots", folder / "photos.gpkg", "--region", folder / "bay.geojson"


def test_plots_gives_the_librarys_result_as_json(wildtally, command, folder):
    result = wildtally.json(
        *command, "--coarse", 3, "--fine", 7, "--overdispersion", "tg", "--level", 0.8
    )
    survey = plots.read(folder / "photos.gpkg", folder / "bay.geojson")
    expected = plots.fit(survey, 3, 7).estimate(0.8, "TG")
    assert (result["format"], result["survey"], result["method"]) == (1, "plots", "TG")
    for name in ("observed", "total", "se", "level", "lower", "upper"):
        assert result[name] == getattr(expected, name)
    assert result["design_based"]["total"] == expected.design_based.total
    assert result["parts"] == result["warnings"] == []
    assert "Note: photos.gpkg: counts are taken from the column 'count'" in wildtally.remarks


def test_plots_as_text_opens_with_the_sentence_and_lists_every_method(wildtally, command):
    text = wildtally.text(*command)
    assert text.startswith("About ")
    assert {"robust", "TL-printed", "design-based"} <= {
        line.split(" ")[0] for line in text.splitlines()
    }


def test_subareas_are_parts_and_one_beyond_the_region_is_named(wildtally, command, folder):
    result = wildtally.json(*command, "--subareas", folder / "units.gpkg")
    assert [part["name"] for part in result["parts"]] == ["West", "East"]
    assert result["warnings"][0]["code"] == "subarea-outside"
    assert "(East)" in result["warnings"][0]["message"]


def test_check_adds_a_verdict_and_its_assumptions(wildtally, command):
    check = wildtally.json(*command, "--check", "--replicates", 60, "--workers", 1)["check"]
    assert check["replicates"] == 60
    assert check["verdict"].startswith("The 90% interval holds for robust")
    assert "cannot reveal" in check["verdict"]


def test_an_interval_that_fails_its_check_is_a_warning_in_the_report_too(wildtally, tmp_path):
    survey = plots.example(plot_size=300, clustering=10)
    survey.plots.to_file(tmp_path / "photos.gpkg")
    survey.region.to_file(tmp_path / "bay.gpkg")
    result = wildtally.json(
        "plots", tmp_path / "photos.gpkg", "--region", tmp_path / "bay.gpkg", "--method", "none",
        "--check", "--replicates", 100, "--workers", 1, "--out", tmp_path / "out",
    )  # fmt: skip
    assert result["check"]["judged"]["none"] == "narrow"
    assert result["warnings"][0]["code"] == "check-failed"
    assert result["warnings"][0]["message"][:40] in (tmp_path / "out/report.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--count", "seals"], "photos.gpkg: there is no column 'seals'"),
        (["--level", "90"], "give 0.9"),
        (["--overdispersion", "best"], "The choices are robust"),
        (["--fine", "many"], "invalid int value"),
        (["--crs", "Mars"], "not a known coordinate system"),
        (["--subareas", "none.shp"], "no such file"),
    ],
)
def test_bad_input_exits_2_with_one_message(wildtally, command, flags, words):
    assert words in wildtally.refusal(*command, *flags)


def test_simulate_reports_every_method_and_srs(wildtally):
    result = wildtally.json(
        "simulate", "plots-3", "--coarse", 3, "--fine", 8, "--replicates", 20, "--workers", 1
    )
    assert (result["format"], result["replicates"]) == (1, 20)
    assert result["mean_truth"] == pytest.approx(1034, rel=0.06)
    methods = ["robust", "none", "OD", "WR", "TG", "TL", "TL-printed", "plain", "srs"]
    assert [row["method"] for row in result["results"]] == methods
    assert {"bias", "rmspe", "coverage", "failure_rate"} <= set(result["results"][0])
    assert "20 of 20 replicates" in wildtally.remarks
    assert "plots-4" in wildtally.refusal("simulate", "plots-9")


def test_plan_gives_the_exact_and_the_published_error(wildtally):
    result = wildtally.json(*SQUARE, "--fraction", 0.25)
    found = (
        result["format"],
        result["fraction"],
        result["se"],
        result["cv"],
        result["details"]["se_published"],
    )
    assert found == pytest.approx((1, 0.25, 125.4, 0.1254, 83.3), rel=1e-3)


def test_plan_finds_the_effort_and_the_power(wildtally):
    text = wildtally.text(*SQUARE, "--target-cv", 0.1, "--decline", 0.3)
    assert text.startswith("Count 34% of the area, 353 plots, for a CV of 10%")
    assert "decline of 30%" in text
    assert "Give one of" in wildtally.refusal(*SQUARE)


@pytest.mark.parametrize("layout", ["random", "balanced"])
def test_a_design_drawn_in_a_region_comes_back_as_a_survey(wildtally, folder, tmp_path, layout):
    region = folder / "bay.geojson"
    design = "--unit-size", "200m", "--fraction", 0.0999, "--layout", layout
    result = wildtally.json(*PLAN, "--region", region, *design, "--out", tmp_path)
    drawn, table = gpd.read_file(tmp_path / "design.gpkg"), pd.read_csv(tmp_path / "design.csv")
    assert len(drawn) == len(table) == result["details"]["units"] == 250
    assert drawn.crs == "EPSG:4326"
    assert drawn.to_crs(made_up.UTM).area.tolist() == pytest.approx([200**2] * 250, rel=2e-3)

    table.assign(count=2).to_csv(tmp_path / "counted.csv", index=False)
    counted = wildtally.json("plots", tmp_path / "counted.csv", "--region", region)
    assert counted["total"] == pytest.approx(5000, rel=0.02)


def test_serve_says_when_it_cannot_or_should_not_listen(wildtally):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another" in wildtally.refusal("serve", "--port", taken.getsockname()[1])
    assert "Add `--public`" in wildtally.refusal("serve", "--address", "0.0.0.0")


def test_a_drawn_design_warns_of_a_narrow_region_and_is_never_replaced(wildtally, tmp_path):
    made_up.on_earth()[1].scale(1, 0.012).to_file(river := tmp_path / "river.gpkg")
    command = *PLAN, "--region", river, "--unit-size", "200m", "--fraction", 0.8, "--out", tmp_path
    command += "--seed", 3
    warnings = wildtally.json(*command)["warnings"]
    assert "plots-fall-short" in [warning["code"] for warning in warnings]
    (tmp_path / "design.csv").write_text("filled in")
    assert "may hold counts" in wildtally.refusal(*command)
    assert (tmp_path / "design.csv").read_text() == "filled in"


def test_a_plan_from_a_plot_survey_is_the_librarys_and_flags_override_it(
    wildtally, command, folder, tmp_path
):
    wildtally.text(*command, "--out", tmp_path)
    start = "plan", "--from", tmp_path / "analysis.toml", "--fraction", 0.2
    setting = planning.Setting.from_fit(plots.fit(plots.read(*command[1::2])))
    result = wildtally.json(*start, "--out", tmp_path / "next")
    assert result["cv"] == pytest.approx(planning.Design(setting, "300m", 0.2).cv, rel=0.01)
    drawn = gpd.read_file(tmp_path / "next/design.gpkg")
    assert len(drawn) == result["details"]["units"]
    assert drawn.crs == gpd.read_file(folder / "bay.geojson").crs
    scattered = wildtally.json(*start, "--population", 400, "--cluster-size", 0)
    assert scattered["se"] == pytest.approx(40, rel=0.01)


@pytest.mark.parametrize("kind", ["grid", "transects", "visits"])
def test_a_plan_from_another_kind_scales_its_effort(wildtally, kind, tmp_path):
    last = wildtally.json(*files.command(kind, tmp_path), "--out", tmp_path)
    start, cv = ("plan", "--from", tmp_path / "analysis.toml"), last["se"] / last["total"]
    result = wildtally.json(*start, "--target-cv", 0.8 * cv)
    assert {each["factor"]: each["cv"] for each in result["efforts"]}[1] == pytest.approx(cv)
    assert result["planned"]["cv"] == pytest.approx(0.8 * cv, rel=0.02)
    # Part of a grid's variance falls faster, as less of it is left unflown.
    assert (1 if kind == "grid" else 1.56) < result["planned"]["factor"] < 1.58
    assert "Only a survey of plots takes --budget" in wildtally.refusal(*start, "--budget", 9)
    assert "What would more effort buy?" in (tmp_path / "report.html").read_text("utf-8")


def test_a_plan_that_is_told_nothing_of_groups_says_what_it_assumes(wildtally):
    start = (
        "plan",
        "--population",
        4000,
        "--region-size",
        "9km",
        "--unit-size",
        "100m",
        "--target-cv",
        0.1,
    )
    assert [each["code"] for each in wildtally.json(*start)["warnings"]] == ["groups-unstated"]
    assert wildtally.json(*start, "--cluster-size", 0)["warnings"] == []


def test_a_missing_flag_is_explained_and_a_stray_file_leads_to_the_commands_help(wildtally):
    assert "furthest 5 to 10%" in wildtally.refusal("transects", "lines.csv")
    assert "needs its flag. See `wildtally grid --help`" in wildtally.refusal(
        "grid", "a.csv", "b.csv"
    )


def test_the_title_heads_the_report_and_is_saved(wildtally, command, tmp_path):
    wildtally.text(*command, "--title", "Spring count", "--out", tmp_path)
    for name in ("report.html", "analysis.toml"):
        assert "Spring count" in (tmp_path / name).read_text("utf-8")
