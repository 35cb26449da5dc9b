"""Precision against the area counted, and against cost."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import pandas as pd
import panel as pn

from dashboard.views import palettes, theme
from dashboard.views.holo import holo_pane
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.planning import Design, curves

_COLOURS = (palettes.GREEN, palettes.BLUE, palettes.ORANGE)
_PLAIN = {"default_tools": [], "framewise": True}


class PlanCharts(pn.viewable.Viewer):
    def __init__(self, design: Design) -> None:
        super().__init__()
        self._by_area, self._by_cost, self._points = (hv.streams.Pipe() for _ in range(3))
        self.area_key, self.cost_key = boxes.text(), boxes.text()
        self.show(design)
        self.show_simulated(None)
        axes = {"ylabel": "CV of the total", "yformatter": theme.percentages(), "show_grid": True}
        self.by_area = holo_pane(
            hv.DynamicMap(_lines, streams=[self._by_area])
            * hv.DynamicMap(_dots, streams=[self._points]),
            "precision by area",
            xlabel="Area counted",
            xformatter=theme.percentages(),
            **axes,
        )
        self.by_cost = holo_pane(
            hv.DynamicMap(_lines, streams=[self._by_cost]),
            "precision by cost",
            xlabel="Cost, in your currency",
            xformatter=theme.plain_numbers(),
            **axes | {"yformatter": theme.percentages()},
        )

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(
            Part("alone", boxes.charts(self.by_area, self.by_cost), self.area_key), height=340
        )

    def show(self, design: Design) -> None:
        sizes = curves.with_other_sizes(design)
        tables = [curves.precision(each, min(design.fraction / 8, 0.02)) for each in sizes]
        top = 2.5 * max(design.cv, design._with(max(0.5, 1 / design._frame)).cv)
        coloured = list(zip(tables, _COLOURS, strict=False))
        by_area = [_path(table, "fraction", "cv", colour) for table, colour in coloured]
        by_cost = [_path(table, "cost", "cv", colour) for table, colour in coloured]
        clustered = bool(design.setting.cluster_size)
        published = [_path(tables[1], "fraction", "published", palettes.BLUE)] if clustered else []
        right = min(1, max(12 * design.fraction, 0.2))
        self._by_area.send((by_area, published, (design.fraction, design.cv), (right, top)))
        self._by_cost.send((by_cost, [], (design.cost, design.cv), (2.5 * design.cost or 1, top)))

        keys = [
            theme.line_key(
                colour,
                f"{each.setting._length_text(each._side)} plots",
                bold=colour == palettes.BLUE,
            )
            for each, colour in zip(sizes, _COLOURS, strict=False)
        ]
        keys.append(theme.symbol_key(palettes.INK, "◆", "this design"))
        self.cost_key.html = theme.legend(keys)
        keys.append(theme.symbol_key(palettes.QUIET, "○", "simulation"))
        if clustered:
            keys.append(theme.line_key(palettes.BLUE, "published approximation", dashed=True))
        self.area_key.html = theme.legend(keys)

    def show_simulated(self, tables: Sequence[pd.DataFrame] | None) -> None:
        rows = [
            (row.fraction, row.cv, colour)
            for table, colour in zip(tables or (), _COLOURS, strict=False)
            for row in table.itertuples()
        ]
        if rows != self._points.data:
            self._points.send(rows)


def _path(table: pd.DataFrame, x: str, y: str, colour: str) -> dict[str, Any]:
    return {"x": table[x].to_numpy(), "y": table[y].to_numpy(), "colour": colour}


def _lines(
    data: tuple[list[Any], list[Any], tuple[float, float], tuple[float, float]],
) -> hv.Overlay:
    exact, published, design, (right, top) = data
    # Dimensions of their own carry the axes' limits, and keep the two charts from sharing them.
    axes = [hv.Dimension("x", range=(0, right)), hv.Dimension("y", range=(0, top))]
    return (
        hv.Contours(exact, axes, "colour").opts(color="colour", line_width=2, **_PLAIN)
        * hv.Path(published, axes).opts(color=palettes.BLUE, line_dash="dashed", **_PLAIN)
        * hv.Points([design], axes).opts(
            marker="diamond", size=14, color=palettes.INK, line_color="white", **_PLAIN
        )
    )


def _dots(data: list[tuple[float, float, str]]) -> hv.Points:
    return hv.Points(data, vdims="colour").opts(
        line_color="colour", fill_color="white", size=6, apply_ranges=False, default_tools=[]
    )
