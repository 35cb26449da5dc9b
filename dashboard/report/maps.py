"""Maps as still images."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import holoviews as hv
import numpy as np
import shapely
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dashboard.charts import maps
from dashboard.report.figures import PLAIN_NUMBERS, WIDTH, as_image, draw, new_figure
from dashboard.views import alt_text, palettes
from dashboard.views.map_frame import MapFrame
from estimators.contract.pictures import Ground, Layer
from estimators.core.errors import counted

_MOST_LABELS = 30
_MOST_SKETCHED = 4000


def map_image(
    ground: Ground, layer: Layer, units: gpd.GeoDataFrame | None = None, width: float = WIDTH
) -> str:
    """The layer under the units that were searched, with any management `units` on top."""
    frame = MapFrame.for_region(ground.region)
    # Knots and the like are for the analyst's screen.
    elements = maps.survey_overlay(ground, replace(layer, marks=()), frame)
    searched, fullest = elements[-2].label, ground.units["count"].max()
    seen = f"{ground.counted}: the largest dot is {fullest:,.0f}"
    if units is not None:
        units = units[units.geometry.notna()]
        elements.append(maps.outlines(frame.shapes(units), palettes.INK, 1.4))
    west, south, east, north = shapely.total_bounds(frame.shapes(ground.region))
    height = (width - 1.4) * (north - south) / (east - west) + 0.9
    with new_figure(width, float(np.clip(height, 2.6, 5.2))) as figure:
        plain = hv.Overlay(elements).opts({"Image": {"colorbar": False}}, backend="matplotlib")
        axes = draw(plain, figure.add_subplot())
        for image in axes.images:
            bar = figure.colorbar(
                image, label=layer.title, shrink=0.8, aspect=28, pad=0.02, format=PLAIN_NUMBERS,
                ticks=ticker.MaxNLocator(6, steps=[1, 2, 5, 10]),
            )  # fmt: skip
            bar.outline.set_visible(False)
        if units is not None:
            _name_units(axes, frame.shapes(units), list(units["name"]))
        keys = [
            Patch(color=palettes.EMPTY, label=searched),
            Line2D([], [], color=palettes.ORANGE, marker="o", markersize=5, lw=0, label=seen),
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=2, handlelength=0.9)
        margin = 0.02 * max(east - west, north - south)
        axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
        _plain_ticks(axes, 7)
        return as_image(figure, alt_text.of_map(ground, layer))


def sketch_image(layers: Mapping[str, Any], in_degrees: bool) -> str:
    """Where the shapes of each file lie, before anything is made of them."""
    # The fewest on top, so that a grid does not hide its sites.
    ordered = sorted(layers.items(), key=lambda item: -len(item[1]))
    coloured = list(zip(ordered, palettes.SKETCH, strict=False))
    with new_figure(3.9, 2.9) as figure:
        overlay = hv.Overlay([_sketched(shapes, colour) for (_, shapes), colour in coloured])
        axes = draw(overlay.opts(padding=0.05, backend="matplotlib"), figure.add_subplot())
        latitude = np.radians(np.clip(np.mean(axes.get_ylim()), -80, 80)) if in_degrees else 0
        axes.set_aspect(1 / np.cos(latitude), adjustable="datalim")
        axes.set_autoscale_on(True)
        axes.set(
            xlabel="Longitude (°)" if in_degrees else "East",
            ylabel="Latitude (°)" if in_degrees else "North",
        )
        _plain_ticks(axes, 4)
        keys = [Patch(color=colour, label=name[-28:]) for (name, _), colour in coloured]
        figure.legend(handles=keys, loc="outside lower center", ncols=2, handlelength=0.9)
        drawn = "; ".join(f"{name}, {counted(len(shapes), 'row')}" for name, shapes in ordered)
        return as_image(figure, f"Map of where the rows of each file lie: {drawn}.")


def _sketched(shapes: Any, colour: str) -> hv.Element:
    dimension = shapely.get_dimensions(shapes).max(initial=0)
    shapes = shapes[shapely.get_dimensions(shapes) == dimension]
    if dimension == 0 or len(shapes) > _MOST_SKETCHED:
        points = shapely.get_coordinates(shapes if dimension == 0 else shapely.centroid(shapes))
        return maps.dots(points, colour, 2 if len(shapes) > 500 else 4)
    if dimension == 1:
        return maps.lines(shapes, colour, 1.4)
    return maps.outlines(shapes, colour, 1.3) if len(shapes) < 50 else maps.filled(shapes, colour)


def _plain_ticks(axes: Axes, most: int) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        locator = ticker.MaxNLocator(most, steps=[1, 2, 5, 10])
        axis.set(major_formatter=PLAIN_NUMBERS, major_locator=locator)


def _name_units(axes: Axes, shapes: Any, names: Sequence[str]) -> None:
    box = {"facecolor": "white", "alpha": 0.8, "lw": 0, "pad": 1.5}
    for shape, name in list(zip(shapes, names, strict=True))[:_MOST_LABELS]:
        x, y = shape.representative_point().coords[0]
        axes.text(
            x, y, name[:24], ha="center", va="center", color=palettes.INK, bbox=box, zorder=20,
            clip_on=True,
        )  # fmt: skip
