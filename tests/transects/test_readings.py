"""Other types of distance sampling are named, and rival readings are tried."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from estimators import InputError, analysis, transects
from tests.transects import made_up
from tests.transects.made_up import codes, conventional

LINES, SIGHTINGS = made_up.tables()
FLAT = made_up.flat_file()
RIGHT = conventional(transects.Survey(FLAT))


def flat(table, **reading):
    return conventional(transects.Survey(table, **reading))


def said(estimate, code):
    (check,) = (check for check in estimate.warnings if check.code == code)
    return str(check)


def points(seed, number=120):
    rng = np.random.default_rng(seed)
    columns = {"Sample.Label": rng.integers(30, size=number), "distance": rng.rayleigh(0.6, number)}
    return pd.DataFrame({"Area": 3000, "Effort": 2, **columns})


ANGLES = np.random.default_rng(1).uniform(5, 90, 120)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (points(1), "as in point counts or at cameras"),
        (points(1).assign(SightAngle=4 * ANGLES), "Radial distances"),
    ],
    ids=range(2),
)
def test_other_types_of_survey_are_named(table, words):
    with pytest.raises(InputError, match=words) as raised:
        flat(table)
    assert (("sampler", "point"),) in [choice.settings for choice in raised.value.choices]


def test_points_are_noticed_and_lines_are_left_alone():
    def is_doubted(table):
        try:
            return bool({"point-counts", "dip-at-zero"} & codes(flat(table)))
        except InputError:
            return True

    def lines(seed):
        return points(seed).assign(distance=np.random.default_rng(seed).normal(0, 0.6, 120))

    assert all(is_doubted(points(seed)) for seed in range(20))
    assert sum(is_doubted(lines(seed)) for seed in range(20)) <= 1
    assert "dip-at-zero" in codes(flat(points(1), sampler="line"))
    assert "line-transects" in codes(flat(FLAT, sampler="point"))


def test_an_angle_is_harmless_beside_the_distance_that_was_worked_out_from_it():
    angle = np.resize(ANGLES, len(FLAT))
    table = FLAT.assign(angle=angle, range=FLAT.distance.abs() / np.sin(np.radians(angle)))
    assert flat(table).warnings == RIGHT.warnings
    assert "radial-distances" in codes(flat(table.drop(columns="range")))


def test_observers_who_took_turns_are_one_and_groups_not_detected_are_set_aside():
    assert flat(FLAT.assign(observer=FLAT.index % 2, detected=1)).warnings == RIGHT.warnings
    missed = FLAT.sample(30, random_state=1).assign(detected=0)
    found = flat(pd.concat([FLAT.assign(detected=1), missed], ignore_index=True))
    assert found.total == pytest.approx(RIGHT.total)
    assert "undetected-rows" in codes(found)
    assert len(found.inputs[0].set_aside[0].rows) == 30


@pytest.mark.parametrize(
    ("code", "columns", "factor"),
    [
        ("column-unused", {"repeats": 2}, 0.5),
        ("column-unused", {"times_walked": 4}, 0.25),
        ("column-unused", {"side": "L"}, 2),
        ("several-surveys", {"Date": np.where(FLAT.index % 2, "2 May", "9 June")}, 0.5),
        ("several-surveys", {"visit_no": FLAT.index % 3}, 1 / 3),
    ],
)
def test_effort_that_may_be_read_otherwise_gives_both_totals(code, columns, factor):
    both = f"total is {factor * RIGHT.total:,.0f}, not {RIGHT.total:,.0f}"
    assert both in said(flat(FLAT.assign(**columns)), code)


def test_a_second_round_of_the_lines_is_noticed_under_any_name():
    twice = pd.concat([FLAT.assign(kierros=1), FLAT[::-1].assign(kierros=2)], ignore_index=True)
    assert f"total is {RIGHT.total:,.0f}, not" in said(flat(twice), "several-surveys")


def test_a_length_that_was_walked_is_a_rival_to_the_lines():
    found = conventional(made_up.survey(LINES.assign(walked_km=30)))
    assert f"total is {2 * found.total:,.0f}" in said(found, "column-unused")


def test_birds_that_were_only_heard_count():
    heard = FLAT.index % 2
    assert (
        flat(FLAT.assign(seen=1 - heard, heard=heard)).to_dict()["warnings"]
        == RIGHT.to_dict()["warnings"]
    )


def test_occasions_with_lines_of_their_own_and_times_of_day_are_harmless():
    days = (
        "2024-05-0" + FLAT["Sample.Label"].astype(str) + " 08:" + (10 + FLAT.index % 40).astype(str)
    )
    table = FLAT.assign(
        date=days, season=FLAT["Sample.Label"] % 2, side=np.resize(["L", "R"], len(FLAT))
    )
    found = flat(table.assign(repeats=1))
    assert found.warnings == RIGHT.warnings
    assert "the total is their average" in " ".join(found.notes)


@pytest.mark.parametrize("names", [("May", "June"), ("2021", "2022"), ("Bay spring", "Bay autumn")])
def test_strata_that_are_times_are_not_added_up_in_silence(names):
    table = FLAT.replace(dict(zip(("West", "East"), names, strict=True)))
    assert f"total is {RIGHT.total / 2:,.0f}, not" in said(flat(table), "strata-in-time")


def test_a_strata_name_may_be_typed_in_two_ways_and_a_stray_line_is_named():
    table = FLAT.replace({"West": "Forêt"}).assign(Effort=60 + FLAT["Sample.Label"])
    right, first = flat(table), table.index == 0
    found = flat(table.assign(**{"Region.Label": table["Region.Label"].mask(first, "Fore\u0302t")}))
    assert found.total == right.total
    slipped = table.assign(**{"Region.Label": table["Region.Label"].mask(first, "<b>F</b>")})
    assert "'<b>F</b>'" in " ".join(map(str, flat(slipped).warnings))


def test_strata_under_another_name_are_tried():
    blocks = FLAT.rename(columns={"Region.Label": "Block"})
    blocks["Sample.Label"] += 5 * (blocks.Block == "East")
    assert f"total is {RIGHT.total:,.0f}, not" in said(flat(blocks), "strata-unused")
    lines, seen = made_up.tables(slope=3)
    lines, seen = (t[t.segment.isin([1, 4, 6, 7, 8, 9, 10])] for t in (lines, seen))
    halves = [shapely.box(0, 0, 50, 60), shapely.box(50, 0, 100, 60)]
    region = gpd.GeoDataFrame({"Bloque": ["O", "E"]}, geometry=halves, crs=made_up.CRS)
    right = conventional(made_up.survey(lines, seen, region, strata="Bloque")).total
    doubt = said(conventional(made_up.survey(lines, seen, region)), "strata-unused")
    assert f"total is {right:,.0f}, not" in doubt


def test_a_region_that_the_lines_do_not_reach_is_named():
    wide = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 250, 60)], crs=made_up.CRS)
    assert "extrapolation" in codes(conventional(made_up.survey(region=wide)))


def test_positions_are_not_measured_while_a_column_may_hold_the_distances():
    near = SIGHTINGS.assign(x=SIGHTINGS.x - 0.95 * SIGHTINGS.distance).drop(columns="distance")
    metres = 1000 * SIGHTINGS.distance.abs()
    with pytest.raises(InputError, match="`distance` to range_m"):
        made_up.survey(sightings=near.assign(range_m=metres))
    other = near.assign(etäisyys=metres.to_numpy()[::-1])
    assert "etäisyys" in said(
        conventional(made_up.survey(sightings=other), 0.1), "distance-guessed"
    )
    right = conventional(made_up.survey())
    true = SIGHTINGS.drop(columns="distance").assign(range_m=metres, depth_m=metres * 3)
    for survey in (made_up.survey(sightings=true), made_up.survey(distance="none")):
        found = conventional(survey)
        assert (found.total, found.warnings) == (pytest.approx(right.total), right.warnings)


def test_strips_may_cover_a_small_region_many_times_if_the_units_are_named():
    small = FLAT.assign(Area=200)
    named = {"distance_unit": "km", "effort_unit": "km"}
    assert "units-suspect" not in codes(flat(small, **named, area_unit="km2"))
    assert "units-suspect" in codes(flat(small, **named, area_unit="ha"))
    assert "units-suspect" in codes(flat(small))


def by(column, **files):
    described = {"kind": "transects", "by": column, "files": files, "settings": {"truncation": 1.5}}
    return analysis.run(described, workers=1).estimates


RARE = (FLAT["Sample.Label"] <= 2) & (FLAT.index % 4 > 0)
EVERY_LINE = FLAT.drop(columns=["distance", "size"]).drop_duplicates()
OF_THE_RARE = conventional(
    transects.Survey(EVERY_LINE, FLAT[RARE].drop(columns=["Area", "Effort"]))
)


@pytest.mark.parametrize(("column", "warned"), [("Species", False), ("Laji", True)])
def test_a_species_keeps_the_lines_on_which_it_was_not_seen(column, warned):
    labelled = FLAT.assign(**{column: np.where(RARE, "roe", "red")})
    roe = by(column, lines=labelled)["roe"]
    assert (roe.total, roe.se) == pytest.approx((OF_THE_RARE.total, OF_THE_RARE.se))
    assert ("lines-differ" in codes(roe)) == warned
    seen = labelled.drop(columns=["Area", "Effort"])
    assert by(column, lines=EVERY_LINE, sightings=seen)["roe"].total == pytest.approx(
        OF_THE_RARE.total
    )


def test_an_empty_line_needs_no_species():
    empty = EVERY_LINE.assign(**{"Sample.Label": EVERY_LINE["Sample.Label"] + 5})
    table = pd.concat([FLAT.assign(Species=np.where(RARE, "roe", "red")), empty])
    assert by("Species", lines=table)["roe"].total == pytest.approx(OF_THE_RARE.total / 2)


def test_a_season_has_only_its_own_lines():
    spring = FLAT[FLAT["Sample.Label"] <= 3]
    table = pd.concat(
        [spring.assign(season="spring"), FLAT.assign(season="autumn")], ignore_index=True
    )
    found = by("season", lines=table)["spring"]
    assert found.total == pytest.approx(flat(spring).total)
    assert "lines-differ" in codes(found)


def test_the_shared_surveys_draw_no_warning_about_their_reading(data):
    for name, truncation, area, total in (
        ("LTExercise", 20, "km2", 84.124),
        ("wren_lt", 100, "ha", 39.133),
        ("capercaillie", 80, "ha", 70.059),
    ):
        units = {"distance_unit": "m", "effort_unit": "km", "area_unit": area}
        found = conventional(transects.Survey(data / f"distance/{name}.csv", **units), truncation)
        assert found.total == pytest.approx(total, rel=1e-4)
        assert codes(found) <= {"few-transects"}
