"""The map on which a region is drawn, round a survey that may not have one yet."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import shapely
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, PanTool, ResetTool

from dashboard.views import base_maps, palettes, theme
from dashboard.views.map_frame import MapFrame, outlines, paths
from estimators.analysis.outlining import Corners, Places
from estimators.core.errors import counted

_MOST_SHAPES = 5000
_ROOM = 0.3
"""Round the survey, as a share of its size, for a region that is larger."""


class RegionMap:
    def __init__(self) -> None:
        self.chart = theme.pane()
        self._shown: tuple[Places | None, str] = None, ""

    def show(
        self,
        places: Places | None,
        corners: Corners,
        background: str,
        on_click: Callable[[float, float], None],
    ) -> None:
        """`corners`, and the point that `on_click` gets, are on the plane of the places."""
        self._on_click = on_click
        if places is None:
            self._shown, self.chart.object = (None, ""), None
            return
        if self._shown != (places, background):
            self._shown = places, background
            self._draw(places, background)
        points = gpd.GeoSeries(shapely.points(np.reshape(corners, (-1, 2))), crs=places.plane.crs)
        x, y = shapely.get_coordinates(self._frame.shapes(points)).T.tolist()
        if (x, y) != (self._draft.data["x"], self._draft.data["y"]):
            self._draft.data = {"x": x, "y": y}

    def _draw(self, places: Places, background: str) -> None:
        crs = places.plane.crs
        on_tiles = places.plane.on_earth and background != "plain"
        extent = shapely.box(*shapely.total_bounds(places.shapes))
        room = extent.buffer(_ROOM * extent.length / 4 or 1, join_style="mitre").envelope
        frame = self._frame = MapFrame.for_region(gpd.GeoSeries([room], crs=crs), on_tiles)
        canvas = frame.canvas("region map", [PanTool(), ResetTool()])
        if base_map := base_maps.named(on_tiles and background, crs):
            base_maps.add_tiles(canvas, base_map)
        west, south, east, north = frame.shapes(gpd.GeoSeries([room], crs=crs))[0].bounds
        canvas.scatter([west, east], [south, north], alpha=0)

        some = places.shapes[:: 1 + len(places.shapes) // _MOST_SHAPES]
        shapes = frame.shapes(gpd.GeoSeries(some, crs=crs))
        dimensions = shapely.get_dimensions(shapes)
        canvas.patches(**outlines(shapes[dimensions == 2]), color=palettes.INK, fill_alpha=0.4)
        canvas.multi_line(**paths(shapes[dimensions == 1]), color=palettes.INK, line_width=1.5)
        x, y = shapely.get_coordinates(shapes[dimensions == 0]).T
        canvas.scatter(x, y, color=palettes.INK, line_color="white", size=6)

        self._draft = ColumnDataSource({"x": [], "y": []}, name="region draft")
        look = {"source": self._draft, "color": palettes.SELECTED}
        draft = canvas.patch("x", "y", **look, fill_alpha=0.15, line_width=2)
        dots = canvas.scatter("x", "y", **look, size=7)
        # A corner must not move the map under the next click.
        for axis in (canvas.x_range, canvas.y_range):
            axis.renderers = [each for each in canvas.renderers if each not in (draft, dots)]
        canvas.on_event(Tap, self._clicked)
        theme.describe(
            canvas,
            f"Map of the survey's {counted(len(places.shapes), 'row')}, on which to click the region's "
            "corners. They can also be typed.",
        )
        self.chart.object = canvas

    def _clicked(self, event: Tap) -> None:
        if (places := self._shown[0]) and event.x is not None and event.y is not None:
            self._on_click(*self._frame.on_the_plane(event.x, event.y, places.plane.crs))
