"""Animals as points, counted into photos: each animal and each piece of ground counts once."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from estimators import InputError, analysis, plots
from estimators.io.table import table_of
from estimators.plots.kind import KIND
from tests.plots.made_up import IN_ALASKA, UTM, codes

WEST, SOUTH = IN_ALASKA
REGION = gpd.GeoSeries([shapely.box(WEST, SOUTH, WEST + 2000, SOUTH + 2000)], crs=UTM)
PLACES = IN_ALASKA + np.random.default_rng(1).uniform(0, 2000, (900, 2))


def photos(step=60.0, tilt=0.0):
    """Five lines of photos 100 m across, which overlap along the line if `step` is less."""
    rng = np.random.default_rng(2)
    shapes = [
        shapely.affinity.rotate(shapely.box(x, y, x + 100, y + 100), rng.normal(0, tilt))
        for x in WEST + np.arange(150, 2000, 400)
        for y in SOUTH + np.arange(50, 1800, step)
    ]
    return gpd.GeoDataFrame(
        {"photo": [f"P{n}" for n in range(len(shapes))]}, geometry=shapes, crs=UTM
    )


def points(places, **columns):
    return gpd.GeoDataFrame(geometry=shapely.points(places), crs=UTM).assign(**columns)


def seen_in(footprints, places=PLACES):
    return places[shapely.contains_xy(footprints.union_all(), *places.T)]


def marked_on_each(footprints, error):
    marks = points(PLACES).sjoin(footprints)
    places = shapely.get_coordinates(marks.geometry)
    places += np.random.default_rng(3).normal(0, error, places.shape)
    return points(places, image=marks["photo"].to_numpy())


def estimated(footprints, animals, region=REGION, **settings):
    return plots.fit(plots.read(footprints, region, animals=animals, **settings), 0, 0).estimate()


PHOTOS = photos()
SEEN = seen_in(PHOTOS)


@pytest.mark.parametrize(("step", "tilt"), [(100, 0), (60, 0), (25, 8)])
def test_each_animal_and_each_piece_of_ground_counts_once(step, tilt):
    footprints = photos(step, tilt)
    seen, covered = seen_in(footprints), footprints.union_all().area
    sizes = 1 + np.arange(len(seen)) % 3
    estimate = estimated(footprints, points(seen, group_size=sizes))
    assert estimate.observed == sizes.sum()
    assert estimate.details["sampled_fraction"] == pytest.approx(covered / 4e6)
    assert estimate.design_based.total == pytest.approx(sizes.sum() * 4e6 / covered)
    assert not {code for code in codes(estimate) if code.startswith(("animals", "plots", "count"))}


def test_the_order_of_the_rows_does_not_matter():
    footprints = photos(40, 8)
    animals = points(seen_in(footprints))
    forward, back = (
        plots.read(each, REGION, animals=animals) for each in (footprints, footprints[::-1])
    )
    assert forward.plots["count"].to_dict() == back.plots["count"].to_dict()


@pytest.mark.parametrize("crs", [UTM, 4326])
def test_an_animal_on_a_shared_border_counts_once(crs):
    on_borders = IN_ALASKA + np.array([[200, 150], [150, 250], [250, 350], [600, 450]])
    assert estimated(photos(100), points(on_borders).to_crs(crs)).observed == 4


def test_a_table_of_coordinates_in_another_system():
    lon, lat = shapely.get_coordinates(points(SEEN).to_crs(4326).geometry).T
    table = pd.DataFrame({"id": range(len(lon)), "lon": lon, "lat": lat, "adults": 2, "calves": 1})
    with pytest.raises(InputError, match=r"adults\+calves"):
        estimated(PHOTOS, table)
    assert estimated(PHOTOS, table, count="adults+calves").observed == 3 * len(SEEN)
    renamed = table.rename(columns={"lon": "a", "lat": "b"})
    settings = {"x": "a", "y": "b", "crs": "EPSG:4326", "count": "none"}
    assert estimated(PHOTOS, renamed, **settings).observed == len(SEEN)


def test_a_column_that_may_hold_sizes_is_not_passed_over():
    sizes = np.random.default_rng(1).geometric(0.4, len(SEEN))
    assert "count-guessed" in codes(estimated(PHOTOS, points(SEEN, koko=sizes)))
    for label in ("seal_no", "seal_length", "nest_age"):
        assert plots.read(PHOTOS, REGION, animals=points(SEEN, **{label: sizes})).plots[
            "count"
        ].sum() == len(SEEN)
    with pytest.raises(InputError, match="'size' is missing in row 0"):
        estimated(PHOTOS, points(SEEN, size=np.r_[np.nan, sizes[1:]]))


def test_animals_in_no_photo_or_outside_the_region_are_set_aside_aloud():
    half = gpd.GeoSeries([shapely.box(WEST, SOUTH, WEST + 1000, SOUTH + 2000)], crs=UTM)
    estimate = estimated(PHOTOS, points(PLACES), half)
    inside = (SEEN[:, 0] < WEST + 1000).sum()
    assert estimate.observed == estimate.inputs[2].used == inside
    assert estimate.design_based.total == pytest.approx(inside * 2e6 / (250 * 1840))
    assert {"animals-in-no-plot", "animals-outside"} <= codes(estimate)
    at_a_shore = estimated(PHOTOS, points(SEEN), half, edges="inside")
    assert at_a_shore.observed == (SEEN[:, 0] < WEST + 1050).sum()


@pytest.mark.parametrize(("step", "error"), [(60, 0), (60, 0.3), (25, 0.3)])
def test_an_animal_marked_on_each_photo_counts_once(step, error):
    footprints = photos(step)
    marks, truth = marked_on_each(footprints, error), len(seen_in(footprints))
    assert len(marks) > 1.5 * truth
    guessed = estimated(footprints, marks)
    assert guessed.observed == pytest.approx(truth, abs=1 if error else 0)
    assert "animals-repeated" in codes(guessed)
    unlabelled = marks.drop(columns="image")
    assert "animals-repeated" in codes(estimated(footprints, unlabelled))
    told = estimated(footprints, unlabelled, overlap="twice")
    assert told.observed == pytest.approx(truth, abs=1 if error else 0)
    assert "animals-repeated" not in codes(told)


def test_herds_and_pairs_that_were_marked_once_are_no_repeats():
    rng = np.random.default_rng(4)
    herds = np.repeat(PLACES[:150], 12, axis=0) + rng.normal(0, 4, (1800, 2))
    pairs = np.vstack([PLACES, PLACES + rng.normal(0, 0.5, PLACES.shape)])
    for places in (herds, pairs):
        marks = points(places).sjoin(PHOTOS).sort_values("photo")
        marks = marks[~marks.index.duplicated()].drop(columns="index_right")
        for animals in (marks, marks.drop(columns="photo")):
            estimate = estimated(PHOTOS, animals)
            assert estimate.observed == len(marks)
            assert "animals-repeated" not in codes(estimate)


def test_counts_in_the_plots_own_table_are_compared():
    per_photo = np.array([shapely.contains_xy(shape, *SEEN.T).sum() for shape in PHOTOS.geometry])
    assert "counts-differ" not in codes(estimated(PHOTOS.assign(count=per_photo), points(SEEN)))
    estimate = estimated(PHOTOS.assign(count=per_photo + (PHOTOS.index == 7)), points(SEEN))
    assert estimate.observed == len(SEEN)
    assert "differ in row 7" in str(estimate.warnings[0])


def test_the_command_splits_by_species_and_its_analysis_file_repeats_it(wildtally, tmp_path):
    species = np.where(np.arange(len(SEEN)) % 4, "zebra", "eland")
    layers = {"photos": PHOTOS, "region": REGION, "animals": points(SEEN, species=species)}
    for name, layer in layers.items():
        layer.to_file(file := tmp_path / "all.gpkg", layer=name)
    command = "plots", file, "--region", file, "--animals", file, "--coarse", 0, "--fine", 0
    assert "several-species" in str(wildtally.json(*command)["warnings"])
    wildtally.text(*command, "--by", "species", "--workers", 1, "--out", tmp_path / "out")
    again = analysis.run(tmp_path / "out/analysis.toml", workers=1)
    seen = {name: each.observed for name, each in again.estimates.items()}
    assert seen == {name: (species == name).sum() for name in ("zebra", "eland")}


def test_uploads_take_their_roles_whatever_their_names():
    frames = {"a": points(SEEN, count=1), "b": REGION.to_frame("geometry"), "c": PHOTOS}
    tables = [table_of(frame, f"{name}.gpkg") for name, frame in frames.items()]
    roles = KIND.assign(tables, dict.fromkeys(file.name for file in KIND.files))
    named = {role: table.name[0] for role, table in roles.items() if table}
    assert named == {"animals": "a", "region": "b", "plots": "c"}
