"""The map of any survey: a layer of colour, the units that were searched, and marks on top."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import panel as pn
import shapely
from bokeh.models import ColumnDataSource, HoverTool, LinearColorMapper
from bokeh.plotting import figure
from scipy import ndimage

from dashboard.views import downsampling, palettes, theme
from dashboard.views.map_frame import LAND, MapFrame, outlines, paths, with_holes
from dashboard.views.map_units import MapUnits, dimension, is_downsampled
from dashboard.views.messages import NO_MAP
from dashboard.views.unit_outlines import UnitOutlines
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators import kinds
from estimators.contract.fit import Fit
from estimators.contract.pictures import Ground, Layer, Marks
from estimators.core.arrays import FloatArray
from estimators.core.results import Estimate

_POINT_MARKS = {
    "diamond": ("◇", 13, None),
    "cross": ("+", 8, None),
    "circle": ("○", 5, "white"),
    "star": ("☆", 11, "white"),
}
"""Each one's symbol in the key, its size and its fill."""


class SurveyMap(pn.viewable.Viewer):
    """The map of a fitted survey. Show it as the last line of a cell, after `panel.extension()`.

    Geometry is sent once a survey. `show` with a refit sends only colours and marks, so zoom survives.

    Parameters
    ----------
    fit
        A `Fit` of any kind.
    layer, default None
        What the colours show; the key gives its unit. None is the first of the kind's layers.
        Plots: 'density', 'se'. Grid: 'prediction', 'se', 'count', 'strata'. Transects: 'density',
        'rwpci', 'field', 'mesh'. Visits: 'abundance', 'se', 'occurrence', 'field'.
    base_map, default False
        Whether to draw on OpenStreetMap, in degrees rather than km. It needs the internet, and a
        survey with a coordinate system.
    estimate, default None
        An `Estimate` of this fit, whose method and corrections the map follows. None is
        `fit.estimate()`.

    Examples
    --------
    >>> from estimators import grid
    >>> view = SurveyMap(grid.fit(grid.example()), "se")
    >>> "Standard error, animals in a site" in view.key.html
    True
    """

    def __init__(
        self,
        fit: Fit,
        layer: str | None = None,
        base_map: bool = False,
        estimate: Estimate | None = None,
    ) -> None:
        super().__init__()
        self._units = MapUnits()
        self.units = self._units.source
        self._image = ColumnDataSource(name="map image")
        self._cells = ColumnDataSource(name="map cells")
        self._points = ColumnDataSource(name="map points")
        self._lines = {shape: ColumnDataSource(name=f"map {shape}") for shape in ("dashed", "mesh")}
        self.outlines = UnitOutlines()
        self.chart, self.key = theme.pane(), boxes.text()
        self._ground: Ground | None = None
        self._form: tuple[Any, ...] | None = None
        self._shown: tuple[Any, ...] = ()
        self.show(fit, layer, base_map, estimate)

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(Part("alone", boxes.charts(self.chart), self.key), height=520)

    def show(
        self,
        fit: Fit,
        layer: str | None = None,
        base_map: bool = False,
        estimate: Estimate | None = None,
    ) -> None:
        kind, estimate = kinds.kind_of(fit), estimate or fit.estimate()
        layer = kind.layers.check(layer or kind.layers.default)
        ground = kind.pictures.ground(fit, estimate)
        if ground is None:
            self.chart.object, self._ground, self._form, self._shown = None, None, None, ()
            self.key.html = NO_MAP
            return
        shown = (
            fit,
            layer,
            base_map,
            ground,
            estimate.corrections,
            kind.map_follows_method and estimate.method,
        )
        if shown == self._shown:
            return
        canvas = None
        if ground is not self._ground or not self._shown or base_map != self._shown[2]:
            form = (
                ground.region.iloc[0].wkb,
                base_map,
                dimension(ground),
                _has_patches(ground),
                is_downsampled(ground),
            )
            if form != self._form:
                self._form, self._frame = form, MapFrame.for_region(ground.region, base_map)
                canvas = self._new_canvas(ground)
            self._show_ground(ground)
        self._shown = shown
        self._show_layer(ground, kind.pictures.layer(fit, estimate, layer, self._frame.crs))
        if canvas:
            self.chart.object = canvas

    @property
    def selected(self) -> list[int]:
        """Places in `Ground.units`."""
        return self._units.selected()

    def _show_ground(self, ground: Ground) -> None:
        self._units.show(ground, self._frame)
        self._ground, self._cell_image = ground, None
        if _has_patches(ground):
            assert ground.cells is not None
            self._cells.data = {
                **outlines(self._frame.shapes(ground.cells)),
                "row": [str(label) for label in ground.cells.index],
                "value": np.zeros(len(ground.cells), dtype=np.float32),
            }
        elif ground.cells is not None:
            self._cell_image = downsampling.CellImage(self._frame.shapes(ground.cells))

    def _show_layer(self, ground: Ground, layer: Layer) -> None:
        frame, values = self._frame, layer.values
        if layer.x is not None and layer.y is not None:
            side = layer.x[1] - layer.x[0]
            x, y = (np.array([layer.x[0], layer.y[0]]) - side / 2 - frame.origin) * frame.scale
            height, width = np.array(values.shape) * side * frame.scale
            self._show_image(values if frame.crs else _dilated(values), x, y, width, height)
        elif self._cell_image:
            self._show_image(self._cell_image.pixels(values), *self._cell_image.box)
        else:
            self._cells.data.update(value=values.astype(np.float32))
        counts, empty = self._units.keys()
        keys = theme.legend([empty, *self._show_marks(layer.marks)])
        self.key.html = f'<div class="ramps">{self._colour(layer)}{counts}</div>{keys}'

    def _show_image(self, values: FloatArray, *box: float) -> None:
        sides = {name: [side] for name, side in zip(("x", "y", "dw", "dh"), box, strict=True)}
        self._image.data = {"image": [values.astype(np.float32)], **sides}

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
        low = -high if signed else 0
        self._colours.update(palette=palette, low=low, high=high)
        return theme.ramp(palette, low, high, layer.title)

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
        alpha = 0.75 if on_tiles else 1
        if ground.cells is None or not _has_patches(ground):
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

        units, close_up = self._units.add_to(canvas, ground)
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
        if _has_patches(ground):
            tips, hovered = [("Row", "@row"), ("On this layer", "@value{0,0.[00]}")], [cells]
        else:
            tips, hovered = [("Row", "@row"), ("Count", "@count{0,0}")], [units, *close_up]
        canvas.add_tools(HoverTool(renderers=[*hovered], tooltips=tips, visible=False, limit=1))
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


def _has_patches(ground: Ground) -> bool:
    return ground.cells is not None and len(ground.cells) <= downsampling.MOST_DRAWN


def _dilated(values: FloatArray) -> FloatArray:
    """The image carried two pixels past the outline, so that no gap shows along the shore."""
    spread = ndimage.maximum_filter(np.nan_to_num(values, nan=-np.inf), size=5)
    return np.where(np.isnan(values) & np.isfinite(spread), spread, values)
