"""A `Chart` in plain Bokeh, for the Estimate page. A new one of the same form only changes the data.

`dashboard.charts` draws the same charts with HoloViews, which `benchmarks/charts.py` shows to be too
slow for a page that follows a slider and opens for a whole class at once.
"""

from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import (
    BoxSelectTool,
    ColumnDataSource,
    HoverTool,
    MultiLine,
    Patches,
    Scatter,
    TapTool,
)
from bokeh.plotting import figure

from dashboard.views import geometry, palettes, theme
from estimators.contract.pictures import Chart, Series

_COLUMNS = {
    "areas": ("xs", "ys", "colour", "alpha"),
    "lines": ("xs", "ys", "colour", "width", "name"),
    "dashes": ("xs", "ys", "colour", "width", "name"),
    "points": ("x", "y", "marker", "colour", "edge", "size", "name"),
}
_PARTS = {"band": "areas", "bars": "areas", "line": "lines", "dashed": "dashes"}


class ChartView:
    def __init__(self, chart: Chart, units: ColumnDataSource | None = None) -> None:
        """It is empty until `show`. `units` holds the columns that `chart.units` names."""
        self.sources = {
            part: ColumnDataSource(name=f"{chart.name} {part}") for part in _parts(chart)
        }
        self.figure = theme.chart(chart)
        self._add_marks(chart, units)

    @staticmethod
    def form_of(chart: Chart) -> tuple[Any, ...]:
        """What `show` cannot change."""
        return *theme.axes_of(chart), chart.units, _parts(chart)

    def show(self, chart: Chart, units: pd.DataFrame | None = None) -> None:
        data: dict[str, dict[str, list[Any]]] = {
            part: {column: [] for column in _COLUMNS[part]} for part in self.sources
        }
        for series in geometry.in_drawing_order(chart):
            part = _PARTS.get(series.shape, "points")
            for row in _marks(series):
                for column, value in zip(_COLUMNS[part], row, strict=True):
                    data[part][column].append(value)
        for part, source in self.sources.items():
            if dict(source.data) != data[part]:
                source.data = data[part]
        theme.follow(self.figure, chart, units)

    def _add_marks(self, chart: Chart, units: ColumnDataSource | None) -> None:
        made, sources, marks = self.figure, self.sources, []
        if "areas" in sources:
            areas = Patches(fill_color="colour", fill_alpha="alpha", line_color=None)
            made.add_glyph(sources["areas"], areas)
        if chart.units:
            _add_units(made, *chart.units, units)
        for part, dash in (("lines", "solid"), ("dashes", "dashed")):
            if part in sources:
                lines = MultiLine(line_color="colour", line_width="width", line_dash=dash)
                marks.append(made.add_glyph(sources[part], lines))
        if "points" in sources:
            points = Scatter(marker="marker", size="size", fill_color="colour", line_color="edge")
            marks.append(made.add_glyph(sources["points"], points))
        if marks and not chart.units:
            made.add_tools(theme.hover(chart, marks, "@name"))


def _parts(chart: Chart) -> tuple[str, ...]:
    return tuple(sorted({_PARTS.get(series.shape, "points") for series in chart.series}))


def _marks(series: Series) -> list[tuple[Any, ...]]:
    """A series' rows in the source that draws it."""
    colour = palettes.COLOURS[series.colour]
    x, y, lower, sizes = map(_short, geometry.columns(series))
    if not x:
        return []
    if series.shape == "band":
        return [(x + x[::-1], lower + y[::-1], colour, palettes.OPACITY["band"])]
    if series.shape == "bars":
        edges = ((at - wide / 2, at + wide / 2) for at, wide in zip(x, sizes, strict=True))
        return [
            ([left, right, right, left], [foot, foot, top, top], colour, palettes.OPACITY["bars"])
            for (left, right), top, foot in zip(edges, y, lower, strict=True)
        ]
    if series.shape in geometry.POINT_SHAPES:
        look = palettes.point_look(series)
        return [
            (*point, *look, size, series.label) for *point, size in zip(x, y, sizes, strict=True)
        ]
    return [(x, y, colour, sizes[0], series.label)]


def _short(values: np.ndarray) -> list[float]:
    return [float(f"{value:.6g}") for value in values.tolist()]


def _add_units(chart: figure, x: str, y: str, units: ColumnDataSource) -> None:
    """A dot for each plot, line or site, which can be selected."""
    dots = {"x": x, "y": y, "marker": "square", "size": "size"}
    points = chart.add_glyph(
        units,
        Scatter(**dots, fill_color=palettes.DOT, fill_alpha=0.45, line_color=None),
        nonselection_glyph=None,
        selection_glyph=Scatter(
            **dots, fill_color=palettes.SELECTED, line_color=palettes.SELECTED, line_width=3
        ),
    )
    select = BoxSelectTool(renderers=[points])
    hover = HoverTool(renderers=[points], tooltips=theme.UNIT_TIPS, limit=1)
    chart.add_tools(select, TapTool(renderers=[points]), hover)
    chart.toolbar.active_drag = select
