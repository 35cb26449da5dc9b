"""Files from GPS units and GIS programs, in the places where people keep them."""

import json
import tempfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

from estimators import InputError, plots, transects
from estimators.io.files import read_file, read_uploads
from estimators.io.formats.archives import zipped
from estimators.io.output.export import geopackage_bytes
from estimators.transects.kind import KIND
from estimators.transects.reading.template import sheets
from tests.io.test_gdal import geotiff
from tests.plots import made_up

LINES, SIGHTINGS, CORNERS = sheets().values()
ENDS = [
    (line.segment, [(line.start_lon, line.start_lat), (line.end_lon, line.end_lat)])
    for line in LINES.itertuples()
]


def total(lines=LINES, sightings=SIGHTINGS, region=CORNERS):
    fit = transects.fit(transects.Survey(lines, sightings, region), "700m")
    return fit.estimate(method="conventional")


def gpx(whole, part, point):
    def feature(name, ends):
        points = "".join(f'<{point} lon="{x}" lat="{y}"><ele>3</ele></{point}>' for x, y in ends)
        return f"<{whole}><name>{name}</name>{part.format(points)}</{whole}>"

    waypoints = "".join(
        f'<wpt lon="{s.lon}" lat="{s.lat}"><extensions><ogr:distance_m>{s.distance_m}</ogr:distance_m>'
        "</extensions></wpt>"
        for s in SIGHTINGS.itertuples()
    )
    return f"<gpx>{waypoints}{''.join(feature(*own) for own in ENDS)}</gpx>"


def kml_tracks():
    marks = "".join(
        f"<Placemark><name>{name}</name><description><![CDATA[<!DOCTYPE html><p>Calm]]></description>"
        f"<gx:Track>{''.join(f'<gx:coord>{x} {y} 0</gx:coord>' for x, y in ends)}</gx:Track></Placemark>"
        for name, ends in ENDS
    )
    return f'<kml><Document xsi:schemaLocation="a b">{marks}</Document></kml>'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("tracks.gpx", gpx("trk", "<trkseg>{}</trkseg>", "trkpt")),
        ("routes.gpx", gpx("rte", "{}", "rtept")),
        ("tracks.kml", kml_tracks()),
    ],
    ids=["tracks", "routes", "kml"],
)
def test_tracks_are_lines_that_sightings_name(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    for sightings in (SIGHTINGS.drop(columns=["lon", "lat"]), *[path] * name.endswith("gpx")):
        assert total(path, sightings).total == pytest.approx(total().total)


def test_dropped_tracks_sightings_and_corners_find_their_roles():
    files = {
        "region.csv": CORNERS.to_csv(index=False),
        "seen.csv": SIGHTINGS.to_csv(index=False),
        "a.kml": kml_tracks(),
    }
    tables = read_uploads({name: text.encode() for name, text in files.items()})[0]
    roles = KIND.assign(tables, dict.fromkeys(file.name for file in KIND.files))
    assert [roles[role].name for role in ("region", "sightings", "lines")] == list(files)


def test_the_gap_between_a_tracks_segments_was_not_searched(tmp_path):
    segments = "".join(
        f'<trkseg><trkpt lon="0" lat="{y}"/><trkpt lon="0" lat="{y + 1}"/></trkseg>' for y in (0, 5)
    )
    (path := tmp_path / "a.gpx").write_text(f"<gpx><trk>{segments}</trk></gpx>")
    assert read_file(path)[0].frame.geometry.iloc[0].length == 2
    path.write_text(f"<gpx><trk>{segments}")
    with pytest.raises(InputError, match="not a readable GPX"):
        read_file(path)


def test_a_geotiffs_settings_are_read_from_beside_it_loose_zipped_or_uploaded(tmp_path):
    geotiff(path := tmp_path / "depth.tif", np.array([[[4, 255, 6]]], "uint8")).close()
    band = "<NoDataValue>2.55E+02</NoDataValue><Scale>0.5</Scale>"
    (tmp_path / "depth.tif.aux.xml").write_text(
        f'<PAMDataset><GeoTransform>0, 10, 0, 50, 0, -10</GeoTransform><PAMRasterBand band="1">{band}'
        "</PAMRasterBand></PAMDataset>"
    )
    both = {own.name: own.read_bytes() for own in tmp_path.iterdir()}
    (archive := tmp_path / "a.zip").write_bytes(zipped(both))
    uploaded, problems = read_uploads(both)
    assert not problems
    for (table,) in (read_file(path), read_file(archive), uploaded):
        assert table.numbers("depth").tolist() == [2, 3]
        assert table.frame.geometry.x.tolist() == [5, 25]


def test_metadata_in_a_zip_is_passed_over(tmp_path):
    files = {"bay/metadata.json": json.dumps({"licence": "CC0"}), "bay/a.csv": "x,y\n1,2\n"}
    (path := tmp_path / "a.zip").write_bytes(zipped(files))
    assert [table.name for table in read_file(path)] == ["a.zip:a.csv"]


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "kml", "tif"])
def test_odd_folders_and_network_paths(tmp_path, monkeypatch, suffix):
    (plain := tmp_path / "plain").mkdir()
    if suffix == "tif":
        geotiff(plain / "a.tif", np.ones((1, 16, 16), "uint8")).close()
    else:
        made_up.on_earth()[0].to_file(
            plain / f"a.{suffix}", driver="KML" if suffix == "kml" else None
        )
    # A path that starts with two slashes is what Windows calls a network path.
    assert len(read_file(type(plain)(f"/{plain}/a.{suffix}"))[0].frame) == 256
    odd = plain.rename(tmp_path / "Final! #2 (100%);ok?")
    monkeypatch.setattr(tempfile, "tempdir", str(odd))
    (table,) = read_file(odd / f"a.{suffix}")
    assert len(table.frame) == 256
    assert geopackage_bytes({"a": table.frame}).startswith(b"SQLite")


