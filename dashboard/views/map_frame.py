"""The coordinates in which a map is drawn, and its empty canvas."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from bokeh.models import CustomJSTickFormatter, MercatorTicker, Plot, WheelZoomTool
from bokeh.plotting import figure

from dashboard.views import palettes, theme
from estimators.contract.pictures import Chart
from estimators.core.arrays import FloatArray
from estimators.spatial.projection import LONGITUDE_LATITUDE, transformed
from estimators.spatial.quadrature import polygon_parts

EARTH_RADIUS = 6_378_137
_DEGREES = {
    "lon": "((tick / radius * 180 / Math.PI + 540) % 360) - 180",
    "lat": "Math.atan(Math.sinh(tick / radius)) * 180 / Math.PI",
}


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
            east = EARTH_RADIUS * np.radians(centre)
            return cls(
                f"+proj=webmerc +datum=WGS84 +lon_0={centre} +x_0={east}", np.zeros(2), 1, "", 1
            )
        scale = region.crs.axis_info[0].unit_conversion_factor / 1000 if region.crs else 1.0
        corner, opposite = region.total_bounds.reshape(2, 2)
        decimals = 5 - int(np.log10((opposite - corner).max() * scale))
        return cls(None, corner, scale, "km" if region.crs else "units", decimals)

    @classmethod
    def as_given(cls, region: gpd.GeoSeries) -> "MapFrame":
        """The survey's own plane and unit."""
        unit = region.crs.axis_info[0].unit_name if region.crs else "units"
        return cls(None, np.zeros(2), 1, {"metre": "m"}.get(unit, unit), 9)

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

    def axes(self, name: str) -> Chart:
        if self.crs:
            return Chart(name, "Longitude (°)", "Latitude (°)", axes="map")
        return Chart(name, f"East ({self.unit})", f"North ({self.unit})", axes="map")

    def canvas(self, name: str, tools: list[Any]) -> figure:
        made = theme.chart(self.axes(name), toolbar_location="right")
        theme.label(made, self.axes(name))
        add_map_tools(made, tools)
        if self.crs:
            write_degrees(made)
        return made


def add_map_tools(plot: Plot, tools: list[Any]) -> None:
    zoom = WheelZoomTool(zoom_on_axis=False)
    plot.toolbar.update(tools=[*tools, zoom], active_scroll=zoom)
    plot.background_fill_color = palettes.LAND


def write_degrees(plot: Plot) -> None:
    """On axes in Web Mercator. Bokeh's own formatter stops at the 180th meridian."""
    for axis, dimension in ((plot.xaxis, "lon"), (plot.yaxis, "lat")):
        axis.ticker = MercatorTicker(dimension=dimension, desired_num_ticks=4)
        axis.formatter = CustomJSTickFormatter(
            args={"radius": EARTH_RADIUS},
            code=f"return String(Number(({_DEGREES[dimension]}).toFixed(5)))",
        )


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
