"""The coordinates in which a map is drawn, and its empty canvas."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from bokeh.models import MercatorTicker, MercatorTickFormatter, WheelZoomTool, WMTSTileSource
from bokeh.plotting import figure

from dashboard.views import theme
from estimators.core.arrays import FloatArray
from estimators.spatial.projection import LONGITUDE_LATITUDE, transformed
from estimators.spatial.quadrature import polygon_parts

_EARTH_RADIUS = 6_378_137
LAND = "#e9e6df"


@dataclass(frozen=True, eq=False)
class MapFrame:
    """Kilometres from the region's south-west corner, or Web Mercator under a base map."""

    crs: Any
    """None where the survey's own plane is used."""
    origin: FloatArray
    scale: float
    unit: str
    decimals: int

    @classmethod
    def for_region(cls, region: gpd.GeoSeries, base_map: bool = False) -> "MapFrame":
        if base_map:
            # Centred on the region and shifted back, so that it runs on past the 180th meridian.
            centre = region.representative_point().to_crs(LONGITUDE_LATITUDE).x.iloc[0]
            east = _EARTH_RADIUS * np.radians(centre)
            return cls(
                f"+proj=webmerc +datum=WGS84 +lon_0={centre} +x_0={east}", np.zeros(2), 1, "", 1
            )
        scale = region.crs.axis_info[0].unit_conversion_factor / 1000 if region.crs else 1.0
        corner, opposite = region.total_bounds.reshape(2, 2)
        decimals = 5 - int(np.log10((opposite - corner).max() * scale))
        return cls(None, corner, scale, "km" if region.crs else "units", decimals)

    def placed(self, points: FloatArray) -> FloatArray:
        """Points in `crs`, on the canvas."""
        return np.asarray(((points - self.origin) * self.scale).round(self.decimals))

    def on_the_plane(self, x: float, y: float, crs: Any) -> tuple[float, float]:
        """A point of the canvas, in the survey's `crs`."""
        point = np.array([[x, y]]) / self.scale + self.origin
        east, north = transformed(point, self.crs, crs)[0] if self.crs else point[0]
        return float(east), float(north)

    def shapes(self, layer: gpd.GeoSeries | gpd.GeoDataFrame) -> Any:
        geometry = (layer.to_crs(self.crs) if self.crs else layer).geometry.to_numpy()
        return shapely.transform(geometry, self.placed)

    def canvas(self, tools: str) -> figure:
        labels = (
            ("Longitude (°)", "Latitude (°)")
            if self.crs
            else (f"{way} ({self.unit})" for way in ("East", "North"))
        )
        made = theme.chart(*labels, tools=tools, toolbar_location="right", match_aspect=True)
        zoom = WheelZoomTool(zoom_on_axis=False)
        made.add_tools(zoom)
        made.toolbar.active_scroll = zoom
        made.grid.visible = False
        made.background_fill_color = LAND
        for extent in (made.x_range, made.y_range):
            extent.range_padding = 0.05
        if self.crs:
            made.add_tile(_tiles())
            for axis, dimension in ((made.xaxis, "lon"), (made.yaxis, "lat")):
                axis.ticker = MercatorTicker(dimension=dimension)
                axis.formatter = MercatorTickFormatter(dimension=dimension)
        return made


def outlines(shapes: Any) -> dict[str, list[list[float]]]:
    """Each shape's outer ring for Bokeh's `patches`. Plain lists travel far faster than small arrays."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    corners, part = shapely.get_coordinates(shapely.get_exterior_ring(parts), return_index=True)
    ends = np.bincount(part, minlength=len(parts)).cumsum().tolist()
    columns: dict[str, list[list[float]]] = {}
    for name, values in zip(("xs", "ys"), corners.T.tolist(), strict=True):
        rings: list[list[float]] = [[] for _ in shapes]
        for shape, start, end in zip(owner.tolist(), [0, *ends], ends, strict=False):
            if rings[shape]:
                rings[shape].append(np.nan)
            rings[shape] += values[start : end - 1]
        columns[name] = rings
    return columns


def paths(shapes: Any) -> dict[str, list[list[float]]]:
    """Lines or outlines for Bokeh's `multi_line`, with a gap between the parts of one shape."""
    columns: dict[str, list[list[float]]] = {"xs": [], "ys": []}
    for shape in shapes:
        corners, part = shapely.get_coordinates(shapely.get_parts(shape), return_index=True)
        corners = np.insert(corners, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0)
        for name, values in zip(columns, corners.T.tolist(), strict=True):
            columns[name].append(values)
    return columns


def with_holes(shape: shapely.Geometry) -> dict[str, list[Any]]:
    """One shape for Bokeh's `multi_polygons`."""
    parts = [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(p)]
        for p in polygon_parts(shape)
    ]
    return {
        name: [[[ring[:, axis].tolist() for ring in part] for part in parts]]
        for axis, name in enumerate(("xs", "ys"))
    }


def _tiles() -> WMTSTileSource:
    # GeoViews is slow to load, and only a base map needs it.
    from geoviews import tile_sources

    return WMTSTileSource(url=tile_sources.OSM.data, attribution="© OpenStreetMap contributors")
