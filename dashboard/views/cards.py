"""Drawing a `Card`: its words, its charts side by side, and its table."""

from html import escape

import numpy as np
import pandas as pd
import panel as pn
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource

from dashboard.views import downsampling, theme
from dashboard.views.charts import ChartView, form_of, key_of
from dashboard.views.tables import table_html
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.contract.pictures import Card

_MOST_CHARTS = 12
_MANY_UNITS = 400


class CardView(pn.viewable.Viewer):
    def __init__(self, name: str, classes: str = "") -> None:
        super().__init__()
        self.units = ColumnDataSource(name=name)
        self._views: list[ChartView] = []
        self._pane = theme.pane()
        self._title, self._caption = boxes.text(), boxes.caption()
        self._key, self._table = boxes.text(), boxes.text()
        # An empty part of the right height holds the charts' place open.
        self._height = boxes.text()
        self._charts = Part("charts", self._height, self._pane)
        self.layout = Part(
            f"card {classes}", self._title, self._caption, self._charts, self._key, self._table
        )
        self._grows = bool(classes)

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(Part("alone", self.layout), height=360)

    def show(self, card: Card | None) -> None:
        self.layout.visible = card is not None
        if card is None:
            return
        charts = card.charts[:_MOST_CHARTS]
        left_out = f" The first {_MOST_CHARTS} are shown." if len(charts) < len(card.charts) else ""
        if card.units is not None:
            left_out += f" {downsampling.caption(len(card.units))}".rstrip()
        self._title.html = f"<h2>{escape(card.title)}</h2>"
        self._caption.html = escape(card.caption + left_out)
        self._charts.visible = bool(charts)
        if card.units is not None:
            self._show_units(card.units.iloc[downsampling.sample_indices(card.units["count"])])
        if [form_of(chart) for chart in charts] == [view.form for view in self._views]:
            for view, chart in zip(self._views, charts, strict=True):
                view.show(chart)
        else:
            self._views = [ChartView(chart, self.units) for chart in charts]
            across = 2 if len(charts) <= 4 else 3
            figures = [view.figure for view in self._views]
            rows = [
                row(figures[start : start + across], sizing_mode="stretch_both")
                for start in range(0, len(charts), across)
            ]
            if not self._grows:
                self._height.html = (
                    f'<div style="height:{220 if len(rows) == 1 else 170 * len(rows)}px"></div>'
                )
            self._pane.object = column(rows, sizing_mode="stretch_both") if rows else None
        keys = {
            series.label: key_of(series)
            for chart in charts
            for series in chart.series
            if series.label
        }
        self._key.html = theme.legend(keys.values()) if keys else ""
        self._table.html = table_html(card.table)

    def _show_units(self, units: pd.DataFrame) -> None:
        columns = {name: values.to_numpy(dtype=np.float32) for name, values in units.items()}
        rows, old = [str(label) for label in units.index], self.units.data
        if old.get("row") != rows:
            self.units.selected.indices = []
            size = np.full(len(rows), 3 if len(rows) > _MANY_UNITS else 5, dtype=np.int8)
            self.units.data = {**columns, "row": rows, "size": size}
        elif changed := {
            name: values
            for name, values in columns.items()
            if not np.array_equal(values, old[name], equal_nan=True)
        }:
            old.update(changed)
