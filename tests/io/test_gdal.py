"""Where GDAL and PROJ, left to themselves, would change a survey in silence."""

import json
import sqlite3
import warnings
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from estimators import InputError, plots, visits
from estimators.core.overlapping import NO_WARNINGS
from estimators.io.files import read_file, read_uploads
from estimators.io.output.export import geopackage_bytes

X, Y = 500_000, 6_600_000
CELLS = ["5", "", "NA", "1,200", "2.7", "0"]
MEANT = [5, np.nan, np.nan, 1200, 2.7, 0]


def points(crs=32606, **columns):
    rows = len(next(iter(columns.values())))
    return gpd.GeoDataFrame(columns, geometry=shapely.points(X + np.arange(rows), Y), crs=crs)


def edited(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        for statement in statements:
            database.execute(statement)


def as_kml(folder):
    marks = "".join(
        f'<Placemark><ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="count">{cell}</SimpleData>'
        "</SchemaData></ExtendedData><Point><coordinates>10,60</coordinates></Point></Placemark>"
        for cell in CELLS
    )
    schema = '<Schema name="s" id="s"><SimpleField name="count" type="int"/></Schema>'
    (path := folder / "a.kml").write_text(f"<kml><Document>{schema}{marks}</Document></kml>")
    return path


def as_geopackage(folder):
    points(count=range(7)).to_file(path := folder / "a.gpkg", SPATIAL_INDEX="NO")
    changes = (
        f"UPDATE a SET count = '{cell}' WHERE fid = {fid}" for fid, cell in enumerate(CELLS, 2)
    )
    edited(path, "DELETE FROM a WHERE fid = 1", *changes)
    return path


def as_shapefile(folder):
    points(name=["a"] * 6, count=np.arange(77770, 77776, dtype="int32")).to_file(folder / "a.shp")
    content = (folder / "a.dbf").read_bytes()
    for old, cell in enumerate(CELLS, 77770):
        content = content.replace(b"%d" % old, cell.rjust(5).encode())
    (folder / "a.dbf").write_bytes(content)
    return folder / "a.shp"


def geotiff(path, bands, **settings):
    count, height, width = bands.shape
    place = {"crs": "EPSG:32606", "transform": rasterio.Affine(100, 0, X, 0, -100, Y)}
    raster = rasterio.open(
        path, "w", "GTiff", width, height, count, dtype=bands.dtype, **place, **settings
    )
    raster.write(bands)
    return raster


@pytest.mark.parametrize("write", [as_kml, as_geopackage, as_shapefile])
def test_text_in_a_field_of_numbers_is_read_as_in_any_table(write, tmp_path):
    np.testing.assert_array_equal(read_file(write(tmp_path))[0].numbers("count"), MEANT)


def test_a_shapefile_whose_table_is_short_is_refused(tmp_path):
    points(count=[1, 2, 3]).to_file(tmp_path / "a.shp")
    points(count=[1, 2]).to_file(tmp_path / "b.shp")
    (tmp_path / "b.dbf").replace(tmp_path / "a.dbf")
    with pytest.raises(InputError, match="2 rows, but its shapefile has 3 shapes"):
        read_file(tmp_path / "a.shp")


@pytest.mark.parametrize("encoding", ["utf-8", "ISO-8859-1"])
def test_a_shapefile_that_names_no_encoding_keeps_its_letters(encoding, tmp_path):
    points(name=["Røst", "Île"]).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink(missing_ok=True)
    assert read_file(tmp_path / "a.shp")[0].text("name").tolist() == ["Røst", "Île"]


def test_a_hole_that_is_wound_the_wrong_way_stays_a_hole(tmp_path):
    ring = shapely.box(0, 0, 10, 10).difference(shapely.box(1, 1, 6, 6))
    gpd.GeoDataFrame(geometry=[ring], crs=32606).to_file(path := tmp_path / "a.shp")
    content = path.read_bytes()
    path.write_bytes(content[:-80] + np.frombuffer(content[-80:]).reshape(5, 2)[::-1].tobytes())
    assert read_file(path)[0].frame.area.tolist() == [75]


@pytest.mark.parametrize("code", [0, -1])
def test_a_geopackages_undefined_system_is_none(code, tmp_path):
    points(count=[1]).to_file(path := tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    edited(
        path,
        *(f"UPDATE gpkg_{name} SET srs_id = {code}" for name in ("contents", "geometry_columns")),
    )
    assert read_file(path)[0].frame.crs is None


def test_a_geopackage_that_is_still_open_is_not_read_in_silence(tmp_path):
    points(count=[1]).to_file(path := tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    assert read_file(path)[0].notes == ()
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("UPDATE a SET count = 9")
        with pytest.raises(InputError, match="open in another program"):
            read_file(path)
        assert "latest edits" in read_uploads({"a.gpkg": path.read_bytes()})[0][0].notes[0]


def test_a_bad_corner_does_not_cost_a_part_of_the_region(tmp_path):
    parts = [[[[0, 0], [1, 0], [1, 1], [0, 0]]], [[[2, 0], [3, None], [3, 1], [2, 0]]]]
    (path := tmp_path / "a.geojson").write_text(
        json.dumps({"type": "MultiPolygon", "coordinates": parts})
    )
    with pytest.raises(InputError, match="not a pair of numbers"):
        read_file(path)


def test_a_thinned_raster_keeps_its_categories_and_its_area(tmp_path):
    rng = np.random.default_rng(1)
    habitat = rng.choice(np.array([0, 0, 0, 1, 5], "uint8"), (1, 520, 520))
    with geotiff(path := tmp_path / "habitat.tif", habitat, nodata=0) as raster:
        raster.build_overviews([2], rasterio.enums.Resampling.average)
    (table,) = read_file(path)
    assert set(table.frame["habitat"]) == {1, 5}
    sites = table.frame.sample(30, random_state=1).assign(
        **{h: rng.poisson(2, 30) for h in ("10", "01", "11")}
    )
    for areas in ({}, {"site_area": "1ha"}, {"site_area": "1ha", "cell_area": "1ha"}):
        estimate = visits.fit(visits.Survey(sites, path, **areas), field=False).estimate(
            method="srs"
        )
        assert estimate.total == pytest.approx(
            estimate.observed / 30 * (habitat > 0).sum(), rel=0.02
        )


def test_bands_of_one_name_are_both_kept_and_an_alpha_band_masks(tmp_path):
    with geotiff(tmp_path / "a.tif", np.array([[[1]], [[2]]], "int16")) as raster:
        raster.descriptions = "sst", "sst"
    assert read_file(tmp_path / "a.tif")[0].columns == ["sst_1", "sst_2"]
    geotiff(tmp_path / "b.tif", np.array([[[1, 2]], [[255, 0]]], "uint8"), alpha="YES").close()
    assert read_file(tmp_path / "b.tif")[0].numbers("b").tolist() == [1]


def test_a_no_data_value_in_a_second_file_is_not_ignored(tmp_path):
    geotiff(tmp_path / "a.tif", np.array([[[1, 0]]], "int16")).close()
    (tmp_path / "a.tif.aux.xml").write_text("<PAMDataset><NoDataValue>0</NoDataValue></PAMDataset>")
    with pytest.raises(InputError, match="no-data value"):
        read_file(tmp_path / "a.tif")


def test_an_unknown_shift_between_datums_is_noted():
    region = gpd.GeoDataFrame(geometry=[shapely.box(400_000, 300_000, 402_000, 302_000)], crs=27700)
    boxes = [shapely.box(400_500 + x, 300_500, 400_700 + x, 300_700) for x in (0, 500)]
    photos = gpd.GeoDataFrame({"count": [1, 2]}, geometry=boxes, crs=27700).to_crs(4326)
    grid = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy"
    assert "datum" not in str(plots.Survey(photos, region).notes)
    assert "datum" in str(plots.Survey(photos, region.set_crs(grid, allow_override=True)).notes)


def test_columns_that_differ_only_in_case_are_both_exported(tmp_path):
    (path := tmp_path / "a.gpkg").write_bytes(
        geopackage_bytes({"a": points(ID=[1], id=[2], geom=[3])})
    )
    assert pd.DataFrame(gpd.read_file(path)).iloc[0, :3].to_dict() == {
        "ID_": 1,
        "id": 2,
        "geom_": 3,
    }


def test_overlapping_readers_leave_the_warnings_as_they_were():
    before = list(warnings.filters)
    with NO_WARNINGS:
        NO_WARNINGS.__enter__()
    assert warnings.filters[0][0] == "ignore"
    NO_WARNINGS.__exit__()
    assert warnings.filters == before
