"""Where a chart's marks and axes lie, for whichever library draws them."""

import numpy as np
import pandas as pd

from estimators.contract.pictures import Chart, Series
from estimators.core.arrays import FloatArray

Limits = tuple[float, float]
POINT_SHAPES = ("points", "rings", "diamonds")
_PADDING = 0.05


def columns(series: Series) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """A series' x, y, foot and size, all of one length."""
    size = series.size
    if size is None:
        size = 1.2 if series.shape == "dashed" else 2.0
    x, y, lower, sizes = np.broadcast_arrays(
        *(
            np.atleast_1d(np.asarray(v, dtype=float))
            for v in (series.x, series.y, series.lower, size)
        )
    )
    return x, y, lower, sizes


def in_drawing_order(chart: Chart) -> list[Series]:
    """Areas first, then lines with the bold ones last, and points on top."""
    return sorted(
        chart.series,
        key=lambda s: (s.shape not in ("band", "bars"), s.shape in POINT_SHAPES, s.bold),
    )


def percentages(chart: Chart) -> str:
    """The axes that show shares."""
    return chart.percent or ("y" if chart.axes == "share" else "")


def limits(chart: Chart, units: pd.DataFrame | None = None) -> tuple[Limits, Limits]:
    """The ends of the x and y axes.

    They are worked out here because Bokeh's own stop following the data once a chart has left the
    page and come back.
    """
    xs, ys = [np.empty(0)], [np.empty(0)]
    for series in chart.series:
        x, y, lower, size = columns(series)
        xs += [x - size / 2, x + size / 2] if series.shape == "bars" else [x]
        ys += [y, lower] if series.shape in ("band", "bars") else [y]
    if chart.units and units is not None:
        for values, name in zip((xs, ys), chart.units, strict=True):
            values.append(units[name].to_numpy(dtype=float))
    across, up = (_padded(np.concatenate(values), chart.axes == "log") for values in (xs, ys))
    if chart.axes in ("from zero", "years"):
        up = 0, up[1] if up[1] > 0 else 1
    if chart.axes == "share":
        up = 0, 1.04
    if chart.x_names:
        across = -0.6, len(chart.x_names) - 0.4
    if chart.y_names:
        up = -0.6, len(chart.y_names) - 0.4
    return chart.x_limits or across, chart.y_limits or up


def _padded(values: FloatArray, log: bool) -> Limits:
    values = np.log10(values[values > 0]) if log else values
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    margin = _PADDING * (high - low) or _PADDING * abs(high) or 1
    start, end = float(low - margin), float(high + margin)
    return (10**start, 10**end) if log else (start, end)
