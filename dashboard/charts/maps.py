"""Maps as overlays of HoloViews elements, in the coordinates of a `MapFrame`.

HoloViews spends milliseconds on each geometry, so shapes of one colour are drawn as one, and what
differs from unit to unit is carried by a dot at its middle.
"""

from typing import Any

import holoviews as hv
import numpy as np
import shapely
from bokeh.models import CustomJS, FixedTicker, HoverTool

from dashboard.charts.backends import marker_area, styled
from dashboard.charts.overlays import described, place_legend, selectable
from dashboard.views import alt_text, downsampling, layers, palettes, theme
from dashboard.views.map_frame import MapFrame
from dashboard.views.map_units import dimension
from estimators.contract.pictures import Ground, Layer, Marks
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.planning.preview import Preview
from estimators.spatial.quadrature import polygon_parts

PLANNED_PLOT, UNSEEN = "#a9d3ec", "#6b7c8b"
_MOST_FOOTPRINTS = 4000
"""More would each be smaller than a dot."""
_MARKERS = {"diamond": "D", "cross": "P", "circle": "o", "star": "*"}
_ONE_SCALE = """
const {x_range, y_range} = cb_obj
const sides = ["inner_width", "inner_height"].map((name) => cb_obj.properties[name])
if (sides.some((side) => side.is_unset || !side.get_value())) return
const pixels = sides.map((side) => side.get_value())
const wanted = (cb_obj.wanted ??= [x_range, y_range].map(({start, end}) => [start, end]))
const scale = Math.max(...wanted.map(([start, end], axis) => (end - start) / pixels[axis]))
for (const [axis, range] of [x_range, y_range].entries()) {
  const middle = (wanted[axis][0] + wanted[axis][1]) / 2, half = (scale * pixels[axis]) / 2
  const [start, end] = [middle - half, middle + half]
  range.setv({start, end, reset_start: start, reset_end: end})
}
"""
_AXES = [hv.Dimension("x", label="East"), hv.Dimension("y", label="North")]


def survey_overlay(
    ground: Ground, layer: Layer, frame: MapFrame, opacity: float = 1
) -> list[hv.Element]:
    """`survey_elements`, with their axes, size and legend."""
    elements = survey_elements(ground, layer, frame, opacity)
    _set_axes(elements, frame, frame.shapes(ground.region), alt_text.of_map(ground, layer))
    return elements


def survey_elements(
    ground: Ground, layer: Layer, frame: MapFrame, opacity: float = 1
) -> list[hv.Element]:
    """From the bottom up: the layer's colours, the outline, the units that were searched, and marks."""
    marks = (_marks(each, frame) for each in layer.marks if len(each.places))
    return [
        *_colours(ground, layer, frame, opacity),
        outlines(frame.shapes(ground.region), palettes.SHORE),
        *_units(ground, frame),
        *(styled(each, {}, {}, apply_ranges=False) for each in marks),
    ]


def small_map(
    ground: Ground, layer: Layer, frame: MapFrame, scale: layers.ColourScale, heading: str
) -> list[hv.Element]:
    """One of an atlas: the layer on the scale that they share, and the outline."""
    region = frame.shapes(ground.region)
    elements = [*_colours(ground, layer, frame, 1, scale), outlines(region, palettes.SHORE)]
    _set_axes(elements, frame, region, alt_text.of_small_map(heading, layer))
    title = heading.replace("{", "{{").replace("}", "}}")
    styled(
        elements[0],
        {"width": 460, "height": 340, "title": theme.plain_text(title)},
        {"title": title},
    )
    return elements


def plan_overlay(preview: Preview, frame: MapFrame) -> list[hv.Element]:
    elements = plan_elements(preview, frame)
    _set_axes(elements, frame, frame.shapes(preview.region), alt_text.of_plan(preview))
    return elements


