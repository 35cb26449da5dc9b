"""Input that must not go wrong in silence."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from estimators import InputError, grid
from tests.grid.made_up import codes, fitted, sites, trials

TABLE = sites()
FLOWN = TABLE["count"].notna()
WEST = TABLE["zone"] == "West"
ZEROS = TABLE.fillna({"count": 0})
TOTAL = fitted().estimate().total


def changed(column, rows, value, table=TABLE):
    table = table.astype({column: object})
    table.loc[rows, column] = value
    return table


@pytest.mark.parametrize("blank", ["", "NA", "n/a"])
def test_a_blank_count_is_a_site_not_flown(tmp_path, blank):
    TABLE.to_csv(path := tmp_path / "sites.csv", index=False, na_rep=blank)
    assert grid.fit(grid.read(path)).estimate().total == pytest.approx(TOTAL)


@pytest.mark.parametrize(
    ("yes", "no"), [(1, 0), ("Y", "n"), (True, False), ("yes", ""), (1.0, np.nan)]
)
def test_a_flag_column_in_any_spelling(yes, no):
    table = ZEROS.assign(done=[yes if flown else no for flown in FLOWN])
    estimate = fitted(table, surveyed="done").estimate()
    assert (estimate.total, estimate.warnings) == (pytest.approx(TOTAL), ())


def test_a_plain_flag_is_used_with_a_warning():
    estimate = fitted(ZEROS.assign(Flown=FLOWN)).estimate()
    assert (estimate.total, codes(estimate)) == (pytest.approx(TOTAL), {"zeros-not-flown"})


@pytest.mark.parametrize(
    "column",
    [
        {"selected": FLOWN},
        {"status": np.where(FLOWN, "done", "skipped")},
        {"minutes": FLOWN * np.arange(1, 145)},
        {"pilot": np.where(FLOWN, np.array(list("ABCD") * 36), "")},
    ],
)
def test_zeros_that_another_column_marks_off_draw_a_warning(column):
    (warning,) = fitted(ZEROS.assign(**column)).estimate().warnings
    assert warning.code == "possible-flag"
    assert next(iter(column)) in warning.message


def test_a_census_of_mostly_zeros_and_a_sample_with_none_draw_warnings():
    assert "all-counted" in codes(fitted(ZEROS).estimate())
    sparse = TABLE.assign(count=(TABLE["count"] // 4).replace(0, np.nan))
    assert "no-zeros" in codes(fitted(sparse).estimate())


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        (changed("count", [3, 9], -9999), {}, "-9,999.*negative \\(rows 3 and 9\\)"),
        (changed("count", [3], 2.5), {}, "not a whole number"),
        (
            changed("count", [3], 4).assign(flown=lambda t: FLOWN & (t.index != 3)),
            {"surveyed": "flown"},
            "counted in row 3",
        ),
        (TABLE.assign(flown=1), {"surveyed": "flown"}, "count is blank"),
        (changed("x", [5], None), {}, "no position in row 5"),
        (changed("zone", [5], None), {"strata": "zone"}, "stratum.*missing in row 5"),
        (changed("size", [5], 0), {"area": "size"}, "area.*row 5"),
        (changed("size", [5], 9999), {"area": "size"}, "area.*row 5"),
        (
            changed("willow", TABLE.index[~FLOWN][:1], None),
            {"covariates": "willow"},
            "'willow' is missing in row",
        ),
        (changed("willow", [5], -9999), {"covariates": "willow"}, "code -9999, in row 5"),
        (changed("willow", [5], -99), {"covariates": "willow"}, "code -99, in row 5"),
        (
            changed("zone", TABLE.index[~FLOWN][:2], "Hills"),
            {"covariates": "zone"},
            "no sampled unit has zone = hills",
        ),
        (changed("count", WEST, None), {"strata": "zone"}, "stratum West, none of the 72 sites"),
        (
            changed("count", WEST & (TABLE.index != FLOWN.idxmax()), None),
            {"strata": "zone"},
            "stratum West, only one",
        ),
        (TABLE, {"covariates": "count"}, "its own covariate"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_its_cause(table, settings, words):
    with pytest.raises(InputError, match=words):
        fitted(table, **settings)


@pytest.mark.parametrize("detection", [{}, {"trials": trials()}])
def test_a_stratum_of_zeros_is_empty_but_not_certainly_so(detection):
    table = changed("count", WEST & FLOWN, 0)
    estimate = fitted(table, strata="zone", **detection).estimate()
    west, sampled = estimate.parts[1], (WEST & FLOWN).sum()
    assert "empty-stratum" in codes(estimate)
    assert west["total"] == west["lower"] == 0
    # Were animals scattered at random, any more would all be missed less than one time in twenty.
    assert west["upper"] >= np.floor(np.log(0.05) / np.log(1 - sampled / 72))


def test_counts_that_are_all_alike_still_have_an_error():
    estimate = fitted(changed("count", FLOWN, 2)).estimate()
    assert (estimate.total, estimate.se**2) == pytest.approx((288, 2 * 84 * 144 / 60))


def test_a_stratum_of_one_counted_site_adds_that_count():
    table = changed("zone", [first := FLOWN.idxmax()], "Town")
    town = fitted(table, strata="zone").estimate().parts[1]
    assert (town["name"], town["total"], town["se"]) == (
        "Town",
        pytest.approx(TABLE["count"][first]),
        0,
    )


@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian"])
def test_duplicate_coordinates_work(model):
    estimate = fitted(TABLE.assign(x=TABLE["x"] // 2 * 2), model={"covariance": model}).estimate()
    assert estimate.total == pytest.approx(TOTAL, rel=0.05)
    assert "duplicate-sites" in codes(estimate)


def test_a_flat_likelihood_gives_the_mean_and_says_so():
    table = TABLE.assign(count=TABLE["count"] * 0 + (TABLE["x"] + TABLE["y"]) % 2 * 5)
    estimate = fitted(table).estimate()
    assert estimate.total == pytest.approx(estimate.design_based.total, rel=0.01)
    assert estimate.se == pytest.approx(estimate.design_based.se, rel=0.02)
    assert "flat-likelihood" in codes(estimate)


def test_strata_spelt_in_several_ways_are_one_and_may_be_a_covariate_too():
    table = changed("zone", TABLE.index[WEST][5:20], " WEST ")
    expected = fitted(strata="zone").estimate()
    assert fitted(table, "zone", strata="zone").estimate().parts == expected.parts


def test_an_area_is_guessed_only_when_it_plainly_is_one():
    weighted = fitted(area="size").estimate().total
    assert fitted(TABLE.rename(columns={"size": "AREA_KM2"})).estimate().total == pytest.approx(
        weighted
    )
    coded = fitted(TABLE.assign(area=1 + WEST * 2)).estimate()
    assert (coded.total, codes(coded)) == (pytest.approx(TOTAL), {"areas-unused"})


def test_the_command_adds_columns_and_writes_the_sites_in_the_users_system(wildtally, tmp_path):
    cows = TABLE["count"] // 2
    table = TABLE.assign(
        lon=-150 + TABLE["x"] / 10, lat=60 + TABLE["y"] / 20, cow=cows, calf=TABLE["count"] - cows
    )
    table.drop(columns="count").to_csv(path := tmp_path / "sites.csv", index=False)
    command = "grid", path, "--count", "cow + Calf", "--subarea-column", "zone"
    result = wildtally.json(*command, "--out", out := tmp_path / "out")
    assert result["observed"] == TABLE["count"].sum()
    assert [part["name"] for part in result["parts"]] == ["East", "West"]
    assert len(result["details"]["next_sites"]) == 10
    assert json.loads((out / "estimate.json").read_text()) == result
    written = pd.read_csv(out / "predictions.csv")
    assert written["prediction"].sum() == pytest.approx(result["total"])
    assert written["x"].tolist() == pytest.approx(table["lon"].tolist())
    assert gpd.read_file(out / "layers.gpkg", layer="predictions").crs == "EPSG:4326"
    assert "Which sites to fly next" in wildtally.text(*command)


@pytest.mark.parametrize(
    ("code", "table", "reading"),
    [
        ("all-counted", TABLE[FLOWN], {}),
        ("all-counted", TABLE[FLOWN | WEST], {"strata": "zone"}),
        ("no-zeros", changed("count", TABLE["count"] < 2, None), {}),
        *(
            ("areas-unused", TABLE.rename(columns={"size": name}), {})
            for name in ("Shape_Area", "SQ_KM", "Acres")
        ),
    ],
)
def test_files_that_mislead_draw_a_warning(code, table, reading):
    assert code in codes(fitted(table, **reading).estimate())


def test_a_rasters_code_for_no_data_is_refused():
    with pytest.raises(InputError, match="is the code"):
        fitted(changed("willow", 3, -3.4028235e38), "willow")


def test_spedar_warns_where_the_animals_are_where_detection_is_low():
    table = TABLE.assign(
        chance=np.where(WEST, 0.3, 0.9), count=TABLE["count"] * np.where(WEST, 3, 1)
    )
    fit = fitted(table, model={"detection": "chance"})
    assert "uneven-detection" in codes(fit.estimate(method="spedar")) - codes(fit.estimate())
