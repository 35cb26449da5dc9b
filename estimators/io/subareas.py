"""Polygons, such as management units, for which a user wants totals of their own."""

import shapely

from estimators.core.arrays import ShapeArray
from estimators.io.alignment import placed
from estimators.io.layer import as_polygons, located
from estimators.io.sources import Source, load
from estimators.io.table import Table
from estimators.spatial.projection import Plane

_NAME_COLUMNS = ("name", "unit", "subarea", "label", "zone", "stratum")


def read_subareas(
    source: Source, name: str | None, plane: Plane, region: shapely.Geometry
) -> tuple[list[str], ShapeArray]:
    """Each polygon's name, and its shape on the survey's plane."""
    layer = located(load(source, "subareas"))
    if not shapely.area(layer.shapes).any():
        layer = as_polygons(layer)
    layer = placed(layer, plane, region, sample=False)
    table = layer.table
    if (flat := ~(shapely.area(layer.shapes) > 0)).any():
        raise table.error(f"a subarea must be a polygon, and is not in {table.rows(flat)}.")
    column = (
        table.column(name, "--subarea-name") if name else _name_column(table, layer.place_columns)
    )
    rows = [str(label) for label in table.frame.index]
    names = table.frame[column].astype("str").fillna("").str.strip() if column else rows
    return [name or row for name, row in zip(names, rows, strict=True)], layer.shapes


def _name_column(table: Table, taken: tuple[str, ...]) -> str | None:
    """A column named like a name, or else the first that holds text, or else an id."""
    text = [c for c in table.columns if c not in taken and table.parsed(c)[1].any()]
    return next(iter([*table.matching(_NAME_COLUMNS), *text, *table.matching(["id"])]), None)