def plan_elements(preview: Preview, frame: MapFrame) -> list[hv.Element]:
    """One simulated population under the planned plots."""
    region, animals = frame.shapes(preview.region), frame.placed(preview.animals)
    return [
        filled(region, "white"),
        outlines(region, palettes.SHORE),
        filled(frame.shapes(preview.plots), PLANNED_PLOT, label="plot"),
        dots(animals[~preview.in_plots], UNSEEN, 2.5, "animal elsewhere"),
        dots(animals[preview.in_plots], palettes.ORANGE, 3, "animal in a plot"),
    ]


def _polygons(shapes: ShapeArray, label: str = "") -> hv.Polygons:
    """Many polygons as one geometry."""
    parts = np.array(polygon_parts(shapes), dtype=object)
    if not len(parts):
        return hv.Polygons([], _AXES, label=label)
    x, y = _joined(shapely.get_exterior_ring(parts)).T
    shape: dict[str, Any] = {"x": x, "y": y}
    if shapely.get_num_interior_rings(parts).any():
        shape["holes"] = [[np.array(ring.coords) for ring in part.interiors] for part in parts]
    return hv.Polygons([shape], _AXES, label=label)


def filled(shapes: ShapeArray, colour: str, alpha: float = 1, label: str = "") -> hv.Polygons:
    return styled(
        _polygons(shapes, label),
        {"fill_color": colour, "fill_alpha": alpha, "line_color": None, "show_legend": bool(label)},
        {"color": colour, "facecolor": colour, "alpha": alpha, "linewidth": 0},
    )


def lines(
    shapes: ShapeArray, colour: str, width: float = 1, dash: str = "solid", label: str = ""
) -> hv.Contours:
    """Many lines as one geometry."""
    corners = _joined(shapely.get_parts(shapes))
    return styled(
        hv.Contours([corners] if len(corners) else [], _AXES, label=label),
        {"line_width": width, "line_dash": dash},
        {"linewidth": 0.7 * width, "linestyle": dash},
        color=colour,
        show_legend=bool(label),
    )


def outlines(shapes: ShapeArray, colour: str, width: float = 1, label: str = "") -> hv.Contours:
    return lines(shapely.get_rings(polygon_parts(shapes)), colour, width, label=label)


def dots(points: FloatArray, colour: str, pixels: float, label: str = "") -> hv.Points:
    return styled(
        hv.Points(points, _AXES, label=label),
        {"size": pixels, "line_alpha": 0},
        {"s": marker_area(pixels), "linewidth": 0},
        color=colour,
    )


def _set_axes(elements: list[hv.Element], frame: MapFrame, region: ShapeArray, words: str) -> None:
    """On an element, since `*` makes a new overlay and would drop the options of this one."""
    west, south, east, north = shapely.total_bounds(region)
    chart = frame.axes("map")
    # Or else maps side by side would share their axes, wherever each region lies.
    for element in elements:
        styled(element, {}, {}, axiswise=True)
    height = int(np.clip(460 * (north - south) / (east - west), 260, 480))
    bokeh = {"width": 620, "height": height + 150, "hooks": [described(words), _keep_one_scale]}
    if not frame.crs:
        bokeh |= {f"{axis}formatter": theme.axis_text(chart, axis)["formatter"] for axis in "xy"}
    styled(
        elements[0], bokeh, {"aspect": "equal", "fig_size": 170},
        xlabel=chart.x_label, ylabel=chart.y_label, padding=0.03,
    )  # fmt: skip
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": 2, "fontsize": "small"}
    place_legend(elements, {"legend_position": "bottom", "legend_cols": 3}, {"legend_opts": below})


def _keep_one_scale(plot: Any, element: hv.Element) -> None:
    """HoloViews' `data_aspect` would take `width` for that of the frame, and overlap the next chart."""
    if not plot.state.match_aspect:
        plot.state.match_aspect, widen = True, CustomJS(code=_ONE_SCALE)
        for side in ("inner_width", "inner_height"):
            plot.state.js_on_change(side, widen)


