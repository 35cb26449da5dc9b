"""GeoTIFF files, read as a table of their cells' centres."""

from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError
from estimators.core.formatting import percent
from estimators.core.overlapping import NO_WARNINGS
from estimators.core.results import Check
from estimators.io.formats import sidecars
from estimators.io.table import Table

SUFFIXES = (".tif", ".tiff")
_NO_DATA_CODES = (255, 65535, -128, -999, -9999, -32768)
_MOST_CELLS = 250_000
_MOST_BANDS = 200
_MOST_STORED = 2e9


def read_raster(path: Path) -> Table:
    """One column a band, named as the band is, or else after the file. Cells without data are left out."""
    import rasterio  # Slow to load, and few surveys need it.

    settings = sidecars.settings_of(path)
    try:
        # GDAL must not look for files beside this one, which could name others.
        alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO")
        with (
            NO_WARNINGS,
            alone,
            rasterio.MemoryFile(path.read_bytes() or b"empty") as memory,
            memory.open(driver="GTiff") as raster,
        ):
            embedded = None if raster.transform.is_identity else raster.transform[:6]
            if not (transform := settings.transform or embedded or settings.world_transform):
                raise InputError(f"{path.name}: the image has no position. Export it as a GeoTIFF.")
            if (
                raster.count > _MOST_BANDS
                or raster.count * raster.width * raster.height > _MOST_STORED
            ):
                raise InputError(f"{path.name} is too large. Crop it, or keep fewer bands.")
            step = max(1, int(np.ceil(np.sqrt(raster.width * raster.height / _MOST_CELLS))))
            shape = -(-raster.height // step), -(-raster.width // step)
            kept = [kind != rasterio.enums.ColorInterp.alpha for kind in raster.colorinterp]
            bands = _values(raster, shape, settings)[kept]
            row, column = np.nonzero(np.isfinite(bands).any(axis=0))
            a, b, c, d, e, f = transform
            across, down = (
                (column + 0.5) * raster.width / shape[1],
                (row + 0.5) * raster.height / shape[0],
            )
            crs = pyproj.CRS.from_wkt(settings.crs) if settings.crs else None
            crs = crs or (raster.crs and raster.crs.to_wkt())
            described = [
                settings.descriptions.get(band, name)
                for band, name in compress(enumerate(raster.descriptions, 1), kept)
            ]
            thinned = raster.width * raster.height / (shape[0] * shape[1])
    except (rasterio.errors.RasterioError, pyproj.exceptions.CRSError):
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
    notes = (f"{path.name}: one cell in {step} is read each way.",) if step > 1 else ()
    table = Table(frame.set_axis(range(1, len(frame) + 1)), path.name, notes, thinned=thinned)
    return table.with_warnings(*_undeclared_no_data(bands[:, row, column], path.name))


def _undeclared_no_data(bands: FloatArray, name: str) -> Iterator[Check]:
    """A customary code that fills many cells of every band, far from all other values."""
    for code in _NO_DATA_CODES:
        if (coded := (bands == code).all(axis=0)).any() and not coded.all():
            others = bands[:, ~coded]
            if coded.mean() > 0.02 and np.nanmin(np.abs(others - code)) > abs(code) / 2:
                yield Check(
                    "no-data-undeclared",
                    f"{name}: {percent(coded.mean(), 2)} of its cells hold {code}, which looks like a "
                    "code for no data, but is taken as a value.",
                    "If it is, set it as the no-data value in a GIS.",
                )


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


def _values(raster: Any, shape: tuple[int, int], settings: sidecars.Settings) -> FloatArray:
    """Each band in its own unit, with NaN where it has no data."""
    stored = _cells(raster, shape)
    bands = np.ma.filled(stored.astype(float), np.nan)
    for place, band in enumerate(bands):
        declared = settings.numbers.get(place + 1, {})
        if "NoDataValue" in declared:
            # It is written in decimals, and may be stored in single precision.
            tolerance = 1e-6 if stored.dtype.kind == "f" else 0
            band[np.isclose(band, declared["NoDataValue"], rtol=tolerance, atol=0)] = np.nan
        band *= declared.get("Scale", raster.scales[place])
        band += declared.get("Offset", raster.offsets[place])
    return bands
