"""HoloViews' two backends, loaded without changing which is current."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv

# Bokeh comes first, since the first to load is current until someone chooses.
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
import panel as pn

# Choosing the backend that is current anyway fills in `hv.opts`.
hv.Store.set_current_backend(hv.Store.current_backend)

BACKENDS = ("bokeh", "matplotlib")
Options = Mapping[str, Any]


def display_in_notebooks() -> None:
    """After `panel.extension()` alone, HoloViews would show a chart as a list of its layers."""
    # The hook that `holoviews.extension` sets is for a nearer class than `object`, so it comes first.
    hv.Store.set_display_hook("html+js", object, lambda chart: pn.panel(chart)._repr_mimebundle_())


def styled(element: Any, bokeh: Options, matplotlib: Options, **both: Any) -> Any:
    """The element, with options for each backend."""
    for backend, options in zip(BACKENDS, (bokeh, matplotlib), strict=True):
        element = element.opts(backend=backend, **both, **options)
    return element


def marker_area(pixels: Any) -> Any:
    """Matplotlib's size for a marker that Bokeh draws so many pixels across."""
    return 0.5 * pixels**2