def _colours(
    ground: Ground,
    layer: Layer,
    frame: MapFrame,
    opacity: float,
    scale: layers.ColourScale | None = None,
) -> list[hv.Image]:
    if not np.isfinite(layer.values).any():
        return []
    if layer.x is None:
        cells = downsampling.CellImage(frame.shapes(ground.cells))
        values, (west, south, width, height) = cells.pixels(layer.values), cells.box
    else:
        values, (west, south, width, height) = layer.values, layers.image_box(layer, frame)
    image = hv.Image(
        values[::-1].astype(np.float32), _AXES, hv.Dimension("value", label=layer.title),
        bounds=(west, south, west + width, south + height),
    )  # fmt: skip
    scale = scale or layers.colour_scale(layer)
    bokeh: dict[str, Any] = {"clabel": theme.plain_text(layer.title)}
    matplotlib: dict[str, Any] = {}
    if layer.categories:
        names = dict(enumerate(map(theme.plain_text, layer.categories)))
        ticks = {"ticker": FixedTicker(ticks=list(names)), "major_label_overrides": names}
        bokeh["colorbar_opts"], matplotlib["cbar_ticks"] = ticks, list(names.items())
    return [
        styled(
            image, bokeh, matplotlib, cmap=scale.palette, clim=(scale.low, scale.high),
            colorbar=True, alpha=opacity,
        )
    ]  # fmt: skip


def _units(ground: Ground, frame: MapFrame) -> list[hv.Element]:
    units = ground.units.iloc[downsampling.sample_indices(ground.units["count"])]
    shapes, counts = frame.shapes(units), units["count"].to_numpy()
    some = f" ({len(units):,} of {len(ground.units):,})" if len(units) < len(ground.units) else ""
    searched = f"{ground.noun} searched{some}"
    # A dot's area grows with its count.
    pixels = np.where(counts > 0, 2 + 6 * np.sqrt(counts / max(counts.max(), 4)), 0)
    if dimension(ground) == 1:
        middles = shapely.line_interpolate_point(shapes, 0.5, normalized=True)
        ground_covered = lines(shapes, palettes.EMPTY, 1.4, label=searched)
    else:
        middles = shapely.centroid(shapes)
        if dimension(ground) == 2 and len(units) <= _MOST_FOOTPRINTS:
            ground_covered = filled(shapes, palettes.EMPTY, 0.55, searched)
        else:
            size = 2 if len(units) > downsampling.MANY else 4
            ground_covered = dots(shapely.get_coordinates(middles), palettes.EMPTY, size, searched)
    x, y = shapely.get_coordinates(middles).T
    rows = np.array([str(label) for label in units.index], dtype=object)
    table = {"x": x, "y": y, "row": rows, "count": counts, "size": pixels}
    hover = HoverTool(tooltips=theme.UNIT_TIPS[:2], limit=1)
    counted = styled(
        hv.Points(table, _AXES, ["row", "count", "size"], label=ground.counted),
        {"size": hv.dim("size"), "line_color": "white", "line_width": 0.5, **selectable(hover)},
        {"s": marker_area(hv.dim("size")), "edgecolors": "white", "linewidth": 0.25},
        color=palettes.ORANGE,
    )
    return [ground_covered, counted]


def _marks(marks: Marks, frame: MapFrame) -> hv.Element:
    shapes = frame.shapes(marks.places)
    if marks.shape not in layers.POINT_MARKS:
        if marks.shape == "mesh":
            return lines(shapes, palettes.EMPTY, 0.5, label=marks.label)
        edges = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        return lines(edges, palettes.QUIET, dash="dashed", label=marks.label)
    _, pixels, fill = layers.POINT_MARKS[marks.shape]
    return styled(
        hv.Points(shapely.get_coordinates(shapes), _AXES, label=marks.label),
        {"marker": marks.shape, "size": pixels, "fill_color": fill, "line_color": palettes.INK},
        {
            "marker": _MARKERS[marks.shape], "s": marker_area(min(pixels, 8)), "linewidth": 0.6,
            "color": "white", "edgecolors": palettes.INK,
        },
    )  # fmt: skip


def _joined(curves: ShapeArray) -> FloatArray:
    """The corners of lines or rings, with a gap after each but the last."""
    corners, owner = shapely.get_coordinates(curves, return_index=True)
    return np.insert(corners, np.flatnonzero(np.diff(owner)) + 1, np.nan, axis=0)
