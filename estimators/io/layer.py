"""A table with a place for each row."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

import numpy as np
import pyproj
import shapely

from estimators.core.arrays import BoolArray, ShapeArray
from estimators.core.choices import Choice, choice
from estimators.core.errors import listing
from estimators.core.results import Input
from estimators.io import angles
from estimators.io.names import key
from estimators.io.positions import DEGREE_PAIRS, coordinate_columns
from estimators.io.table import Table
from estimators.spatial.projection import LONGITUDE_LATITUDE, parse_crs

_FURTHEST = 1e12
_LEAST_PROJECTED = 36_000
"""Below this, a longitude may be degrees and minutes run together."""
_SHAPE_COLUMNS = ("geometry", "wkt", "geom", "the_geom", "shape")


@dataclass(frozen=True, eq=False)
class Layer:
    """One shape for each row of the table, None where the row has no place."""

    table: Table
    shapes: ShapeArray
    crs: pyproj.CRS | None
    notes: tuple[str, ...] = ()
    place_columns: tuple[str, ...] = ()
    may_be_east: bool = False
    """Whether longitudes that were read as west are written with an O, which is also Ost."""

    @property
    def name(self) -> str:
        return self.table.name

    def only(self, chosen: BoolArray) -> "Layer":
        return replace(self, table=self.table.only(chosen), shapes=self.shapes[chosen])

    def without(self, chosen: BoolArray, why: str) -> "Layer":
        return replace(self, table=self.table.without(chosen, why), shapes=self.shapes[~chosen])

    def as_input(self, role: str, **columns: str | Iterable[str] | None) -> Input:
        places = self.place_columns
        named = {"x": places[::2], "y": places[1::2]} if len(places) > 1 else {"geometry": places}
        return self.table.as_input(role, **named, **columns)

    def noting(self, note: str) -> "Layer":
        return replace(self, notes=(*self.notes, note))


def located(table: Table, *named: str | None) -> Layer:
    """Find the rows' places: the layer's shapes, a column of well-known text, or two columns.

    `named` is the user's `x` and `y`, which may be None, for a table that those settings apply to.
    """
    if table.frame.empty:
        raise table.error("there are no rows.")
    if table.has_shapes and not any(named):
        shapes, crs = np.array(table.frame.geometry.values), table.frame.crs
        layer = Layer(table, shapes, crs, table.notes)
    elif (columns := table.matching(_SHAPE_COLUMNS)) and not any(named):
        layer = Layer(table, _from_text(table, columns[0]), None, table.notes, (columns[0],))
    else:
        layer = _from_columns(table, named)
    shapes = layer.shapes if len(layer.place_columns) == 2 else shapely.force_2d(layer.shapes)
    corners, row = shapely.get_coordinates(shapes, return_index=True)
    if len(absurd := row[(np.abs(corners) > _FURTHEST).any(axis=1)]):
        where = table.rows(np.isin(np.arange(len(shapes)), absurd))
        raise table.error(f"a coordinate is too large to be real in {where}. Correct it.")
    shapes[row[np.isnan(corners).any(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    if shapely.is_missing(shapes).all():
        raise table.error("no row has a position.")
    return replace(layer, shapes=shapes)


def has_positions(table: Table) -> bool:
    """Whether `located` would find them unaided."""
    return bool(table.has_shapes or table.matching(_SHAPE_COLUMNS) or coordinate_columns(table))


def as_polygons(layer: Layer) -> Layer:
    """A layer of areas. Closed lines are filled, and a table of points gives one ring's corners."""
    if (missing := shapely.is_missing(layer.shapes)).any():
        raise layer.table.error(
            f"there is no position in {layer.table.rows(missing)}, so part of the area may be "
            "missing. Add the position, or delete the row."
        )
    dimensions = shapely.get_dimensions(layer.shapes)
    if (dimensions == 2).all():
        return layer
    if (dimensions == 2).any():
        note = f"{layer.name}: set aside {layer.table.rows(dimensions < 2)}, which enclose no area."
        return layer.without(dimensions < 2, "enclosing no area").noting(note)
    if (dimensions == 0).all():
        corners = shapely.get_coordinates(layer.shapes)
        ring = len(layer.place_columns) == 2 and len(np.unique(corners, axis=0)) > 2
        area, how = (
            shapely.Polygon(corners if ring else None),
            "rows are taken as corners, in order",
        )
    else:
        area = shapely.build_area(shapely.union_all(layer.shapes))
        how = "lines are taken as the edges of an area"
    if not area.is_valid:
        raise layer.table.error(
            "joined in order, these corners make an outline that crosses itself. List them once "
            "round the edge; for several parts or holes, give polygons in a GIS file. A table of sites "
            "or cells is not an outline."
        )
    if area.is_empty:
        raise layer.table.error(
            f"an outline needs polygons, and these {'lines' if dimensions.any() else 'points'} "
            "enclose no area. Check that this is the right file."
        )
    first = layer.only(np.arange(len(dimensions)) == 0)
    return replace(first, shapes=np.array([area])).noting(f"{layer.name}: the {how}.")


