"""Surveys from points and by cameras, with their visits, fractions and rates; and densities."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from estimators import InputError, analysis, kinds, transects
from estimators.analysis.templates import template
from estimators.io.files import read_uploads
from tests.transects import made_up
from tests.transects.made_up import CRS, REGION, codes

RNG = np.random.default_rng(3)
EAST, NORTH = (axis.ravel() for axis in np.meshgrid(np.arange(10.0, 100, 20), range(5, 60, 10)))
POINTS = pd.DataFrame({"point": np.arange(1, 31), "x": EAST, "y": NORTH})
SEEN = pd.DataFrame(
    {
        "point": RNG.integers(1, 29, 150),
        "visit": RNG.integers(1, 3, 150),
        "distance_m": RNG.rayleigh(30, 150).round(1),
    }
)
EVERY_VISIT = POINTS.merge(pd.DataFrame({"visit": [1, 2]}), how="cross")
BY_VISIT = EVERY_VISIT.merge(SEEN, how="left").drop(columns=["x", "y"])
FLAT = POINTS[["point"]].merge(SEEN.drop(columns="visit"), how="left").assign(Effort=2)
LAYER = gpd.GeoDataFrame(POINTS[["point"]], geometry=shapely.points(EAST, NORTH), crs=CRS)
# So far out the truncation does not matter, and σ² is half the mean of r².
DENSITY = len(SEEN) / (60 * np.pi * (SEEN.distance_m**2).mean()) * 1e4


def estimate(*tables, corrections=None, **reading):
    survey = transects.read(*tables, **{"sampler": "point", "area_unit": "ha", **reading})
    return transects.fit(survey, "300m").estimate(method="conventional", corrections=corrections)


USUAL = estimate(FLAT)


def settings_of(found, code):
    (check,) = (check for check in found.warnings if check.code == code)
    return dict(check.choices[0].settings)


@pytest.mark.parametrize(
    ("tables", "reading"),
    [
        ([FLAT], {}),
        ([FLAT], {"effort_unit": "visits"}),
        ([FLAT.rename(columns={"Effort": "No. of visits", "point": "Station"})], {}),
        ([FLAT.assign(Effort=4)], {"effort": "Effort/2"}),
        ([FLAT.assign(point=FLAT.point % 10, route=FLAT.point // 10)], {}),
        ([BY_VISIT], {}),
        ([BY_VISIT], {"effort": "visit"}),
        ([BY_VISIT.rename(columns={"visit": "Survey"})], {}),
        ([BY_VISIT.assign(Effort=1)], {}),
        ([BY_VISIT.assign(Effort=2)], {}),
        ([BY_VISIT.assign(Effort=BY_VISIT.visit / 1.5)], {}),
        ([BY_VISIT.assign(visit=np.where(BY_VISIT.visit > 1, "2 May", "9 June"), minutes=5)], {}),
        ([POINTS, SEEN], {}),
        ([POINTS.assign(visits=2), SEEN], {}),
        ([EVERY_VISIT, SEEN], {}),
        ([EVERY_VISIT, SEEN.drop(columns="visit")], {}),
        ([EVERY_VISIT.assign(visits=2), SEEN], {}),
    ],
)
def test_visits_in_many_forms_give_the_closed_forms_density(tables, reading):
    found = estimate(*tables, **reading)
    assert (found.density.estimate, found.density.unit) == (pytest.approx(DENSITY, 1e-4), "ha")
    assert found.density.se == pytest.approx(USUAL.density.se)
    assert not found.warnings
    assert found.to_dict()["total"] is None
    assert "For a total, give" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("tables", "sampler"),
    [
        ([LAYER.assign(visits=2), SEEN], None),
        ([LAYER.assign(Effort=2).to_crs(4326), SEEN], None),
        ([POINTS, SEEN], None),
        ([LAYER.merge(FLAT), None], None),
        ([POINTS.merge(BY_VISIT), None], "point"),
    ],
)
def test_points_with_positions_can_be_mapped(tables, sampler):
    survey = transects.read(*tables, REGION, sampler=sampler)
    assert shapely.get_coordinates(survey.lines.geometry) == pytest.approx(POINTS[["x", "y"]], 1e-6)
    fit = transects.fit(survey, "300m", mesh_nodes=50)
    assert "lgcp" in fit.methods
    assert fit.estimate(method="conventional").total == pytest.approx(DENSITY * 600_000, 1e-3)


def test_a_layer_of_the_middles_of_lines_stays_lines():
    lines, seen = made_up.tables()
    middles = gpd.GeoDataFrame(lines[["segment"]], geometry=shapely.points(lines.x1, 30), crs=CRS)
    survey = made_up.survey(middles.assign(length_km=60), seen, distance_unit="km")
    assert made_up.conventional(survey).total == pytest.approx(
        made_up.conventional(made_up.survey()).total, rel=1e-4
    )


def test_effort_that_is_assumed_is_said_and_effort_in_doubt_is_warned_of():
    once = estimate(FLAT.drop(columns="Effort"))
    assert once.density.estimate == pytest.approx(2 * DENSITY, 1e-4)
    assert "visited once" in " ".join(once.notes)
    assert "visits-differ" in codes(estimate(BY_VISIT.dropna()))
    timed = FLAT.drop(columns="Effort").assign(active_hours=100 + FLAT.point)
    assert settings_of(estimate(timed), "column-unused") == {"effort": "active_hours"}
    assert "rates-unused" in codes(estimate(FLAT.rename(columns={"Effort": "Search.time"})))


@pytest.mark.parametrize(
    "table",
    [FLAT, FLAT.drop(columns="Effort"), FLAT.rename(columns={"point": "Sample.Label"})],
)
def test_points_without_the_flag_are_named_with_a_choice(table):
    with pytest.raises(InputError, match="point counts") as raised:
        transects.read(table)
    assert raised.value.choices[0].settings == (("sampler", "point"),)


@pytest.mark.study
def test_lines_are_told_from_points_and_points_are_left_alone():
    def doubts(draw):
        tables = (FLAT.dropna().assign(distance_m=draw(150)) for _ in range(15))
        return sum("like line" in repr(transects.read(table, sampler="point")) for table in tables)

    rng = np.random.default_rng(1)
    assert doubts(lambda size: np.abs(rng.normal(0, 30, size))) >= 13
    assert doubts(lambda size: rng.rayleigh(30, size)) == 0


def test_an_area_of_0_gives_the_density_that_equal_areas_would():
    flat = made_up.flat_file()
    total, density = (made_up.conventional(transects.read(t)) for t in (flat, flat.assign(Area=0)))
    assert density.density.estimate == pytest.approx(total.total / 6000)
    lines = made_up.conventional(made_up.survey(region=None, crs=CRS))
    assert (lines.density.estimate, lines.density.unit) == (
        pytest.approx(total.total / 6000, 1e-3),
        "km²",
    )
    with pytest.raises(InputError, match=r"not above zero in rows 0, 1.* all to 0 for a density"):
        transects.read(flat.assign(Area=np.where(flat["Region.Label"] == "West", 0, 3000)))


@pytest.mark.parametrize("written", [0.25, "25%", "90/360", "0,25", "90°", "share", "fov/360"])
def test_a_sample_fraction_may_be_written_in_many_ways(written):
    table = FLAT.assign(share=0.25, fov=90)
    found = estimate(table, sample_fraction=written)
    assert (found.density.estimate, found.warnings) == (pytest.approx(4 * DENSITY, 1e-4), ())


def test_each_camera_may_have_its_own_view():
    table = FLAT.assign(fov=np.where(FLAT.point % 2, 30, 60))
    settings = settings_of(estimate(table), "column-unused")
    assert estimate(table, **settings).density.estimate == pytest.approx(8 * DENSITY, 1e-4)
    for wrong in (42, "0", "1/0", "-0.5", "fov"):
        with pytest.raises(InputError, match=r"sample.fraction"):
            estimate(table, sample_fraction=wrong)


def test_rates_and_fractions_are_never_applied_unasked_and_warn_until_they_are():
    table = FLAT.assign(**{"Cue.rate": 25, "Cue.rate.SE": 5, "Sample.Fraction": 0.5})
    plain = estimate(table)
    assert plain.density.estimate == pytest.approx(DENSITY, 1e-4)
    settings = settings_of(plain, "rates-unused") | settings_of(plain, "column-unused")
    assert settings == {"corrections": "cue_rate=25:5", "sample_fraction": "0.5"}
    for right in (settings, {"corrections": "blows=25:5,half=0.5"}):
        found = estimate(table, **right)
        assert (found.density.estimate, found.warnings) == (pytest.approx(DENSITY / 12.5, 1e-4), ())
    assert codes(estimate(table, corrections="blows=25")) == {"column-unused"}
    twice = estimate(table, sample_fraction=0.5, corrections="blows=25,half=0.5")
    assert codes(twice) == {"corrected-twice"}
    assert not estimate(FLAT, sample_fraction=0.5, corrections="availability=0.5").warnings


@pytest.mark.parametrize("columns", [{"Decay.rate": 0}, {"dung_age": "fresh"}])
def test_dung_is_not_taken_for_animals(columns):
    fit = transects.fit(transects.read(made_up.flat_file().assign(**columns)), 1.5)
    assert "rates-unused" in codes(fit.estimate())
    assert "rates-unused" not in codes(fit.estimate(corrections="decay=163:13,pellets=25"))


def test_labels_are_text_and_are_numbered_in_their_natural_order():
    labels = FLAT.point.map(lambda number: f"1.{number}")
    table = FLAT.assign(point=labels, Effort=FLAT.point)[::-1]
    effort = transects.read(table, sampler="point")._data.effort
    assert list(effort.length[np.argsort(effort.transect)]) == list(range(1, 31))
    as_numbers = estimate(table.astype({"point": float}))
    assert as_numbers.density.se == pytest.approx(estimate(table).density.se)
    assert "labels-merged" in codes(as_numbers)


def test_a_slip_in_a_stratums_name_is_named_though_every_point_has_the_same_effort():
    table = FLAT.assign(Area=50, stratum=np.where(FLAT.index == 0, "Wod1", "Wood 1"))
    assert "similar-strata" in codes(estimate(table))


def test_counts_in_rings_are_so_many_sightings():
    seen = SEEN.assign(band=pd.cut(SEEN.distance_m, [0, 20, 40, 60, 300]))
    every = POINTS[["point"]].merge(seen[["point", "band"]], how="left")
    tally = every.groupby(["point", "band"], observed=False).size().reset_index(name="count")
    right = estimate(every, distance_unit="m").density
    for tables in ([tally], [POINTS, tally[tally["count"] > 0]]):
        found = estimate(*tables, distance_unit="m")
        assert (found.density.estimate, found.warnings) == (pytest.approx(right.estimate), ())


def test_a_list_of_sightings_without_the_empty_points_is_named():
    sparse = SEEN.assign(point=np.random.default_rng(1).integers(150, size=150)).drop(
        columns="visit"
    )
    assert "empty-points-missing" in codes(estimate(sparse))


def test_a_species_keeps_the_visits_on_which_it_was_not_seen():
    table = BY_VISIT.assign(species=np.where(BY_VISIT.index % 4, "wren", "robin"))
    settings = {"sampler": "point", "truncation": "300m", "area_unit": "ha"}
    described = {
        "kind": "transects",
        "by": "species",
        "files": {"lines": table},
        "settings": settings,
    }
    alone = estimate(EVERY_VISIT, table[table.species == "robin"].dropna())
    found = analysis.run(described, workers=1).estimates["robin"]
    assert found.density.estimate == pytest.approx(alone.density.estimate)


@pytest.mark.parametrize(("variant", "fraction"), [("points", None), ("cameras", "view_deg/360")])
def test_a_template_is_recognised_and_reads_back(variant, fraction, tmp_path):
    kind = kinds.KINDS["transects"]
    (path := tmp_path / "survey.xlsx").write_bytes(template(kind, variant))
    tables, _ = read_uploads({path.name: path.read_bytes()})
    scores = kinds.likeness(tables)
    assert max(scores, key=scores.get) == "transects"
    roles = kind.assign(tables, dict.fromkeys(file.name for file in kind.files))
    dropped, named = (
        transects.fit(transects.read(**files, sample_fraction=fraction), mesh_nodes=50)
        for files in (roles, {"lines": path})
    )
    found = named.estimate(method="conventional")
    assert (found.total, found.warnings) == (dropped.estimate(method="conventional").total, ())
    assert (found.details["sampler"], len(named.methods)) == ("point", 2)
