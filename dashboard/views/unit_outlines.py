"""Management units on a map, and the corners of one that is being drawn."""

from collections.abc import Callable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, MultiLine, Patch, Scatter, Text
from bokeh.plotting import figure

from dashboard.views import palettes, theme
from dashboard.views.map_frame import MapFrame, paths
from estimators.core.formatting import number

_MOST_LABELS = 30


class UnitOutlines:
    def __init__(self) -> None:
        self.on_click: Callable[[float, float], None] | None = None
        """Gets a point on the survey's plane."""
        self._lines, self._labels, self._draft = (
            ColumnDataSource(name=f"unit {part}") for part in ("lines", "labels", "draft")
        )
        self._units: pd.DataFrame | None = None
        self._canvas: figure | None = None

    def add_to(self, canvas: figure, frame: MapFrame, crs: object) -> None:
        """`crs` is that of the survey's plane."""
        self._canvas, self._frame, self._crs = canvas, frame, crs
        canvas.add_glyph(self._lines, MultiLine(line_color=palettes.INK, line_width=1.6))
        labels = Text(
            text_align="center", text_baseline="middle", text_font={"value": palettes.FONT},
            text_font_size="11px", text_color=palettes.INK, background_fill_color="white",
            background_fill_alpha=0.85, padding=2,
        )  # fmt: skip
        canvas.add_glyph(self._labels, labels)
        draft = {"fill_color": palettes.SELECTED, "line_color": palettes.SELECTED}
        canvas.add_glyph(self._draft, Patch(fill_alpha=0.15, line_width=2, **draft))
        canvas.add_glyph(self._draft, Scatter(size=6, **draft))
        canvas.on_event(Tap, self._clicked)
        self.show(self._units)
        self.show_draft(None)

    def show(self, units: pd.DataFrame | None) -> None:
        self._units, shapes, words = units, np.array([], dtype=object), []
        if self._canvas and units is not None and "geometry" in units:
            units = units[units["geometry"].notna()]
            shapes = self._placed(units["geometry"].to_numpy())
            words = [
                theme.plain_text(f"{u.name[:24]}: {number(u.total, 2)}") for u in units.itertuples()
            ]
        self._lines.data = paths(shapely.boundary(shapes))
        x, y = shapely.get_coordinates(shapely.point_on_surface(shapes[:_MOST_LABELS])).T.tolist()
        self._labels.data = {"x": x, "y": y, "text": words[:_MOST_LABELS]}

    def show_draft(self, corners: Sequence[tuple[float, float]] | None) -> None:
        if self._canvas:
            points = shapely.points(np.reshape(corners or (), (-1, 2)))
            x, y = shapely.get_coordinates(self._placed(points)).T.tolist()
            self._draft.data = {"x": x, "y": y}

    def _placed(self, shapes: np.ndarray) -> np.ndarray:
        return np.asarray(self._frame.shapes(gpd.GeoSeries(shapes, crs=self._crs)))

    def _clicked(self, event: Tap) -> None:
        if self.on_click and event.x is not None and event.y is not None:
            self.on_click(*self._frame.on_the_plane(event.x, event.y, self._crs))
