"""How a map's layer and marks look, for whichever library draws them."""

from dataclasses import dataclass, replace
from html import escape

import numpy as np
from scipy import ndimage

from dashboard.views import palettes, theme
from dashboard.views.map_frame import MapFrame
from estimators.contract.pictures import Atlas, Layer
from estimators.core.arrays import FloatArray

POINT_MARKS = {
    "diamond": ("◇", 13, None),
    "cross": ("+", 8, None),
    "circle": ("○", 5, "white"),
    "star": ("☆", 11, "white"),
}
"""Each one's symbol in the key, its size and its fill."""


@dataclass(frozen=True)
class ColourScale:
    palette: list[str]
    low: float
    high: float


def colour_scale(layer: Layer) -> ColourScale:
    if layer.palette == "category":
        places = range(len(layer.categories))
        colours = [palettes.PALE[place % len(palettes.PALE)] for place in places]
        return ColourScale(colours, -0.5, len(places) - 0.5)
    if layer.palette == "range":
        low, high = float(np.nanmin(layer.values)), float(np.nanmax(layer.values))
        # One value throughout takes the middle of the scale.
        margin = 0 if high - low > 1e-9 * abs(high) else abs(high) / 2 or 1
        return ColourScale(theme.palette(palettes.RAMPS["range"], 1), low - margin, high + margin)
    signed = layer.palette == "signed"
    high = float(np.nanmax(np.abs(layer.values), initial=0)) or 1
    palette = theme.palette(palettes.RAMPS[layer.palette], 1 if signed else 0.6)
    return ColourScale(palette, -high if signed else 0, high)


def shared_scale(atlas: Atlas) -> ColourScale:
    every = list(atlas.layers.values())
    return colour_scale(replace(every[0], values=np.array([each.values for each in every])))


def key_html(layer: Layer, scale: ColourScale) -> str:
    if layer.palette != "category":
        return theme.ramp(scale.palette, scale.low, scale.high, layer.title)
    keys = [
        theme.symbol_key(colour, "■", name)
        for colour, name in zip(scale.palette, layer.categories[:8], strict=False)
    ]
    return f"<div>{escape(layer.title)}{theme.legend(keys)}</div>"


def image_box(layer: Layer, frame: MapFrame) -> tuple[float, float, float, float]:
    """The west and south edges of a layer that is an image, and its width and height."""
    assert layer.x is not None
    assert layer.y is not None
    side = layer.x[1] - layer.x[0]
    west, south = (np.array([layer.x[0], layer.y[0]]) - side / 2 - frame.origin) * frame.scale
    height, width = np.array(layer.values.shape) * side * frame.scale
    return west, south, width, height


def dilated(values: FloatArray) -> FloatArray:
    """The image carried two pixels past the outline, so that no gap shows along the shore."""
    spread = ndimage.maximum_filter(np.nan_to_num(values, nan=-np.inf), size=5)
    return np.where(np.isnan(values) & np.isfinite(spread), spread, values)
