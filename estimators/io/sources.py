"""One table from whatever a user passes: a file, one layer or sheet of a file, or data from Python."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import geopandas as gpd
import pandas as pd
import shapely

from estimators.core.errors import InputError, listing
from estimators.io.files import SUFFIXES, read_file, read_folder
from estimators.io.names import key
from estimators.io.rival_layers import names_for, with_rivals
from estimators.io.table import Table, table_of


@dataclass(frozen=True, eq=False)
class Held:
    """A file that was read from memory, and the part of it that is meant."""

    file: str
    tables: tuple[Table, ...]
    part: str | None = None
    problem: str = ""

    @property
    def name(self) -> str:
        file = split_name(self.tables[0].name)[0] if self.tables else self.file
        return f"{file}:{self.part}" if self.part else file

    @property
    def checksums(self) -> Mapping[str, str]:
        return self.tables[0].checksums if self.tables else {}


Source: TypeAlias = (
    str | os.PathLike[str] | pd.DataFrame | gpd.GeoSeries | shapely.Geometry | Table | Held
)
Chooser = Callable[[Sequence[Table]], Table]

_NOT_THE_SURVEY = re.compile("plan|draft|old|buffer|backup|copy", re.IGNORECASE)
_WITH_A_PART = re.compile(rf"(.+?(?:{'|'.join(map(re.escape, SUFFIXES))})):(.+)", re.IGNORECASE)


def load(
    source: Source,
    role: str,
    choose: Chooser | None = None,
    read: Callable[[Path], Sequence[Table]] = read_file,
) -> Table:
    """`file:layer` names one layer or sheet of several.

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
    if isinstance(source, str | os.PathLike):
        path, part = split(source)
        source = Held(path.name, tuple(read(path)), part)
    if not isinstance(source, Held):
        raise InputError(f"{role}: give a file or a GeoDataFrame, not {type(source).__name__}.")
    if source.problem:
        raise InputError(source.problem)
    return _one_of(source.file, source.tables, source.part, role, choose)


def opened(source: Source) -> Source:
    """A path as all the tables that it holds. It may be that of a folder."""
    if not isinstance(source, str | os.PathLike):
        return source
    path, part = split(source)
    tables = read_folder(path) if path.is_dir() else read_file(path)
    return Held(path.resolve().name if path.is_dir() else path.name, tuple(tables), part)


def _one_of(
    file: str, tables: Sequence[Table], part: str | None, role: str, choose: Chooser | None
) -> Table:
    if part is None and len(tables) == 1:
        return tables[0]
    if named := named_table(tables, part) if part else named_for(role, tables):
        return named if part else with_rivals(named, role, tables)
    if part is None and choose and not _has_a_twin(table := choose(tables), tables):
        note = f"{file} holds several tables; {table.name} is taken as the {role}."
        return with_rivals(table, role, tables).noting(note)
    names = [table.name.partition(":")[2] or table.part or table.name for table in tables]
    example = next((name for name in names if not _NOT_THE_SURVEY.search(name)), names[0])
    unread = [
        note for note in tables[0].notes if part and f"{file}:{part}:".lower() in note.lower()
    ]
    in_a_folder = all(":" not in table.name for table in tables) and len(tables) > 1
    example = f"{file}{'/' if in_a_folder else ':'}{example}"
    raise InputError(
        next(iter(unread), "")
        or f"{file} holds {listing(names, most=20)}. Name the {role} as in {example}."
    )


def split(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The file, and the layer or sheet if one is named."""
    path, part = (source, None) if os.path.exists(source) else split_name(str(source))
    return Path(path), part


def split_name(name: str) -> tuple[str, str | None]:
    named = _WITH_A_PART.fullmatch(name)
    return (named[1], named[2]) if named else (name, None)


def named_table(tables: Sequence[Table], name: str) -> Table | None:
    """The one table with this name in its file: exactly, or else whatever its case and ending."""

    def inside(table: Table) -> str:
        return table.name.partition(":")[2] or table.name

    def loosely(table: Table) -> list[str]:
        last = re.split(r"[:/$]", table.name)[-1]
        return [key(alias) for alias in (inside(table), table.part, last, PurePosixPath(last).stem)]

    found = [table for table in tables if name == inside(table)]
    found = found or [table for table in tables if key(name) in loosely(table)]
    return found[0] if len(found) == 1 else None


def named_for(role: str, tables: Sequence[Table]) -> Table | None:
    """The table that is named as its role, or as people name a region."""
    found = (named_table(tables, name) for name in names_for(role))
    return next(filter(None, found), None)


def _has_a_twin(table: Table, tables: Sequence[Table]) -> bool:
    """Sheets with much the same columns are probably different surveys, and a guess would pick one unseen."""
    columns = set(map(key, table.columns))
    others = (set(map(key, t.columns)) for t in tables if t is not table and len(t.frame) > 1)
    return len(table.frame) > 1 and any(
        len(columns & each) >= 0.6 * len(columns | each) for each in others
    )
