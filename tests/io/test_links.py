"""An upload cannot make the server read another file or fetch an address."""

import json
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from estimators.io import files
from tests.plots import made_up

POINT = {"type": "Point", "coordinates": [1, 2]}


@pytest.fixture
def address():
    """That of a server of our own, which must hear nothing."""
    asked = []

    class Listener(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a"
        server.shutdown()
    assert asked == []


def read(name, content):
    tables, problems = files.read_uploads(
        {name: content.encode() if isinstance(content, str) else content}
    )
    return tables, " ".join(problems)


@pytest.mark.parametrize(
    "name", ["a.geojson", "a.gpkg", "a.shp", "a.kml", "a.tif", "a.vrt", "a.parquet"]
)
def test_a_file_that_points_at_another_is_not_followed(tmp_path, name):
    made_up.on_earth()[0].to_file(secret := tmp_path / "secret.gpkg")
    layer = f'<OGRVRTLayer name="secret"><SrcDataSource>{secret}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for content in (pointer, f"<kml>{pointer}</kml>"):
        tables, problem = read(name, content)
        assert not tables
        assert name in problem


@pytest.mark.parametrize(("form", "key"), [("link", "href"), ("url", "url"), ("name", "name")])
def test_geojson_does_not_fetch_its_coordinate_system(address, form, key):
    crs = {"type": form, "properties": {key: address}}
    for content in ({**POINT, "crs": crs}, {"type": "Feature", "geometry": {**POINT, "CRS": crs}}):
        assert "which is not followed" in read("a.geojson", json.dumps(content))[1]
    assert "not a readable GeoJSON" in read("a.geojson", json.dumps(address))[1]


def test_kml_follows_no_link(address, tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    placemark = (
        f'<Placemark><styleUrl>{address}#s</styleUrl><ExtendedData><SchemaData schemaUrl="{address}#s"/>'
        "</ExtendedData><Point><coordinates>1,2</coordinates></Point></Placemark>"
    )
    assert len(read("a.kml", f"<kml><Document>{placemark}</Document></kml>")[0][0].frame) == 1
    link = f"<kml><NetworkLink><Link><href>{address}</href></Link></NetworkLink></kml>"
    assert "not fetched" in read("a.kml", link)[1]
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{secret.as_uri()}">]><kml><name>&e;</name></kml>'
    assert "DOCTYPE" in read("a.kml", entity)[1]


def test_a_geopackages_virtual_table_is_not_run(tmp_path):
    made_up.on_earth()[0].to_file(path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{tmp_path}/secret.csv')"
        database.execute(
            "INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [sql]
        )
    assert "virtual table other" in read("a.gpkg", path.read_bytes())[1]
