"""The map of any survey: a layer of colour, the units that were searched, and marks on top."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import panel as pn
import shapely
from bokeh.models import (
    BoxSelectTool,
    ColumnDataSource,
    GlyphRenderer,
    HoverTool,
    Image,
    LassoSelectTool,
    LinearColorMapper,
    MultiLine,
    MultiPolygons,
    PanTool,
    Patches,
    ResetTool,
    Scatter,
    TapTool,
)
from bokeh.plotting import figure

from dashboard.views import (
    alt_text,
    base_maps,
    downsampling,
    layers,
    palettes,
    shared_selection,
    theme,
)
from dashboard.views.map_frame import MapFrame, outlines, paths, with_holes
from dashboard.views.map_units import MapUnits, dimension, is_downsampled
from dashboard.views.messages import NO_MAP
from dashboard.views.unit_outlines import UnitOutlines
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators import kinds
from estimators.contract.fit import Fit
from estimators.contract.habitat_pictures import covariate_layer, mapped_covariates
from estimators.contract.pictures import Ground, Layer, Marks
from estimators.core.arrays import FloatArray
from estimators.core.results import Estimate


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
        'rwpci', 'field', 'field_sd', 'size', 'mesh'. Visits: 'abundance', 'se',
        'occurrence', 'field'. A covariate's name maps that.
    base_map, default False
        'streets' (or True) draws on OpenStreetMap and 'imagery' on Esri's, in degrees rather than
        km. Either needs the internet, and a survey with a coordinate system.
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
        base_map: bool | str = False,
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
        self._canvas: figure
        self._shown: tuple[Any, ...] = ()
        self.show(fit, layer, base_map, estimate)

    def __panel__(self) -> HtmlLayout:
        shared_selection.share(self.units)
        return HtmlLayout(Part("alone", boxes.charts(self.chart), self.key), height=520)

    def show(
        self,
        fit: Fit,
        layer: str | None = None,
        base_map: bool | str = False,
        estimate: Estimate | None = None,
    ) -> None:
        kind, estimate = kinds.kind_of(fit), estimate or fit.estimate()
        draw = kind.pictures.layer
        if layer and layer not in kind.layers.choices and layer in mapped_covariates(fit, estimate):
            draw = covariate_layer
        else:
            layer = kind.layers.check(layer or kind.layers.default)
        ground = kind.pictures.ground(fit, estimate)
        if ground is None:
            self.chart.object, self._ground, self._form, self._shown = None, None, None, ()
            self.key.html, self.units.selected.indices = NO_MAP, []
            return
        tiles = base_maps.named(base_map, ground.region.crs)
        shown = (
            fit,
            layer,
            tiles,
            ground,
            estimate.corrections,
            kind.map_follows_method and estimate.method,
        )
        if shown == self._shown:
            return
        if ground is not self._ground or not self._shown or tiles != self._shown[2]:
            form = (
                ground.region.iloc[0].wkb,
                ground.region.crs,
                tiles,
                dimension(ground),
                _has_patches(ground),
                is_downsampled(ground),
            )
            if form != self._form:
                if self._form is not None:
                    # Its glyphs share their data with the next canvas, and lines cannot draw points.
                    self._canvas.renderers = []
                self._form, self._frame = form, MapFrame.for_region(ground.region, bool(tiles))
                self._canvas = self._new_canvas(ground, tiles)
            self._show_ground(ground)
        self._shown = shown
        self._show_layer(ground, draw(fit, estimate, layer, self._frame.crs))
        if self.chart.object is not self._canvas:
            self.chart.object = self._canvas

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
            image = values if frame.crs else layers.dilated(values)
            self._show_image(image, *layers.image_box(layer, frame))
        elif self._cell_image:
            self._show_image(self._cell_image.pixels(values), *self._cell_image.box)
        else:
            self._cells.data.update(value=values.astype(np.float32))
        theme.describe(self._canvas, alt_text.of_map(ground, layer))
        counts, empty = self._units.keys()
        keys = theme.legend([empty, *self._show_marks(layer.marks)])
        self.key.html = f'<div class="ramps">{self._colour(layer)}{counts}</div>{keys}'

    def _show_image(self, values: FloatArray, *box: float) -> None:
        sides = {name: [side] for name, side in zip(("x", "y", "dw", "dh"), box, strict=True)}
        self._image.data = {"image": [values.astype(np.float32)], **sides}

    def _colour(self, layer: Layer) -> str:
        """Set the layer's colours, and give their key."""
        scale = layers.colour_scale(layer)
        self._colours.update(**vars(scale))
        if not np.isfinite(layer.values).any():
            return f"<div>{escape(layer.title)}</div>"
        return layers.key_html(layer, scale)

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
            symbol, size, fill = layers.POINT_MARKS[each.shape]
            keys.append(theme.symbol_key(palettes.INK, symbol, each.label))
            for place in shapely.get_coordinates(shapes).tolist():
                for name, value in zip(points, (*place, each.shape, size, fill), strict=True):
                    points[name].append(value)
        self._points.data = points
        for shape, source in self._lines.items():
            source.data = paths(np.array(lines[shape], dtype=object))
        return keys

    def _new_canvas(self, ground: Ground, tiles: base_maps.BaseMap | None) -> figure:
        region = self._frame.shapes(ground.region)[0]
        selectors = [BoxSelectTool(), LassoSelectTool(), TapTool()]
        canvas = self._frame.canvas("map", [PanTool(), *selectors, ResetTool()])
        self._colours = LinearColorMapper(nan_color=(0, 0, 0, 0))
        if tiles:
            base_maps.add_tiles(canvas, tiles)
        alpha = 0.75 if tiles else 1
        if ground.cells is None or not _has_patches(ground):
            self._add_image(canvas, region, alpha)
        else:
            _add_shape(canvas, region, fill_color="white", fill_alpha=alpha**8, line_color=None)
            patches = Patches(
                fill_color={"field": "value", "transform": self._colours}, fill_alpha=alpha,
                line_color="#c3ced8", line_width=0.4, line_alpha=float(len(ground.cells) < 3000),
            )  # fmt: skip
            cells = canvas.add_glyph(self._cells, patches)
        shore = _add_shape(canvas, region, fill_color=None, line_color=palettes.SHORE)
        canvas.x_range.renderers = canvas.y_range.renderers = [shore]
        mesh = MultiLine(line_color=palettes.QUIET, line_alpha=0.35, line_width=0.5)
        canvas.add_glyph(self._lines["mesh"], mesh)

        units, close_up = self._units.add_to(canvas, ground)
        canvas.add_glyph(
            self._lines["dashed"], MultiLine(line_color=palettes.QUIET, line_dash="dashed")
        )
        for colour, width in (("white", 3.2), (palettes.INK, 1.2)):
            marks = Scatter(
                marker="marker", size="size", fill_color="fill", line_color=colour, line_width=width
            )
            canvas.add_glyph(self._points, marks)
        self.outlines.add_to(canvas, self._frame, ground.region.crs)
        for tool in selectors:
            tool.renderers = [units]
        if _has_patches(ground):
            tips, hovered = [("Row", "@row"), ("On this layer", "@value{0,0.[00]}")], [cells]
        else:
            tips, hovered = [("Row", "@row"), ("Count", "@count{0,0}")], [units, *close_up]
        canvas.add_tools(HoverTool(renderers=[*hovered], tooltips=tips, visible=False, limit=1))
        return canvas

    def _add_image(self, canvas: figure, region: shapely.Geometry, alpha: float) -> None:
        image = Image(color_mapper=self._colours, global_alpha=alpha)
        canvas.add_glyph(self._image, image, level="glyph")
        if not self._frame.crs:
            # Land drawn over the image gives it the outline's own edge, not one of pixels.
            land = region.envelope.buffer(region.envelope.length / 50, join_style="mitre")
            _add_shape(canvas, land.difference(region), fill_color=palettes.LAND, line_color=None)


def _add_shape(canvas: figure, shape: shapely.Geometry, **look: Any) -> GlyphRenderer:
    return canvas.add_glyph(ColumnDataSource(with_holes(shape)), MultiPolygons(**look))


def _has_patches(ground: Ground) -> bool:
    return ground.cells is not None and len(ground.cells) <= downsampling.MOST_DRAWN
