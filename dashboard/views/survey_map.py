"""The map of any survey: a layer of colour, the units that were searched, and marks on top."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import panel as pn
import shapely
from bokeh.models import ColumnDataSource, GlyphRenderer, HoverTool, LinearColorMapper
from bokeh.plotting import figure
from scipy import ndimage

from dashboard.views import palettes, theme
from dashboard.views.map_frame import LAND, MapFrame, outlines, paths, with_holes
from dashboard.views.unit_outlines import UnitOutlines
from dashboard.widgets import boxes
from dashboard.widgets.sheet import Part, Sheet
from estimators import kinds
from estimators.arrays import FloatArray
from estimators.pictures import Ground, Layer, Marks
from estimators.results import Estimate

_EMPTY = "#8fa3b3"
_POINT_MARKS = {
    "diamond": ("◇", 13, None),
    "cross": ("+", 8, None),
    "circle": ("○", 5, "white"),
    "star": ("☆", 11, "white"),
}
"""Each one's symbol in the key, its size and its fill."""


class SurveyMap(pn.viewable.Viewer):
    """Geometry is sent once a survey. A refit sends only colours and marks, so zoom survives."""

    def __init__(
        self,
        fit: Any,
        layer: str | None = None,
        base_map: bool = False,
        estimate: Estimate | None = None,
    ) -> None:
        super().__init__()
        self.units = ColumnDataSource(name="map units")
        self._image, self._cells = (
            ColumnDataSource(name="map image"),
            ColumnDataSource(name="map cells"),
        )
        self._points = ColumnDataSource(name="map points")
        self._lines = {shape: ColumnDataSource(name=f"map {shape}") for shape in ("dashed", "mesh")}
        self.outlines = UnitOutlines()
        self.chart, self.key = theme.pane(), boxes.text()
        self._ground: Ground | None = None
        self._form: tuple[Any, ...] | None = None
        self._shown: tuple[Any, ...] = ()
        self.show(fit, layer, base_map, estimate)

    def __panel__(self) -> Sheet:
        return Sheet(Part("alone", boxes.charts(self.chart), self.key), height=520)

    def show(
        self,
        fit: Any,
        layer: str | None = None,
        base_map: bool = False,
        estimate: Estimate | None = None,
    ) -> None:
        kind, estimate = kinds.of(fit), estimate or fit.estimate()
        layer = kind.layers.check(layer or kind.layers.default)
        ground = kind.pictures.ground(fit, estimate)
        if ground is None:
            self.chart.object, self._ground, self._form, self._shown = None, None, None, ()
            self.key.html = '<p class="quiet">This survey has no positions, so there is no map.</p>'
            return
        shown = fit, layer, base_map, ground, estimate.method * kind.map_follows_method
        if shown == self._shown:
            return
        canvas = None
        if ground is not self._ground or not self._shown or base_map != self._shown[2]:
            form = ground.region.iloc[0].wkb, base_map, _dimension(ground), ground.cells is None
            if form != self._form:
                self._form, self._frame = form, MapFrame.of(ground.region, base_map)
                canvas = self._new_canvas(ground)
            self._show_ground(ground)
        self._shown = shown
        self._show_layer(ground, kind.pictures.layer(fit, estimate, layer, self._frame.crs))
        if canvas:
            self.chart.object = canvas

    def _show_ground(self, ground: Ground) -> None:
        if ground is not self._ground:
            self.units.selected.indices = []
        self._ground, shapes = ground, self._frame.shapes(ground.units)
        counts = ground.units["count"].to_numpy(dtype=np.int32)
        if _dimension(ground) == 0:
            places = dict(
                zip(("xs", "ys"), shapely.get_coordinates(shapes).T.tolist(), strict=True)
            )
        else:
            places = outlines(shapes) if _dimension(ground) == 2 else paths(shapes)
        self.units.data = {
            **places,
            "count": counts,
            "alpha": np.where(counts > 0, 1, 0.4 if _dimension(ground) == 2 else 0.9).astype(
                np.float32
            ),
            "row": [str(label) for label in ground.units.index],
        }
        self._count_colours.high = max(int(counts.max(initial=0)), 2)
        if ground.cells is not None:
            rows = [str(label) for label in ground.cells.index]
            blank = np.zeros(len(rows), dtype=np.float32)
            self._cells.data = {
                **outlines(self._frame.shapes(ground.cells)),
                "row": rows,
                "value": blank,
            }

    def _show_layer(self, ground: Ground, layer: Layer) -> None:
        frame, values = self._frame, layer.values
        if layer.x is None or layer.y is None:
            self._cells.data.update(value=values.astype(np.float32))
        else:
            side = layer.x[1] - layer.x[0]
            x, y = (np.array([layer.x[0], layer.y[0]]) - side / 2 - frame.origin) * frame.scale
            height, width = np.array(values.shape) * side * frame.scale
            image = (values if frame.crs else _spilled(values)).astype(np.float32)
            self._image.data = {"image": [image], "x": [x], "y": [y], "dw": [width], "dh": [height]}
        counts = theme.ramp(
            theme.palette(palettes.WARM),
            1,
            self._count_colours.high,
            f"{ground.counted} in a {ground.noun}",
            1,
        )
        symbol = "●━■"[_dimension(ground)]
        keys = [
            theme.symbol_key(_EMPTY, symbol, f"empty {ground.noun}"),
            *self._show_marks(layer.marks),
        ]
        self.key.html = (
            f'<div class="ramps">{self._colour(layer)}{counts}</div>{theme.legend(keys)}'
        )

    def _colour(self, layer: Layer) -> str:
        """Set the layer's colours, and give their key."""
        if layer.palette == "category":
            names = layer.categories
            colours = [palettes.PALE[place % len(palettes.PALE)] for place in range(len(names))]
            self._colours.update(palette=colours, low=-0.5, high=len(names) - 0.5)
            keys = [
                theme.symbol_key(colour, "■", name)
                for colour, name in zip(colours, names[:8], strict=False)
            ]
            return f"<div>{escape(layer.title)}{theme.legend(keys)}</div>"
        signed = layer.palette == "signed"
        high = float(np.nanmax(np.abs(layer.values), initial=0)) or 1
        palette = theme.palette(palettes.RAMPS[layer.palette], 1 if signed else 0.6)
        self._colours.update(palette=palette, low=-high * signed, high=high)
        return theme.ramp(palette, -high * signed, high, layer.title)

    def _show_marks(self, marks: Sequence[Marks]) -> list[str]:
        points: dict[str, list[Any]] = {name: [] for name in ("x", "y", "marker", "size", "fill")}
        lines: dict[str, list[Any]] = {shape: [] for shape in self._lines}
        keys = []
        for each in marks:
            shapes = self._frame.shapes(each.places)
            if each.shape in lines:
                lines[each.shape] += list(shapes)
                keys.append(
                    theme.line_key(palettes.QUIET, each.label, dashed=each.shape == "dashed")
                )
                continue
            symbol, size, fill = _POINT_MARKS[each.shape]
            keys.append(theme.symbol_key(palettes.INK, symbol, each.label))
            for place in shapely.get_coordinates(shapes).tolist():
                for name, value in zip(points, (*place, each.shape, size, fill), strict=True):
                    points[name].append(value)
        self._points.data = points
        for shape, source in self._lines.items():
            source.data = paths(np.array(lines[shape], dtype=object))
        return keys

    def _new_canvas(self, ground: Ground) -> figure:
        on_tiles, region = bool(self._frame.crs), self._frame.shapes(ground.region)[0]
        canvas = self._frame.canvas("pan,box_select,lasso_select,tap,reset")
        canvas.name = "map"
        self._colours = LinearColorMapper(nan_color=(0, 0, 0, 0))
        self._count_colours = LinearColorMapper(
            theme.palette(palettes.WARM), low=1, low_color=_EMPTY
        )
        alpha = 0.75 if on_tiles else 1
        if ground.cells is None:
            self._add_image(canvas, region, alpha)
        else:
            canvas.multi_polygons(
                **with_holes(region), fill_color="white", fill_alpha=alpha**8, line_color=None
            )
            cells = canvas.patches(
                "xs", "ys", source=self._cells, fill_color={"field": "value", "transform": self._colours},
                fill_alpha=alpha, line_color="#c3ced8", line_width=0.4,
                line_alpha=float(len(ground.cells) < 3000),
            )  # fmt: skip
        shore = canvas.multi_polygons(**with_holes(region), fill_color=None, line_color="#7d8b96")
        canvas.x_range.renderers = canvas.y_range.renderers = [shore]
        canvas.multi_line(
            "xs", "ys", source=self._lines["mesh"], color=palettes.QUIET, alpha=0.35, line_width=0.5
        )

        units = self._add_units(canvas, _dimension(ground))
        canvas.multi_line(
            "xs", "ys", source=self._lines["dashed"], color=palettes.QUIET, line_dash="dashed"
        )
        for colour, width in (("white", 3.2), (palettes.INK, 1.2)):
            canvas.scatter(
                "x", "y", source=self._points, marker="marker", size="size",
                line_color=colour, line_width=width, fill_color="fill",
            )  # fmt: skip
        self.outlines.add_to(canvas, self._frame, ground.region.crs)
        for tool in canvas.tools:
            if "renderers" in tool.properties() and "Zoom" not in type(tool).__name__:
                tool.renderers = [units]
        if ground.cells is None:
            tips, hovered = [("Row", "@row"), ("Count", "@count{0,0}")], units
        else:
            tips, hovered = [("Row", "@row"), ("On this layer", "@value{0,0.[00]}")], cells
        canvas.add_tools(HoverTool(renderers=[hovered], tooltips=tips, visible=False, limit=1))
        return canvas

    def _add_image(self, canvas: figure, region: shapely.Geometry, alpha: float) -> None:
        image = canvas.image(
            "image", x="x", y="y", dw="dw", dh="dh", source=self._image,
            color_mapper=self._colours, global_alpha=alpha,
        )  # fmt: skip
        image.level = "glyph"
        if not self._frame.crs:
            # Land drawn over the image gives it the outline's own edge, not one of pixels.
            land = region.envelope.buffer(region.envelope.length / 50, join_style="mitre")
            canvas.multi_polygons(
                **with_holes(land.difference(region)), fill_color=LAND, line_color=None
            )

    def _add_units(self, canvas: figure, dimension: int) -> GlyphRenderer:
        # Plots can be 3 px wide: an outline would hide their colour, and fading would hide them.
        colour: dict[str, Any] = {"field": "count", "transform": self._count_colours}
        common = {"source": self.units, "alpha": "alpha"}
        if dimension == 0:
            drawn = canvas.scatter(
                "xs", "ys", fill_color=colour, line_color="white", line_width=0.6, size=6, **common
            )
        elif dimension == 1:
            drawn = canvas.multi_line("xs", "ys", line_color=colour, line_width=1.6, **common)
        else:
            drawn = canvas.patches("xs", "ys", fill_color=colour, line_color=None, **common)
        drawn.nonselection_glyph = None
        drawn.selection_glyph = drawn.glyph.clone(
            line_color=palettes.SELECTED, line_width=3, line_alpha=1
        )
        return drawn


def _dimension(ground: Ground) -> int:
    return int(shapely.get_dimensions(ground.units.geometry.iloc[0]))


def _spilled(values: FloatArray) -> FloatArray:
    """The image carried two pixels past the outline, so that no gap shows along the shore."""
    spread = ndimage.maximum_filter(np.nan_to_num(values, nan=-np.inf), size=5)
    return np.where(np.isnan(values) & np.isfinite(spread), spread, values)
