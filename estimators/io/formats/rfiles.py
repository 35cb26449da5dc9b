"""R's .rda and .rds files: each data frame in them, and each layer of sf or sp. Nothing in them is run."""

import bz2
import gzip
import lzma
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.core.errors import InputError
from estimators.core.overlapping import NO_WARNINGS
from estimators.io import limits
from estimators.io.formats import r_spatial
from estimators.io.table import Table, stored_tables
from estimators.spatial import units

SUFFIXES = (".rda", ".rdata", ".rds")
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PROGRAMS = ("CLO", "ENV", "PROM", "LANG", "EXPR", "BCODE", "EXTPTR", "WEAKREF", "RAW")
"""R's types that hold no table, and that a saved workspace is full of."""
_MODELS = ("lm", "glm", "gam", "ggplot")
"""They hold copies of their data, which would pass for further surveys."""
_CLOCK = {"year": 1900, "mon": 1, "mday": 0, "hour": 0, "min": 0, "sec": 0}
"""The parts of a POSIXlt, and what each is counted from."""


def read_r(path: Path) -> list[Table]:
    import rdata  # Slow to load, and few surveys need it.

    try:
        with NO_WARNINGS:
            parsed = rdata.parser.parse_data(
                _unpacked(path), altrep_constructor_dict=_bounded(path, rdata)
            )
            _drop_programs(parsed.object, rdata.parser.RObjectType)
            notes: list[str] = []
            constructors = _constructors(rdata, path.name, notes)
            stored = rdata.conversion.convert(parsed, constructors, default_encoding="utf-8")
            frames = dict(_frames(stored, "")) or dict(_matrices(stored))
            first_note = tuple(notes[:1])
            tables = [
                replace(table, units=frames[table.part].attrs.get("units", {}), notes=first_note)
                for table in stored_tables(frames, path.name)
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


def _drop_programs(stored: Any, types: Any) -> None:
    """Make NULL of functions and their like, wherever they lie."""
    waiting = [stored]
    while waiting:
        node = waiting.pop()
        if (node.referenced_object or node).info.type.name in _PROGRAMS:
            node.info = replace(node.info, type=types.NILVALUE, object=False)
            node.value = node.attributes = node.referenced_object = None
        elif node.info.type in (types.LIST, types.VEC):
            waiting += node.value
        if node.attributes is not None:
            waiting.append(node.attributes)


def _constructors(rdata: Any, name: str, notes: list[str]) -> dict[Any, Any]:
    measured: list[tuple[Any, str | None]] = []
    usual = {**rdata.conversion.DEFAULT_CLASS_MAP, **r_spatial.constructors()}

    def with_a_unit(values: Any, attributes: Mapping[str, Any]) -> Any:
        measured.append((values, _unit(attributes["units"])))
        return values

    def keeping_units(make: Any) -> Any:
        def frame_of(columns: Any, attributes: Mapping[str, Any]) -> pd.DataFrame:
            frame = make(_flattened(columns), attributes)
            named = columns.items() if isinstance(columns, Mapping) else ()
            frame.attrs["units"] = {
                str(column).strip(): unit
                for column, cells in named
                for values, unit in measured
                if unit and cells is values
            }
            return frame

        return frame_of

    def clock_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
        """As R shows them. In UTC, midnight on New Year's Day may fall in the year before."""
        moments, zone = _moments(seconds, "s"), str(attributes.get("tzone", [""])[0] or "")
        try:
            return moments.tz_localize("UTC").tz_convert(ZoneInfo(zone)).tz_localize(None)
        except (KeyError, ValueError, OSError):
            notes.append(f"{name}: its times name no known time zone, and are read in UTC.")
            return moments

    return {
        **usual,
        **{kind: keeping_units(usual[kind]) for kind in ("data.frame", "sf")},
        **dict.fromkeys(_MODELS, lambda *_: None),
        "units": with_a_unit,
        "Date": lambda days, _: _moments(days, "D"),
        "POSIXct": clock_times,
        "POSIXlt": _from_clock_parts,
    }


def _flattened(columns: Any) -> Any:
    """A matrix in a data frame, as `y` often is, gives `y.1`, `y.2` and so on."""
    if not isinstance(columns, Mapping):
        return columns
    flat: dict[str, Any] = {}
    for name, cells in columns.items():
        if getattr(cells, "ndim", 1) == 2 and not isinstance(cells, pd.DataFrame):
            labels = _column_names(cells) or range(1, cells.shape[1] + 1)
            values = cells if isinstance(cells, np.ndarray) else cells.values
            flat |= {f"{name}.{label}": values[:, place] for place, label in enumerate(labels)}
        else:
            flat[name] = cells
    return flat


def _column_names(matrix: Any) -> list[str]:
    is_named = len(getattr(matrix, "dims", ())) == 2 and matrix.dims[1] in matrix.coords
    return [*map(str, matrix.coords[matrix.dims[1]].values)] if is_named else []


def _unit(symbols: Mapping[str, Any]) -> str | None:
    """The package units writes km² as km twice."""
    above = [str(symbol) for symbol in symbols["numerator"]]
    if len(symbols["denominator"]) or len(set(above)) != 1 or len(above) > 2:
        return None
    return units.named(f"{above[0]}2" if len(above) == 2 else above[0])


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

    return {name: checked(name) if b"compact" in name else expand for name, expand in usual.items()}


def _frames(stored: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Data frames under the names that R would use. A list of matching ones is also one table."""
    if isinstance(stored, pd.DataFrame):
        yield name, stored
    elif isinstance(stored, gpd.array.GeometryArray):
        yield name, gpd.GeoDataFrame(geometry=stored)
    elif isinstance(stored, shapely.Geometry):
        yield name, gpd.GeoDataFrame(geometry=[stored])
    elif isinstance(stored, Mapping):
        parts = list(stored.values())
        if name and len(parts) > 1 and all(type(part) is pd.DataFrame for part in parts):
            joined = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
            if len(set(map(len, parts))) == 1 and not joined.columns.has_duplicates:
                yield name, joined
                return
        for member, part in stored.items():
            yield from _frames(part, f"{name}${member}" if name else str(member))


def _matrices(stored: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    """Those with named columns serve in a file that has no data frame."""
    for name, matrix in stored.items() if isinstance(stored, Mapping) else [("", stored)]:
        if names := _column_names(matrix):
            yield str(name), pd.DataFrame(matrix.values, columns=names)


def _moments(since_1970: Any, unit: str) -> Any:
    return pd.to_datetime(np.ma.filled(since_1970.astype(float), np.nan), unit=unit).array


def _from_clock_parts(parts: Mapping[str, Any], _: Mapping[str, Any]) -> Any:
    columns = np.broadcast_arrays(
        *(np.ma.filled(parts[n].astype(float), np.nan) + start for n, start in _CLOCK.items())
    )
    names = "year", "month", "day", "hour", "minute", "second"
    return pd.to_datetime(
        pd.DataFrame(dict(zip(names, columns, strict=True))), errors="coerce"
    ).array
