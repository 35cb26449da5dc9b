"""Drawing a `Chart`. A new one of the same form only changes the data, which is quick."""

from typing import Any

import numpy as np
from bokeh.models import (
    AdaptiveTicker,
    BoxSelectTool,
    ColumnDataSource,
    FixedTicker,
    HoverTool,
    LogTicker,
    PrintfTickFormatter,
    Range1d,
    TapTool,
)
from bokeh.plotting import figure

from dashboard.views import palettes, theme
from estimators.contract.pictures import Chart, Series

_COLUMNS = {
    "areas": ("xs", "ys", "colour", "alpha"),
    "lines": ("xs", "ys", "colour", "width", "name"),
    "dashes": ("xs", "ys", "colour", "width", "name"),
    "points": ("x", "y", "colour", "size", "name"),
}


class ChartView:
    def __init__(self, chart: Chart, units: ColumnDataSource) -> None:
        self.form = form_of(chart)
        self._sources = {part: ColumnDataSource(name=f"{chart.name} {part}") for part in _COLUMNS}
        self.figure = self._new_figure(chart, units)
        self.show(chart)

    def show(self, chart: Chart) -> None:
        data: dict[str, dict[str, list[Any]]] = {
            part: {column: [] for column in columns} for part, columns in _COLUMNS.items()
        }
        for series in chart.series:
            part, rows = _marks(series)
            for row in rows:
                for column, value in zip(_COLUMNS[part], row, strict=True):
                    data[part][column].append(value)
        for part, source in self._sources.items():
            if dict(source.data) != data[part]:
                source.data = data[part]
        self.figure.title.text = theme.plain_text(chart.title)
        self.figure.xaxis.axis_label = theme.plain_text(chart.x_label)
        self.figure.yaxis.axis_label = theme.plain_text(chart.y_label)

    def _new_figure(self, chart: Chart, units: ColumnDataSource) -> figure:
        scale = "log" if chart.axes == "log" else "linear"
        made = theme.chart("", "", x_axis_type=scale, y_axis_type=scale, name=chart.name)
        made.title.update(
            text_font=palettes.FONT, text_font_size="12px", text_color=palettes.INK, standoff=2
        )
        for axis in made.axis:
            axis.ticker = LogTicker(num_minor_ticks=0) if scale == "log" else axis.ticker
            axis.ticker.desired_num_ticks = 4
        if chart.axes in ("from zero", "years"):
            made.y_range.start = 0
        if chart.axes == "years":
            made.xaxis.ticker = AdaptiveTicker(
                min_interval=1, desired_num_ticks=8, num_minor_ticks=0
            )
            made.xaxis.formatter = PrintfTickFormatter(format="%d")
        if chart.axes == "map":
            made.match_aspect, made.grid.visible = True, False
        if chart.axes == "share":
            made.y_range, made.yaxis.formatter = Range1d(0, 1.04), theme.percentages()
        if chart.x_names:
            made.x_range = Range1d(-0.6, len(chart.x_names) - 0.4)
            made.xaxis.ticker = FixedTicker(ticks=list(range(len(chart.x_names))))
            made.xaxis.major_label_overrides = dict(enumerate(map(theme.plain_text, chart.x_names)))
            made.xgrid.visible = False

        sources = self._sources
        made.patches(
            "xs",
            "ys",
            source=sources["areas"],
            fill_color="colour",
            fill_alpha="alpha",
            line_color=None,
        )
        if chart.units:
            _add_units(made, *chart.units, units)
        lines = [
            made.multi_line(
                "xs", "ys", source=sources[part], color="colour", line_width="width", line_dash=dash
            )
            for part, dash in (("lines", "solid"), ("dashes", "dashed"))
        ]
        points = made.scatter(
            "x", "y", source=sources["points"], color="colour", size="size", line_color="white"
        )
        if not chart.units:
            value = "{0.0%}" if chart.axes == "share" else "{0,0.[000]}"
            tips = [
                ("", "@name"),
                ("x", "$snap_x{0.[00]}" if chart.axes == "years" else "$snap_x{0,0.[000]}"),
                ("y", f"$snap_y{value}"),
            ]
            made.add_tools(
                HoverTool(renderers=[*lines, points], tooltips=tips, line_policy="nearest", limit=1)
            )
        return made


def form_of(chart: Chart) -> tuple[Any, ...]:
    return chart.name, chart.axes, tuple(chart.x_names), chart.units


def key_of(series: Series) -> str:
    colour = palettes.COLOURS[series.colour]
    if series.shape in ("line", "dashed"):
        return theme.line_key(colour, series.label, series.shape == "dashed", series.bold)
    if series.shape == "points":
        return theme.symbol_key(colour, "●", series.label)
    return theme.symbol_key(
        f"{colour}{'44' if series.shape == 'band' else '99'}", "■", series.label
    )


def _marks(series: Series) -> tuple[str, list[tuple[Any, ...]]]:
    """The source that draws a series, and its rows there."""
    colour = palettes.COLOURS[series.colour]
    x, y, lower = (
        _short(values) for values in np.broadcast_arrays(series.x, series.y, series.lower)
    )
    if series.shape == "band":
        return "areas", [(x + x[::-1], lower + y[::-1], colour, 0.2)]
    sizes = np.broadcast_to(2.0 if series.size is None else series.size, max(len(x), 1)).tolist()
    if series.shape == "bars":
        edges = ((at - wide / 2, at + wide / 2) for at, wide in zip(x, sizes, strict=False))
        return "areas", [
            ([left, right, right, left], [foot, foot, top, top], colour, 0.55)
            for (left, right), top, foot in zip(edges, y, lower, strict=True)
        ]
    if series.shape == "points":
        return "points", [
            (*point, colour, size, series.label) for *point, size in zip(x, y, sizes, strict=False)
        ]
    thin = series.shape == "dashed" and series.size is None
    return "dashes" if series.shape == "dashed" else "lines", [
        (x, y, colour, 1.2 if thin else sizes[0], series.label)
    ]


def _short(values: np.ndarray) -> list[float]:
    return [float(f"{value:.5g}") for value in values.tolist()]


def _add_units(chart: figure, x: str, y: str, units: ColumnDataSource) -> None:
    """A dot for each plot, line or site, which can be selected."""
    points = chart.scatter(
        x,
        y,
        source=units,
        marker="square",
        size="size",
        color="#4d6478",
        alpha=0.45,
        line_color=None,
    )
    points.nonselection_glyph = None
    points.selection_glyph = points.glyph.clone(
        fill_color=palettes.SELECTED,
        fill_alpha=1,
        line_color=palettes.SELECTED,
        line_alpha=1,
        line_width=3,
    )
    select = BoxSelectTool(renderers=[points])
    tips = [("Row", "@row"), ("Counted", "@count{0,0}"), ("Expected", "@fitted{0,0.00}")]
    chart.add_tools(
        select, TapTool(renderers=[points]), HoverTool(renderers=[points], tooltips=tips, limit=1)
    )
    chart.toolbar.active_drag = select
