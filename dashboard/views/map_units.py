"""The plots, lines or sites on a map, coloured by their counts."""

from typing import Any

import numpy as np
import shapely
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, GlyphRenderer, LinearColorMapper
from bokeh.plotting import figure

from dashboard.views import downsampling, palettes, theme
from dashboard.views.map_frame import MapFrame, outlines, paths
from estimators.contract.pictures import Ground
from estimators.core.arrays import IntArray

_EMPTY = "#8fa3b3"


def dimension(ground: Ground) -> int:
    return int(shapely.get_dimensions(ground.units.geometry.iloc[0]))


def is_downsampled(ground: Ground) -> bool:
    return len(ground.units) > downsampling.MOST_DRAWN


class MapUnits:
    def __init__(self) -> None:
        self.source = ColumnDataSource(name="map units")
        self._close_up = ColumnDataSource(name="map close-up")
        self._colours = LinearColorMapper(theme.palette(palettes.WARM), low=1, low_color=_EMPTY)
        self._ground: Any = None
        self._drawn = np.arange(0)

    def selected(self) -> list[int]:
        places = self.source.selected.indices
        return [int(self._drawn[place]) for place in places if place < len(self._drawn)]

    def show(self, ground: Ground, frame: MapFrame) -> None:
        if ground is not self._ground:
            self.source.selected.indices = []
        self._ground, self._shapes = ground, frame.shapes(ground.units)
        self._drawn = downsampling.sample_indices(ground.units["count"])
        self._hidden = downsampling.Hidden(self._shapes, self._drawn)
        self.source.data = self._columns(self._drawn)
        self._close_up.data = self._columns(self._drawn[:0])
        self._colours.high = max(int(ground.units["count"].max()), 2)

    def keys(self) -> tuple[str, str]:
        """The ramp of the counts, and the entries for the legend."""
        ground = self._ground
        title = f"{ground.counted} in a {ground.noun}"
        entries = theme.symbol_key(_EMPTY, "●━■"[dimension(ground)], f"empty {ground.noun}")
        if is_downsampled(ground):
            entries += f"<span>{downsampling.MOST_DRAWN:,} of {len(ground.units):,} are drawn: zoom in</span>"
        return theme.ramp(theme.palette(palettes.WARM), 1, self._colours.high, title, 1), entries

    def add_to(self, canvas: figure, ground: Ground) -> tuple[GlyphRenderer, list[GlyphRenderer]]:
        """The units that can be selected, and any that come only with a close view."""
        close_up = []
        if is_downsampled(ground):
            close_up = [self._glyph(canvas, self._close_up, ground)]
            canvas.on_event(RangesUpdate, self._follow_view)
        units = self._glyph(canvas, self.source, ground)
        units.nonselection_glyph = None
        units.selection_glyph = units.glyph.clone(
            line_color=palettes.SELECTED, line_width=3, line_alpha=1
        )
        return units, close_up

    def _follow_view(self, view: Any) -> None:
        self._close_up.data = self._columns(self._hidden.within(view.x0, view.y0, view.x1, view.y1))

    def _columns(self, places: IntArray) -> dict[str, Any]:
        shapes, units, dim = self._shapes[places], self._ground.units, dimension(self._ground)
        counts = units["count"].to_numpy(dtype=np.int32)[places]
        if dim == 0:
            corners = dict(
                zip(("xs", "ys"), shapely.get_coordinates(shapes).T.tolist(), strict=True)
            )
        else:
            corners = outlines(shapes) if dim == 2 else paths(shapes)
        return {
            **corners,
            "count": counts,
            "alpha": np.where(counts > 0, 1, 0.4 if dim == 2 else 0.9).astype(np.float32),
            "row": [str(label) for label in units.index[places]],
        }

    def _glyph(self, canvas: figure, source: ColumnDataSource, ground: Ground) -> GlyphRenderer:
        # Plots can be 3 px wide: an outline would hide their colour, and fading would hide them.
        colour: dict[str, Any] = {"field": "count", "transform": self._colours}
        common = {"source": source, "alpha": "alpha"}
        if dimension(ground) == 0:
            return canvas.scatter(
                "xs", "ys", fill_color=colour, line_color="white", line_width=0.6, size=6, **common
            )
        if dimension(ground) == 1:
            return canvas.multi_line("xs", "ys", line_color=colour, line_width=1.6, **common)
        # So many polygons are each under a pixel, and only an outline in their own colour shows them.
        edge = colour if is_downsampled(ground) else None
        return canvas.patches("xs", "ys", fill_color=colour, line_color=edge, **common)
