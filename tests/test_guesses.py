"""No total rests on a silent guess: columns that are left over, and readings that have a rival."""

import numpy as np
import pandas as pd
import pytest

from estimators import InputError, analysis, grid, plots, transects, visits
from estimators.grid.reading.template import sheets
from tests.analysis.made_up import CORNERS, PHOTOS
from tests.grid import made_up as made_up_grid
from tests.transects.made_up import flat_file
from tests.visits import made_up as made_up_visits

SITES, TRIALS = sheets().values()
SEALS = PHOTOS.rename(columns={"count": "seals"})
KINDS = {
    "plots": (PHOTOS, lambda t, **own: plots.fit(plots.Survey(t, CORNERS, **own), 0, 0)),
    "grid": (SITES, lambda t, **own: grid.fit(grid.Survey(t, strata="stratum", **own))),
    "transects": (flat_file(), lambda t, **own: transects.fit(transects.Survey(t, **own), 1.5)),
    "visits": (made_up_visits.histories(), made_up_visits.plain),
}


def warnings(kind, table, **reading):
    return {check.code: str(check) for check in KINDS[kind][1](table, **reading).checks()}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("column", "neutral", "telling"),
    [("Sample.Fraction", 1, 0.5), ("availability", 1, 0.7), ("exclude", "N", "Y")],
)
def test_a_column_that_changes_the_meaning_is_named_until_it_is_settled(
    kind, column, neutral, telling
):
    table = KINDS[kind][0]
    marked = table.assign(**{column: np.where(table.index % 2, neutral, telling)})
    assert f"`--ignore` to {column}" in warnings(kind, marked)["column-unused"]
    assert warnings(kind, marked, ignore=column) == warnings(kind, table)
    assert warnings(kind, table.assign(**{column: neutral})) == warnings(kind, table)


def test_ignore_works_in_the_command_and_its_analysis_file_and_refuses_a_slip(wildtally, tmp_path):
    SITES.assign(multiplier=2).to_csv(path := tmp_path / "sites.csv", index=False)
    command = "grid", path, "--strata", "stratum", "--ignore"
    found = wildtally.json(*command, "multiplier", "--out", tmp_path / "out")
    assert "column-unused" not in str(found["warnings"])
    assert analysis.run(tmp_path / "out/analysis.toml").to_dict()["warnings"] == found["warnings"]
    assert "Columns to ignore" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "No file has the column 'multiplyer'" in wildtally.refusal(*command, "multiplyer")


@pytest.mark.parametrize("code", ["NS", "fog", "-1"])
def test_codes_among_the_counts_do_not_pass_the_guess_to_another_column(code):
    coded = SEALS.assign(seals=SEALS.seals.astype(str).mask(SEALS.index % 4 == 0, code))
    scale = np.random.default_rng(1).integers(0, 5, len(SEALS))
    with pytest.raises(InputError, match=f"{code}.*'seals'|'seals'.*{code}"):
        warnings("plots", coded.assign(beaufort=scale))
    message = warnings("plots", coded.assign(ice=scale))["count-guessed"]
    assert f"'ice', which sums to {scale.sum()}. They could as well be in 'seals'" in message
    assert code in message


def test_the_last_column_left_is_refused_if_it_is_unlike_counts():
    bare = SEALS.drop(columns="seals")
    with pytest.raises(InputError, match="more even than counts"):
        warnings("plots", bare.assign(q=2 + bare.index % 2))
    with pytest.raises(InputError, match="no column seems to hold the counts"):
        warnings("plots", bare.assign(gsd=2 + bare.index % 2))
    assert warnings("plots", SEALS.assign(SP_ID=SEALS.index.astype(str))) == warnings(
        "plots", PHOTOS
    )


