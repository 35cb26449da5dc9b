"""Land: where the mesh stops, and no animal is counted."""

from dataclasses import replace

import numpy as np
import shapely

from estimators.io.alignment import placed
from estimators.io.layer import Layer, as_polygons, located
from estimators.io.table import Table
from estimators.spatial.projection import Plane, transformed


def read_land(
    table: Table, plane: Plane, region: shapely.Geometry, lines: Layer
) -> shapely.Geometry:
    layer = as_polygons(located(table))
    if layer.crs and layer.crs.is_geographic and plane.on_earth:
        # The far side of the world cannot be put on the survey's plane.
        around = region.convex_hull.buffer(region.convex_hull.length / 10).segmentize(
            region.length / 200
        )
        corners = transformed(shapely.get_coordinates(around), plane.crs, layer.crs)
        east = (corners[:, 0] - plane.central_longitude + 180) % 360 - 180 + plane.central_longitude
        south, north = corners[:, 1].min(), corners[:, 1].max()
        if np.isfinite(corners).all() and np.ptp(east) < 300:
            near = shapely.union_all(
                [
                    shapely.box(east.min() + turn, south, east.max() + turn, north)
                    for turn in (-360, 0, 360)
                ]
            )
            shapes = shapely.intersection(shapely.make_valid(layer.shapes), near)
            layer = replace(layer, shapes=shapes).only(shapely.area(shapes) > 0)
    if not len(layer.shapes):
        raise table.error("no land lies near the region. Check the file, or leave out `--coast`.")
    land = shapely.union_all(placed(layer, plane, None).shapes)
    if shapely.intersects(land, shapely.centroid(lines.shapes)).mean() > 0.5:
        raise table.error(
            "most lines lie in these polygons. `--coast` takes the land, not the sea."
        )
    return land
