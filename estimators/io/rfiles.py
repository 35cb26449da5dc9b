"""R's .rda and .rds files: each data frame in them, with its sf geometry. Nothing in them is run."""

import bz2
import gzip
import lzma
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.errors import InputError
from estimators.io import limits
from estimators.io.table import Table, stored_table
from estimators.overlapping import NO_WARNINGS

SUFFIXES = (".rda", ".rdata", ".rds")
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_SHAPES = {
    "POINT": lambda point: shapely.points(np.ravel(point)[:2]),
    "MULTIPOINT": lambda points: shapely.multipoints(_flat(points)),
    "LINESTRING": lambda line: shapely.LineString(_flat(line)),
    "MULTILINESTRING": lambda lines: shapely.MultiLineString([*map(_flat, lines)]),
    "POLYGON": lambda rings: _polygon(rings),
    "MULTIPOLYGON": lambda parts: shapely.MultiPolygon([*map(_polygon, parts)]),
}


def read_r(path: Path) -> list[Table]:
    import rdata  # Slow to load, and few surveys need it.

    constructors = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        **{name: lambda data, _, make=make: make(data) for name, make in _SHAPES.items()},
        "sfc": _geometry_column,
        "sf": _layer,
        "Date": lambda days, _: _moments(days, "D"),
        "POSIXct": lambda seconds, _: _moments(seconds, "s"),
    }
    try:
        with NO_WARNINGS:
            parsed = rdata.parser.parse_data(
                _unpacked(path), altrep_constructor_dict=_bounded(path, rdata)
            )
            stored = rdata.conversion.convert(parsed, constructors, default_encoding="utf-8")
            frames = dict(_frames(stored, ""))
            tables = [
                replace(
                    stored_table(frame, f"{path.name}:{part}" if len(frames) > 1 else path.name),
                    part=part,
                )
                for part, frame in frames.items()
            ]
    except InputError:
        raise
    # The parser has no error of its own.
    except Exception:
        raise InputError(
            f"{path.name}: this is not a readable R file. Save the data frame alone, with saveRDS."
        ) from None
    if not tables:
        raise InputError(f"{path.name} holds no data frame. Convert the data with as.data.frame.")
    return tables


def _unpacked(path: Path) -> bytes:
    content = path.read_bytes()
    for signature, opened in _COMPRESSIONS.items():
        if content.startswith(signature):
            with opened(path) as file:
                content = file.read(limits.most_bytes() + 1)
            if len(content) > limits.most_bytes():
                raise InputError(
                    f"{path.name}, unzipped, is over the limit of {limits.most_megabytes():,} MB. "
                    "Save the survey's data frames alone."
                )
            break
    if content.startswith(tuple(_COMPRESSIONS)):
        raise ValueError("compressed twice, which would get round the limit")
    return content


def _bounded(path: Path, rdata: Any) -> dict[bytes, Any]:
    """R stores 1:n in a few bytes, however large n is."""
    usual = rdata.parser.DEFAULT_ALTREP_MAP

    def checked(name: bytes) -> Any:
        def expand(state: Any) -> Any:
            limits.require_rows(path.name, int(state.value[0]))
            return usual[name](state)

        return expand

    return {name: checked(name) if b"compact" in name else own for name, own in usual.items()}


def _frames(stored: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Data frames under the names that R would use. A list of matching ones is also one table."""
    if isinstance(stored, pd.DataFrame):
        yield name, stored
    elif isinstance(stored, Mapping):
        parts = list(stored.values())
        if name and len(parts) > 1 and all(type(part) is pd.DataFrame for part in parts):
            joined = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
            if len(set(map(len, parts))) == 1 and not joined.columns.has_duplicates:
                yield name, joined
                return
        for own, part in stored.items():
            yield from _frames(part, f"{name}${own}" if name else str(own))


def _flat(corners: Any) -> np.ndarray:
    return np.asarray(corners, dtype=float)[:, :2]


def _polygon(rings: Any) -> shapely.Polygon:
    return shapely.Polygon(*([_flat(rings[0]), [*map(_flat, rings[1:])]] if len(rings) else []))


def _geometry_column(shapes: Any, attributes: Mapping[str, Any]) -> Any:
    crs = attributes.get("crs", {})
    described = [crs[name][0] for name in ("wkt", "proj4string") if name in crs]
    shapes = list(shapes.values() if isinstance(shapes, Mapping) else shapes)
    return gpd.array.from_shapely(shapes, crs=str(described[0]) if any(described) else None)


def _layer(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> gpd.GeoDataFrame:
    geometry = str(attributes["sf_column"][0])
    shapes = columns[geometry]
    others = {str(n): pd.Series(column) for n, column in columns.items() if n != geometry}
    return gpd.GeoDataFrame(pd.DataFrame(others, index=range(len(shapes))), geometry=shapes)


def _moments(since_1970: Any, unit: str) -> Any:
    return pd.to_datetime(np.ma.filled(since_1970.astype(float), np.nan), unit=unit).array
