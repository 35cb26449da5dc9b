"""Without the field, against the fits of the R package unmarked."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import gammaln

from estimators import visits
from tests.visits import unmarked

survey = cache(unmarked.survey)
_EXPECTED = (
    "expected_total_at_sites", "expected_occupied_sites", "island_total", "preserve_total",
    "expected_total_swiss_42275_cells", "expected_occupied_swiss_42275_cells",
)  # fmt: skip
_HECTARES = {"total_in_1000_ha": 1000, "total_in_30_ha": 30}
_ON_THE_SWISS_GRID = ("great tit", "crossbill")


@pytest.fixture(scope="module")
def folder(data):
    return data / "repeat-visits"


@pytest.fixture(scope="module")
def values(folder):
    return json.loads((folder / "values.json").read_text("utf-8"))["unmarked"]


def test_every_fit_is_tried(values):
    assert values.keys() == unmarked.CASES.keys()


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.study] * (case.survey in _ON_THE_SWISS_GRID))
        for name, case in unmarked.CASES.items()
    ],
)
def test_the_fit_is_unmarkeds(name, folder, values):
    case, theirs = unmarked.CASES[name], values[name]
    fit = case.fit(survey(case.survey, folder))
    estimate = fit.estimate()
    details = estimate.details
    assert details["estimator"] == "maximum likelihood"

    rows = list(details["posterior"].values())
    if scales := details["distance_scales"]:
        scaled = [*scales["density"].values(), *scales["sigma"].values()]
        rows[: len(scaled)] = scaled
    assert [row["estimate"] for row in rows] == pytest.approx([*theirs["coef"].values()], abs=2e-3)
    assert [row["se"] for row in rows] == pytest.approx([*theirs["se"].values()], rel=2e-3)

    counts = fit.survey._data.count_matrix.counts
    left_out = gammaln(counts + 1).sum() if "gdistsamp" in name else 0
    assert details["log_likelihood"] + left_out == pytest.approx(theirs["loglik"], abs=2e-3)
    assert details["aic"] - 2 * left_out == pytest.approx(theirs["aic"], abs=4e-3)

    for key, total in theirs.items():
        if key.startswith("realised"):
            assert estimate.total == pytest.approx(total, rel=2e-4)
        elif key in _EXPECTED:
            assert dict(details["expected_total"]) == pytest.approx(total, rel=5e-4)
        elif key in _HECTARES:
            share = _HECTARES[key] / (100 * estimate.total / estimate.density.estimate)
            ours = {part: share * value for part, value in details["expected_total"].items()}
            assert ours == pytest.approx(total, rel=5e-4)


@pytest.mark.parametrize("name", ["mallard_pcount_NB_K30", "mallard_pcount_ZIP_K30"])
def test_a_grid_of_all_rows_predicts_for_the_sites_never_visited(name, folder, values):
    grid = pd.read_csv(folder / "mallard.csv")[["length", "elev", "forest"]]
    fit = unmarked.CASES[name].fit(visits.read(folder / "mallard.csv", grid, protocol="counts"))
    expected = values[name]["expected_total_all_239_rows"]
    assert dict(fit.estimate().details["expected_total"]) == pytest.approx(expected, rel=5e-4)


@pytest.mark.study
def test_the_great_tits_millions_do_not_pass_in_silence(folder):
    tits = survey("great tit", folder)
    estimate = visits.fit(tits, unmarked.SWISS).estimate()
    first = estimate.warnings[0]
    assert estimate.total > 2e6
    assert first.code == "not-identified"
    assert "649,000" in first.message
    picked = visits.fit(tits, unmarked.SWISS, field=False, mixture="auto").estimate()
    assert picked.details["mixture"] == "zero-inflated"
    assert np.isnan(picked.models[-1]["total"])
    assert "mixture-matters" in {check.code for check in picked.warnings}
