"""A fully mapped population, whose total is known."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from estimators.core.arrays import FloatArray
from estimators.core.errors import counted
from estimators.io.alignment import align
from estimators.io.counts import read_counts
from estimators.io.layer import as_polygons, located
from estimators.io.sources import Source, load
from estimators.spatial.projection import Plane

_SIZE_COLUMNS = ("count", "size", "group_size", "cluster_size", "number", "animals")
_MOST_ANIMALS = 5_000_000


@dataclass(frozen=True, eq=False)
class Census:
    region: shapely.Geometry
    animals: FloatArray
    """One row an animal, so a group's place is repeated."""
    plane: Plane
    about: str
    """What was read, in words."""

    @classmethod
    def read(
        cls, animals: Source, region: Source, count: str | None = None,
        x: str | None = None, y: str | None = None, crs: Any = None,
    ) -> "Census":  # fmt: skip
        """A `count` column holds the sizes of groups."""
        layer = located(load(animals, "animals"), x, y)
        table = layer.table
        if (odd := shapely.get_type_id(layer.shapes) != shapely.GeometryType.POINT).any():
            raise table.error(
                f"a mapped animal must be one point, and is not in {table.rows(odd)}."
            )
        if count is None:
            count = next(iter(table.matching(_SIZE_COLUMNS)), "none")
        sizes, source = np.ones(len(layer.shapes)), "one at each point"
        if count != "none":
            count = table.column(count, "--count")
            sizes, source = read_counts(table, count), f"from the column {count!r}"
            if (blank := np.isnan(sizes)).any():
                raise table.error(
                    f"{count!r} is blank in {table.rows(blank)}. Enter each group's size."
                )

        plane, layer, _, outline = align(layer, as_polygons(located(load(region, "region"))), crs)
        inside = shapely.intersects(outline, layer.shapes)
        if not 0 < (total := sizes[inside].sum()) <= _MOST_ANIMALS:
            raise table.error(
                f"the region holds {total:,.0f} of its animals, and must hold 1 to {_MOST_ANIMALS:,}."
            )
        about = f"{table.name} maps {counted(total, 'animal')} in the region ({source})."
        if not inside.all():
            about += f" Those outside it are left out ({table.rows(~inside)})."
        places = shapely.get_coordinates(layer.shapes[inside])
        return cls(outline, places.repeat(sizes[inside].astype(np.intp), axis=0), plane, about)
