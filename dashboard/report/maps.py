"""Maps as still images."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from dashboard.report.figures import PLAIN_NUMBERS, WIDTH, as_image, new_figure
from dashboard.views import palettes
from estimators.contract.pictures import Ground, Layer
from estimators.spatial.quadrature import polygon_parts


def map_image(
    ground: Ground, layer: Layer, units: gpd.GeoDataFrame | None = None, width: float = WIDTH
) -> str:
    """The layer under the units that were searched, with any management `units` on top."""
    crs = ground.region.crs
    scale = crs.axis_info[0].unit_conversion_factor / 1000 if crs else 1.0
    corner, opposite = ground.region.total_bounds.reshape(2, 2)

    def placed(shapes: Any) -> Any:
        return shapely.transform(shapes.geometry.to_numpy(), lambda xy: (xy - corner) * scale)

    wide, tall = opposite - corner
    with new_figure(width, float(np.clip((width - 1.4) * tall / wide + 0.9, 2.6, 5.2))) as figure:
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
                format=PLAIN_NUMBERS,
            ).outline.set_visible(False)
        shapes, seen = placed(ground.units), ground.units["count"].to_numpy() > 0
        keys = []
        for chosen, colour, alpha, words in (
            (~seen, "#8fa3b3", 0.6, "none seen"),
            (seen, palettes.ORANGE, 0.9, "animals seen"),
        ):
            _draw_shapes(axes, shapes[chosen], color=colour, alpha=alpha, zorder=3)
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
        axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
        axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
        return as_image(figure, f"Map: {layer.title}")


def sketch_image(layers: Mapping[str, Any], in_degrees: bool) -> str:
    """Where the shapes of each file lie, before anything is made of them."""
    with new_figure(3.9, 2.9) as figure:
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
        latitude = np.radians(np.clip(np.mean(axes.get_ylim()), -80, 80)) if in_degrees else 0
        axes.set_aspect(1 / np.cos(latitude), adjustable="datalim")
        axes.set(
            xlabel="Longitude (°)" if in_degrees else "East",
            ylabel="Latitude (°)" if in_degrees else "North",
        )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_formatter=PLAIN_NUMBERS, major_locator=ticker.MaxNLocator(4))
        figure.legend(handles=keys, loc="outside lower center", ncols=2, handlelength=0.9)
        return as_image(figure, "Where the rows of each file lie")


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
