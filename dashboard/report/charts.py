"""A card's charts as one still image."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from dashboard.report.figures import PLAIN_NUMBERS, WIDTH, as_image, new_figure
from dashboard.views import palettes
from estimators.contract.pictures import Card, Chart, Series

_MOST_CHARTS = 12


def card_image(card: Card, height: float = 2.3) -> str:
    charts = card.charts[:_MOST_CHARTS]
    if not charts:
        return ""
    across = min(len(charts), 2 if len(charts) <= 4 else 3)
    down = -(-len(charts) // across)
    with new_figure(WIDTH, height * down + 0.3) as figure:
        keys: dict[str, Any] = {}
        for place, chart in enumerate(charts, 1):
            axes = figure.add_subplot(down, across, place)
            _draw_chart(axes, chart, card)
            keys |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        if keys:
            figure.legend(keys.values(), keys, loc="outside lower center", ncols=min(len(keys), 5))
        return as_image(figure, card.title)


def _draw_chart(axes: Axes, chart: Chart, card: Card) -> None:
    if chart.units and card.units is not None:
        x, y = (card.units[name] for name in chart.units)
        axes.scatter(x, y, s=6, color="#4d6478", alpha=0.45, linewidths=0, rasterized=len(x) > 500)
    for series in chart.series:
        _draw_series(axes, series)
    if chart.axes == "log":
        axes.set(xscale="log", yscale="log")
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_title(chart.title, loc="left", color=palettes.INK)
    axes.grid(color=palettes.RULE, lw=0.6)
    axes.minorticks_off()
    most: dict[str, Any] = {"numticks" if chart.axes == "log" else "nbins": 5}
    axes.locator_params(**most)
    axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
    if chart.axes in ("from zero", "years"):
        axes.set_ylim(bottom=0)
    if chart.axes == "years":
        axes.xaxis.set(
            major_locator=ticker.MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]),
            major_formatter=ticker.StrMethodFormatter("{x:g}"),
        )
    if chart.axes == "share":
        axes.set_ylim(0, 1.04)
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    if names := chart.x_names:
        step = 1 + len(names) // 14
        axes.set_xticks(range(0, len(names), step), names[::step])
        axes.set_xlim(-0.6, len(names) - 0.4)


def _draw_series(axes: Axes, series: Series) -> None:
    x, y, lower = np.broadcast_arrays(series.x, series.y, series.lower)
    size = np.asarray(2.0 if series.size is None else series.size)
    look: dict[str, Any] = {"color": palettes.COLOURS[series.colour], "label": series.label}
    if series.shape == "band":
        axes.fill_between(x, lower, y, alpha=0.2, lw=0, **look)
    elif series.shape == "bars":
        axes.bar(x, y - lower, size, lower, alpha=0.55, lw=0, **look)
        axes.use_sticky_edges = not lower.any()
    elif series.shape == "points":
        axes.scatter(x, y, s=0.5 * size**2, linewidths=0, zorder=3, **look)
    else:
        dashed = series.shape == "dashed"
        axes.plot(x, y, ls="--" if dashed else "-", lw=0.9 if dashed else 0.7 * size.max(), **look)
