"""Finding and checking the counts and areas in a table of plots."""

import re
from dataclasses import replace

import numpy as np
import pyproj
import shapely

from estimators.arrays import FloatArray
from estimators.errors import listing
from estimators.io.layer import Layer
from estimators.io.table import Table, key
from estimators.spatial import units
from estimators.spatial.projection import Plane

_COUNT_NAMES = ("count", "counts", "total", "totalcount", "animals", "abundance", "seen")
_VAGUE_NAMES = ("number", "n")
_COUNT_WORD = re.compile(r"count(?!y|ry|ed|er)|total|animals|abund", re.IGNORECASE)
_OTHER_WORD = re.compile(
    r"(id|fid|no|nr|index|row|col|column|year|month|day|date|time|hour|line|transect|strip|frame|"
    r"photo|image|plot|site|zone|stratum|class|code|type|flag|observer|x|y|z)$|"
    r"(shape|area|len|depth|elev|alt|dist|perim|objectid)"
)
_MOST_ANIMALS = 1e9


def count_column(layer: Layer, name: str | None) -> tuple[str, list[str]]:
    """The column of counts, and a note if it was guessed."""
    table = layer.table
    if name is not None:
        return table.column(name, "--count"), []
    columns = [column for column in table.columns if column not in layer.place_columns]
    candidates = _possible_counts(table, columns)
    if len(candidates) != 1:
        found = (
            f"any of {listing(candidates)} could hold" if candidates else "no column seems to hold"
        )
        raise table.error(
            f"{found} the counts. Name the column with `--count`. "
            f"The columns are {listing(columns, most=20) or 'none'}."
        )
    return candidates[0], [f"{table.name}: counts are taken from the column {candidates[0]!r}."]


def has_counts(table: Table) -> bool:
    return bool(_possible_counts(table, table.columns))


def read_counts(table: Table, column: str) -> FloatArray:
    """The counts, NaN where one is missing."""
    counts = table.numbers(column)
    faults = {
        "is negative": (
            counts < 0,
            "If it is a code for a plot not counted, leave the cell blank.",
        ),
        "is not a whole number": (
            np.abs(counts - counts.round()) > 1e-6,
            "Give the animals counted, not a density or an average.",
        ),
        "is too large to be real": (counts > _MOST_ANIMALS, "Check that this is the right column."),
    }
    for fault, (chosen, remedy) in faults.items():
        if chosen.any():
            raise table.error(
                f"the count {counts[chosen][0]:,.10g} in column {column!r} {fault} "
                f"({table.rows(chosen)}). {remedy}"
            )
    if np.isnan(counts).all():
        raise table.error(f"column {column!r} is blank in every row. Name another with `--count`.")
    return counts.round()


def with_footprints(
    layer: Layer,
    plane: Plane,
    own_crs: pyproj.CRS | None,
    area: str | float | None,
    area_unit: str | None,
) -> Layer:
    """The layer with a polygon for each plot: its own, or a square of its area about its point."""
    table = layer.table
    points = shapely.get_type_id(layer.shapes) == shapely.GeometryType.POINT
    if (flat := ~points & ~(shapely.area(layer.shapes) > 0)).any():
        raise table.error(
            f"a plot must be a polygon with some area, or a single point, and is not in "
            f"{table.rows(flat)}. Turn strips into polygons with a GIS's buffer tool."
        )
    if not points.any():
        unused = f"{table.name} holds polygons, so `--area` is not used."
        return layer if area is None else layer.noting(unused)

    moved = plane.reprojected or bool(own_crs and not own_crs.equals(plane.crs))
    areas, source = _areas(table.only(points), plane, moved, area, area_unit)
    x, y = shapely.get_coordinates(layer.shapes[points]).T
    half = np.sqrt(areas) / 2
    shapes = layer.shapes.copy()
    shapes[points] = shapely.box(x - half, y - half, x + half, y + half)
    return replace(layer, shapes=shapes).noting(
        f"{table.name}: each point is taken as the centre of a square plot, of "
        f"{plane.area_text(float(areas.mean()))} on average ({source})."
    )


def _areas(
    table: Table, plane: Plane, moved: bool, area: str | float | None, unit: str | None
) -> tuple[FloatArray, str]:
    """Areas in the plane's square units, and where they came from.

    Points that were `moved` to another system no longer tell the unit of a bare area.
    """
    if area is not None and area not in table.columns and (quantity := units.split_quantity(area)):
        areas, unit, source = (
            np.full(len(table.frame), quantity[0]),
            quantity[1] or unit,
            "as given",
        )
        if not quantity[0] > 0:
            raise table.error(f"`--area` must be above zero, not {area}.")
    else:
        column = _area_column(table) if area is None else table.column(str(area), "--area")
        areas, source = table.numbers(column), f"column {column!r}"
        unit = unit or units.area_unit_in(column)
        if (bad := ~(areas > 0)).any():
            raise table.error(
                f"the area in {source} is missing or not above zero in {table.rows(bad)}."
            )

    if unit is None:
        if moved:
            raise table.error(
                f"the unit of the plot areas ({source}) is unknown. Name it with `--area-unit`, "
                "such as m2, ha or km2."
            )
        return areas, f"{source}, in the coordinates' unit squared; if not, set `--area-unit`"
    if plane.metres_a_unit is None:
        raise table.error(
            f"the plot areas are in {unit}, but the unit of the coordinates is unknown. Name their "
            "system with `--crs`; for a local grid, `--crs` takes just m, km or ft."
        )
    return areas * units.square_metres(unit) / plane.metres_a_unit**2, f"{source}, in {unit}"


def _area_column(table: Table) -> str:
    found = table.matching(["area"]) or [name for name in table.columns if "area" in key(name)]
    if len(found) != 1:
        raise table.error(
            "the plots are points, so their size is needed. Set `--area` to the column that holds "
            "it, or to one area for all, such as 0.96ha."
        )
    return found[0]


def _possible_counts(table: Table, columns: list[str]) -> list[str]:
    """Only a plain name settles it: `pup_count` must not win over `adults`."""
    return [column for column in columns if key(column) in _COUNT_NAMES] or [
        column
        for column in columns
        if key(column) in _VAGUE_NAMES
        or (
            _holds_counts(table, column)
            and (_COUNT_WORD.search(column) or not _is_something_else(table, column))
        )
    ]


def _holds_counts(table: Table, column: str) -> bool:
    values, unreadable = table.parsed(column)
    values = values[~np.isnan(values)]
    whole = (values >= 0) & (values == values.round())
    # A few slips of the keyboard must not make the guess pass on to another column.
    return table.frame[column].dtype.kind != "b" and whole.sum() > 0.9 * (
        len(values) + unreadable.sum()
    )


def _is_something_else(table: Table, column: str) -> bool:
    """Whether whole numbers are labels or measurements, by their name or by never repeating."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).lower())
    values = table.parsed(column)[0]
    serial = len(values) > 5 and len(np.unique(values)) == len(values)
    return serial or any(_OTHER_WORD.match(word) for word in words[-1:] + words[:1] if word != "no")
