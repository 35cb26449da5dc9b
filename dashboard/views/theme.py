"""One look for every chart."""

import math
import re
from collections.abc import Iterable
from functools import cache
from html import escape
from typing import Any

import panel as pn
from bokeh.models import CustomJSTickFormatter, Plot
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

from dashboard.views.palettes import FONT, QUIET, RULE
from estimators.core.formatting import number


def plain_text(words: str) -> str:
    """Words that Bokeh will not take for TeX, which it would fetch a library to draw."""
    return re.sub(r"(\$)(?=\$)|(\\)(?=[(\[])", "\\1\\2\u200b", words)


@cache
def palette(colours: tuple[str, ...], power: float = 0.6) -> list[str]:
    """A ramp that changes fastest at its low end, where most values of a skewed quantity lie."""
    ramp = interp_palette(colours, 512)
    return [ramp[round(511 * (step / 255) ** power)] for step in range(256)]


def plain_numbers() -> CustomJSTickFormatter:
    return CustomJSTickFormatter(
        code='return tick.toLocaleString("en", {maximumSignificantDigits: 6})'
    )


def percentages() -> CustomJSTickFormatter:
    return CustomJSTickFormatter(code='return Number((100 * tick).toPrecision(4)) + "%"')


def chart(x_label: str, y_label: str, **settings: Any) -> figure:
    defaults = {"tools": "", "toolbar_location": None, "sizing_mode": "stretch_both"}
    made = figure(x_axis_label=x_label, y_axis_label=y_label, **defaults | settings)
    styled(made)
    for axis in made.axis:
        axis.formatter = plain_numbers()
    return made


def styled(plot: Plot) -> None:
    plot.toolbar.logo = None
    plot.update(outline_line_color=None, min_border=4, min_border_right=12, min_border_top=8)
    plot.grid.grid_line_color = RULE
    for axis in plot.axis:
        axis.update(
            **lettering("axis_label"),
            **lettering("major_label"),
            axis_label_standoff=3,
            axis_line_color="#aab8c4",
            major_tick_line_color="#aab8c4",
            major_tick_in=0,
            major_tick_out=3,
            minor_tick_line_color=None,
        )


def lettering(part: str) -> dict[str, str]:
    values = {"font": FONT, "font_size": "11px", "font_style": "normal", "color": QUIET}
    return {f"{part}_text_{name}": value for name, value in values.items()}


def pane(plot: Plot | None = None) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)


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
