"""Sites that were flown in blocks or lines."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from estimators import InputError, grid, simulation
from tests.grid.made_up import codes

X, Y = np.indices((24, 24)).reshape(2, -1)
BLOCK = 8 * (X // 3) + Y // 3
IN_BLOCKS = np.isin(BLOCK, [1, 6, 11, 24, 29, 34, 39, 49, 52, 62])


def frame(flown=IN_BLOCKS, seed=0):
    rng = np.random.default_rng(seed)
    animals = rng.poisson(rng.gamma(1, 4, 64)[BLOCK])
    table = pd.DataFrame({"x": 1000.0 * X, "y": 1000.0 * Y, "block": BLOCK, "west": X < 10})
    return table.assign(count=np.where(flown, animals, np.nan))


def estimate(table, **reading):
    return grid.fit(grid.read(table, "count", **reading), covariance="none").estimate()


@pytest.fixture(scope="module")
def fit():
    return grid.fit(grid.read(frame(), "count"), detection=0.8, detection_se=0.05)


@pytest.mark.parametrize("form", ["points", "oblong and turned", "polygons"])
def test_the_blocks_that_were_flown_are_found(form):
    table = frame()
    if form == "polygons":
        cells = shapely.box(table.x, table.y, table.x + 1000, table.y + 1000)
        table = gpd.GeoDataFrame(table[["count"]], geometry=cells)
    elif form != "points":
        table[["x", "y"]] = table[["x", "y"]].to_numpy() * [1, 1.7] @ [[0.8, 0.6], [-0.6, 0.8]]
    found, sums = estimate(table), frame()[IN_BLOCKS].groupby("block")["count"].sum()
    assert (found.method, found.details["groups"]) == ("plain", 10)
    assert found.design_based.se**2 == pytest.approx(64 * 54 * sums.var() / 10)
    assert "10 blocks, found from which of them touch" in " ".join(found.notes)


def test_blocks_that_cross_strata_keep_their_whole_error():
    table = frame().assign(zone=np.random.default_rng(1).integers(2, size=len(X)))
    found = estimate(table, strata="zone")
    assert found.details["groups"] == 10
    assert found.design_based.se == pytest.approx(estimate(table).design_based.se, rel=0.1)


@pytest.mark.parametrize("share", [0.5, 0.9, 1])
def test_a_stratum_that_is_flown_heavily_does_not_look_grouped(share):
    high = (X % 12 < 4) & (Y % 12 < 4)
    flown = np.random.default_rng(2).random(len(X)) < np.where(high, share, 0.06)
    found = estimate(frame(flown).assign(zone=high), strata="zone")
    assert (found.method, found.details["groups"]) == ("fpbk", flown.sum())


def test_sites_flown_in_one_patch_are_not_taken_for_a_random_sample_in_silence():
    assert "sites-clumped" in codes(estimate(frame(X < 6)))
    assert "sites-clumped" not in codes(estimate(frame(X < 6), group="none"))


def test_an_animal_on_a_sliver_does_not_inflate_the_default_total():
    table = frame((X % 3 == 1) & (Y % 3 == 1)).assign(size=1.0)
    table.loc[25, ["size", "count"]] = 0.002, 1
    fit = grid.fit(grid.read(table, "count", area="size"), covariance="none")
    plain, kriged = fit.estimate(), fit.estimate(method="fpbk")
    assert plain.total == pytest.approx(575 / 63 * table["count"].sum(), rel=0.03)
    assert plain.se == pytest.approx(plain.design_based.se, rel=0.05)
    assert "weights small sites like large ones" in plain.notes[-1]
    assert kriged.total > 2 * plain.total
    assert "uneven-sites" in codes(kriged) - codes(plain)


def test_evenly_spaced_lines_or_covariates_keep_kriging_as_the_default():
    lines = estimate(frame(X % 4 == 1))
    assert (lines.method, lines.details["groups"]) == ("fpbk", 6)
    assert grid.fit(grid.read(frame(), "count"), "x").methods == ("fpbk", "plain", "srs")


def test_the_command_takes_a_column_of_groups_or_none(wildtally, tmp_path):
    frame().assign(pair=BLOCK // 16).to_csv(path := tmp_path / "sites.csv", index=False)
    command = "grid", path, "--covariance", "none", "--group"
    pairs, none = wildtally.json(*command, "pair"), wildtally.json(*command, "none")
    assert (pairs["details"]["groups"], none["details"]["groups"]) == (4, 90)
    assert [warning["code"] for warning in pairs["warnings"]] == ["few-groups"]
    assert none["design_based"]["se"] ** 2 == pytest.approx(576 * 486 * frame()["count"].var() / 90)
    assert "none were found" in wildtally.refusal(*command, "none", "--method", "plain")


def test_a_missing_group_or_a_single_one_is_refused():
    with pytest.raises(InputError, match="is missing in"):
        estimate(frame().assign(block=np.where(BLOCK == 6, None, BLOCK)), group="block")
    with pytest.raises(InputError, match="in one group"):
        estimate(frame(), strata="west", group="west")
    assert not codes(
        estimate(frame().assign(block=np.where(IN_BLOCKS, BLOCK, None)), group="block")
    )


def test_blocks_flown_more_thickly_in_a_rich_half_do_not_inflate_the_total():
    west = np.isin(BLOCK, [0, 2, 4, 6, 9, 11, 13, 15, 16, 18, 20, 22, 25, 29])
    flown, animals = west | np.isin(BLOCK, [42, 46, 56, 60]), np.where(X < 12, 10, 2)
    found = estimate(frame().assign(count=np.where(flown, animals, np.nan)), group="block")
    assert found.design_based.total > 1.35 * animals.sum()
    assert found.total == pytest.approx(animals.sum(), rel=0.15)


def test_sites_and_subareas_add_up_to_the_plain_total(fit):
    whole, halves, sites = fit.estimate(), fit.estimate_by("west"), fit.predictions()
    assert whole.method == "plain"
    assert [halves["total"].sum(), sites["prediction"].sum()] == pytest.approx([whole.total] * 2)
    assert (sites["prediction"] >= sites["count"].fillna(0)).all()
    assert (halves["se"] / halves["total"] > whole.se / whole.total).all()
    assert fit.estimate_in(fit.survey.region)["se"].item() == pytest.approx(whole.se)
    assert 0.9 * whole.se < fit.next_sites(1)["se_after"].item() < whole.se


def test_the_check_flies_the_same_blocks_and_will_not_vouch_for_a_few():
    table = frame(IN_BLOCKS & (BLOCK < 40))
    scenario = grid.scenario_like(grid.fit(grid.read(table, "count")))
    assert scenario.methods[0].name == "plain"
    occupied = table.loc[table["count"] > 0, "block"].nunique()
    assert scenario.unchecked.startswith(f"{occupied} blocks with animals")
    draw = scenario.population.draw(np.random.default_rng(0))
    assert np.bincount(draw.strata[0].groups.labels).tolist() == [9] * 7


def clustered(seed):
    rng = np.random.default_rng(seed)
    herds = rng.uniform(0, 1000, (40, 2)).repeat(rng.geometric(1 / 30, 40), axis=0)
    animals = rng.normal(herds, 30) % 1000
    return pd.DataFrame(animals, columns=["x", "y"]), shapely.box(0, 0, 1000, 1000)


def test_a_mapped_population_is_surveyed_with_its_true_total():
    animals, region = clustered(0)
    study = simulation.run(grid.scenario_on(animals, region, "blocks", cells=900), 3, workers=1)
    metrics = study.metrics()
    assert (study.mean_truth, study.failures) == (len(animals), {})
    assert list(metrics.index) == ["default", "fpbk", "plain", "srs", "textbook"]
    assert metrics.loc["default", "rmspe"] == metrics.loc["plain", "rmspe"]
    assert metrics.loc["srs", "bias"] == pytest.approx(metrics.loc["textbook", "bias"])


@pytest.mark.study
def test_the_default_interval_holds_for_random_sites_on_a_clustered_map():
    metrics = simulation.run(grid.scenario_on(*clustered(1), cells=1200), 200, workers=1).metrics()
    assert metrics.loc["default", "coverage"] > 0.85
    assert metrics.loc["default", "score"] < 1.1 * metrics.loc["textbook", "score"]


@pytest.mark.study
@pytest.mark.coverage
def test_the_default_interval_holds_for_blocks_over_clustered_maps():
    scenarios = [
        grid.scenario_on(*clustered(seed), "blocks", covariance="none") for seed in range(5)
    ]
    metrics = sum(simulation.run(each, 120, workers=1).metrics() for each in scenarios) / 5
    assert metrics.loc["default", "coverage"] > 0.85
    assert metrics.loc["default", "score"] < 1.1 * metrics.loc["textbook", "score"]
