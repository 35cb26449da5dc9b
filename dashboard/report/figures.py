"""Maps and charts as still images, drawn with Matplotlib from `estimators.pictures`."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import geopandas as gpd
import matplotlib
import numpy as np
import shapely
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from dashboard.views import palettes
from estimators.formatting import number
from estimators.pictures import Card, Chart, Ground, Layer, Series
from estimators.spatial.quadrature import polygon_parts

_WIDTH = 7.2
_MOST_CHARTS = 12
_STYLE = {
    "font.size": 8.5,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "svg.fonttype": "none",
    "svg.hashsalt": "wildtally",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#aab8c4",
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "legend.frameon": False,
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), palettes.QUIET
    ),
}
_PLAIN = ticker.FuncFormatter(lambda value, _: number(value, 5))
_DRAWING = threading.Lock()
"""Matplotlib's settings are global."""


def card_image(card: Card, height: float = 2.3) -> str:
    charts = card.charts[:_MOST_CHARTS]
    if not charts:
        return ""
    across = min(len(charts), 2 if len(charts) <= 4 else 3)
    down = -(-len(charts) // across)
    with _figure(_WIDTH, height * down + 0.3) as figure:
        keys: dict[str, Any] = {}
        for place, chart in enumerate(charts, 1):
            axes = figure.add_subplot(down, across, place)
            _draw_chart(axes, chart, card)
            keys |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        if keys:
            figure.legend(keys.values(), keys, loc="outside lower center", ncols=min(len(keys), 5))
        return _image(figure, card.title)


def map_image(
    ground: Ground, layer: Layer, units: gpd.GeoDataFrame | None = None, width: float = _WIDTH
) -> str:
    """The layer under the units that were searched, with any management `units` on top."""
    crs = ground.region.crs
    scale = crs.axis_info[0].unit_conversion_factor / 1000 if crs else 1.0
    corner, opposite = ground.region.total_bounds.reshape(2, 2)

    def placed(shapes: Any) -> Any:
        return shapely.transform(shapes.geometry.to_numpy(), lambda xy: (xy - corner) * scale)

    wide, tall = opposite - corner
    with _figure(width, float(np.clip((width - 1.4) * tall / wide + 0.9, 2.6, 5.2))) as figure:
        axes = figure.add_subplot(aspect="equal")
        outline = _patch(
            placed(ground.region), facecolor="none", edgecolor="#7d8b96", lw=0.7, zorder=2
        )
        axes.add_patch(outline)
        shades = _shades(layer)
        if layer.x is None or layer.y is None:
            drawn: Any = _draw_shapes(axes, placed(ground.cells), layer.values, zorder=1, **shades)
        else:
            half = (layer.x[1] - layer.x[0]) / 2
            x, y = (
                (ends[[0, -1]] + [-half, half] - start) * scale
                for ends, start in zip((layer.x, layer.y), corner, strict=True)
            )
            drawn = axes.imshow(
                layer.values, extent=(*x, *y), origin="lower", interpolation="nearest", **shades
            )
        if np.isfinite(layer.values).any():
            figure.colorbar(
                drawn,
                label=layer.title,
                shrink=0.8,
                ticks=_ticks(drawn.norm),
                aspect=28,
                pad=0.02,
                format=_PLAIN,
            ).outline.set_visible(False)
        shapes, seen = placed(ground.units), ground.units["count"].to_numpy() > 0
        keys = []
        for chosen, colour, words in (
            (~seen, "#8fa3b3", "none seen"),
            (seen, palettes.ORANGE, "animals seen"),
        ):
            _draw_shapes(
                axes,
                shapes[chosen],
                color=colour,
                alpha=0.6 if chosen is not seen else 0.9,
                zorder=3,
            )
            keys.append(Patch(color=colour, label=f"{ground.noun}, {words}"))
        if units is not None:
            _draw_units(axes, placed(units), units["name"])
        figure.legend(handles=keys, loc="outside lower center", ncols=2, handlelength=0.9)
        margin = 0.02 * max(wide, tall)
        unit = "km" if crs else "units"
        axes.set(
            xlim=np.array([-margin, wide + margin]) * scale, xlabel=f"East ({unit})",
            ylim=np.array([-margin, tall + margin]) * scale, ylabel=f"North ({unit})",
        )  # fmt: skip
        axes.xaxis.set_major_formatter(_PLAIN)
        axes.yaxis.set_major_formatter(_PLAIN)
        return _image(figure, f"Map: {layer.title}")


def sketch_image(layers: Mapping[str, Any], in_degrees: bool) -> str:
    """Where the shapes of each file lie, before anything is made of them."""
    with _figure(3.9, 2.9) as figure:
        axes, keys = figure.add_subplot(), []
        # The fewest on top, so that a grid does not hide its sites.
        ordered = sorted(layers.items(), key=lambda item: -len(item[1]))
        for (name, shapes), colour in zip(ordered, palettes.SKETCH, strict=False):
            if len(shapes) < 50 and shapely.area(shapes).all():
                axes.add_patch(_patch(shapes, facecolor="none", edgecolor=colour, lw=0.9, zorder=4))
            else:
                _draw_shapes(axes, shapes, color=colour, size=2 if len(shapes) > 500 else 8)
            keys.append(Patch(color=colour, label=name[-28:]))
        axes.autoscale_view()
        latitude = np.radians(np.clip(np.mean(axes.get_ylim()), -80, 80)) * in_degrees
        axes.set_aspect(1 / np.cos(latitude), adjustable="datalim")
        axes.set(
            xlabel="Longitude (°)" if in_degrees else "East",
            ylabel="Latitude (°)" if in_degrees else "North",
        )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_formatter=_PLAIN, major_locator=ticker.MaxNLocator(4))
        figure.legend(handles=keys, loc="outside lower center", ncols=2, handlelength=0.9)
        return _image(figure, "Where the rows of each file lie")


