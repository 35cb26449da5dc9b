"""The what-if from the command, an analysis file, a script and the page."""

import json
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from dashboard import charts
from dashboard.pages.what_if import WhatIfCard
from dashboard.patches.notebooks import changing_the_page
from dashboard.views.messages import Wording
from estimators import analysis
from estimators.analysis import script, stored
from tests.dashboard.test_links import opened
from tests.habitat.test_what_if import grid_fit, sites

MODEL = ("--crs", "km", "--covariates", "cover,cover^2", "--covariance", "none")
UNITS = pd.DataFrame(
    {
        "name": ["West", "North"],
        "wkt": [
            "POLYGON((-1 -1,9.5 -1,9.5 15,-1 15,-1 -1))",
            "POLYGON((-1 9.5,20 9.5,20 15,-1 15,-1 9.5))",
        ],
    }
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sites().to_csv("sites.csv", index=False)
    UNITS.to_csv("units.csv", index=False)
    return tmp_path


def test_the_command_its_files_and_its_script_give_pythons_figures(folder, wildtally, capsys):
    expected = grid_fit().what_if("cover=-20%", UNITS[:1])
    asked = ("--what-if", "cover=-20%", "--what-if-in", "units.csv", "--what-if-unit", "West")
    assert expected.sentence() in wildtally.text(
        "grid", "sites.csv", *MODEL, *asked, "--out", "out"
    )
    result = json.loads((folder / "out/estimate.json").read_text("utf-8"))
    assert result["total"] == pytest.approx(expected.before.estimate)
    assert result["what_if"]["change"] == pytest.approx(expected.to_dict()["change"])
    assert analysis.run("out/analysis.toml").what_if == result["what_if"]
    assert pd.read_csv("out/what-if-map.csv")["after"].sum() == pytest.approx(
        expected.after.estimate
    )
    assert "association" in pd.read_csv("out/what-if.csv")["notes"][0]
    report = (folder / "out/report.html").read_text("utf-8")
    assert all(words in report for words in (expected.sentence(), "Maps of the covariates"))
    described = {
        "kind": "grid",
        "files": {"sites": "sites.csv", "subareas": "units.csv"},
        "settings": {"crs": "km", "covariates": "cover,cover^2", "covariance": "none"}
        | {"what_if": ["cover=-20%"], "what_if_unit": "West"},
    }
    exec(script.script(stored.from_mapping(described)), {})
    assert expected.sentence() in capsys.readouterr().out


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (("--what-if", "elev=+100"), "elev is no covariate of density in this model. It has cover"),
        (("--what-if-in", "units.csv"), "Give `--what-if` too"),
        (
            ("--what-if", "cover=0", "--subareas", "units.csv", "--what-if-unit", "East"),
            "West and North",
        ),
    ],
)
def test_the_command_refuses_what_it_cannot_do(folder, wildtally, asked, words):
    assert words.replace("`", "") in wildtally.refusal("grid", "sites.csv", *MODEL, *asked).replace(
        "`", ""
    )


def test_a_covariate_and_a_what_if_are_charts():
    fit = grid_fit()
    assert charts.survey_map(fit, "cover").get(0).range("value") == pytest.approx(
        (sites()["cover"].min(), sites()["cover"].max())
    )
    before, after, change = (
        each.get(0)["value"] for each in charts.what_if(fit.what_if("cover=-20%"))
    )
    assert change.any()
    assert after - before == pytest.approx(change, abs=1e-4, nan_ok=True)


def test_the_page_follows_its_slider_without_a_refit_and_its_link_holds_the_change():
    visit = opened("kind=grid&covariates=willow")
    state = visit.workspace.analysis
    fit, total = state.result.fit, state.estimate.total
    card = WhatIfCard(state, Wording(state.kind.options))

    def shown(widget, value):
        with changing_the_page():
            widget.value = value
        card.job.wait()
        return card._result.html

    assert fit.what_if("willow=-5").sentence() in shown(card._amount, -5)
    assert "expects about" not in shown(card._form, "factor")
    assert fit.what_if("willow=-20%").sentence() in shown(card._amount, -0.2)
    assert (state.result.fit, state.estimate.total) == (fit, total)
    assert dict(parse_qsl(visit.address.query))["what_if"] == "willow=-20%"
    assert (
        opened(visit.address.query).workspace.analysis.recipe().settings["what_if"] == "willow=-20%"
    )
    with changing_the_page():
        state.interval.method = "srs"
    card.job.wait()
    assert "uses no covariates" in card._result.html
    with changing_the_page():
        visit.workspace.choice.source = "upload"
    assert "what_if" not in visit.address.query
    assert state.what_if.what_if is None
