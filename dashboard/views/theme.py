"""One look for every chart."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from typing import Any

import pandas as pd
import panel as pn
from bokeh.models import (
    AdaptiveTicker,
    BasicTicker,
    Column,
    CustomJSTickFormatter,
    DataRange1d,
    FixedTicker,
    GlyphRenderer,
    Grid,
    HoverTool,
    LinearAxis,
    LogAxis,
    LogTicker,
    Pane,
    Plot,
    Range1d,
)
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

from dashboard.views import alt_text, geometry, palettes
from estimators.contract.pictures import Chart, Series
from estimators.core.formatting import number

UNIT_TIPS = [("Row", "@row"), ("Counted", "@count{0,0}"), ("Expected", "@fitted{0,0.00}")]
_TICKS = {
    "plain": 'return tick.toLocaleString("en", {maximumSignificantDigits: 6})',
    "share": 'return Number((100 * tick).toPrecision(4)) + "%"',
    "year": "return tick.toFixed(0)",
    "name": 'return names[tick] ?? ""',
}
_LETTERING = {
    "font": palettes.FONT, "font_size": "11px", "font_style": "normal", "color": palettes.QUIET,
}  # fmt: skip
_AXIS = {
    **{f"{part}_label_text_{name}": value
       for part in ("axis", "major") for name, value in _LETTERING.items()},
    "axis_label_standoff": 3, "axis_line_color": "#aab8c4", "major_tick_line_color": "#aab8c4",
    "major_tick_in": 0, "major_tick_out": 3, "minor_tick_line_color": None,
}  # fmt: skip
_TITLE = {
    "text_font": palettes.FONT, "text_font_size": "12px", "text_color": palettes.INK, "standoff": 2,
}  # fmt: skip
_LEAST_CHART_WIDTH = 180
HANDLED_MARGINS = 58, 14
"""Left and right of a frame with handles: wider than its axis needs, so that the frame's place is known."""


def plain_text(words: str) -> str:
    """Words that Bokeh will not take for TeX, which it would fetch a library to draw."""
    return re.sub(r"(\$)(?=\$)|(\\)(?=[(\[])", "\\1\\2\u200b", words)


@cache
def palette(colours: tuple[str, ...], power: float = 0.6) -> list[str]:
    """A ramp that changes fastest at its low end, where most values of a skewed quantity lie."""
    ramp = interp_palette(colours, 512)
    return [ramp[round(511 * (step / 255) ** power)] for step in range(256)]