def possible_positions(table: Table) -> list[Choice]:
    """The first two neighbouring columns whose values hardly repeat, and are no serial numbers."""

    def is_spread(column: str) -> bool:
        values = table.parsed(column)[0]
        values = values[np.isfinite(values)]
        is_fine = (
            (values % 1 > 0).any() or np.ptp(values) > 5 * len(values) if len(values) else False
        )
        return bool(is_fine and len(np.unique(values)) > 2 and not table.area_unit(column))

    pairs = (pair for pair in pairwise(table.columns[:60]) if all(map(is_spread, pair)))
    first = next(pairs, None)
    return [choice(f"{x} is east, {y} is north", x=x, y=y) for x, y in permutations(first or (), 2)]


def located_like(table: Table, x: str | None, y: str | None) -> Layer:
    """For a further table, which may name its positions as the survey's own table does."""
    return located(table, *((x, y) if x and y and len(table.matching([x, y])) == 2 else ()))


def _from_text(table: Table, column: str) -> ShapeArray:
    text = table.text(column).to_numpy(dtype=object)
    shapes = np.asarray(shapely.from_wkt(text, on_invalid="ignore"))
    if (bad := shapely.is_missing(shapes) & (text != "")).any():
        raise table.error(
            f"column {column!r} does not hold a shape as well-known text in {table.rows(bad)}."
        )
    return shapes


def _from_columns(table: Table, named: tuple[str | None, ...]) -> Layer:
    notes = table.notes
    x, y = named or (None, None)
    if x and y:
        x, y = table.column(x, "--x"), table.column(y, "--y")
    elif not (x or y) and (pair := coordinate_columns(table)):
        x, y = pair
        notes += (f"{table.name}: positions are taken from the columns {x!r} and {y!r}.",)
    else:
        how = "with `--x` and `--y`" if named else "as x and y, or as longitude and latitude"
        raise table.error(
            f"name both columns of coordinates, {how}. "
            f"The columns are {listing(table.columns, most=20)}.",
            possible_positions(table) if named and not (x or y) else (),
        )
    if "lat" in key(x) and "lon" in key(y) and "lon" not in key(x):
        raise table.error(
            f"`--x` is {x!r} and `--y` is {y!r}, so latitude and longitude may be swapped. "
            "`--x` takes the longitude.",
            [choice("Swap them", x=y, y=x)],
        )
    (east, east_angles), (north, north_angles) = (
        angles.coordinates(table, column, hemispheres)
        for column, hemispheres in ((x, "EW"), (y, "NS"))
    )
    if east_angles or north_angles:
        notes += (f"{table.name}: {x!r} and {y!r} are read as degrees, minutes and seconds.",)
    degrees = (
        east_angles
        or north_angles
        or (key(x), key(y)) in DEGREE_PAIRS
        or ("lon" in key(x) and "lat" in key(y))
    )
    written = east_angles or north_angles
    if degrees and not written and (np.fmax(abs(east), abs(north)) > _LEAST_PROJECTED).mean() > 0.5:
        degrees = False
        notes += (
            f"{table.name}: {x!r} and {y!r} are too large for degrees, so they are projected.",
        )
    if degrees and (beyond := (np.abs(north) > 90) | (np.abs(east) > 360)).any():
        swapped = not (np.abs(east) > 90).any() and not (np.abs(north) > 360).any()
        raise table.error(
            f"{x!r} and {y!r} are not a longitude and a latitude in {table.rows(beyond)}. "
            + (
                "Latitude and longitude may be swapped."
                if swapped
                else "Write minutes apart, as in 60°07.5'N. If they are not degrees, rename them x and y."
            )
        )
    crs = parse_crs(LONGITUDE_LATITUDE) if degrees else None
    unsettled = east_angles and angles.has_unsettled_o(table, x)
    return Layer(table, np.asarray(shapely.points(east, north)), crs, notes, (x, y), unsettled)