@contextmanager
def _figure(width: float, height: float) -> Iterator[Figure]:
    # A missing glyph is no fault here, since the browser draws the text.
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield Figure((width, height), dpi=180, layout="constrained")


def _image(figure: Figure, about: str) -> str:
    """As an image and not inline, so that nothing in it can run."""
    figure.savefig(
        buffer := io.BytesIO(), format="svg", metadata=dict.fromkeys(("Date", "Creator"))
    )
    content = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(about)}" src="data:image/svg+xml;base64,{content}">'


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
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_major_formatter(_PLAIN)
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


def _ticks(norm: colors.Normalize) -> list[float]:
    low, high = float(norm.vmin or 0), float(norm.vmax or 1)
    return [tick for tick in ticker.MaxNLocator(5).tick_values(low, high) if low <= tick <= high]


def _shades(layer: Layer) -> dict[str, Any]:
    high = float(np.nanmax(np.abs(layer.values), initial=0)) or 1
    return {
        "cmap": colors.LinearSegmentedColormap.from_list("", palettes.RAMPS[layer.palette]),
        "norm": colors.Normalize(-high, high)
        if layer.palette == "signed"
        else colors.PowerNorm(0.6, 0, high, clip=True),
    }


def _draw_shapes(axes: Axes, shapes: Any, values: Any = None, size: float = 7, **look: Any) -> Any:
    look["rasterized"] = len(shapes) > 300
    dimension = shapely.get_dimensions(shapes).max(initial=0)
    if dimension == 0:
        x, y = shapely.get_coordinates(shapes).T
        return axes.scatter(x, y, s=size, linewidths=0, **look)
    parts, owner = shapely.get_parts(shapes, return_index=True)
    kept = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    parts, owner = parts[kept], owner[kept]
    lines = shapely.get_exterior_ring(parts) if dimension == 2 else parts
    corners = np.split(
        shapely.get_coordinates(lines), shapely.get_num_coordinates(lines).cumsum()[:-1]
    )
    if dimension == 1:
        return axes.add_collection(LineCollection(corners, linewidths=1, **look))
    shaded = {} if values is None else {"array": values[owner]}
    return axes.add_collection(PolyCollection(corners, linewidths=0, **shaded, **look))


def _draw_units(axes: Axes, shapes: Any, names: Sequence[str]) -> None:
    known = ~shapely.is_missing(shapes)
    if known.any():
        axes.add_patch(
            _patch(shapes[known], facecolor="none", edgecolor=palettes.INK, lw=1, zorder=4)
        )
    for shape, name in list(zip(shapes[known], np.array(names)[known], strict=True))[:30]:
        box = {"facecolor": "white", "alpha": 0.8, "lw": 0, "pad": 1.5}
        x, y = shape.representative_point().coords[0]
        axes.text(
            x,
            y,
            name[:24],
            ha="center",
            va="center",
            color=palettes.INK,
            bbox=box,
            zorder=5,
            clip_on=True,
        )


def _patch(shapes: Any, **look: Any) -> PathPatch:
    rings = shapely.get_rings(polygon_parts(shapes))
    paths = (Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    return PathPatch(Path.make_compound_path(*paths), **look)
