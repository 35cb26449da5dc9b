"""HoloViews charts in the app's look."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the backend, without the notebook's loader.
import panel as pn

from dashboard.views import theme

hv.Store.set_current_backend("bokeh")


def holo_pane(chart: hv.DynamicMap, name: str, **options: Any) -> pn.pane.HoloViews:
    def dress(plot: Any, shown: hv.Overlay) -> None:
        # Starting WebGL costs more than it saves on so few marks.
        plot.state.update(name=name, output_backend="canvas")
        theme.styled(plot.state)
        # HoloViews keeps the first frame's limits when a stream sends the next.
        for extent, axis in zip(
            (plot.state.x_range, plot.state.y_range), shown.get(0).kdims, strict=True
        ):
            if None not in axis.range:
                extent.update(start=axis.range[0], end=axis.range[1])

    overlay = hv.opts.Overlay(
        responsive=True,
        toolbar=None,
        hooks=[dress],
        shared_axes=False,
        show_legend=False,
        backend="bokeh",
        **options,
    )
    return pn.pane.HoloViews(
        chart.opts(overlay), sizing_mode="stretch_both", margin=0, linked_axes=False
    )
