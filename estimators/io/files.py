"""From paths, archives and uploads to tables."""

import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import geopandas as gpd
import pandas as pd
import shapely

from estimators.errors import InputError, listing
from estimators.io import raster, vector
from estimators.io.delimited import read_delimited
from estimators.io.table import Table, key, table_of

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | gpd.GeoSeries | shapely.Geometry | Table
Chooser = Callable[[Sequence[Table]], Table]

MOST_BYTES = 200 * 2**20
_DELIMITED = (".csv", ".tsv", ".txt")
_READABLE = (*vector.SUFFIXES, *raster.SUFFIXES, *_DELIMITED)
_FORMATS = "a shapefile (loose or zipped), GeoPackage, GeoJSON, GeoTIFF or CSV"


def load(source: Source, role: str, choose: Chooser | None = None) -> Table:
    """One table from anything that a user may pass. `file:layer` names one layer of several.

    `role` names data that came from Python, and `choose` picks among a file's layers.
    """
    if isinstance(source, Table):
        return source
    if isinstance(source, shapely.Geometry):
        source = gpd.GeoSeries([source])
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source)
    if isinstance(source, pd.DataFrame):
        return table_of(source, role)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{role}: give a file or a GeoDataFrame, not {type(source).__name__}.")

    path, layer = Path(source), None
    if not path.exists() and (named := re.fullmatch(r"(.+\.(?:gpkg|zip)):(.+)", str(source), re.I)):
        path, layer = Path(named[1]), named[2]
    tables = read_file(path)
    if layer is None and len(tables) == 1:
        return tables[0]
    if layer is None and choose:
        table = choose(tables)
        note = f"{path.name} holds several layers; {table.name} is taken as the {role}."
        return replace(table, notes=(*table.notes, note))
    names = [table.name.rpartition(":")[2] for table in tables]
    for name, table in zip(names, tables, strict=True):
        if layer and key(layer) in (key(name), key(PurePosixPath(name).stem)):
            return table
    raise InputError(
        f"{path.name} holds {listing(names, most=20)}. Name the {role} as in {path.name}:{names[0]}."
    )


def read_file(path: Path) -> list[Table]:
    """Every table and layer in a file."""
    suffix = path.suffix.lower()
    if not path.is_file():
        cause = "this is a folder; name a file in it" if path.is_dir() else "there is no such file"
        raise InputError(f"{path}: {cause}.")
    try:
        _require_size(path.name, path.stat().st_size)
        if suffix == ".zip":
            return _read_archive(path)
        if suffix in _DELIMITED:
            return [read_delimited(path.read_bytes(), path.name)]
        if suffix in raster.SUFFIXES:
            return [raster.read_raster(path.resolve())]
        if suffix in vector.SUFFIXES:
            return vector.read_vector(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None
    if suffix in vector.SHAPEFILE_PARTS:
        raise InputError(f"{path.name} is one part of a shapefile, and needs {path.stem}.shp.")
    raise InputError(f"{path.name}: this kind of file cannot be read. Give {_FORMATS}.")


def read_uploads(files: Mapping[str, bytes]) -> tuple[list[Table], list[str]]:
    """The tables in files that are held in memory, and what was wrong with the other files.

    Nothing stays on disk.
    """
    tables, problems = [], []
    with tempfile.TemporaryDirectory(prefix="wildtally-") as folder:
        paths = [_write(Path(folder), name, content) for name, content in files.items()]
        shapefiles = {path.stem for path in paths if path.suffix == ".shp"}
        for path in paths:
            if (
                path.suffix in (*_READABLE, ".zip")
                or path.name.split(".shp")[0].removesuffix(path.suffix) not in shapefiles
            ):
                try:
                    tables += read_file(path)
                except InputError as error:
                    problems.append(str(error).replace(folder + os.sep, ""))
    return tables, problems


def _read_archive(path: Path) -> list[Table]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if _is_data(member.filename)]
            _require_size(f"{path.name}, unzipped,", sum(member.file_size for member in members))
            folders: dict[str, dict[str, bytes]] = {}
            for member in members:
                folder, _, name = member.filename.replace("\\", "/").rpartition("/")
                folders.setdefault(folder, {})[name] = archive.read(member)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError):
        raise InputError(
            f"{path.name}: the archive is damaged or has a password. Zip the files again."
        ) from None

    tables, problems = [], []
    for folder, files in folders.items():
        found, faults = read_uploads(files)
        prefix = f"{path.name}:{folder}/" if folder and len(folders) > 1 else f"{path.name}:"
        tables += [replace(table, name=prefix + table.name) for table in found]
        problems += faults
    if problems:
        raise InputError(f"In {path.name}, {problems[0]}")
    if not tables:
        raise InputError(f"{path.name} holds nothing that can be read. It needs {_FORMATS}.")
    return tables


def _is_data(member: str) -> bool:
    """Whether a member of an archive is survey data, and not a read-me or a Mac's metadata."""
    path = PurePosixPath(member.replace("\\", "/"))
    wanted = path.suffix.lower() in (
        *vector.SUFFIXES,
        *vector.SHAPEFILE_PARTS,
        *raster.SUFFIXES,
        ".csv",
        ".tsv",
    )
    return wanted and not path.name.startswith(".") and "__MACOSX" not in path.parts


def _write(folder: Path, name: str, content: bytes) -> Path:
    """Write under the name's last part alone, so that no name can lead out of the folder."""
    safe = PurePosixPath(re.sub(r'[\x00-\x1f<>:"|?*!]', "_", re.split(r"[/\\]", name)[-1])[-120:])
    path = folder / ((safe.stem.strip(".") or "upload") + safe.suffix.lower())
    path.write_bytes(content)
    return path


def _require_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} is {size / 2**20:,.0f} MB, and the limit is {MOST_BYTES // 2**20} MB. "
            "Remove the columns and layers that the estimate does not need."
        )
