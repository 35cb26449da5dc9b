"""Maps on the Earth, as GeoViews elements in Web Mercator, which tiles need."""

from typing import Any

import cartopy.crs as ccrs
import geopandas as gpd
import geoviews as gv
import holoviews as hv
import numpy as np
import shapely
from bokeh.models import Plot

from dashboard.charts.backends import BACKENDS, styled
from dashboard.patches import plate_carree
from dashboard.views import base_maps
from dashboard.views.map_frame import EARTH_RADIUS, MapFrame, write_degrees

_GEOGRAPHIC = {
    hv.Points: gv.Points, hv.Scatter: gv.Points, hv.Labels: gv.Labels, hv.Path: gv.Path,
    hv.Contours: gv.Contours, hv.Polygons: gv.Polygons, hv.Rectangles: gv.Rectangles,
    hv.Segments: gv.Segments, hv.Image: gv.Image, hv.QuadMesh: gv.QuadMesh, hv.Text: gv.Text,
    hv.Curve: gv.Path,
}  # fmt: skip
_WORLD = shapely.box(-180, -90, 360, 90)


class Overlay(hv.Overlay):
    """A map that gives a coordinate system to plain HoloViews elements that are laid on it.

    HoloViews would take their coordinates for Web Mercator, and draw them far from the survey.
    It finds options by the name of a class, so this one keeps its parent's.
    """

    systems: tuple[tuple[ccrs.CRS, shapely.Geometry], ...] = ()
    """Degrees, the files' and the survey's, each with the region's surroundings in it."""

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, hv.Element | hv.Overlay | hv.NdOverlay):
            other = other.map(self._located, hv.Element)
        product = super().__mul__(other)
        return self._like_this(product.values()) if type(product) is hv.Overlay else product

    def clone(self, *args: Any, **overrides: Any) -> Any:
        copy = super().clone(*args, **overrides)
        if isinstance(copy, Overlay):
            copy.systems = self.systems
        return copy

    def _like_this(self, elements: list[hv.Element]) -> "Overlay":
        made = Overlay(elements)
        made.systems = self.systems
        return made

    def _located(self, element: hv.Element) -> hv.Element:
        if type(element) in _GEOGRAPHIC and (isinstance(element, hv.Text) or len(element)):
            (west, east), (south, north) = element.range(0), element.range(1)
            extent = shapely.multipoints([[west, south], [east, north]]).envelope
            for crs, surroundings in self.systems:
                possible = _WORLD.covers(extent) or not isinstance(crs, ccrs.PlateCarree)
                if possible and surroundings.intersects(extent):
                    return _geographic(element, crs)
        return element


plate_carree.install()
for registry in (hv.Store.registry[backend] for backend in BACKENDS):
    registry[Overlay] = registry[hv.Overlay]


def on_earth(
    elements: list[hv.Element],
    region: gpd.GeoSeries,
    frame: MapFrame,
    base_map: base_maps.BaseMap | None,
    source_crs: Any,
) -> Overlay:
    """From elements in the Web Mercator of `frame`. `source_crs` is that of the user's files."""
    crs = _mercator(frame.shapes(region))
    placed = [_geographic(element, crs) for element in elements]
    hooks = placed[0].opts.get("plot", backend="bokeh").kwargs["hooks"]
    if base_map:
        tiles = gv.WMTS(base_map.url).opts(
            backend="bokeh", max_zoom=base_map.max_zoom,
            hooks=[lambda plot, _: _dress_tiles(plot.state, base_map)],
        )  # fmt: skip
        placed.append(tiles)
    hooks = [*hooks, lambda plot, _: write_degrees(plot.state)]
    styled(placed[0], {"hooks": hooks}, {"hooks": [_write_graticule]}, projection=crs)
    made = Overlay(placed)
    planes = [region]
    if source_crs and source_crs.is_projected and source_crs != region.crs:
        planes.insert(0, region.to_crs(source_crs))
    made.systems = (
        *((ccrs.PlateCarree(), _surroundings(part)) for part in _in_degrees(region)),
        *((_projection(each), _surroundings(each.iloc[0])) for each in planes),
    )
    return made


def _geographic(element: hv.Element, crs: ccrs.CRS) -> hv.Element:
    kind = _GEOGRAPHIC[type(element)]
    if isinstance(element, hv.Text):
        made = kind(*element.data, label=element.label, crs=crs)
    elif isinstance(element, hv.Scatter | hv.Curve):
        dimensions, table = element.dimensions(), element.columns()
        data = [table] if kind is gv.Path else table
        made = kind(data, dimensions[:2], dimensions[2:], label=element.label, crs=crs)
    else:
        return element.clone(new_type=kind, crs=crs)
    for backend in BACKENDS:
        hv.Store.transfer_options(element, made, backend)
    return made


def _write_graticule(plot: Any, element: hv.Element) -> None:
    small = {"size": "small"}
    plot.handles["axis"].gridlines(
        draw_labels=["bottom", "left"], linewidth=0, xlabel_style=small, ylabel_style=small
    )


def _dress_tiles(plot: Plot, base_map: base_maps.BaseMap) -> None:
    plot.renderers[-1].tile_source.attribution = base_map.attribution
    base_maps.report_failure(plot, base_map)


def _mercator(region: Any) -> ccrs.Mercator:
    """Over the 180th meridian, one with the same coordinates that runs on past the edge of the world."""
    west, _, east, _ = shapely.total_bounds(region)
    edge = np.pi * EARTH_RADIUS
    if -edge < west and east < edge:
        return ccrs.GOOGLE_MERCATOR
    side = np.sign(west + east)
    return ccrs.Mercator(180 * side, -85, 85, ccrs.GOOGLE_MERCATOR.globe, false_easting=side * edge)


def _projection(region: gpd.GeoSeries) -> ccrs.Projection:
    """Cartopy cuts off whatever lies outside a projection's bounds."""
    projection = ccrs.Projection(region.crs)
    west, south, east, north = _surroundings(region.iloc[0]).bounds
    projection.bounds = west, east, south, north
    projection.threshold = (east - west) / 100
    return projection


def _in_degrees(region: gpd.GeoSeries) -> list[shapely.Geometry]:
    """The region's corners west and east of Greenwich."""
    corners = region.to_crs(4326).get_coordinates().to_numpy()
    halves = corners[corners[:, 0] < 0], corners[corners[:, 0] >= 0]
    return [shapely.multipoints(half) for half in halves if len(half)]


def _surroundings(shape: shapely.Geometry) -> shapely.Geometry:
    west, south, east, north = shape.bounds
    margin = 2 * max(east - west, north - south)
    return shapely.box(west - margin, south - margin, east + margin, north + margin)