@pytest.mark.parametrize("kind", ["plots", "grid"])
def test_presence_is_not_taken_for_a_count_in_silence(kind):
    table = KINDS[kind][0]
    assert "presence-only" in warnings(
        kind, table.assign(count=(table["count"] // 4).clip(upper=1))
    )


@pytest.mark.parametrize("dash", ["-", "–", "none"])
def test_dashes_beside_blanks_may_be_zeros(dash):
    written = SITES["count"].map("{:.0f}".format).replace("nan", "")
    found = warnings("grid", SITES.assign(count=written.mask(SITES["count"] < 3, dash)))
    assert repr(dash) in found["dashes-as-blanks"]
    assert warnings("grid", SITES.assign(count=written.replace("", dash))) == warnings(
        "grid", SITES
    )


@pytest.mark.parametrize("kind", ["transects", "visits"])
def test_rows_that_were_pasted_twice(kind):
    table = KINDS[kind][0]
    assert "repeated-rows" in warnings(kind, pd.concat([table, table[10:25]], ignore_index=True))


def test_sites_and_trials_that_were_entered_twice():
    table = KINDS["visits"][0]
    assert "repeated-sites" in warnings("visits", pd.concat([table, table[:1]], ignore_index=True))
    for trials in (TRIALS, TRIALS[["seen"]]):
        assert "repeated-rows" in warnings(
            "grid", SITES, trials=pd.concat([trials] * 2, ignore_index=True)
        )
        for order in (trials, trials.sort_values(list(trials))):
            assert "repeated-rows" not in warnings("grid", SITES, trials=order)


@pytest.mark.parametrize("column", ["SU_STRATUM", "density_class"])
def test_strata_that_were_flown_unevenly_are_noticed_under_any_name(column):
    rng = np.random.default_rng(1)
    sites = made_up_grid.sites(side=20)[["x", "y"]]
    high = rng.random(len(sites)) < 0.3
    flown = rng.random(len(sites)) < np.where(high, 0.6, 0.1)
    sites["count"] = np.where(flown, rng.poisson(np.where(high, 10, 1)), np.nan)
    sites["habitat"] = rng.choice(["bog", "wood"], len(sites))
    (doubt,) = (
        check
        for check in made_up_grid.fitted(
            sites.assign(**{column: np.where(high, "H", "L")})
        ).checks()
        if check.code == "strata-unused"
    )
    pooled = sites["count"].mean() * len(sites)
    assert column in doubt.message
    assert f"{pooled:,.0f} without them" in doubt.message
    assert "strata-unused" not in made_up_grid.codes(made_up_grid.fitted(sites).estimate())


def test_a_corner_that_was_mistyped():
    slipped = CORNERS.assign(lat=CORNERS.lat.mask(CORNERS.index == 2, 58.98))
    assert "stray-corner" in {
        c.code for c in plots.fit(plots.Survey(PHOTOS, slipped), 0, 0).checks()
    }


def test_local_grids_in_two_units():
    sites, cells = KINDS["visits"][0], made_up_visits.GRID
    with pytest.raises(InputError, match="metres and kilometres"):
        visits.Survey(sites.assign(x=sites.x / 1000, y=sites.y / 1000), cells)
    in_feet = cells.assign(x=cells.x / 0.3048, y=cells.y / 0.3048)
    assert "metres and feet" in warnings("visits", sites, grid=in_feet)["units-differ"]
    assert "units-differ" not in warnings("visits", sites[sites.x < 9000])


@pytest.mark.parametrize("kind", KINDS)
def test_rows_that_a_column_marks_as_no_part_of_the_survey(kind):
    table = KINDS[kind][0]
    marked = table.assign(leg=np.where(table.index < 6, "Cancelled", "done"))
    assert "'leg'" in warnings(kind, marked)["column-unused"]


def test_a_further_count_is_named_unless_it_is_a_part():
    assert "count-guessed" in warnings(
        "plots", PHOTOS.assign(pup_count=PHOTOS["count"][::-1].to_numpy())
    )
    assert "count-guessed" not in warnings("plots", PHOTOS.assign(pup_count=PHOTOS["count"] // 2))


def test_a_column_of_detection_is_doubted_until_the_model_has_detection():
    survey = grid.Survey(SITES.assign(sightability=0.8), strata="stratum")
    without, corrected = (
        grid.fit(survey, detection=own).checks() for own in (None, "sightability")
    )
    assert "name it in `--detection`" in str(without[0])
    assert "detection-unused" not in {check.code for check in corrected}


def test_trials_that_are_a_tally():
    tally = pd.DataFrame({"seen": ["Y", "N"], "n": [34, 16]})
    assert "how many trials" in warnings("grid", SITES, trials=tally)["column-unused"]


def test_areas_that_go_unused_and_a_unit_in_a_column_of_its_own():
    assert "50%" in warnings("plots", PHOTOS.assign(surveyed_ha=6))["areas-unused"]
    sites = KINDS["visits"][0]
    assert "25%" in warnings("visits", sites.assign(plot_size_ha=25))["areas-unused"]
    assert "areas-unused" not in warnings("visits", sites.assign(area_ha=100, lake_area_ha=3))
    bare = PHOTOS.drop(columns="area_ha").assign(area=0.12, unit="km2")
    totals = [KINDS["plots"][1](table).estimate().total for table in (bare, PHOTOS)]
    assert totals[0] == pytest.approx(totals[1])
