"""What a chart or a map shows, in words made from its data, for those who cannot see it."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import shapely

from dashboard.views import geometry
from estimators.contract.pictures import Chart, Ground, Layer, Series
from estimators.core.arrays import FloatArray
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.planning.preview import Preview

_MOST_LISTED = 12
_COMPASS = (
    ("south-west", "south", "south-east"),
    ("west", "middle", "east"),
    ("north-west", "north", "north-east"),
)
Writer = Callable[[float], str]


def of_chart(chart: Chart, units: pd.DataFrame | None = None) -> str:
    """Its axes, and a sentence for each series.

    >>> of_chart(Chart("a", "Year", "Seals", [Series("line", [2001, 2005], [90, 40])], axes="years"))
    'Chart of Seals against Year. A line goes from 90 at 2001 to 40 at 2005.'
    """
    shares = geometry.percentages(chart)
    across = partial(_value, chart.x_names, "x" in shares, chart.axes == "years")
    up = partial(_value, chart.y_names, "y" in shares, False)
    axes = " against ".join(filter(None, (chart.y_label, chart.x_label)))
    sentences = [chart.title, f"Chart of {axes}"]
    if chart.units and units is not None and len(known := units[list(chart.units)].dropna()):
        x, y = known.to_numpy().T
        sentences.append(
            f"{counted(len(x), 'dot')}, from {_span(x, across)} across and from {_span(y, up)} up. "
            f"The highest is at {across(x[y.argmax()])}"
        )
    series = [_series(each, across, up, bool(chart.y_names)) for each in chart.series]
    return ". ".join(filter(None, [*sentences, *series])) + "."


def of_map(ground: Ground, layer: Layer) -> str:
    sentences = [f"Map: {layer.title}", *_colours(layer, ground)]
    counts = ground.units["count"].to_numpy()
    seen = (
        f"{ground.counted}: none in {(counts == 0).sum():,} of {counted(len(counts), ground.noun)}"
    )
    if counts.any():
        fullest = _place(ground, ground.units.geometry.iloc[counts.argmax()])
        seen += f", and at most {number(counts.max())}, in the {fullest}"
    return ". ".join([*sentences, seen]) + "."


def of_small_map(heading: str, layer: Layer) -> str:
    title = ", ".join(filter(None, (layer.title, heading)))
    return ". ".join([f"Map: {title}", *_colours(layer)]) + "."


def _colours(layer: Layer, ground: Ground | None = None) -> list[str]:
    """A layer that is no image needs its `ground`."""
    if layer.categories:
        return [f"It shows {', '.join(layer.categories[:_MOST_LISTED])}"]
    if not np.isfinite(layer.values).any():
        return []
    top = int(np.nanargmax(layer.values))
    if layer.x is not None and layer.y is not None:
        row, column = np.divmod(top, len(layer.x))
        where = _compass((column + 0.5) / len(layer.x), (row + 0.5) / len(layer.y))
    else:
        assert ground is not None
        assert ground.cells is not None
        where = _place(ground, ground.cells.iloc[top])
    values = layer.values[np.isfinite(layer.values)]
    return [f"Values run from {_span(values, _brief)}, and are highest in the {where}"]


def of_plan(preview: Preview) -> str:
    return (
        f"Map of {counted(len(preview.plots), 'planned plot')} over a simulated population. "
        f"{preview.in_plots.sum():,} of its {len(preview.animals):,} animals are in the plots."
    )


def _series(series: Series, across: Writer, up: Writer, in_rows: bool) -> str:
    x, y, lower, size = geometry.columns(series)
    x, y, lower = (values[np.isfinite(x + y) & (size > 0)] for values in (x, y, lower))
    if not len(x):
        return ""
    label = f" ({series.label})" if series.label else ""
    if series.shape == "band":
        return f"A band{label} lies between {up(lower.min())} and {up(y.max())}"
    if series.shape in ("line", "dashed"):
        if (y == y[0]).all():
            return f"A line{label} at {up(y[0])} runs from {_span(x, across)}"
        words = f"A line{label} goes from {up(y[0])} at {across(x[0])} to {up(y[-1])} at {across(x[-1])}"
        for name, place in (("peak", y.argmax()), ("low", y.argmin())):
            if up(y[place]) not in (up(y[0]), up(y[-1])):
                words += f", with a {name} of {up(y[place])} at {across(x[place])}"
        return words
    noun = "bar" if series.shape == "bars" else "point"
    if len(x) > _MOST_LISTED:
        return (
            f"{counted(len(x), noun)}{label} run from {_span(y, up)}, "
            f"with the highest at {across(x[y.argmax()])}"
        )
    marks = (
        f"{across(at)} for {up(top)}"
        if in_rows
        else f"{f'{up(foot)} to ' if noun == 'bar' and foot else ''}{up(top)} at {across(at)}"
        for at, top, foot in zip(x, y, lower, strict=True)
    )
    return f"{counted(len(x), noun)}{label}: {'; '.join(marks)}"


def _value(names: Sequence[str], share: bool, year: bool, value: float) -> str:
    if names:
        return names[int(np.clip(round(value), 0, len(names) - 1))]
    return percent(value, 2) if share else f"{value:.0f}" if year else _brief(value)


def _brief(value: float) -> str:
    return number(0 if abs(value) < 1e-6 else value, 2)


def _span(values: FloatArray, write: Writer) -> str:
    return f"{write(values.min())} to {write(values.max())}"


def _place(ground: Ground, shape: shapely.Geometry) -> str:
    corner, opposite = ground.region.total_bounds.reshape(2, 2)
    return _compass(*(shapely.get_coordinates(shape).mean(axis=0) - corner) / (opposite - corner))


def _compass(east: float, north: float) -> str:
    """From shares of the way across the region."""
    row, column = np.clip(3 * np.nan_to_num([north, east]), 0, 2).astype(int)
    return _COMPASS[row][column]
