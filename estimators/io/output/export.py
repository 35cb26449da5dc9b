"""Results as the bytes of files, in which users' text stays text."""

import io
import json
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from estimators.core.overlapping import NO_WARNINGS
from estimators.io.scratch import scratch_folder, unwritable
from estimators.spatial.projection import Plane
from estimators.spatial.surface import Surface

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_ROWS_A_SHEET = 1_000_000


def json_bytes(result: Mapping[str, Any]) -> bytes:
    return json.dumps(result, indent=2, allow_nan=False).encode()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    table = _plain(table)
    texts = {name: cells.map(_disarmed) for name, cells in table.items() if cells.dtype.kind == "O"}
    text = table.assign(**texts).rename(columns=_disarmed).to_csv(index=False)
    # Without the mark, Excel garbles accents. With it, some other programs garble the first name.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame], tips: Mapping[str, str] | None = None) -> bytes:
    """A table too long for one sheet runs on to the next. `tips` explain columns by their names."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#e3f0f8", "bottom": 1})
        for name, whole in sheets.items():
            for number, start in enumerate(range(0, max(len(whole), 1), _ROWS_A_SHEET), 1):
                sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
                sheet.freeze_panes(1, 0)
                table = _plain(whole).iloc[start : start + _ROWS_A_SHEET]
                for place, (column, cells) in enumerate(table.items()):
                    sheet.write_string(0, place, str(column), heading)
                    if tips and column in tips:
                        sheet.write_comment(0, place, tips[column])
                    _write_column(sheet, place, cells)
    return buffer.getvalue()


def geopackage_bytes(layers: Mapping[str, gpd.GeoDataFrame]) -> bytes:
    # A layer on a plain grid has no coordinate system, and that is no fault.
    with scratch_folder() as folder, NO_WARNINGS:
        path = folder / "layers.gpkg"
        for name, layer in layers.items():
            try:
                # A user's column named fid would be taken for the key.
                _distinct_in_any_case(layer).to_file(
                    path, layer=name, driver="GPKG", index=False, FID="gpkg_fid"
                )
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
                # GDAL tells only of the SQL that failed.
                raise unwritable("a GeoPackage could not be made there") from None
        return path.read_bytes()


def _distinct_in_any_case(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """SQLite takes `ID` and `id` for one column, and GDAL names the shapes `geom`."""
    taken, names = {"geom", "gpkg_fid"}, {}
    for column in reversed(layer.columns.drop(layer.active_geometry_name)):
        names[column] = column
        while str(names[column]).lower() in taken:
            names[column] = f"{names[column]}_"
        taken.add(str(names[column]).lower())
    return layer.rename(columns=names)


def geotiff_bytes(surface: Surface, noun: str, band: str = "density") -> bytes:
    """Two bands: density, or what `band` names, and its standard error."""
    import rasterio  # Slow to load.

    side = surface.x[1] - surface.x[0]
    west, north = surface.x[0] - side / 2, surface.y[-1] + side / 2
    with rasterio.MemoryFile() as memory, NO_WARNINGS:
        with memory.open(
            driver="GTiff", width=len(surface.x), height=len(surface.y), count=2, dtype="float32",
            crs=surface.crs and surface.crs.to_wkt(), nodata=np.nan, compress="deflate",
            transform=rasterio.Affine(side, 0, west, 0, -side, north),
        ) as raster:  # fmt: skip
            raster.write(np.stack([surface.density, surface.se])[:, ::-1].astype(np.float32))
            raster.descriptions = band, "se"
            raster.units = (f"{noun} per {surface.area_unit}",) * 2
        return bytes(memory.read())


def in_source_system(layer: gpd.GeoDataFrame, plane: Plane) -> gpd.GeoDataFrame:
    """A layer on the survey's plane in the user's own coordinates, with its centres as x and y."""
    shapes = layer.geometry.to_numpy()
    centres, placed = (
        np.full((len(shapes), 2), np.nan),
        ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes),
    )
    centres[placed] = plane.to_source(shapely.get_coordinates(shapely.centroid(shapes[placed])))
    table = pd.DataFrame(layer).drop(columns=layer.active_geometry_name)
    return gpd.GeoDataFrame(
        table.assign(x=centres[:, 0], y=centres[:, 1]),
        geometry=shapely.transform(shapes, lambda points: plane.carried(points, plane.source_crs)),
        crs=plane.source_crs,
    )


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(table).drop(columns="geometry", errors="ignore")


def _disarmed(cell: object) -> object:
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(_STARTS_A_FORMULA)
        else cell
    )


def _write_column(sheet: Any, place: int, cells: pd.Series) -> None:
    """Each cell is written by its type, since the library's guess would turn text into formulas."""
    width = max(11, len(str(cells.name)) + 2)
    for row, cell in enumerate(cells.tolist(), 1):
        if isinstance(cell, str):
            sheet.write_string(row, place, cell)
            width = max(width, min(len(cell) + 1, 110))
        elif isinstance(cell, int | float) and np.isfinite(cell):
            sheet.write_number(row, place, float(cell))
    sheet.set_column(place, place, width)
