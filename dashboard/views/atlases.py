"""Small maps side by side, as plain images. They cost a page no chart, and serve the report as they are."""

import base64
import io
from html import escape

import numpy as np
from PIL import Image

from dashboard.views import alt_text, layers
from estimators.contract.pictures import Atlas, Layer

_MOST_MAPS = 30
_SHADES = 255
"""The palette's last place is for the ground outside the region."""


def atlas_html(atlas: Atlas) -> str:
    """The maps under their headings, and one key for all."""
    scale, shown = layers.shared_scale(atlas), list(atlas.layers.items())[-_MOST_MAPS:]
    maps = "".join(
        f'<div>{escape(heading)}<img alt="{escape(alt_text.of_small_map(heading, layer))}" '
        f'src="data:image/png;base64,{_png(layer, scale)}"></div>'
        for heading, layer in shown
    )
    left_out = f"The last {_MOST_MAPS} are shown." if len(shown) < len(atlas.layers) else ""
    key, palette = layers.key_html(shown[0][1], scale), shown[0][1].palette
    return f'<div class="atlas {palette}">{maps}</div><div class="ramps">{key}{left_out}</div>'


def _png(layer: Layer, scale: layers.ColourScale) -> str:
    shades = min(len(scale.palette), _SHADES)
    share = (layer.values[::-1] - scale.low) / (scale.high - scale.low)
    places = np.where(np.isnan(share), _SHADES, (share * shades).clip(0, shades - 1))
    image = Image.fromarray(places.astype(np.uint8))
    colours = "".join(colour[1:7] for colour in scale.palette[:shades])
    image.putpalette(bytes.fromhex(colours.ljust(6 * (_SHADES + 1), "0")))
    image.save(buffer := io.BytesIO(), "png", transparency=_SHADES)
    return base64.b64encode(buffer.getvalue()).decode()
