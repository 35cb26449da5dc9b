"""One simulated population under the planned plots."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource

from dashboard.views import palettes, theme
from dashboard.views.map_frame import MapFrame, outlines, with_holes
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.planning.preview import Preview

_PLOT = "#a9d3ec"
_UNSEEN = "#6b7c8b"


class PlanMap(pn.viewable.Viewer):
    def __init__(self, preview: Preview) -> None:
        super().__init__()
        self._plots, self._animals = ColumnDataSource(name="planned plots"), ColumnDataSource()
        self._ground = b""
        self.chart, self.key = theme.pane(), boxes.text()
        self.show(preview)

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(Part("alone", boxes.charts(self.chart), self.key), height=480)

    def show(self, preview: Preview) -> None:
        frame = MapFrame.for_region(preview.region)
        self._plots.data = outlines(frame.shapes(preview.plots))
        x, y = frame.placed(preview.animals).T.astype(np.float32)
        colours = [palettes.ORANGE if seen else _UNSEEN for seen in preview.in_plots]
        self._animals.data = {"x": x, "y": y, "colour": colours}
        self.key.html = theme.legend(
            [
                theme.symbol_key(_PLOT, "■", "plot"),
                theme.symbol_key(
                    palettes.ORANGE, "●", f"{preview.in_plots.sum():,} animals in plots"
                ),
                theme.symbol_key(_UNSEEN, "●", f"{(~preview.in_plots).sum():,} elsewhere"),
            ]
        )
        if (ground := preview.region.iloc[0].wkb) != self._ground:
            self._ground = ground
            canvas = frame.canvas("pan,reset")
            land = canvas.multi_polygons(
                **with_holes(frame.shapes(preview.region)[0]),
                fill_color="white",
                line_color="#7d8b96",
            )
            canvas.x_range.renderers = canvas.y_range.renderers = [land]
            canvas.patches("xs", "ys", source=self._plots, fill_color=_PLOT, line_color=None)
            canvas.scatter(
                "x", "y", source=self._animals, size=3, fill_color="colour", line_color=None
            )
            self.chart.object = canvas
