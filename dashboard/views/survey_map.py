"""The map: density or its uncertainty, the plots by count, the knots and their hull."""

from typing import Any

import numpy as np
import panel as pn
import shapely
from bokeh.models import (
    ColumnDataSource,
    HoverTool,
    LinearColorMapper,
)
from bokeh.plotting import figure
from scipy import ndimage

from dashboard.views import theme
from dashboard.views.map_frame import LAND, MapFrame, outlines, with_holes
from dashboard.widgets import boxes
from dashboard.widgets.sheet import Part, Sheet
from estimators import plots
from estimators.arrays import FloatArray
from estimators.plots.diagnostics import hull

_PIXELS = 240
_EMPTY_PLOT = "#8fa3b3"
_LAYERS = {"density": ("Animals", theme.BLUES), "se": ("Standard error, animals", theme.PURPLES)}
_SYMBOLS = theme.legend(
    [
        theme.symbol_key(_EMPTY_PLOT, "■", "empty plot"),
        theme.symbol_key(theme.INK, "◇", "coarse knot"),
        theme.symbol_key(theme.INK, "+", "fine knot"),
        theme.line_key(theme.QUIET, "hull of the plots with animals", dashed=True),
    ]
)


class SurveyMap(pn.viewable.Viewer):
    """Geometry is sent once a survey. A refit sends only the image and the knots, so zoom survives."""

    def __init__(self, fit: plots.Fit, layer: str = "density", base_map: bool = False) -> None:
        super().__init__()
        self.plots = ColumnDataSource(name="map plots")
        self._image = ColumnDataSource(name="map image")
        self._knots, self._hull = ColumnDataSource(name="map knots"), ColumnDataSource()
        self.chart = theme.pane()
        self.key = boxes.text()
        self._survey: plots.Survey | None = None
        self._ground: tuple[bytes, bool] | None = None
        self.show(fit, layer, base_map)

    def __panel__(self) -> Sheet:
        return Sheet(Part("alone", boxes.charts(self.chart), self.key), height=520)

    def show(self, fit: plots.Fit, layer: str = "density", base_map: bool = False) -> None:
        survey = fit.survey
        rebuilt = False
        if survey is not self._survey or self._ground is None or base_map != self._ground[1]:
            region = survey.region
            ground = region.iloc[0].wkb, base_map
            if rebuilt := ground != self._ground:
                self._ground, self._frame = ground, MapFrame.of(region, base_map)
                canvas = self._new_canvas(self._frame.shapes(region)[0])
            self._show_plots(survey)
        self._show_surface(fit, layer)
        if rebuilt:
            self.chart.object = canvas

    def _show_plots(self, survey: plots.Survey) -> None:
        table = survey.plots
        if survey is not self._survey:
            self.plots.selected.indices = []
        self._survey = survey
        counts = table["count"].to_numpy(dtype=np.int32)
        self.plots.data = {
            **outlines(self._frame.shapes(table)),
            "count": counts,
            "alpha": np.where(counts > 0, 1, 0.4).astype(np.float32),
            "row": [str(label) for label in table.index],
        }
        self._count_colours.high = max(int(counts.max()), 2)

    def _show_surface(self, fit: plots.Fit, layer: str) -> None:
        frame = self._frame
        surface = fit.surface(_PIXELS, frame.crs)
        values = getattr(surface, layer)
        side = surface.x[1] - surface.x[0]
        x, y = (np.array([surface.x[0], surface.y[0]]) - side / 2 - frame.origin) * frame.scale
        height, width = np.array(values.shape) * side * frame.scale
        image = (values if frame.crs else _spilled(values)).astype(np.float32)
        self._image.data = {"image": [image], "x": [x], "y": [y], "dw": [width], "dh": [height]}
        title, colours = _LAYERS[layer]
        self._surface_colours.update(
            palette=theme.palette(colours), high=float(np.nanmax(values, initial=0)) or 1
        )
        ramps = (
            theme.ramp(
                theme.palette(colours),
                0,
                self._surface_colours.high,
                f"{title} per {surface.area_unit}",
            ),
            theme.ramp(
                theme.palette(theme.WARM),
                1,
                self._count_colours.high,
                "Animals counted in a plot",
                1,
            ),
        )
        self.key.html = f'<div class="ramps">{"".join(ramps)}</div>{_SYMBOLS}'

        knots = fit.knots()
        east, north = shapely.get_coordinates(frame.shapes(knots)).T
        marker = ["diamond" if scale == "coarse" else "cross" for scale in knots["scale"]]
        size = [13 if scale == "coarse" else 8 for scale in knots["scale"]]
        self._knots.data = {"x": east.tolist(), "y": north.tolist(), "marker": marker, "size": size}
        east, north = shapely.get_coordinates(frame.shapes(hull(fit))).T
        self._hull.data = {"x": east.tolist(), "y": north.tolist()}

    def _new_canvas(self, region: shapely.Geometry) -> figure:
        on_tiles = bool(self._frame.crs)
        canvas = self._frame.canvas("pan,box_select,lasso_select,tap,reset")
        canvas.name = "map"
        self._surface_colours = LinearColorMapper(low=0, nan_color=(0, 0, 0, 0))
        self._count_colours = LinearColorMapper(
            theme.palette(theme.WARM), low=1, low_color=_EMPTY_PLOT
        )
        image = canvas.image(
            "image", x="x", y="y", dw="dw", dh="dh", source=self._image,
            color_mapper=self._surface_colours, global_alpha=0.75 if on_tiles else 1,
        )  # fmt: skip
        image.level = "glyph"
        if not on_tiles:
            # Land drawn over the image gives it the outline's own edge, not one of pixels.
            land = region.envelope.buffer(
                region.envelope.length / 50, join_style="mitre"
            ).difference(region)
            canvas.multi_polygons(**with_holes(land), fill_color=LAND, line_color=None)
        shore = canvas.multi_polygons(**with_holes(region), fill_color=None, line_color="#7d8b96")
        canvas.x_range.renderers = canvas.y_range.renderers = [shore]

        # Plots can be 3 px wide: an outline would hide their colour, and fading would hide them.
        fill: dict[str, Any] = {"field": "count", "transform": self._count_colours}
        drawn = canvas.patches(
            "xs", "ys", source=self.plots, fill_color=fill, fill_alpha="alpha", line_color=None
        )
        drawn.nonselection_glyph = None
        drawn.selection_glyph = drawn.glyph.clone(
            line_color=theme.SELECTED, line_width=3, line_alpha=1
        )
        canvas.line("x", "y", source=self._hull, color=theme.QUIET, line_dash=[4, 4])
        for colour, width in (("white", 3.5), (theme.INK, 1.3)):
            canvas.scatter(
                "x", "y", source=self._knots, marker="marker", size="size",
                line_color=colour, line_width=width, fill_color=None,
            )  # fmt: skip
        for tool in canvas.tools:
            if "renderers" in tool.properties() and "Zoom" not in type(tool).__name__:
                tool.renderers = [drawn]
        tips = [("Row", "@row"), ("Count", "@count{0,0}")]
        canvas.add_tools(HoverTool(renderers=[drawn], tooltips=tips, visible=False))

        return canvas


def _spilled(values: FloatArray) -> FloatArray:
    """The image carried two pixels past the outline, so that no gap shows along the shore."""
    spread = ndimage.maximum_filter(np.nan_to_num(values, nan=-1), size=5)
    return np.where(np.isnan(values) & (spread >= 0), spread, values)
