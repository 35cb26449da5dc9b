"""The paper's values, and those of sptotal and FPBKPack2 in R, from the files as they are."""

import numpy as np
import pandas as pd
import pytest

from estimators import InputError, grid


@pytest.fixture
def alaska(data):
    return "grid", data / "alaska-moose/sites.csv", "--x", "x", "--y", "y"


@pytest.fixture
def togiak(data):
    columns = "--count", "adult+calf+unknown", "--strata", "Strat", "--area", "AreaMi"
    return "grid", data / "togiak/sites.csv", *columns


def test_the_six_plots_of_section_1_2():
    table = pd.DataFrame(
        {
            "x": range(6),
            "y": 0,
            "count": [3, 5, 2, 0, np.nan, np.nan],
            "p": [0.2, 0.9, 0.7, 0.5, np.nan, np.nan],
        }
    )
    fit = grid.fit(grid.Survey(table), covariance="none", detection="p")
    assert fit.estimate(method="srs").total == pytest.approx((3 / 0.2 + 5 / 0.9 + 2 / 0.7) * 6 / 4)
    assert fit.estimate(method="spedar").total == pytest.approx(10 / 2.3 * 6)
    assert [round(fit.estimate(method=method).total) for method in ("srs", "spedar")] == [35, 26]


@pytest.mark.parametrize(
    ("flags", "total", "se"),
    [
        (["--covariates", "strat"], 1596.18, 410.21),
        (["--covariates", "strat", "--covariance", "spherical"], 1604.77, 409.16),
        (["--covariates", "strat", "--covariance", "gaussian"], 1587.86, 410.25),
        ([], 2217.78, 354.46),
        (["--strata", "strat"], 2094.22, 320.67),
    ],
)
def test_alaska_moose_agree_with_sptotal(wildtally, alaska, flags, total, se):
    result = wildtally.json(*alaska, *flags)
    assert (result["survey"], result["method"], result["observed"]) == ("grid", "fpbk", 742)
    assert result["total"] == pytest.approx(total, rel=0.005)
    assert result["se"] == pytest.approx(se, rel=0.01)
    assert [warning["code"] for warning in result["warnings"]] == ["strata-unused"] * (not flags)


def test_alaska_parameters_and_strata_agree_with_sptotal(wildtally, alaska):
    model = wildtally.json(*alaska, "--covariates", "strat")["details"]["strata"][0]
    found = [model[name] for name in ("nugget", "partial_sill", "range")]
    assert found == pytest.approx([29.64, 7.29, 29.09], rel=0.01)
    parts = wildtally.json(*alaska, "--strata", "strat")["parts"]
    assert {p["name"]: p["total"] for p in parts} == pytest.approx(
        {"L": 1133.41, "M": 960.82}, rel=0.005
    )


def test_togiak_spedra_and_spedar_agree_with_the_paper_and_with_r(wildtally, togiak, data):
    command = (
        *togiak,
        "--surveyed",
        "Counted",
        "--trials",
        data / "togiak/trials.csv",
        "--seen",
        "Detected.",
    )
    spedra, spedar = wildtally.json(*command), wildtally.json(*command, "--method", "spedar")
    assert (spedra["method"], spedra["observed"], spedra["warnings"]) == ("spedra", 1054, [])
    assert [spedra["details"]["detection"][name] for name in ("seen", "trials")] == [42, 50]
    for published in (3658, 3642.6):
        assert spedra["total"] == pytest.approx(published, rel=0.015)
    # The paper's 498 and R's 526.5 differ by their bootstraps and their optimisers.
    assert 498 <= spedra["se"] <= 526.5 * 1.02
    assert spedar["total"] == pytest.approx(3645, rel=0.015)
    assert spedar["se"] == pytest.approx(523, rel=0.03)


def test_togiak_fpbk_by_stratum_agrees_with_r(wildtally, togiak):
    result = wildtally.json(*togiak, "--surveyed", "Counted", "--likelihood", "ml")
    high = result["parts"][0]
    found = [result["total"], result["se"], high["total"], high["se"]]
    assert found == pytest.approx([3081.0, 394.6, 2580.6, 366.2], rel=0.005)


def test_togiaks_zeros_are_not_taken_for_empty_sites_in_silence(wildtally, togiak):
    result = wildtally.json(*togiak)
    assert result["details"]["flown"] == 161
    assert "975 rows have Counted = 0" in result["warnings"][0]["message"]
    assert "Warning: sites.csv: 975 rows" in wildtally.remarks
    assert wildtally.json(*togiak, "--surveyed", "none")["total"] == pytest.approx(1054)


def test_togiak_without_its_calves_or_by_a_flag_is_not_estimated_in_silence(data):
    def codes(count):
        survey = grid.read(data / "togiak/sites.csv", count, surveyed="Counted", strata="Strat")
        return {check.code for check in grid.fit(survey, covariance="none").checks()}

    with pytest.raises(InputError, match=r"as in adult\+calf\+unknown"):
        grid.read(data / "togiak/sites.csv")
    assert "classes-unused" in codes("adult") - codes("adult+calf+unknown")
    assert "counts-alike" in codes("Selected")
