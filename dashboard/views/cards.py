"""Drawing a `Card`: its words, its charts side by side, and its table."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import ColumnDataSource

from dashboard.views import downsampling, shared_selection, theme
from dashboard.views.atlases import atlas_html
from dashboard.views.charts import ChartView
from dashboard.views.tables import table_html
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.contract.pictures import Card

_MOST_CHARTS = 12


class CardView(pn.viewable.Viewer):
    _chart_view: Any = ChartView

    def __init__(
        self, name: str, classes: str = "", over: tuple[Any, ...] = (), under: tuple[Any, ...] = ()
    ) -> None:
        """What is `over` and `under` the charts is the caller's own."""
        super().__init__()
        self.units = ColumnDataSource(name=name)
        self._views: list[ChartView] = []
        self._forms: list[tuple[Any, ...]] = []
        self._pane = theme.pane()
        self._title, self._caption = boxes.text(), boxes.caption()
        self._key, self._table = boxes.text(), boxes.text()
        self._charts = boxes.charts(self._pane, *([Part("over", *over)] if over else []))
        self.layout = Part(
            f"card {classes}",
            self._title,
            self._caption,
            self._charts,
            self._key,
            *under,
            self._table,
        )
        self._least_height = 160 if classes else 210

    def __panel__(self) -> HtmlLayout:
        shared_selection.share(self.units)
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
        forms = [self._chart_view.form_of(chart) for chart in charts]
        is_new = forms != self._forms
        if is_new:
            self._forms, self._views = forms, [self._chart_view(c, self.units) for c in charts]
        for view, chart in zip(self._views, charts, strict=True):
            view.show(chart, card.units)
        if is_new:
            figures = [view.figure for view in self._views]
            self._pane.object = theme.side_by_side(figures, self._least_height) if charts else None
        self._key.html = theme.key(charts)
        self._table.html = self._table_html(card) + "".join(map(atlas_html, card.atlases))

    def _table_html(self, card: Card) -> str:
        return table_html(card.table, card.chosen)

    def _show_units(self, units: pd.DataFrame) -> None:
        columns = {name: values.to_numpy(dtype=np.float32) for name, values in units.items()}
        rows, old = [str(label) for label in units.index], self.units.data
        same_counts = np.array_equal(old.get("count", ()), columns["count"], equal_nan=True)
        if old.get("row") != rows or not same_counts:
            self.units.selected.indices = []
            size = np.full(len(rows), 3 if len(rows) > downsampling.MANY else 5, dtype=np.int8)
            self.units.data = {**columns, "row": rows, "size": size}
            shared_selection.identify(self.units, rows, units["count"])
        elif changed := {
            name: values
            for name, values in columns.items()
            if not np.array_equal(values, old.get(name, ()), equal_nan=True)
        }:
            old.update(changed)
