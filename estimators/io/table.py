"""A user's table or layer, with the names by which messages refer to it."""

import difflib
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.choices import Choice
from estimators.core.errors import InputError, listing, rows
from estimators.core.results import Check, Input, SetAside
from estimators.io import limits, numbers
from estimators.io.names import is_short_for, key, words
from estimators.spatial import units

UNCALCULATED = "=formula"
"""Stands in a cell whose formula was saved without its result."""
_MEASURE = re.compile(r"(perp)?dist(ance)?|effort|length|area")
_LABEL = re.compile(
    r"(site|plot|photo|unit|cell|quadrat|square|point|station|segment|seg|sample|transect|object|f)?"
    r"(id|name|label|code|no|number)?"
)


@dataclass(frozen=True, eq=False)
class Table:
    """Rows as they were read. The frame's index holds the row numbers that the user sees.

    Cells of a text file stay text until someone asks for numbers, so nothing is retyped unasked.
    """

    frame: pd.DataFrame
    name: str
    notes: tuple[str, ...] = ()
    decimal_mark: str | None = "."
    part: str = ""
    """Its name as a sheet, layer or object of its file."""
    checksums: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that it came from."""
    set_aside: tuple[SetAside, ...] = ()
    rows_read: int = -1
    """By default, those of the frame and those set aside. A selection of rows leaves it as it is."""
    thinned: float = 1.0
    """How many cells of a raster each row stands for."""
    warnings: tuple[Check, ...] = ()
    """About how it was read. They pass to any survey that uses it."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Those that the file declares for its columns, in a row or an attribute."""
    merged: tuple[str, ...] = ()
    """The columns in which a cell is merged over several rows."""
    effort_only: tuple[Hashable, ...] = ()
    """Rows of another species, which only show that their line was searched."""
    _cells: dict[str, tuple[pd.Series, IntArray]] = field(
        default_factory=dict, init=False, repr=False
    )
    _parsed: dict[str, tuple[FloatArray, BoolArray, str | None]] = field(
        default_factory=dict, init=False, repr=False
    )

    def __post_init__(self) -> None:
        if self.rows_read < 0:
            aside = sum(len(each.rows) for each in self.set_aside)
            object.__setattr__(self, "rows_read", len(self.frame) + aside)

    @property
    def has_shapes(self) -> bool:
        return isinstance(self.frame, gpd.GeoDataFrame) and bool(self.frame.active_geometry_name)

    @property
    def dimension(self) -> int:
        """2 for polygons, 1 for lines and 0 for points, whichever is highest; −1 without shapes."""
        shapes = self.frame.geometry.values if self.has_shapes else []
        return int(np.max(shapely.get_dimensions(shapes), initial=-1)) if len(shapes) else -1

    @property
    def columns(self) -> list[str]:
        return list(self._keys)

    @cached_property
    def _keys(self) -> dict[str, str]:
        kinds = self.frame.dtypes.items()
        return {name: key(name) for name, kind in kinds if kind.name != "geometry"}

    def error(self, message: str, choices: Iterable[Choice] = ()) -> InputError:
        return InputError(f"{self.name}: {message}", choices)

    def rows(self, chosen: BoolArray) -> str:
        return rows(self.frame.index[chosen])

    def only(self, chosen: BoolArray) -> "Table":
        return self if chosen.all() else replace(self, frame=self.frame[chosen])

    def without(self, chosen: BoolArray, why: str) -> "Table":
        """The other rows, with these on record as set aside."""
        if not chosen.any():
            return self
        aside = SetAside(tuple(self.frame.index[chosen].tolist()), why)
        return replace(self, frame=self.frame[~chosen], set_aside=(*self.set_aside, aside))

    def as_input(self, role: str, **columns: str | Iterable[str] | None) -> Input:
        """The account of its rows. `columns` gives those that each option came to mean."""
        named = {
            option: (chosen,) if isinstance(chosen, str) else tuple(chosen)
            for option, chosen in columns.items()
            if chosen
        }
        checksums = dict(self.checksums)
        return Input(
            role, self.name, self.rows_read, self.set_aside, named, checksums, self.warnings
        )

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def with_warnings(self, *warnings: Check) -> "Table":
        return replace(self, warnings=(*self.warnings, *warnings))

    def labelling(self, results: pd.DataFrame) -> pd.DataFrame:
        """Results for some of the rows, after the user's own labels, by which they can be joined back."""
        taken = {key(name) for name in (*results.columns, "row", "x", "y")}
        names = [c for c in self.columns if _LABEL.fullmatch(key(c)) and key(c) not in taken]
        if not self.frame.index.is_unique:
            return results
        labels = self.frame.loc[results.index, names].astype("str")
        return results.assign(**labels)[[*names, *results.columns]]

    def matching(self, names: Iterable[str]) -> list[str]:
        """The columns with these names, in their order, whatever their case and punctuation.

        A name is also found as a shapefile shortens it.
        """
        keys = self._keys
        found: list[str] = []
        for name in names:
            wanted = key(name)
            same = [column for column, column_key in keys.items() if column_key == wanted]
            found += same or [column for column in keys if is_short_for(column, name)]
        return list(dict.fromkeys(found))

    def column(self, name: str, flag: str) -> str:
        """The column that the user named with `flag`."""
        if name in self.columns:
            return name
        found = self.matching([name])
        # Elsewhere, `pups_count2` is a slip and not the long name of `pups_count`.
        if len(found) == 1 and (key(found[0]) == key(name) or ".shp" in self.name.lower()):
            return found[0]
        near = difflib.get_close_matches(key(name), [*map(key, self.columns)], 1, 0.7)
        hint = f"Did you mean {self.matching(near)[0]!r}? " if near else ""
        raise self.error(
            f"there is no column {name!r} for `{flag}`. {hint}"
            f"The columns are {listing(self.columns, most=20) or 'none'}."
        )

    def text(self, column: str) -> pd.Series:
        distinct, place = self._distinct(column)
        return pd.Series(distinct.array.take(place), index=self.frame.index, dtype="str")

    def parsed(self, column: str) -> tuple[FloatArray, BoolArray]:
        """A column's numbers, NaN where there is none, and the cells that hold something else."""
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            # This also replaces R's NA, a kind of NaN on which NumPy's arithmetic warns.
            return np.where(np.isfinite(values), values, np.nan), np.isinf(values)
        values, unreadable, _ = self._parsed_cells(column)
        place = self._distinct(column)[1]
        return values[place], unreadable[place]

    def unit_of(self, column: str) -> str | None:
        """The unit that a column's cells carry, or else that the file declares for it."""
        cells = self.frame[column]
        possible = not pd.api.types.is_numeric_dtype(cells) and numbers.may_have_a_unit(cells)
        in_cells = self._parsed_cells(column)[2] if possible else None
        return in_cells or self.units.get(column) or self._unit_beside(column)

    def _unit_beside(self, column: str) -> str | None:
        """From a column such as `area_unit`, or a plain `unit` if only one column could be meant."""
        if not _MEASURE.fullmatch(key(column)):
            return None
        measures = [name for name in self.columns if _MEASURE.fullmatch(key(name))]
        for other in (name for name in self.columns if words(name)[-1:] in (["unit"], ["units"])):
            stem = key(other).removesuffix("s").removesuffix("unit")
            if key(column).startswith(stem) if stem else measures == [column]:
                named = {units.named(cell) for cell in self.text(other).unique() if cell}
                if len(named) > 1 and None not in named:
                    raise self.error(
                        f"{other!r} gives {column!r} several units. Convert it to one."
                    )
                return named.pop() if len(named) == 1 else None
        return None

    def length_unit(self, column: str) -> str | None:
        """That unit, or else the one that its name ends in."""
        unit = self.unit_of(column) or units.length_unit_in(column)
        return unit if unit in units.METRES else None

    def area_unit(self, column: str) -> str | None:
        unit = self.unit_of(column) or units.area_unit_in(column)
        return unit if unit in units.SQUARE_METRES else None

    def _parsed_cells(self, column: str) -> tuple[FloatArray, BoolArray, str | None]:
        if column not in self._parsed:
            distinct, unit = self._distinct(column)[0], None
            values, unreadable = numbers.parse(distinct, self.decimal_mark)
            if unreadable.any() and (
                parsed := numbers.parse_quantities(distinct, self.decimal_mark)
            ):
                (values, unit), unreadable = parsed, np.zeros_like(unreadable)
            self._parsed[column] = values, unreadable, unit
        return self._parsed[column]

    def _distinct(self, column: str) -> tuple[pd.Series, IntArray]:
        """A column's distinct cells, cleaned, and each row's place among them."""
        if column not in self._cells:
            place, distinct = pd.factorize(self.frame[column].astype("str"), use_na_sentinel=False)
            self._cells[column] = numbers.cleaned(pd.Series(distinct)), place.astype(np.int32)
        return self._cells[column]

    def numbers(self, column: str) -> FloatArray:
        """A column's numbers, NaN where a value is missing. Anything else is refused by row."""
        values, unreadable = self.parsed(column)
        if unreadable.any():
            example = str(self.frame[column][unreadable].iloc[0])[:40]
            if example == UNCALCULATED:
                raise self.error(
                    f"column {column!r} holds a formula that was saved without its result "
                    f"({self.rows(unreadable)}). Open the workbook in a spreadsheet, and save it again."
                )
            unclear = re.fullmatch(r"\s*[-+]?[\d.,]+\s*", example)
            raise self.error(
                f"column {column!r} holds {example!r}, which "
                f"{'can be read in two ways' if unclear else 'is not a number'} "
                f"({self.rows(unreadable)}). "
                + (
                    "Use one decimal mark and no thousands separator. If that is so already, add a 0 "
                    "to the decimals of one value."
                    if unclear
                    else "Correct it, or leave the cell blank if the value is missing."
                )
            )
        return values