def axis_text(chart: Chart, axis: str) -> dict[str, Any]:
    """The ticker and formatter of a chart's "x" or "y" axis."""
    if names := [plain_text(name) for name in (chart.x_names if axis == "x" else chart.y_names)]:
        return {
            "ticker": FixedTicker(ticks=list(range(0, len(names), 1 + len(names) // 14))),
            "formatter": CustomJSTickFormatter(code=_TICKS["name"], args={"names": names}),
        }
    few = {"desired_num_ticks": 6 if chart.axes == "map" else 4, "num_minor_ticks": 0}
    if chart.axes == "years" and axis == "x":
        ticker, form = AdaptiveTicker(min_interval=1, num_minor_ticks=0), "year"
    else:
        ticker = LogTicker(**few) if chart.axes == "log" else BasicTicker(**few)
        form = "share" if axis in geometry.percentages(chart) else "plain"
    return {"ticker": ticker, "formatter": CustomJSTickFormatter(code=_TICKS[form])}


def axes_of(chart: Chart) -> tuple[Any, ...]:
    """What `follow` cannot change."""
    names = tuple(chart.x_names), tuple(chart.y_names)
    return chart.name, chart.axes, chart.percent, *names, bool(chart.handles)


def chart(shown: Chart, **settings: Any) -> figure:
    """An empty figure. Its parts are made as they will stay, which takes half the time of changing them."""
    scale = "log" if shown.axes == "log" else "linear"
    made = figure(
        name=shown.name, tools="", x_axis_type=scale, y_axis_type=scale, x_axis_location=None,
        y_axis_location=None, **{"toolbar_location": None} | _frame(shown) | settings,
    )  # fmt: skip
    made.center = []
    for dimension, (axis, side) in enumerate((("x", "below"), ("y", "left"))):
        ruler = (LogAxis if scale == "log" else LinearAxis)(**axis_text(shown, axis), **_AXIS)
        made.add_layout(ruler, side)
        if shown.axes != "map" and not (axis == "x" and shown.x_names):
            made.add_layout(Grid(axis=ruler, dimension=dimension, grid_line_color=palettes.RULE))
    made.toolbar.logo = None
    return made


def restyle(plot: Plot, shown: Chart) -> None:
    """Give a figure that HoloViews made the look of `chart`."""
    # Starting WebGL costs more than it saves on so few marks.
    plot.update(name=shown.name, output_backend="canvas", **_frame(shown))
    plot.toolbar.logo = None
    plot.grid.grid_line_color = palettes.RULE
    plot.xgrid.visible = shown.axes != "map" and not shown.x_names
    plot.ygrid.visible = shown.axes != "map"
    for axis, ruler in (("x", plot.xaxis[0]), ("y", plot.yaxis[0])):
        ruler.update(**axis_text(shown, axis), **_AXIS)


def follow(plot: Plot, shown: Chart, units: pd.DataFrame | None = None) -> None:
    """Bring a figure's words and limits up to date with its chart."""
    label(plot, shown)
    if shown.axes != "map":
        extents = plot.x_range, plot.y_range
        for extent, (start, end) in zip(extents, geometry.limits(shown, units), strict=True):
            extent.update(start=start, end=end)
    describe(plot, alt_text.of_chart(shown, units))


def label(plot: Plot, shown: Chart) -> None:
    if (title := plain_text(shown.title)) != plot.title.text:
        plot.title.update(text=title, **_TITLE)
    plot.below[0].axis_label = plain_text(shown.x_label)
    plot.left[0].axis_label = plain_text(shown.y_label)


def describe(plot: Plot, words: str) -> None:
    """Give a figure its text alternative."""
    image = {"role": "img", "aria-label": words}
    if plot.toolbar_location is None:
        plot.html_attributes = image
        return
    # A screen reader skips whatever is inside an image, so this one lies beside the toolbar.
    if not (plot.elements and "role" in plot.elements[0].html_attributes):
        cover = {"position": "absolute", "inset": "0", "pointer-events": "none"}
        plot.elements = [Pane(styles=cover), *plot.elements]
    plot.elements[0].html_attributes = image


def hover(shown: Chart, renderers: Sequence[GlyphRenderer], name: str = "") -> HoverTool:
    shares, tips = geometry.percentages(shown), [("", name)] if name else []
    for axis in "xy":
        plain = "0.[00]" if shown.axes == "years" and axis == "x" else "0,0.[000]"
        if not (shown.x_names and axis == "x"):
            tips.append((axis, f"$snap_{axis}{{{'0.[0]%' if axis in shares else plain}}}"))
    return HoverTool(renderers=list(renderers), tooltips=tips, line_policy="nearest", limit=1)


def side_by_side(figures: Sequence[Plot], least_height: int) -> Column:
    """Figures in a row, which the browser breaks where they would be too narrow to read."""
    grid = {
        "display": "grid",
        "flex": "1 0 auto",
        "height": "auto",
        "grid-template-columns": f"repeat(auto-fit, minmax(min(100%, {_LEAST_CHART_WIDTH}px), 1fr))",
        "grid-auto-rows": f"minmax(var(--stacked-chart, {least_height}px), 1fr)",
    }
    return Column(children=list(figures), sizing_mode="stretch_both", styles=grid)


def pane(plot: Plot | Column | None = None) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)


def _frame(shown: Chart) -> dict[str, Any]:
    """The ranges stay in the browser. Sent back, they would be fixed ends when the figure is next shown."""
    is_map = shown.axes == "map"
    ranges = {
        name: DataRange1d(range_padding=0.05, syncable=False) if is_map else Range1d(syncable=False)
        for name in ("x_range", "y_range")
    }
    borders = {"min_border": 4, "min_border_right": 12, "min_border_top": 8}
    if shown.handles:
        left, right = HANDLED_MARGINS
        borders |= {"min_border_left": left, "min_border_right": right, "min_border_top": 26}
    return {
        **ranges, **borders, "match_aspect": is_map, "outline_line_color": None,
        "sizing_mode": "stretch_both",
    }  # fmt: skip


def key(charts: Iterable[Chart]) -> str:
    """One legend in HTML, for the series that have a label."""
    keys = {each.label: _key_of(each) for one in charts for each in one.series if each.label}
    return legend(keys.values()) if keys else ""


def _key_of(series: Series) -> str:
    colour = palettes.COLOURS[series.colour]
    if series.shape in ("line", "dashed"):
        return line_key(colour, series.label, series.shape == "dashed", series.bold)
    if series.shape in geometry.POINT_SHAPES:
        symbol = {"points": "●", "rings": "○", "diamonds": "◆"}[series.shape]
        return symbol_key(palettes.QUIET if symbol == "○" else colour, symbol, series.label)
    return symbol_key(f"{colour}{'44' if series.shape == 'band' else '99'}", "■", series.label)


def line_key(colour: str, label: str, dashed: bool = False, bold: bool = False) -> str:
    words = f"<b>{escape(label)}</b>" if bold else escape(label)
    return (
        f'<span><i class="{"dashed" if dashed else ""}" style="color:{colour}"></i>{words}</span>'
    )


def symbol_key(colour: str, symbol: str, label: str) -> str:
    return f'<span><em style="color:{colour}">{symbol}</em>{escape(label)}</span>'


def legend(keys: Iterable[str]) -> str:
    return f'<div class="legend">{"".join(keys)}</div>'


def ramp(colours: list[str], low: float, high: float, title: str, least_step: float = 0) -> str:
    """A colour bar in HTML. Bokeh's own takes a fifth of a small map's width."""
    rough = max((high - low) / 5, least_step)
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    marks = [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if low >= 0:
        marks = [low, *(mark for mark in marks if mark > low + step / 2)]
    ticks = "".join(
        f'<span style="left:{100 * (mark - low) / (high - low):.1f}%">{number(mark)}</span>'
        for mark in marks
    )
    gradient = f"linear-gradient(to right,{','.join(colours[::15])})"
    return (
        f'<div>{escape(title)}<div class="ramp" style="background:{gradient}"></div>'
        f'<div class="ticks">{ticks}</div></div>'
    )
