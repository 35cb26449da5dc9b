"""Parquet and GeoParquet files."""

from pathlib import Path

import geopandas as gpd

from estimators.core.errors import InputError
from estimators.core.overlapping import NO_WARNINGS
from estimators.io import limits
from estimators.io.table import Table, stored_table

SUFFIXES = (".parquet", ".geoparquet", ".pq")
_EXPANSION = 5
"""A file of numbers at the limit may unpack to this many times its size."""


def read_parquet(path: Path) -> list[Table]:
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as file, NO_WARNINGS:
            about = pq.read_metadata(file)
            limits.require_rows(path.name, about.num_rows)
            unpacked = sum(about.row_group(g).total_byte_size for g in range(about.num_row_groups))
            limits.require_size(f"{path.name}, unpacked,", unpacked)
            if about.num_rows * about.num_columns * 8 > _EXPANSION * limits.most_bytes():
                raise InputError(f"{path.name} has too many cells. Remove the columns not needed.")
            if b"geo" in (about.metadata or {}):
                frame = gpd.read_parquet(file)
            else:
                (table := pq.read_table(file)).validate(full=True)
                frame = table.to_pandas()
            return [stored_table(frame.reset_index(drop=not any(frame.index.names)), path.name)]
    except InputError:
        raise
    # Damaged metadata can raise almost anything.
    except Exception:
        raise InputError(
            f"{path.name}: this is not a readable Parquet file. It may be damaged: export it again."
        ) from None