def table_of(frame: pd.DataFrame, name: str) -> Table:
    """Wrap a frame that came from Python."""
    frame = frame.rename(columns=lambda name: str(name).strip())
    if frame.columns.has_duplicates:
        twice = listing(frame.columns[frame.columns.duplicated()].unique())
        raise InputError(f"{name}: more than one column is named {twice}. Rename them.")
    return Table(frame, name)


def stored_table(frame: pd.DataFrame, name: str) -> Table:
    """Wrap a frame from a file that has types of its own. Its rows are numbered from 1."""
    limits.require_rows(name, len(frame))
    table = table_of(frame.set_axis(range(1, len(frame) + 1)), name)
    blank = np.ones(len(frame), dtype=bool)
    for _, cells in table.frame.items():
        blank[blank] = cells[blank].isna() | (cells.dtype.kind == "O" and cells[blank].isin([""]))
    # A feature without a shape may be a lost part of an outline, so its reader must see it.
    return table if table.has_shapes else table.without(blank, "blank")


def stored_tables(frames: Mapping[str, pd.DataFrame], file: str) -> list[Table]:
    """The layers or objects of one file. If there are several, each is named as in `file:part`."""
    return [
        replace(stored_table(frame, f"{file}:{part}" if len(frames) > 1 else file), part=part)
        for part, frame in frames.items()
    ]
