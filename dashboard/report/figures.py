"""A Matplotlib figure in the report's style, and the image that it becomes."""

import base64
import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import holoviews as hv
import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dashboard.views import palettes
from estimators.core.formatting import number
from estimators.core.overlapping import NO_WARNINGS

WIDTH = 7.2
_MOST_VECTORS = 300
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
PLAIN_NUMBERS = ticker.FuncFormatter(lambda value, _: number(value, 5))
_DRAWING = threading.Lock()
"""Matplotlib's settings are global."""


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Figure]:
    # A missing glyph is no fault here, since the browser draws the text.
    with _DRAWING, matplotlib.rc_context(_STYLE), NO_WARNINGS:
        yield Figure((width, height), dpi=180, layout="constrained")


def draw(overlay: hv.Overlay, axes: Axes) -> Axes:
    """With HoloViews, on axes of a `new_figure`, which pyplot knows nothing of. The caller adds the key."""
    renderer = hv.renderer("matplotlib").instance(interactive=False)
    # Otherwise HoloViews would turn pyplot's interactive mode off, for a notebook's other outputs too.
    renderer.notebook_context = True
    bare = overlay.opts(show_legend=False, backend="matplotlib")
    renderer.get_plot(bare, fig=axes.figure, axis=axes)
    for marks in axes.collections:
        marks.set_rasterized(
            max(np.shape(marks.get_offsets())[0], len(marks.get_paths())) > _MOST_VECTORS
        )
    # HoloViews counts its layers from zero, which would put the first under the grid.
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_zorder(-1)
    return axes


def as_image(figure: Figure, about: str) -> str:
    """As an image and not inline, so that nothing in it can run."""
    figure.savefig(
        buffer := io.BytesIO(), format="svg", metadata=dict.fromkeys(("Date", "Creator"))
    )
    content = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(about)}" src="data:image/svg+xml;base64,{content}">'
