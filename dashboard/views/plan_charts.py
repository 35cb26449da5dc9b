"""Precision against the area counted, and against cost."""

from collections.abc import Sequence

import pandas as pd
import panel as pn

from dashboard.views import theme
from dashboard.views.holo import HoloChartView
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.contract.pictures import Chart
from estimators.planning import Design
from estimators.planning.pictures import precision_charts


class PlanCharts(pn.viewable.Viewer):
    def __init__(self, design: Design) -> None:
        super().__init__()
        self.by_area, self.by_cost = theme.pane(), theme.pane()
        self.area_key, self.cost_key = boxes.text(), boxes.text()
        self._views: dict[str, tuple[object, HoloChartView]] = {}
        self.show(design)

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(
            Part("alone", boxes.charts(self.by_area, self.by_cost), self.area_key), height=340
        )

    def show(self, design: Design) -> None:
        self._design = design
        by_area, by_cost = precision_charts(design)
        self._show(by_area, self.by_area, self.area_key)
        self._show(by_cost, self.by_cost, self.cost_key)

    def show_simulated(self, tables: Sequence[pd.DataFrame] | None) -> None:
        """For the design on show. A new design clears them."""
        if tables:
            self._show(precision_charts(self._design, tables)[0], self.by_area, self.area_key)

    def _show(self, chart: Chart, pane: pn.pane.Bokeh, key: Part) -> None:
        form, view = self._views.get(chart.name, (None, None))
        if view is None or form != HoloChartView.form_of(chart):
            view = HoloChartView(chart)
            self._views[chart.name] = HoloChartView.form_of(chart), view
        view.show(chart)
        key.html = theme.key([chart])
        if pane.object is not view.figure:
            pane.object = view.figure
