"""Each format that users bring gives the same survey, and a damaged file only our own error."""

import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import InputError, plots
from estimators.io import files, sources
from estimators.io.formats.archives import zipped
from tests.plots import made_up


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    layer, region = made_up.on_earth()
    for name, each in (("photos", layer), ("bay", region.to_frame("geometry"))):
        each.to_file(folder / f"{name}.shp")
        each.to_file(folder / "both.gpkg", layer=name)
        each.to_crs(4326).to_file(folder / f"{name}.geojson")
        each.to_crs(4326).to_file(folder / f"{name}.kml", driver="KML")
        each.to_parquet(folder / f"{name}.parquet")
    (folder / "bay.kmz").write_bytes(zipped({"doc.kml": (folder / "bay.kml").read_bytes()}))
    layer.to_wkt().to_csv(folder / "photos.csv", index=False)
    with zipfile.ZipFile(folder / "both.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/2024/._photos.shp", "not data")
        for path in sorted(folder.iterdir()):
            if path.suffix in (".shp", ".shx", ".dbf", ".prj"):
                archive.write(path, f"2024/{path.name}")
    return folder


@pytest.mark.parametrize(
    "names",
    [
        ("photos.shp", "bay.shp"),
        ("photos.geojson", "bay.geojson"),
        ("photos.csv", "bay.shp"),
        ("photos.kml", "bay.kml"),
        ("photos.parquet", "bay.parquet"),
        ("photos.shp", "bay.kmz"),
        ("both.gpkg", "both.gpkg"),
        ("both.gpkg:photos", "both.gpkg:bay"),
        ("both.zip", "both.zip"),
        ("both.zip:photos", "bay.geojson"),
    ],
)
def test_every_format_gives_the_same_total(folder, names):
    expected = plots.fit(plots.Survey(*made_up.on_earth())).estimate().total
    survey = plots.read(*(folder / name for name in names))
    assert plots.fit(survey).estimate().total == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nothing.shp", "no such file"),
        (".", "this is a folder"),
        ("photos.dbf", "needs photos.shp"),
        ("both.gpkg:seals", "holds photos and bay"),
    ],
)
def test_a_wrong_name_is_refused_with_the_remedy(folder, name, words):
    with pytest.raises(InputError, match=words):
        plots.read(folder / name, folder / "bay.shp")


def test_half_a_shapefile_names_its_missing_parts(folder):
    tables, problems = files.read_uploads({"photos.shp": (folder / "photos.shp").read_bytes()})
    assert not tables
    assert "lacks photos.shx and photos.dbf" in problems[0]


@settings(max_examples=120)
@given(
    st.sampled_from(
        [
            "photos.csv",
            "photos.geojson",
            "both.gpkg",
            "both.zip",
            "photos.shp",
            "photos.dbf",
            "photos.kml",
            "photos.parquet",
        ]
    ),
    st.integers(0, 10_000),
    st.booleans(),
)
def test_a_damaged_file_raises_only_our_own_error(folder, name, seed, cut):
    rng = np.random.default_rng(seed)
    content = np.frombuffer((folder / name).read_bytes(), np.uint8).copy()
    if cut:
        content = content[: rng.integers(len(content))]
    else:
        content[rng.integers(len(content), size=4)] = rng.integers(256, size=4)
    parts = {
        f"photos.{end}": (folder / f"photos.{end}").read_bytes() for end in ("shp", "shx", "dbf")
    }
    tables, problems = files.read_uploads(
        {**(parts if name in parts else {}), name: content.tobytes()}
    )
    assert tables or problems
    for table in tables[:1]:
        try:
            survey = plots.Survey(table, folder / "bay.shp")
        except InputError:
            continue
        assert np.isfinite(plots.fit(survey, 0, 0).estimate().total)


def test_a_name_in_an_archive_cannot_lead_out_of_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(f"../../..{tmp_path}/escaped.csv", "x,y\n1,2\n")
    assert [table.name for table in files.read_file(tmp_path / "a.zip")] == ["a.zip:escaped.csv"]
    assert not (tmp_path / "escaped.csv").exists()


def test_an_archive_is_measured_unzipped(tmp_path, monkeypatch):
    monkeypatch.setenv("WILDTALLY_MAX_MB", "1")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "x,y\n" + "1,2\n" * 2**19)
    with pytest.raises(InputError, match="unzipped, is 2 MB, and the limit is 1 MB"):
        files.read_file(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"ID": np.arange(256), "seals": 1, "Year": 2024}, "seals"),
        ({"pups": 1, "Total Count": 2}, "Total Count"),
    ],
)
def test_the_count_column_is_guessed_aloud(columns, chosen):
    layer = made_up.layer(made_up.lattice(), 0, **columns).drop(columns="count")
    assert f"from the column {chosen!r}" in plots.Survey(layer, made_up.SQUARE).notes[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"seals": 1, "otters": 2}, "any of seals and otters could hold the counts"),
        ({"pups": 1, "adults": 2}, "pups and adults seem to hold parts of the counts"),
    ],
)
def test_two_possible_count_columns_are_not_guessed_between(columns, message):
    layer = made_up.layer(made_up.lattice(), 0, **columns).drop(columns="count")
    with pytest.raises(InputError, match=message):
        plots.Survey(layer, made_up.SQUARE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_is_read_in_the_encodings_that_editors_save(tmp_path, encoding):
    layer = made_up.layer([made_up.SQUARE], 1, name="Baie d'Été")
    (path := tmp_path / "bay.geojson").write_text(layer.to_json(ensure_ascii=False), encoding)
    frame = sources.load(path, "region").frame
    assert frame["name"].tolist() == ["Baie d'Été"]
    assert frame.geometry.iloc[0].equals(made_up.SQUARE)


def test_an_outline_that_lost_a_corner_or_a_part_is_refused(tmp_path):
    (corners := tmp_path / "bay.csv").write_text("x,y\n0,0\n100,0\n100,\n0,100\n")
    for region, row in ((corners, 4), (made_up.layer([made_up.SQUARE, None], 0), 1)):
        with pytest.raises(InputError, match=f"no position in row {row}, so part of the area"):
            made_up.survey(region=region)
