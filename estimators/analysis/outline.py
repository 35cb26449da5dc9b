"""A region that was made on the page. It has no file, so the analysis holds it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from estimators.core.errors import InputError

if TYPE_CHECKING:
    from estimators.io.table import Table

ROLE = "region"


@dataclass(frozen=True)
class Outline:
    wkt: str
    """In the survey's own coordinates."""
    crs: str | None = None
    """A code such as EPSG:4326. Without one, it takes the survey's system."""
    drawn: bool = True
    """If not, it is the convex hull of the survey."""

    @property
    def name(self) -> str:
        return "the drawn region" if self.drawn else "the survey's own outline"

    @property
    def caveat(self) -> str:
        if self.drawn:
            return "The region was drawn by hand on the map, and the total is for all that it encloses."
        return (
            "The region was drawn round the survey itself. The total leaves out all ground beyond the "
            "outermost places searched, and takes all ground between them as habitat."
        )

    @cached_property
    def table(self) -> Table:
        # A command's help must not wait for these.
        import geopandas as gpd
        import shapely

        from estimators.io.table import stored_table
        from estimators.spatial.projection import parse_crs

        shape = shapely.from_wkt(self.wkt, on_invalid="ignore")
        if shape is None or not shape.area > 0:
            raise InputError("The outline's `wkt` must be a polygon in well-known text.")
        frame = gpd.GeoDataFrame(geometry=[shape], crs=self.crs and parse_crs(self.crs))
        return stored_table(frame, self.name).noting(self.caveat)
