"""The objects of `dashboard.charts` on a page: in the app's look, and following their data."""

import weakref
from typing import Any

import holoviews as hv
import pandas as pd
from bokeh.document import Document
from bokeh.models import ColumnDataSource, Line, Plot, Scatter

from dashboard.charts.overlays import elements_of
from dashboard.views import geometry, theme
from dashboard.views.cards import CardView
from estimators.contract.pictures import Chart

_PLAIN: dict[str, Any] = {
    "responsive": True, "toolbar": None, "show_legend": False, "default_tools": [],
    "active_tools": [],
}  # fmt: skip


class LiveOverlay:
    """A figure that HoloViews updates from overlays of the same elements.

    It is rendered at once, and not by Panel's pane, so that a page can be built before its visitor comes.
    """

    def __init__(self, first: hv.Overlay, axes: Chart, **options: Any) -> None:
        self._pipe = hv.streams.Pipe(first)
        frames = hv.DynamicMap(
            lambda data: data.opts(backend="bokeh", **_PLAIN | options), streams=[self._pipe]
        )
        # In any other mode, HoloViews ignores `doc` and gives the current document its theme.
        plot = hv.renderer("bokeh").instance(mode="server").get_plot(frames, doc=Document())
        # HoloViews' register of streams would keep the plot for ever.
        weakref.finalize(self, plot.cleanup)
        self.figure: Plot = plot.state
        theme.restyle(self.figure, axes)

    def show(self, shown: hv.Overlay) -> None:
        self._pipe.send(shown)


class HoloChartView:
    """As `ChartView`."""

    def __init__(self, chart: Chart, units: ColumnDataSource | None = None) -> None:
        self._chart, self._live = chart, LiveOverlay(_unkeyed(chart), chart)
        self.figure = self._live.figure
        for series, drawn in zip(
            geometry.in_drawing_order(chart), self.figure.renderers, strict=False
        ):
            drawn.data_source.name = f"{chart.name} {series.shape}"
        marks = [each for each in self.figure.renderers if _has_values(each.glyph)]
        self.figure.toolbar.tools = [theme.hover(chart, marks)] if marks else []

    @staticmethod
    def form_of(chart: Chart) -> tuple[Any, ...]:
        marks = [(each.shape, each.colour) for each in geometry.in_drawing_order(chart)]
        return *theme.axes_of(chart), marks

    def show(self, chart: Chart, units: pd.DataFrame | None = None) -> None:
        if chart is not self._chart:
            self._chart = chart
            self._live.show(_unkeyed(chart))
        theme.follow(self.figure, chart)


class HoloCardView(CardView):
    """For a card without `units`."""

    _chart_view = HoloChartView


def _unkeyed(chart: Chart) -> hv.Overlay:
    return hv.Overlay(elements_of(chart, keyed=False))


def _has_values(glyph: Any) -> bool:
    return isinstance(glyph, Line | Scatter)
