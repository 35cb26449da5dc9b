"""What `--out` writes, read back by other programs."""

import base64
import re
from html import escape
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely

from estimators import InputError, kinds
from estimators.grid.reading.template import sheets
from estimators.io.files import checksum, read_file
from estimators.io.output.saving import write_files
from tests.analysis import made_up
from tests.plots.made_up import on_earth

HOSTILE = ["<script>alert(1)</script>", "=1+1", "@{x}", "$\\frac$"]


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_a_template_is_known_for_its_kind_and_gives_a_whole_report(wildtally, kind, tmp_path):
    result = wildtally.json(*made_up.command(kind, tmp_path), "--out", out := tmp_path / "out")
    likeness = kinds.likeness(read_file(book := tmp_path / f"{kind}.xlsx"))
    assert max(likeness, key=likeness.get) == kind
    assert result["warnings"] == []

    report = (out / "report.html").read_text("utf-8")
    first, rest = report.split("</section><section>")
    assert all(
        words in first for words in ("90% interval", 'alt="Map: ', "None of the automatic checks")
    )
    headings = ["Methods", "References", "Diagnostics", "Settings", "Inputs", "Versions"]
    assert re.findall("<h2>(.*?)</h2>", rest) == ["What would more effort buy?", *headings]
    assert checksum(book.read_bytes()) in rest
    assert not re.findall(r'(?:src|href)="(?!data:)|<script|url\(|@import', report)

    for table in (
        pd.read_csv(out / "estimate.csv"),
        pd.read_excel(out / "results.xlsx", engine="openpyxl"),
    ):
        assert table.loc[0, ["total", "se"]].tolist() == pytest.approx(
            [result["total"], result["se"]]
        )
    own = None if kind == "visits" else "EPSG:4326"
    with rasterio.open(out / "density.tif") as raster:
        region = gpd.read_file(out / "layers.gpkg", layer="region")
        assert (raster.crs, region.crs, raster.descriptions) == (own, own, ("density", "se"))
        assert raster.bounds == pytest.approx(tuple(region.total_bounds), abs=2 * raster.res[0])


@pytest.mark.parametrize(
    ("origin", "crs"), [((500_000, 6_700_000), "EPSG:32606"), ((660_000, 6_700_000), "EPSG:32660")]
)
def test_the_geotiff_lies_where_the_animals_are_and_adds_up(wildtally, tmp_path, origin, crs):
    """In longitude and latitude, the second across the 180th meridian."""
    layer, region = on_earth(origin=np.array(origin), crs=crs)
    layer.to_crs(4326).to_file(tmp_path / "a.gpkg")
    region.to_crs(4326).to_file(tmp_path / "b.gpkg")
    result = wildtally.json(
        "plots", tmp_path / "a.gpkg", "--region", tmp_path / "b.gpkg", "--out", tmp_path
    )
    with rasterio.open(tmp_path / "density.tif") as raster:
        density = raster.read(1)
        peak = raster.xy(*np.unravel_index(np.nanargmax(density), density.shape))
    assert np.nanmean(density) * 100 == pytest.approx(result["total"], rel=0.02)
    top = gpd.GeoSeries([shapely.Point(peak)], crs=4326).to_crs(crs).get_coordinates().to_numpy()[0]
    assert np.hypot(*(top - origin - [6200, 4000])) < 800


def test_users_text_stays_text(wildtally, tmp_path):
    sites = sheets()["sites"]
    sites = sites.assign(stratum=np.repeat(HOSTILE, 20), site="=HYPERLINK(1)")
    renamed = {"cover": "=cover", "count": "<img src=x>"}
    sites.rename(columns=renamed).to_csv(tmp_path / "a&b.csv", index=False)
    wildtally.text(
        "grid", tmp_path / "a&b.csv", "--count", "<img src=x>", "--strata", "stratum",
        "--subarea-column", "stratum", "--out", out := tmp_path / "out",
    )  # fmt: skip
    report = (out / "report.html").read_text("utf-8")
    assert "<script" not in report
    assert "<img src=x" not in report
    assert all(escape(name) in report for name in HOSTILE)
    drawn = [
        ElementTree.fromstring(base64.b64decode(each))
        for each in re.findall(r'base64,([^"]+)', report)
    ]
    words = " ".join(text for image in drawn for text in image.itertext())
    assert all(name in words for name in HOSTILE)
    book = openpyxl.load_workbook(out / "results.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(HOSTILE) <= {cell.value for cell in cells}
    written = pd.read_csv(out / "predictions.csv")
    assert set(written["stratum"]) == {HOSTILE[0], "'=1+1", "'@{x}", HOSTILE[3]}
    assert set(written["site"]) == {"'=HYPERLINK(1)"}


def test_output_never_replaces_an_input_even_through_a_link(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "mine.gpkg").write_text("mine")
    (tmp_path / "out/layers.gpkg").hardlink_to(tmp_path / "mine.gpkg")
    with pytest.raises(InputError, match="one of the inputs"):
        write_files(
            tmp_path / "out", {"a.csv": b"", "layers.gpkg": b""}, [f"{tmp_path}/mine.gpkg:photos"]
        )
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_a_full_disk_leaves_the_earlier_files_as_they_were(tmp_path, monkeypatch):
    write_files(tmp_path, {"a": b"old", "b": b"old"})
    write = Path.write_bytes

    def fills_up(path, content):
        write(path, content[:1])
        if ".b." in path.name:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fills_up)
    with pytest.raises(InputError, match="No space left"):
        write_files(tmp_path, {"a": b"new", "b": b"new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}
