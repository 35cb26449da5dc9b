"""A `Chart` as an overlay of HoloViews elements."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import HoverTool
from matplotlib import ticker

from dashboard.charts.backends import Options, marker_area, styled
from dashboard.views import alt_text, downsampling, geometry, palettes, shared_selection, theme
from estimators.contract.pictures import Card, Chart, Series
from estimators.core.formatting import number

_MARKERS = {"circle": "o", "diamond": "D"}
_LEGEND = (
    {"legend_position": "right"},
    {"legend_opts": {"loc": "center left", "bbox_to_anchor": (1, 0.5), "fontsize": "small"}},
)
_SELECTING = ["box_select", "lasso_select", "tap"]


def overlay(chart: Chart, units: pd.DataFrame | None = None) -> hv.Overlay:
    """`units` is `Card.units`."""
    elements = elements_of(chart, units)
    # On an element, since `*` makes a new overlay and would drop the options of this one.
    _set_axes(elements[0], chart, units, max((len(each.label) for each in chart.series), default=0))
    place_legend(elements, *_LEGEND)
    return styled(hv.Overlay(elements), *_LEGEND)


def elements_of(
    chart: Chart, units: pd.DataFrame | None = None, keyed: bool = True
) -> list[hv.Element]:
    """From the bottom up. Unless `keyed`, they have no labels, and the caller draws the key."""
    axes = [
        hv.Dimension("x", label=chart.x_label or "x"),
        hv.Dimension("y", label=chart.y_label if chart.y_label not in ("", chart.x_label) else "y"),
    ]
    ordered = geometry.in_drawing_order(chart)
    elements = [_element(each, axes, each.label if keyed else "") for each in ordered]
    if chart.units and units is not None:
        areas = sum(each.shape in ("band", "bars") for each in ordered)
        elements.insert(areas, _dots(units, chart.units, axes))
    return elements or [hv.Curve([], *axes)]


def layout(overlays: Sequence[hv.Overlay]) -> hv.Overlay | hv.Layout:
    """Side by side, each on its own axes. One alone stays an overlay."""
    if len(overlays) == 1:
        return overlays[0]
    return styled(
        hv.Layout(overlays).cols(2), {}, {"sublabel_format": "", "hspace": 1, "fig_size": 130}
    )


def card_overlays(card: Card) -> list[hv.Overlay]:
    units = card.units
    if units is not None:
        units = units.iloc[downsampling.sample_indices(units["count"])]
    return [overlay(chart, units) for chart in card.charts]


def selectable(hover: HoverTool) -> dict[str, Any]:
    """Bokeh's options for points with a `row` and a `count`, whose selection other charts share."""
    return {
        "tools": [*_SELECTING, hover],
        "hooks": [_share_selection],
        "selection_fill_color": palettes.SELECTED,
        "selection_line_color": palettes.SELECTED,
        "selection_alpha": 1,
        "nonselection_alpha": 0.45,
    }


def place_legend(elements: Sequence[hv.Element], bokeh: Options, matplotlib: Options) -> None:
    """Through points, if there are any. Curves and images cannot say where the legend goes."""
    if points := [each for each in elements if isinstance(each, hv.Points | hv.Scatter)]:
        styled(points[0], bokeh, matplotlib)


def described(words: str) -> Any:
    """A hook that gives Bokeh's figure a text alternative."""
    return lambda plot, element: theme.describe(plot.state, words)


def _share_selection(plot: Any, element: hv.Element) -> None:
    source = plot.handles["source"]
    shared_selection.identify(source, element["row"], element["count"])
    shared_selection.share(source)
    # On a map, an empty unit's dot has no size until it is selected.
    plot.handles["glyph_renderer"].selection_glyph.size = 8


