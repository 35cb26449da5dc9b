"""GIS files, read through GDAL.

GDAL picks its driver by content, and some drivers open other files or addresses that the content
names. So a file must begin as its suffix promises, text is written anew without its links, and the
driver must be the one that was meant.
"""

import json
import re
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
import pyproj
import shapely

from estimators.core.errors import InputError, listing
from estimators.core.overlapping import NO_WARNINGS, Overlapping
from estimators.io import limits
from estimators.io.formats import archives, attributes, kml
from estimators.io.formats.text import decoded
from estimators.io.scratch import scratch_folder
from estimators.io.table import Table, stored_tables

_FORMATS = {
    ".shp": ("shapefile", ["ESRI Shapefile"]),
    ".gpkg": ("GeoPackage", ["GPKG"]),
    ".geojson": ("GeoJSON", ["GeoJSON"]),
    ".json": ("GeoJSON", ["GeoJSON"]),
    ".kml": ("KML", ["LIBKML", "KML"]),
}
"""Each one's name, and the only drivers that may read it."""
_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_CRS_NAME = re.compile(
    r"(urn:[\w:.,-]+|(EPSG|ESRI|OGC):\w+|https?://www\.opengis\.net/def/crs/[\w/.]+)", re.I
)
_MISREAD_PATH = re.compile(r"[!?;\t]|^[/\\]{2}")
_DEPTHS = {"MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}
_FAULTS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    pyproj.exceptions.CRSError,
    shapely.errors.ShapelyError,
    sqlite3.Error,
    struct.error,
    TypeError,
    RecursionError,
    ValueError,
    IndexError,
)
SUFFIXES = tuple(_FORMATS)
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def read_vector(path: Path) -> list[Table]:
    """Every layer of the file."""
    try:
        with NO_WARNINGS:
            return _read_binary(path) if path.suffix.lower() in _SIGNATURES else _read_text(path)
    except InputError:
        raise
    except _FAULTS:
        raise _damaged(path) from None


def shapefile_parts(path: Path) -> list[Path]:
    """The files that belong with a .shp."""
    spellings = ([path.with_suffix(s) for s in (part, part.upper())] for part in SHAPEFILE_PARTS)
    return [found for each in spellings if (found := next(filter(Path.exists, each), None))]


def _read_binary(path: Path) -> list[Table]:
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        if not file.read(16).startswith(_SIGNATURES[suffix]):
            raise _damaged(path)
    if suffix == ".gpkg":
        notes = _unsaved_changes(path)
        stored = _stored_layers(path)
        return [replace(table, notes=notes) for table in _layers(_source(path), path, stored)]
    present = [part.suffix.lower() for part in shapefile_parts(path)]
    if missing := [path.stem + part for part in (".shx", ".dbf") if part not in present]:
        raise InputError(
            f"{path.name}: a shapefile is several files, and this one lacks {listing(missing)}. "
            "Keep them together, or zip them."
        )
    return _layers(_source(path), path)


def _source(path: Path) -> str | bytes:
    """The path; or the content, where pyogrio would take the path for an archive's or an address."""
    if not _MISREAD_PATH.search(str(path)):
        return str(path)
    if path.suffix.lower() == ".gpkg":
        return path.read_bytes()
    parts = path, *shapefile_parts(path)
    return archives.zipped({path.stem + part.suffix.lower(): part.read_bytes() for part in parts})


def is_other_json(name: str, content: bytes) -> bool:
    """Whether a file is JSON that holds no shapes, such as a data set's metadata."""
    if not name.lower().endswith(".json"):
        return False
    return not re.search(rb'"(coordinates|features|geometries)"', content.replace(b"\0", b""))


def _unsaved_changes(path: Path) -> tuple[str, ...]:
    """While a GIS has a GeoPackage open, its latest edits wait in a second file."""
    if (waiting := path.with_name(f"{path.name}-wal")).is_file() and waiting.stat().st_size:
        raise InputError(
            f"{path.name} is open in another program, and some edits are still in {waiting.name}. "
            "Close it there, or open and close it if that program has gone."
        )
    with path.open("rb") as file:
        if file.read(19)[18:] != b"\2":  # SQLite's mark of a write-ahead log.
            return ()
    return (
        f"{path.name} seems to have been open in a GIS, so it may lack the latest edits. "
        "Close it there, and give it again.",
    )


def _read_text(path: Path) -> list[Table]:
    text, notes = decoded(path.read_bytes(), path.name)
    with scratch_folder() as folder:
        if path.suffix.lower() == ".kml":
            (copy := folder / "layer.kml").write_bytes(kml.placemarks_only(text, path.name))
            tables = [_without_display_columns(table) for table in _layers(str(copy), path)]
        else:
            content = json.loads(
                text, object_hook=lambda member: _without_links(_whole(member, path), path)
            )
            (copy := folder / "layer.geojson").write_text(json.dumps(content), "ascii")
            tables = _layers(f"GeoJSON:{copy}", path)
    return [replace(table, notes=(*notes, *table.notes)) for table in tables]


