"""The plots, lines or sites on a map, coloured by their counts."""

from typing import Any

import numpy as np
import shapely
from bokeh.events import RangesUpdate
from bokeh.models import (
    ColumnDataSource,
    GlyphRenderer,
    LinearColorMapper,
    MultiLine,
    Patches,
    Scatter,
)
from bokeh.plotting import figure

from dashboard.views import downsampling, palettes, shared_selection, theme
from dashboard.views.map_frame import MapFrame, outlines, paths
from estimators.contract.pictures import Ground
from estimators.core.arrays import IntArray

_PATHS = {"xs": "path_xs", "ys": "path_ys"}


def dimension(ground: Ground) -> int:
    return int(shapely.get_dimensions(ground.units.geometry.iloc[0]))


def is_downsampled(ground: Ground) -> bool:
    return len(ground.units) > downsampling.MOST_DRAWN


class MapUnits:
    def __init__(self) -> None:
        self.source = ColumnDataSource(name="map units")
        self._close_up = ColumnDataSource(name="map close-up")
        self._colours = LinearColorMapper(
            theme.palette(palettes.WARM), low=1, low_color=palettes.EMPTY
        )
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
        shared_selection.identify(self.source, self.source.data["row"], self.source.data["count"])
        self._close_up.data = self._columns(self._drawn[:0])
        self._colours.high = max(int(ground.units["count"].max()), 2)

    def keys(self) -> tuple[str, str]:
        """The ramp of the counts, and the entries for the legend."""
        ground = self._ground
        where = "at" if ground.noun in ("point", "camera") or dimension(ground) == 0 else "in"
        title = f"{ground.counted} {where} a {ground.noun}"
        empty = ground.empty or f"empty {ground.noun}"
        entries = theme.symbol_key(palettes.EMPTY, "●━■"[dimension(ground)], empty)
        if is_downsampled(ground):
            entries += f"<span>{downsampling.MOST_DRAWN:,} of {len(ground.units):,} are drawn: zoom in</span>"
        return theme.ramp(theme.palette(palettes.WARM), 1, self._colours.high, title, 1), entries

    def add_to(self, canvas: figure, ground: Ground) -> tuple[GlyphRenderer, list[GlyphRenderer]]:
        """The units that can be selected, and any that come only with a close view."""
        close_up = []
        if is_downsampled(ground):
            close_up = [canvas.add_glyph(self._close_up, self._glyph(ground))]
            canvas.on_event(RangesUpdate, self._follow_view)
        selected = {"line_color": palettes.SELECTED, "line_width": 3, "line_alpha": 1}
        units = canvas.add_glyph(
            self.source, self._glyph(ground),
            selection_glyph=self._glyph(ground, **selected), nonselection_glyph=None,
        )  # fmt: skip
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
            # A browser may still be building the last survey's map of lines, on this same source.
            corners |= {name: [[]] * len(shapes) for name in _PATHS.values()}
        elif dim == 1:
            corners = {_PATHS[name]: values for name, values in paths(shapes).items()}
            middles = shapely.get_coordinates(shapely.centroid(shapes)).T.astype(np.float32)
            corners |= dict(zip(_PATHS, middles, strict=True))
        else:
            corners = outlines(shapes)
        return {
            **corners,
            "count": counts,
            "alpha": np.where(counts > 0, 1, 0.4 if dim == 2 else 0.9).astype(np.float32),
            "row": [str(label) for label in units.index[places]],
        }

    def _glyph(self, ground: Ground, **changes: Any) -> Any:
        # Plots can be 3 px wide: an outline would hide their colour, and fading would hide them.
        colour: dict[str, Any] = {"field": "count", "transform": self._colours}
        filled = {"fill_color": colour, "fill_alpha": "alpha", "line_alpha": "alpha"}
        if dimension(ground) == 0:
            edge = {"line_color": "white", "line_width": 0.6}
            return Scatter(x="xs", y="ys", size=6, **filled | edge | changes)
        if dimension(ground) == 1:
            return MultiLine(
                **_PATHS
                | {"line_color": colour, "line_width": 1.6, "line_alpha": "alpha"}
                | changes
            )
        # So many polygons are each under a pixel, and only an outline in their own colour shows them.
        return Patches(
            **filled | {"line_color": colour if is_downsampled(ground) else None} | changes
        )
