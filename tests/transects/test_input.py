"""Transect files in their many forms, and those that must be refused."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from estimators import InputError, transects
from tests.transects import made_up
from tests.transects.made_up import CRS, REGION, codes, conventional

LINES, SIGHTINGS = made_up.tables()
LAYER = gpd.GeoDataFrame(
    LINES[["segment"]],
    geometry=shapely.linestrings(LINES.iloc[:, 1:].to_numpy().reshape(-1, 2, 2)),
    crs=CRS,
)
POINTS = gpd.GeoDataFrame(
    SIGHTINGS.drop(columns=["x", "y"]), geometry=shapely.points(SIGHTINGS[["x", "y"]]), crs=CRS
)
USUAL = conventional(made_up.survey())


def changed(table, row, **values):
    table = table.astype(dict.fromkeys(values, object))
    table.loc[row, list(values)] = list(values.values())
    return table


def test_the_total_is_sightings_over_the_effective_strips():
    seen, chance = (SIGHTINGS.distance.abs() <= 1.5).sum(), USUAL.details["detection"]["mean"]
    assert USUAL.total == pytest.approx(seen * 6000 / (2 * 1.5 * 600 * chance), rel=1e-4)


@pytest.mark.parametrize(
    ("survey", "truncation"),
    [
        (lambda: made_up.survey(LAYER, POINTS), "1500m"),
        (
            lambda: made_up.survey(sightings=SIGHTINGS.assign(distance=SIGHTINGS.distance.abs())),
            1.5,
        ),
        (lambda: made_up.survey(sightings=SIGHTINGS.drop(columns="distance")), "1.5km"),
        (lambda: made_up.survey(sightings=SIGHTINGS.drop(columns="segment")), 1.5),
        (lambda: made_up.survey(LINES[::-1], SIGHTINGS[["segment", "distance"]][::-1]), 1.5),
        (lambda: made_up.survey(LINES.assign(effort=60_000)), 1.5),
        (
            lambda: made_up.survey(
                sightings=SIGHTINGS.assign(distance=1000 * SIGHTINGS.distance).rename(
                    columns={"distance": "Distance (m)"}
                )
            ),
            1500,
        ),
        (
            lambda: transects.Survey(
                *(t.to_crs(4326) for t in (LAYER, POINTS, REGION)), distance_unit="km"
            ),
            1.5,
        ),
        (
            lambda: transects.Survey(
                *(t.to_crs(3857) for t in (LAYER, POINTS, REGION)), distance_unit="km"
            ),
            1.5,
        ),
        (lambda: transects.Survey(made_up.flat_file()), 1.5),
        (
            lambda: transects.Survey(
                made_up.flat_file().eval("distance = 1000 * distance").assign(Area=300_000),
                distance_unit="m",
                effort_unit="km",
                area_unit="ha",
            ),
            "1.5km",
        ),
    ],
)
def test_one_survey_in_many_forms_gives_one_total(survey, truncation):
    estimate = conventional(survey(), truncation)
    assert estimate.total == pytest.approx(USUAL.total, rel=1e-3)
    assert estimate.details["lines"] == 10


def test_truncation_drops_sightings_and_never_effort():
    table = made_up.flat_file()
    table.loc[(table["Sample.Label"] == 1) & (table["Region.Label"] == "West"), "distance"] = 1.9
    estimate = conventional(transects.Survey(table))
    assert (estimate.details["effort"], estimate.details["lines"]) == (600, 10)
    assert estimate.observed == (table.distance.abs() <= 1.5).sum()


def test_empty_transects_and_strata_stay_in():
    table = made_up.flat_file()
    usual = conventional(transects.Survey(table))
    empty = pd.DataFrame(
        {
            "Region.Label": ["West"] * 5 + ["North"],
            "Area": 3000,
            "Sample.Label": range(6, 12),
            "Effort": 60,
        }
    )
    estimate = conventional(transects.Survey(pd.concat([table, empty], ignore_index=True)))
    east, north, west = estimate.parts
    assert [east["total"], 2 * west["total"]] == pytest.approx(
        [part["total"] for part in usual.parts]
    )
    assert north["total"] == 0 < north["upper"]
    assert "empty-stratum" in codes(estimate)


@pytest.mark.parametrize(
    ("survey", "words"),
    [
        (lambda: made_up.survey(changed(LINES, 3, y2=0.0)), "row 3 has no length"),
        (
            lambda: made_up.survey(changed(LINES.assign(effort=60), 3, effort=0)),
            "not above zero in row 3",
        ),
        (
            lambda: made_up.survey(sightings=changed(SIGHTINGS, 4, segment=77)),
            r"segment = 77 \(row 4\)",
        ),
        (
            lambda: made_up.survey(sightings=changed(SIGHTINGS, 4, distance=None)),
            "missing or a code in row 4",
        ),
        (
            lambda: made_up.survey(sightings=changed(SIGHTINGS, 4, distance=-9999)),
            "missing or a code in row 4",
        ),
        (
            lambda: made_up.survey(sightings=changed(SIGHTINGS, 4, size=0), size="size"),
            "group size .* row 4",
        ),
        (lambda: made_up.survey(distance_unit="0.001"), "must name a unit"),
        (
            lambda: transects.Survey(*(t.to_crs(4326) for t in (LAYER, POINTS, REGION))),
            "`distance_unit`",
        ),
        (
            lambda: transects.Survey(changed(made_up.flat_file(), 1, Effort=50)),
            "effort .* differs between rows",
        ),
        (
            lambda: transects.Survey(changed(made_up.flat_file(), 1, Area=50)),
            "area .* differs between rows",
        ),
        (
            lambda: transects.Survey(changed(made_up.flat_file(), 1, distance=None)),
            "missing or a code in row 1",
        ),
    ],
)
def test_refusals_name_the_cause(survey, words):
    with pytest.raises(InputError, match=words):
        survey()


def test_mixed_units_that_are_not_named_do_not_pass_in_silence():
    in_metres = made_up.flat_file().eval("distance = 1000 * distance")
    assert "units-suspect" in codes(conventional(transects.Survey(in_metres), 1500))
    with pytest.raises(InputError, match="`distance_unit`"):
        conventional(made_up.survey(sightings=SIGHTINGS.eval("distance = distance / 1000")))


def test_the_start_of_a_line_is_not_taken_for_its_sightings_position():
    flat = LINES.merge(SIGHTINGS.drop(columns=["x", "y"]))
    assert not transects.Survey(flat, region=REGION)._data.sightings.placed


def test_searches_that_another_column_labels_are_named():
    empty = made_up.flat_file().drop_duplicates(["Region.Label", "Sample.Label"])
    twice = pd.concat(
        [made_up.flat_file().assign(run=0), empty.assign(run=1, distance=None, size=None)]
    )
    twice["run"] += 2 * twice["Sample.Label"] + 20 * (twice["Region.Label"] == "East")
    with pytest.raises(InputError, match="set `segment` to run"):
        transects.Survey(twice)
    for reading in ({"segment": "run"}, {"transect": "run"}):
        found = conventional(transects.Survey(twice, **reading))
        assert found.total == pytest.approx(USUAL.total / 2, rel=1e-3)


def test_a_flat_file_has_no_map(wildtally, tmp_path):
    made_up.flat_file().to_csv(path := tmp_path / "flat.csv", index=False)
    assert "needs lines with positions" in wildtally.refusal(
        "transects", path, "--truncation", 1.5, "--method", "lgcp"
    )
    wildtally.text(
        "transects", path, "--truncation", 1.5, "--size", "size", "--out", tmp_path / "out"
    )
    assert len(pd.read_csv(tmp_path / "out/residuals.csv")) == 10


def cells(east=100):
    x, y = np.meshgrid(np.arange(-4.0, east + 6, 2), np.arange(64.0, -6, -2))
    return pd.DataFrame({"x": x.ravel(), "y": y.ravel(), "depth": x.ravel() / 100}), x.shape


def test_a_raster_points_and_the_meshs_own_values_give_one_effect(tmp_path):
    table, shape = cells()
    place = {
        "crs": CRS,
        "transform": rasterio.Affine(2, 0, -5, 0, -2, 65),
        "height": shape[0],
        "width": shape[1],
    }
    with rasterio.open(tmp_path / "depth.tif", "w", count=1, dtype="float32", **place) as raster:
        raster.write(table.depth.to_numpy().reshape(shape), 1)
    tables = made_up.tables(slope=2)
    vertices = made_up.mapped(made_up.survey(*tables)).mesh()[["geometry"]]
    effects = []
    for source in (table, tmp_path / "depth.tif", vertices.assign(depth=vertices.geometry.x / 100)):
        fit = made_up.mapped(made_up.survey(*tables, covariate_map=source), covariates="depth")
        effects.append(fit.posterior().loc["depth"])
        assert fit.checks() == []
    assert [effect["mean"] for effect in effects] == pytest.approx(
        [effects[0]["mean"]] * 3, rel=0.02
    )
    assert effects[0]["q025"] < 2 < effects[0]["q975"]


def test_a_covariate_that_does_not_cover_the_region_is_named_by_share():
    fit = made_up.mapped(made_up.survey(covariate_map=cells(70)[0]), covariates="depth")
    assert any("does not cover 2" in check.message for check in fit.checks())
    with pytest.raises(InputError, match=r"does not cover 7\d% of the region"):
        made_up.mapped(made_up.survey(covariate_map=cells(20)[0]), covariates="depth").estimate()


def test_the_coast_bounds_the_mesh_and_leaves_the_area():
    land = gpd.GeoSeries([shapely.box(100, -200, 300, 200)], crs=CRS)
    fit = made_up.mapped(made_up.survey(coast=land))
    assert fit.mesh().geometry.x.max() == pytest.approx(100, abs=0.1)
    assert fit.mesh()["area"].sum() == pytest.approx(6000)
    assert fit.estimate().total == pytest.approx(USUAL.total, rel=0.04)


def test_land_is_cut_out_of_the_region_and_the_far_side_of_the_world_is_ignored():
    island = gpd.GeoSeries([shapely.box(7, 10, 13, 60)], crs=CRS).to_crs(4326)[0]
    land = gpd.GeoSeries([island, shapely.box(-180, -60, -160, -40)], crs=4326)
    assert conventional(made_up.survey(coast=land)).total == pytest.approx(
        0.95 * USUAL.total, rel=2e-3
    )
    with pytest.raises(InputError, match="not the sea"):
        made_up.survey(coast=REGION)


YEARS = pd.concat([LINES.assign(year=year) for year in (2020, 2021)], ignore_index=True)
SLABS = gpd.GeoDataFrame(
    {"stratum": ["S", "N"]},
    geometry=[shapely.box(0, 0, 100, 40), shapely.box(0, 40, 100, 60)],
    crs=CRS,
)
TWO = np.arange(len(SIGHTINGS)) % 2


@pytest.mark.parametrize(
    ("code", "tables"),
    [
        ("several-surveys", (LINES, SIGHTINGS.assign(year=2020 + TWO))),
        ("several-surveys", (LINES, SIGHTINGS.assign(visit=TWO))),
        ("several-species", (LINES, SIGHTINGS.assign(species=TWO))),
        ("repeated-rows", (LINES, pd.concat([SIGHTINGS] * 2, ignore_index=True))),
        ("repeated-rows", (LINES, SIGHTINGS.assign(object=SIGHTINGS.index // 2))),
        (
            "repeated-rows",
            (
                pd.concat([LINES, LINES.assign(segment=LINES.segment + 10)], ignore_index=True),
                SIGHTINGS,
            ),
        ),
        ("off-effort", (LINES.assign(on_effort=LINES.index % 2), SIGHTINGS)),
        ("radial-distances", (LINES, SIGHTINGS.assign(angle=40))),
        ("unit-assumed", (LINES.assign(effort=33), SIGHTINGS)),
        ("strata-unused", (LINES, SIGHTINGS, SLABS)),
    ],
)
def test_files_that_mislead_draw_a_warning(code, tables):
    assert code in codes(conventional(made_up.survey(*tables)))


def test_a_slip_in_a_stratums_name_is_named():
    table = made_up.flat_file()
    table.loc[table["Sample.Label"].eq(1) & table["Region.Label"].eq("West"), "Region.Label"] = (
        "West."
    )
    assert "similar-strata" in codes(conventional(transects.Survey(table)))


def test_a_sighting_that_could_be_of_either_year_is_refused():
    with pytest.raises(InputError, match="more than one year"):
        made_up.survey(YEARS)


def test_a_column_of_distances_is_never_passed_over_for_the_positions():
    on_line = SIGHTINGS.assign(
        x=SIGHTINGS.x - SIGHTINGS.distance, distance=1000 * SIGHTINGS.distance
    )
    for name in ("distance_meters", "Distance (metres)", "perp_m"):
        survey = made_up.survey(sightings=on_line.rename(columns={"distance": name}))
        assert conventional(survey, "1.5km").total == pytest.approx(USUAL.total)
    with pytest.raises(InputError, match="`distance`"):
        made_up.survey(sightings=on_line.rename(columns={"distance": "dist_to_group"}))


def test_group_size_follows_the_year_and_a_subarea_of_other_sizes_is_named():
    sizes = np.where(TWO, 10, 2)
    fit = made_up.mapped(
        made_up.survey(YEARS, SIGHTINGS.assign(year=2020 + TWO, size=sizes), size="size")
    )
    first, second = (part["total"] for part in fit.estimate().parts)
    assert second / first == pytest.approx(5, rel=0.2)
    fit = made_up.mapped(
        made_up.survey(
            sightings=SIGHTINGS.assign(size=np.where(SIGHTINGS.y > 40, 10, 2)), size="size"
        )
    )
    assert fit.estimate_in(SLABS)["warning"].str.startswith("Its groups average").all()
