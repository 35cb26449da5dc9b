"""GIS files, read through GDAL."""

import tempfile
import warnings
from pathlib import Path

import pyogrio
import shapely

from estimators.errors import InputError, listing
from estimators.io.table import Table
from estimators.io.text import decoded

# GDAL picks its driver by content, and some drivers open other files or addresses that the
# content names. So a file must begin as its suffix promises, or have its driver forced.
_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_FORMATS = {".shp": "shapefile", ".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".json": "GeoJSON"}
_FAULTS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    shapely.errors.ShapelyError,
    ValueError,
    IndexError,
)
SUFFIXES = tuple(_FORMATS)
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def read_vector(path: Path) -> list[Table]:
    """Every layer of the file."""
    suffix = path.suffix.lower()
    if suffix not in _SIGNATURES:
        text, notes = decoded(path.read_bytes(), path.name)
        with tempfile.TemporaryDirectory(prefix="wildtally-") as folder:
            (copy := Path(folder) / "layer.geojson").write_bytes(text.encode())
            return _layers(f"GeoJSON:{copy}", path, tuple(notes))
    with path.open("rb") as file:
        if not file.read(16).startswith(_SIGNATURES[suffix]):
            raise _damaged(path)
    if suffix == ".shp":
        _require_parts(path)
    return _layers(str(path), path)


def _layers(source: str, path: Path, notes: tuple[str, ...] = ()) -> list[Table]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = [name for name, _ in pyogrio.list_layers(source)]
            frames = [
                pyogrio.read_dataframe(source, layer=layer, force_2d=True, on_invalid="fix")
                for layer in layers
            ]
    except _FAULTS:
        raise _damaged(path) from None
    if not frames:
        raise InputError(f"{path.name}: the file holds no layer.")
    return [
        Table(
            frame.set_axis(range(1, len(frame) + 1)),
            path.name if len(layers) == 1 else f"{path.name}:{layer}",
            notes,
        )
        for layer, frame in zip(layers, frames, strict=True)
    ]


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path.name}: this is not a readable {_FORMATS[path.suffix.lower()]} file. "
        "It may be damaged or cut short: export it again."
    )


def _require_parts(path: Path) -> None:
    missing = [
        path.stem + suffix
        for suffix in (".shx", ".dbf")
        if not any(path.with_suffix(s).exists() for s in (suffix, suffix.upper()))
    ]
    if missing:
        raise InputError(
            f"{path.name}: a shapefile is several files, and this one lacks {listing(missing)}. "
            "Keep them together, or zip them."
        )
