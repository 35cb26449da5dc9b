"""Writing results. A file appears whole or not at all."""

import json
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from estimators.errors import InputError
from estimators.spatial.projection import Plane


def csv_bytes(table: pd.DataFrame) -> bytes:
    return (
        pd.DataFrame(table).drop(columns="geometry", errors="ignore").to_csv(index=False).encode()
    )


def geopackage_bytes(layers: Mapping[str, gpd.GeoDataFrame]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="wildtally-") as folder, warnings.catch_warnings():
        # A layer on a plain grid has no coordinate system, and that is no fault.
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder) / "layers.gpkg"
        for name, layer in layers.items():
            layer.to_file(path, layer=name, driver="GPKG", index=False)
        return path.read_bytes()


def result_files(
    result: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], plane: Plane
) -> dict[str, bytes]:
    """An estimate as JSON, its tables as CSV, and those with shapes as layers in the user's system."""
    files = {"estimate.json": json.dumps(result, indent=2, allow_nan=False).encode()}
    layers = {}
    for name, table in tables.items():
        table = table.reset_index(names="row")
        if isinstance(table, gpd.GeoDataFrame) and len(table):
            centres = plane.to_source(
                shapely.get_coordinates(shapely.centroid(table.geometry.values))
            )
            shapes = shapely.transform(table.geometry.to_numpy(), plane.to_source)
            layers[name] = table.set_geometry(gpd.GeoSeries(shapes, crs=plane.source_crs))
            table = table.assign(x=centres[:, 0], y=centres[:, 1])
        files[f"{name}.csv"] = csv_bytes(table)
    return files | ({"layers.gpkg": geopackage_bytes(layers)} if layers else {})


def write_files(folder: Path, files: Mapping[str, bytes], inputs: Iterable[str] = ()) -> list[Path]:
    """Write files into a folder, unless one of them would replace an input."""
    paths = [folder / name for name in files]
    sources = {
        Path(name).resolve() for source in inputs for name in (source, source.rpartition(":")[0])
    }
    for path in paths:
        if path.resolve() in sources:
            raise InputError(f"{path} is one of the inputs. Give `--out` another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in zip(paths, files.values(), strict=True):
            partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
            try:
                partial.write_bytes(content)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: files cannot be written there ({error.strerror}).") from None
    return paths
