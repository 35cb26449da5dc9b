"""One simulated population under the planned plots."""

import holoviews as hv
import panel as pn
from bokeh.models import PanTool, ResetTool

from dashboard.charts.maps import PLANNED_PLOT, UNSEEN, plan_elements
from dashboard.views import alt_text, palettes, theme
from dashboard.views.holo import LiveOverlay
from dashboard.views.map_frame import MapFrame, add_map_tools
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.planning.preview import Preview


class PlanMap(pn.viewable.Viewer):
    def __init__(self, preview: Preview) -> None:
        super().__init__()
        self._ground: tuple[object, ...] = ()
        self.chart, self.key = theme.pane(), boxes.text()
        self.show(preview)

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(Part("alone", boxes.charts(self.chart), self.key), height=480)

    def show(self, preview: Preview) -> None:
        frame = MapFrame.for_region(preview.region)
        shown, axes = hv.Overlay(plan_elements(preview, frame)), frame.axes("planned map")
        ground = preview.region.iloc[0].wkb, preview.region.crs
        if is_new := ground != self._ground:
            self._ground, self._live = ground, LiveOverlay(shown, axes, toolbar="right")
            canvas = self._live.figure
            add_map_tools(canvas, [PanTool(), ResetTool()])
            canvas.x_range.renderers = canvas.y_range.renderers = canvas.renderers[:1]
            canvas.renderers[2].data_source.name = "planned plots"
        else:
            self._live.show(shown)
        theme.label(self._live.figure, axes)
        theme.describe(self._live.figure, alt_text.of_plan(preview))
        if is_new:
            self.chart.object = self._live.figure
        self.key.html = theme.legend(
            [
                theme.symbol_key(PLANNED_PLOT, "■", "plot"),
                theme.symbol_key(
                    palettes.ORANGE, "●", f"{preview.in_plots.sum():,} animals in plots"
                ),
                theme.symbol_key(UNSEEN, "●", f"{(~preview.in_plots).sum():,} elsewhere"),
            ]
        )
