"""HoloViews' two backends, loaded without changing which is current."""

import builtins
from collections.abc import Mapping
from typing import Any

import holoviews as hv

# Bokeh comes first, since the first to load is current until someone chooses.
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
from holoviews.core.dimension import LabelledData

# Choosing the backend that is current anyway fills in `hv.opts`.
hv.Store.set_current_backend(hv.Store.current_backend)

BACKENDS = ("bokeh", "matplotlib")
Options = Mapping[str, Any]


def display_in_notebooks() -> None:
    """After `panel.extension()` alone, HoloViews would show a chart as a list of its layers."""
    if hasattr(builtins, "__IPYTHON__"):
        from holoviews.ipython import pprint_display

        hv.Store.set_display_hook("html+js", LabelledData, pprint_display)


def styled(element: Any, bokeh: Options, matplotlib: Options, **both: Any) -> Any:
    """The element, with options for each backend."""
    for backend, options in zip(BACKENDS, (bokeh, matplotlib), strict=True):
        element = element.opts(backend=backend, **both, **options)
    return element


def marker_area(pixels: Any) -> Any:
    """Matplotlib's size for a marker that Bokeh draws so many pixels across."""
    return 0.5 * pixels**2
