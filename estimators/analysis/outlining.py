"""Where a survey's plots or lines lie before it has a region, and the outlines made round them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from estimators.analysis.outline import Outline
from estimators.core.arrays import ShapeArray
from estimators.core.errors import InputError
from estimators.io.alignment import alone
from estimators.io.ends import end_columns, lines_between
from estimators.io.layer import Layer, located_like
from estimators.io.output.export import csv_bytes
from estimators.io.table import Table
from estimators.spatial.projection import LONGITUDE_LATITUDE, Plane, transformed

Corners = Sequence[tuple[float, float]]
_MARGINS = (0.5, 0.1, 0.001)
"""Round points, lines and polygons, as shares of their spacing. A point or a line stands for some ground."""


def positions_of(table: Table, x: str | None, y: str | None) -> Layer | None:
    """None if the rows have no positions that can be read."""
    try:
        ends = None if x and table.matching([x]) else end_columns(table)
        return lines_between(table, ends) if ends else located_like(table, x, y)
    except InputError:
        return None


@dataclass(frozen=True, eq=False)
class Places:
    plane: Plane
    shapes: ShapeArray
    crs: str | None
    """The code of the outlines' system. None leaves them to take the survey's."""

    @classmethod
    def of_table(cls, table: Table, x: str | None, y: str | None, crs: Any) -> "Places | None":
        if (layer := positions_of(table, x, y)) is None:
            return None
        layer = layer.only(~shapely.is_missing(layer.shapes))
        try:
            plane, placed = alone(layer, None if layer.crs and layer.place_columns else crs)
        except InputError:
            return None
        source = plane.source_crs
        is_own = source and (not crs or source == layer.crs)
        code = source.to_authority(min_confidence=100) if source and is_own else None
        return cls(plane, placed.shapes, ":".join(code) if code else None)

    @cached_property
    def hull(self) -> Outline | None:
        """The convex hull. None if the places lie along one line."""
        corners = shapely.get_coordinates(self.shapes)
        hull = shapely.multipoints(corners).convex_hull
        if not hull.area > 1e-9 * hull.length**2:
            return None
        centres = np.unique(shapely.get_coordinates(shapely.centroid(self.shapes)), axis=0)
        gaps = KDTree(centres).query(centres[:5000], k=[2])[0]
        spacing = np.median(gaps) if len(centres) > 1 else 0
        margin = spacing * _MARGINS[shapely.get_dimensions(self.shapes).max()]
        return self._outline(hull.buffer(margin, join_style="mitre", mitre_limit=1.5), drawn=False)

    def drawn(self, corners: Corners) -> Outline:
        """From corners on the plane, in order."""
        if fault := self.fault(corners):
            raise InputError(fault)
        return self._outline(polygon_of(corners), drawn=True)

    def fault(self, corners: Corners) -> str:
        shape = polygon_of(corners)
        if shape.is_empty:
            return "A region needs three corners or more."
        if not shape.is_valid:
            return (
                "This outline crosses itself, or encloses nothing. Undo the last corners, and go once "
                "round the edge."
            )
        if not self.met_by(corners):
            return (
                "This outline holds none of the survey. Start again, and draw it round the survey."
            )
        return ""

    def met_by(self, corners: Corners) -> int:
        shape = polygon_of(corners)
        shapely.prepare(shape)
        return int(shapely.intersects(shape, self.shapes).sum())

    def _outline(self, shape: shapely.Geometry, drawn: bool) -> Outline:
        plane = self.plane
        if plane.reprojected:
            # An edge that is straight on the map is a curve in degrees.
            longest = max(20_000, shape.length / 200)
            shape = shapely.segmentize(shape, longest)
        placed = shapely.transform(shape, lambda points: plane.carried(points, plane.source_crs))
        if not np.isfinite(placed.length):
            raise InputError("This outline reaches off the Earth. Start again, nearer the survey.")
        decimals = 6 - int(np.floor(np.log10(placed.length)))
        return Outline(shapely.to_wkt(placed, max(decimals, 0)), self.crs, drawn)


def polygon_of(corners: Corners) -> shapely.Polygon:
    distinct = list(dict.fromkeys(corners))
    return shapely.Polygon(distinct if len(distinct) > 2 else None)


def outline_file(outline: Outline, plane: Plane) -> tuple[str, bytes]:
    """A name and contents that can be given as the region: GeoJSON, or off the Earth its corners."""
    corners = shapely.get_coordinates(outline.table.frame.geometry.iloc[0])
    if not plane.on_earth:
        return "drawn-region.csv", csv_bytes(pd.DataFrame(corners[:-1], columns=["x", "y"]))
    polygon = shapely.Polygon(
        transformed(corners, outline.crs or plane.source_crs, LONGITUDE_LATITUDE)
    )
    geometry = shapely.geometry.mapping(shapely.geometry.polygon.orient(polygon))
    feature = {"type": "Feature", "properties": {"name": outline.name}, "geometry": geometry}
    collection = {"type": "FeatureCollection", "features": [feature]}
    return "drawn-region.geojson", json.dumps(collection).encode()