@pytest.mark.parametrize(
    "names",
    [
        ("Sample.Lab", "Region.Lab", "distance_m"),
        ("Smpl_Lb", "Rgn_Lbl", "dstnc_m"),
    ],
    ids=["gdal", "sf"],
)
def test_names_that_a_shapefile_shortened_keep_their_meaning(names):
    """The eastern stratum has one line in five."""
    strata = gpd.GeoDataFrame(
        {"Region.Label": ["W", "E"]},
        geometry=[shapely.box(-144, 58, -143.5, 58.4), shapely.box(-143.5, 58, -143, 58.4)],
        crs=4326,
    )
    lines = LINES[LINES.transect <= 6].rename(columns={"segment": "Sample.Label"})
    lines["Region.Label"] = np.where(lines.transect <= 5, "W", "E")
    seen = SIGHTINGS[SIGHTINGS.segment <= 24].rename(columns={"segment": "Sample.Label"})
    seen = seen.drop(columns=["lon", "lat"])
    short = dict(zip(("Sample.Label", "Region.Label", "distance_m"), names, strict=True))
    right = total(lines, seen, strata)
    assert len(right.parts) == 2
    for cut in ((0, 1, 2), (0,), (1, 2)):
        tables = [
            t.rename(columns=short) if n in cut else t for n, t in enumerate((lines, seen, strata))
        ]
        assert total(*tables).total == pytest.approx(right.total)


def test_a_guessed_region_names_its_rival(tmp_path):
    photos, region = made_up.on_earth()
    region.buffer(2000, join_style="mitre").to_file(path := tmp_path / "a.gpkg", layer="buffer")
    region.to_file(path, layer="bay")
    (doubt,) = (
        c for c in plots.fit(plots.Survey(photos, path)).checks() if c.code == "layer-guessed"
    )
    assert "a.gpkg:buffer could be too: its area is 1.96 times" in doubt.message
    region.to_file(path, layer="Study Area")
    found, right = (plots.fit(plots.Survey(photos, own)).estimate() for own in (path, region))
    assert (found.total, found.warnings) == (right.total, right.warnings)


def test_a_code_for_no_data_that_is_not_declared(tmp_path):
    geotiff(tmp_path / "a.tif", np.array([[[4, 255, 60]]], "uint8")).close()
    assert read_file(tmp_path / "a.tif")[0].warnings[0].code == "no-data-undeclared"
    geotiff(tmp_path / "b.tif", np.array([[[4, 255, 230]]], "uint8")).close()
    assert not read_file(tmp_path / "b.tif")[0].warnings
