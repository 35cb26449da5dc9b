"""Writing results. A file appears whole or not at all."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd

from estimators.errors import InputError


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
