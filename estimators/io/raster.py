"""GeoTIFF files, read as a table of their cells' centres."""

import re
from itertools import compress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.errors import InputError
from estimators.io.table import Table
from estimators.overlapping import NO_WARNINGS

SUFFIXES = (".tif", ".tiff")
_MOST_CELLS = 250_000
_MOST_BANDS = 200
_MOST_STORED = 2e9


def read_raster(path: Path) -> Table:
    """One column a band, named as the band is, or else after the file. Cells without data are left out."""
    import rasterio  # Slow to load, and few surveys need it.

    _refuse_settings_beside(path)
    try:
        # GDAL must not look for files beside this one, which could name others.
        alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO")
        with (
            NO_WARNINGS,
            alone,
            rasterio.open(path, driver="GTiff") as raster,
        ):
            if raster.transform.is_identity:
                raise InputError(f"{path.name}: the image has no position. Export it as a GeoTIFF.")
            if (
                raster.count > _MOST_BANDS
                or raster.count * raster.width * raster.height > _MOST_STORED
            ):
                raise InputError(f"{path.name} is too large. Crop it, or keep fewer bands.")
            step = max(1, int(np.ceil(np.sqrt(raster.width * raster.height / _MOST_CELLS))))
            shape = -(-raster.height // step), -(-raster.width // step)
            bands = np.ma.filled(_cells(raster, shape).astype(float), np.nan)
            bands = (bands.T * raster.scales + raster.offsets).T
            kept = [kind != rasterio.enums.ColorInterp.alpha for kind in raster.colorinterp]
            bands = bands[kept]
            row, column = np.nonzero(np.isfinite(bands).any(axis=0))
            a, b, c, d, e, f = raster.transform[:6]
            across, down = (
                (column + 0.5) * raster.width / shape[1],
                (row + 0.5) * raster.height / shape[0],
            )
            crs, described = (
                raster.crs and raster.crs.to_wkt(),
                [*compress(raster.descriptions, kept)],
            )
            thinned = raster.width * raster.height / (shape[0] * shape[1])
    except rasterio.errors.RasterioError:
        raise InputError(
            f"{path.name}: this is not a readable GeoTIFF file. Export it again."
        ) from None
    names = [
        name or (path.stem if len(bands) == 1 else f"{path.stem}_{place}")
        for place, name in enumerate(described, 1)
    ]
    if len(set(names)) < len(names):
        names = [
            f"{name}_{place}" if names.count(name) > 1 else name
            for place, name in enumerate(names, 1)
        ]
    frame = gpd.GeoDataFrame(
        dict(zip(names, bands[:, row, column], strict=True)),
        geometry=shapely.points(a * across + b * down + c, d * across + e * down + f),
        crs=crs or None,
    )
    notes = (f"{path.name}: one cell in {step} is read each way.",) * (step > 1)
    return Table(frame.set_axis(range(1, len(frame) + 1)), path.name, notes, thinned=thinned)


def _cells(raster: Any, shape: tuple[int, int]) -> np.ma.MaskedArray:
    """GDAL would thin from the overviews, whose averages blend categories and widen the outline."""
    if shape == raster.shape:
        return raster.read(masked=True)
    rows, columns = (
        ((np.arange(few) + 0.5) * many / few).astype(int)
        for few, many in zip(shape, raster.shape, strict=True)
    )
    lines = (raster.read(window=((row, row + 1), (0, raster.width)), masked=True) for row in rows)
    return np.ma.concatenate([line[..., columns] for line in lines], axis=1)


def _refuse_settings_beside(path: Path) -> None:
    """A GIS may keep them in a second file, which is not followed. Most hold only statistics."""
    beside = path.with_name(f"{path.name}.aux.xml")
    if beside.is_file() and re.search(
        rb"<(NoDataValue|GeoTransform|Scale|Offset)\b", beside.read_bytes()
    ):
        raise InputError(
            f"{path.name} has its no-data value, scale or position in {beside.name}, which is not read. "
            "Export it as one GeoTIFF."
        )
