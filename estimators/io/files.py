"""From paths, archives and uploads to tables."""

import hashlib
import os
import posixpath
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from estimators.core.errors import InputError, counted
from estimators.io import limits
from estimators.io.formats import (
    archives,
    delimited,
    gpx,
    parquet,
    raster,
    rfiles,
    sidecars,
    vector,
    workbooks,
)
from estimators.io.scratch import NO_ROOM, scratch_folder
from estimators.io.table import Table

FORMATS = (
    "a table (CSV, TSV, xlsx, xls, ods, Parquet, rda or rds), "
    "a layer (shapefile, GeoPackage, GeoJSON, KML, GPX or GeoParquet) or a GeoTIFF"
)
_READERS: dict[str, Callable[[Path], list[Table]]] = {
    **dict.fromkeys(
        delimited.SUFFIXES, lambda p: [delimited.read_delimited(p.read_bytes(), p.name)]
    ),
    **dict.fromkeys(workbooks.SUFFIXES, workbooks.read_workbook),
    **dict.fromkeys(parquet.SUFFIXES, parquet.read_parquet),
    **dict.fromkeys(rfiles.SUFFIXES, rfiles.read_r),
    **dict.fromkeys(vector.SUFFIXES, vector.read_vector),
    **dict.fromkeys(gpx.SUFFIXES, gpx.read_gpx),
    **dict.fromkeys(raster.SUFFIXES, lambda path: [raster.read_raster(path)]),
}
_MOST_IN_A_FOLDER = 12
_ARCHIVES = (".zip", ".kmz")
SUFFIXES = (*_READERS, *_ARCHIVES)
COMPANIONS = (*vector.SHAPEFILE_PARTS, *sidecars.ENDINGS)
"""The endings of files that belong with another."""


def read_file(path: Path) -> list[Table]:
    """Every table and layer in a file."""
    suffix = path.suffix.lower()
    try:
        if not path.is_file():
            cause = (
                "this is a folder; name a file in it" if path.is_dir() else "there is no such file"
            )
            raise InputError(f"{path}: {cause}.")
        if suffix in vector.SHAPEFILE_PARTS:
            raise InputError(f"{path.name} is one part of a shapefile, and needs {path.stem}.shp.")
        if suffix not in SUFFIXES:
            raise InputError(f"{path.name}: this kind of file cannot be read. Give {FORMATS}.")
        for part in parts_of(path):
            limits.require_size(part.name, part.stat().st_size)
        tables = _READERS.get(suffix, _read_archive)(path.absolute())
        checksums = {part.name: checksum(part.read_bytes()) for part in parts_of(path)}
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None
    except MemoryError:
        raise InputError(
            f"{path.name}: there is too little memory to read it. Close other programs, or remove "
            "the columns that the estimate does not need."
        ) from None
    return [replace(table, checksums=checksums) for table in tables]


def read_folder(folder: Path) -> list[Table]:
    """Those of the data files that lie in it, and not in its subfolders."""
    try:
        paths = sorted(
            path
            for path in folder.iterdir()
            if path.suffix.lower() in _READERS and _is_data(path.name) and path.name[0] not in ".~"
        )
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be read ({error.strerror}).") from None
    if not 0 < len(paths) <= _MOST_IN_A_FOLDER:
        raise InputError(
            f"{folder}: this is a folder with {counted(len(paths), 'data file')}. Name a file in it, "
            "or give a folder with the tables of one survey."
        )
    return [table for path in paths for table in read_file(path)]


def parts_of(path: Path) -> list[Path]:
    """The file, and for a shapefile or a GeoTIFF the others that go with it."""
    if path.suffix.lower() in raster.SUFFIXES:
        return [path, *sidecars.beside(path)]
    return [path, *(vector.shapefile_parts(path) if path.suffix.lower() == ".shp" else ())]


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_uploads(files: Mapping[str, bytes]) -> tuple[list[Table], list[str]]:
    """The tables in files that are held in memory, and what was wrong with the other files.

    A folder in a file's name stays in its tables' names, but leads nowhere. Nothing stays on disk.
    """
    folders: dict[str, dict[str, bytes]] = {}
    for path, content in files.items():
        folder, name = posixpath.split(path.replace("\\", "/"))
        folders.setdefault(folder, {})[name] = content
    tables, problems = [], []
    for folder, contents in folders.items():
        found, faults = _read_folder(contents)
        tables += [replace(table, name=posixpath.join(folder, table.name)) for table in found]
        problems += faults
    return tables, problems


def safe_name(name: str) -> str:
    """A file's name as it is stored while it is read: one that every system allows."""
    if name.lower().endswith(".aux.xml"):
        return safe_name(name[: -len(".aux.xml")]) + ".aux.xml"
    safe = PurePosixPath(re.sub(r'[\x00-\x1f<>:"|?*!/\\]', "_", name)[-120:])
    return (safe.stem.strip(".") or "upload") + safe.suffix.lower()


def _read_folder(files: Mapping[str, bytes]) -> tuple[list[Table], list[str]]:
    tables, problems = [], []
    try:
        with scratch_folder() as folder:
            paths: list[Path] = []
            for name, content in files.items():
                if _stored(path := folder / safe_name(name), content):
                    paths.append(path)
                else:
                    problems.append(
                        f"{name}: this name is too long, or too like another. Rename it."
                    )
            shapefiles = {path.stem for path in paths if path.suffix == ".shp"}
            raster_sidecars = {
                part for path in paths if path.suffix in raster.SUFFIXES for part in parts_of(path)
            }
            for path in paths:
                stem = path.name.split(".shp")[0].removesuffix(path.suffix)
                if path.suffix in SUFFIXES or not (stem in shapefiles or path in raster_sidecars):
                    try:
                        tables += read_file(path)
                    except InputError as error:
                        problems.append(error.with_flags.replace(f"{folder}{os.sep}", ""))
    except InputError as error:
        return [], [error.with_flags]
    return tables, problems


def _stored(path: Path, content: bytes) -> bool:
    """False if the name will not do."""
    try:
        with path.open("xb") as file:
            file.write(content)
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) in NO_ROOM:
            raise
        return False
    return True


def _read_archive(path: Path) -> list[Table]:
    files = archives.members(path.read_bytes(), path.name, _is_data)
    rasters = tuple(
        name.rpartition(".")[0] for name in files if name.lower().endswith(raster.SUFFIXES)
    )
    files = {
        name: content
        for name, content in files.items()
        if not vector.is_other_json(name, content)
        and (name.startswith(rasters) or not name.lower().endswith(sidecars.ENDINGS))
    }
    if len({posixpath.dirname(name) for name in files}) == 1:
        files = {posixpath.basename(name): content for name, content in files.items()}
    tables, problems = read_uploads(files)
    if problems:
        raise InputError(f"In {path.name}, {problems[0]}")
    if not tables:
        raise InputError(f"{path.name} holds nothing that can be read. It needs {FORMATS}.")
    return [replace(table, name=f"{path.name}:{table.name}") for table in tables]


def _is_data(member: str) -> bool:
    """Whether a member of an archive is survey data, and not a read-me or another archive."""
    name = member.lower()
    return name.endswith((*_READERS, *COMPANIONS)) and not name.endswith(".txt")