def _element(series: Series, axes: list[hv.Dimension], label: str) -> hv.Element:
    x, y, lower, size = geometry.columns(series)
    colour = palettes.COLOURS[series.colour]
    common: dict[str, Any] = {"axiswise": True, "show_legend": bool(label)}
    if series.shape in palettes.OPACITY:
        if series.shape == "band":
            ends = [axes[1], hv.Dimension("upper", label=f"{axes[1].label}, upper")]
            area = hv.Area((x, lower, y), axes[0], ends, label=label)
        else:
            corners = (x - size / 2, lower, x + size / 2, y)
            area = hv.Rectangles(corners, [*axes, "right", "top"], label=label)
        alpha = palettes.OPACITY[series.shape]
        bokeh = {"fill_color": colour, "fill_alpha": alpha, "line_alpha": 0}
        return styled(area, bokeh, {"facecolor": colour, "alpha": alpha, "linewidth": 0}, **common)
    if series.shape in geometry.POINT_SHAPES:
        marker, fill, edge = palettes.point_look(series)
        # One size is an option that users can change. Several are data.
        varies = len(set(size)) > 1
        pixels = hv.dim("size") if varies else size.max(initial=0)
        return styled(
            hv.Scatter((x, y, size), axes[0], [axes[1], "size"], label=label),
            {"marker": marker, "size": pixels, "color": fill, "line_color": edge},
            {
                "marker": _MARKERS[marker], "s": marker_area(pixels), "color": fill,
                "edgecolors": edge, "linewidth": 0.8 if series.shape == "rings" else 0,
            },
            **common,
        )  # fmt: skip
    dash, width = "dashed" if series.shape == "dashed" else "solid", size.max(initial=0)
    return styled(
        hv.Curve((x, y), *axes, label=label),
        {"line_width": width, "line_dash": dash},
        {"linewidth": 0.7 * width, "linestyle": dash},
        color=colour,
        **common,
    )


def _dots(units: pd.DataFrame, columns: tuple[str, str], axes: list[hv.Dimension]) -> hv.Points:
    """A dot for each plot, line or site."""
    table = {
        **{axis.name: units[name].to_numpy() for axis, name in zip(axes, columns, strict=True)},
        "row": np.array([str(label) for label in units.index], dtype=object),
        **{name: units[name].to_numpy() for name in ("count", "fitted")},
    }
    pixels = 3 if len(units) > downsampling.MANY else 5
    return styled(
        hv.Points(table, axes, ["row", "count", "fitted"]),
        {"size": pixels, **selectable(HoverTool(tooltips=theme.UNIT_TIPS, limit=1))},
        {"s": marker_area(pixels + 0.5), "linewidth": 0},
        color=palettes.DOT,
        alpha=0.45,
        axiswise=True,
    )


def _set_axes(
    first: hv.Element, chart: Chart, units: pd.DataFrame | None, longest_label: int
) -> None:
    across, up = geometry.limits(chart, units)
    both: dict[str, Any] = {"show_grid": chart.axes != "map", "padding": 0.05}
    # Other axes are left to HoloViews, so that they make room for whatever a user adds.
    if chart.x_limits or chart.x_names:
        both["xlim"] = across
    if chart.y_limits or chart.y_names or chart.axes == "share":
        both["ylim"] = up
    elif chart.axes in ("from zero", "years"):
        both["ylim"] = 0, None
    both |= {"logx": chart.axes == "log", "logy": chart.axes == "log"}
    words = {"xlabel": chart.x_label, "ylabel": chart.y_label}
    if chart.title:
        # HoloViews takes a title for a format string.
        words["title"] = chart.title.replace("{", "{{").replace("}", "}}")
    hooks = first.opts.get("plot", backend="bokeh").kwargs.get("hooks", [])
    bokeh = {
        **{name: theme.plain_text(text) for name, text in words.items()},
        "width": 460 + (70 + 6 * longest_label if longest_label else 0),
        "height": 340,
        "hooks": [*hooks, described(alt_text.of_chart(chart, units)), _keep_own_margins],
    }
    matplotlib = {**words, "aspect": 1.4, "fig_size": 130, "hooks": [_round_ticks]}
    for axis, names in (("x", chart.x_names), ("y", chart.y_names)):
        if names:
            both[f"{axis}ticks"] = list(enumerate(map(theme.plain_text, names)))[
                :: 1 + len(names) // 14
            ]
            continue
        text = theme.axis_text(chart, axis)
        years = chart.axes == "years" and axis == "x"
        bokeh[f"{axis}formatter"] = text["formatter"]
        matplotlib[f"{axis}formatter"] = ticker.FuncFormatter(
            partial(_tick, years, axis in geometry.percentages(chart))
        )
        if years:
            bokeh["xticks"] = text["ticker"]
            whole = ticker.MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]).tick_values(*across)
            matplotlib["xticks"] = [year for year in whole if across[0] <= year <= across[1]]
    styled(first, bokeh, matplotlib, **both)


def _keep_own_margins(plot: Any, element: hv.Element) -> None:
    """Or else a chart beside a map would leave room for the map's legend too."""
    plot.state.frame_align = False


def _round_ticks(plot: Any, element: hv.Element) -> None:
    axes = plot.handles["axis"]
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(locator := axis.get_major_locator(), ticker.AutoLocator):
            locator.set_params(nbins=5, steps=[1, 2, 5, 10])


def _tick(is_year: bool, is_share: bool, value: float, place: int | None) -> str:
    if is_year:
        return f"{value:g}"
    return f"{number(100 * value, 4)}%" if is_share else number(round(value, 12), 5)
