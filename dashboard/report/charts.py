"""A card's charts as one still image."""

from dataclasses import replace
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dashboard.charts.overlays import card_overlays
from dashboard.report.figures import PLAIN_NUMBERS, WIDTH, as_image, draw, new_figure
from dashboard.views import alt_text, geometry, palettes
from estimators.contract.pictures import Card, Series

_MOST_CHARTS = 12


def card_image(card: Card, height: float = 2.3) -> str:
    card = replace(card, charts=card.charts[:_MOST_CHARTS])
    if not (charts := card.charts):
        return ""
    across = min(len(charts), 2 if len(charts) <= 4 else 3)
    down = -(-len(charts) // across)
    with new_figure(WIDTH, height * down + 0.3) as figure:
        for place, (chart, overlay) in enumerate(zip(charts, card_overlays(card), strict=True), 1):
            axes = draw(overlay, figure.add_subplot(down, across, place))
            axes.set(aspect="equal" if chart.axes == "map" else "auto", title="")
            axes.set_title(chart.title, loc="left", color=palettes.INK)
            axes.grid(color=palettes.RULE, lw=0.6)
            axes.minorticks_off()
            if chart.axes == "log":
                axes.locator_params(numticks=5)
                for axis in (axes.xaxis, axes.yaxis):
                    axis.set_major_formatter(PLAIN_NUMBERS)
        keys = {each.label: _key(each) for chart in charts for each in chart.series if each.label}
        if keys:
            figure.legend(keys.values(), keys, loc="outside lower center", ncols=min(len(keys), 5))
        words = " ".join(alt_text.of_chart(chart, card.units) for chart in charts)
        return as_image(figure, f"{card.title}. {words}")


def _key(series: Series) -> Any:
    colour = palettes.COLOURS[series.colour]
    if series.shape in palettes.OPACITY:
        return Patch(color=colour, alpha=palettes.OPACITY[series.shape], lw=0)
    if series.shape in geometry.POINT_SHAPES:
        return Line2D([], [], color=colour, marker="o", markersize=5, lw=0)
    dashed = series.shape == "dashed"
    return Line2D([], [], color=colour, ls="--" if dashed else "-", lw=2.1 if series.bold else 1.1)
