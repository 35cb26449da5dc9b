"""GeoTIFF files, read as a table of their cells' centres."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from estimators.errors import InputError
from estimators.io.table import Table

SUFFIXES = (".tif", ".tiff")
_MOST_CELLS = 250_000
_MOST_BANDS = 200
_MOST_STORED = 2e9


def read_raster(path: Path) -> Table:
    """One column a band, named as the band is, or else after the file. Cells without data are left out."""
    import rasterio  # Slow to load, and few surveys need it.

    try:
        # GDAL must not look for files beside this one, which could name others.
        alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO")
        with (
            warnings.catch_warnings(action="ignore"),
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
            bands = (
                raster.read(out_shape=(raster.count, *shape), masked=True)
                .astype(float)
                .filled(np.nan)
            )
            bands = (bands.T * raster.scales + raster.offsets).T
            row, column = np.nonzero(np.isfinite(bands).any(axis=0))
            a, b, c, d, e, f = raster.transform[:6]
            across, down = (
                (column + 0.5) * raster.width / shape[1],
                (row + 0.5) * raster.height / shape[0],
            )
            crs, described = raster.crs and raster.crs.to_wkt(), raster.descriptions
    except rasterio.errors.RasterioError:
        raise InputError(
            f"{path.name}: this is not a readable GeoTIFF file. Export it again."
        ) from None
    names = [
        name or (path.stem if len(bands) == 1 else f"{path.stem}_{place}")
        for place, name in enumerate(described, 1)
    ]
    frame = gpd.GeoDataFrame(
        dict(zip(names, bands[:, row, column], strict=True)),
        geometry=shapely.points(a * across + b * down + c, d * across + e * down + f),
        crs=crs or None,
    )
    notes = (f"{path.name}: one cell in {step} is read each way.",) * (step > 1)
    return Table(frame.set_axis(range(1, len(frame) + 1)), path.name, notes)