def _whole(member: dict[str, Any], path: Path) -> dict[str, Any]:
    """GDAL would drop the part of a shape that has a bad corner, and keep the rest."""
    depth = _DEPTHS.get(str(member.get("type")))
    if depth and member.get("coordinates") and not _holds_corners(member["coordinates"], depth):
        raise InputError(
            f"{path.name}: a {member['type']} has a corner that is not a pair of numbers. Export it again."
        )
    return member


def _holds_corners(nested: Any, depth: int) -> bool:
    if not isinstance(nested, list):
        return False
    if depth:
        return all(_holds_corners(each, depth - 1) for each in nested)
    return len(nested) > 1 and all(type(value) in (int, float) for value in nested[:2])


def _without_links(member: dict[str, Any], path: Path) -> dict[str, Any]:
    """GDAL would fetch a coordinate system that is given as an address."""
    for name, crs in member.items():
        if name.lower().startswith("crs") and isinstance(crs, dict):
            about = crs["properties"] if isinstance(crs.get("properties"), dict) else {}
            code = str(about.get("name", f"EPSG:{about.get('code', '')}"))
            if not _CRS_NAME.fullmatch(code):
                raise InputError(
                    f"{path.name} gives its coordinate system as a link, which is not followed. "
                    "Name it by a code such as EPSG:4326."
                )
            member[name] = {"type": "name", "properties": {"name": code}}
    return member


def _without_display_columns(table: Table) -> Table:
    def is_unset(column: pd.Series) -> bool:
        return bool(column.isna().all() or column.isin([-1]).all() or column.name == "extrude")

    frame = table.frame
    unset = [
        name for name in (*kml.DISPLAY_COLUMNS, "Name") if name in frame and is_unset(frame[name])
    ]
    return replace(table, frame=frame.drop(columns=unset))


def _stored_layers(path: Path) -> list[str]:
    """A GeoPackage's own tables. A view or a virtual table is a program, and may read other files."""
    with attributes.opened(path) as database:
        stored = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    for kind, name, page, sql in stored:
        is_index = re.fullmatch(
            r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)', str(sql), re.I
        )
        if (kind == "table" and not page and not is_index) or (
            kind == "view" and str(name).lower().startswith("gpkg")
        ):
            raise InputError(
                f"{path.name} holds the virtual table {name}, which is not run. Export the layers again."
            )
    tables = [name for kind, name, page, _ in stored if kind == "table" and page]
    if "gpkg_contents" not in tables:
        raise _damaged(path)
    return [name for name in tables if name not in ("layer_styles", "qgis_projects")]


def _layers(source: str | bytes, path: Path, allowed: list[str] | None = None) -> list[Table]:
    frames = {}
    for layer, _ in pyogrio.list_layers(source):
        if allowed is None or layer in allowed:
            about = pyogrio.read_info(source, layer=layer, force_feature_count=True)
            if about["driver"] not in _FORMATS[path.suffix.lower()][1]:
                raise _damaged(path)
            limits.require_rows(path.name, about["features"])
            frames[layer] = _frame(source, path, layer, about)
    frames = {layer: frame for layer, frame in frames.items() if len(frame)} or frames
    if not frames:
        raise InputError(f"{path.name}: the file holds no layer.")
    return stored_tables(frames, path.name)


def _frame(source: str | bytes, path: Path, layer: str, about: dict[str, Any]) -> pd.DataFrame:
    read = partial(
        pyogrio.read_dataframe,
        source,
        layer=layer,
        force_2d=True,
        on_invalid="fix",
        fid_as_index=True,
    )
    if about["driver"] == "ESRI Shapefile":
        parts = {part.suffix.lower(): part for part in shapefile_parts(path)}
        table = attributes.Dbase(parts[".dbf"])
        if len(about["fields"]):
            table.require_records((parts[".shx"].stat().st_size - 100) // 8)
        with _RINGS_BY_POSITION:
            frame = read(encoding="utf-8" if ".cpg" not in parts and table.is_utf8 else None)
        return table.restored(frame, list(about["fields"]))
    frame = read()
    if about["driver"] == "GPKG":
        frame = attributes.restored_from_geopackage(
            path, layer, frame, dict(zip(about["fields"], about["dtypes"], strict=True))
        )
        # The format's two ways of naming no system come from GDAL as degrees and as metres.
        if (crs := getattr(frame, "crs", None)) and re.match("Undefined .*SRS", crs.name, re.I):
            frame = frame.set_crs(None, allow_override=True)
    return frame


@contextmanager
def _rings_by_position() -> Iterator[None]:
    """GDAL would tell a shapefile's holes by their winding alone, and so fill one that is wound wrongly."""
    before = pyogrio.get_gdal_config_option("OGR_ORGANIZE_POLYGONS")
    pyogrio.set_gdal_config_options({"OGR_ORGANIZE_POLYGONS": "DEFAULT"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_ORGANIZE_POLYGONS": before})


_RINGS_BY_POSITION = Overlapping(_rings_by_position)


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path.name}: this is not a readable {_FORMATS[path.suffix.lower()][0]} file. "
        "It may be damaged or cut short: export it again."
    )
