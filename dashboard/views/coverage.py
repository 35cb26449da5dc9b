"""Coverage of intervals in simulated surveys: by nominal level, and by trim (the paper's figure 6)."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import panel as pn
from bokeh.models import ColumnDataSource, HoverTool, Range1d
from bokeh.plotting import figure

from dashboard.views import palettes, theme
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.simulation import Study

_COLUMNS = ("xs", "ys", "band_xs", "band_ys", "colour", "width", "alpha", "band_alpha", "name")


class Coverage(pn.viewable.Viewer):
    """Each method's coverage against the nominal level, and against the trim if any method has one.

    Show it as the last line of a cell, after `panel.extension()`. The bands are Monte Carlo error.

    Parameters
    ----------
    study, default None
        A `Study` from `simulation.run`. With None, give `names`: the charts are empty until `show`.
    method, default None
        The method that is drawn bold, with its band. None is the first.
    level, default 0.9
        The nominal level of the chart by trim, as a share. One of those in `study.coverage()`.
    trim, default 0.75
        The trim of the chart by level, as a share of plots. One of those in `study.coverage()`.
    names, default None
        Each method's label in the key, with the design-based one last. None is the study's names.
    by_trim, default None
        True draws the chart by trim even though no study with a trimmed method is given yet.

    Examples
    --------
    >>> from estimators import grid, simulation
    >>> study = simulation.run(grid.scenario("grid-a"), 2, workers=1)
    >>> "<b>srs</b>" in Coverage(study, "srs").key.html
    True
    """

    def __init__(
        self,
        study: Study | None = None,
        method: str | None = None,
        level: float = 0.9,
        trim: float = 0.75,
        *,
        names: Mapping[str, str] | None = None,
        by_trim: bool | None = None,
    ) -> None:
        super().__init__()
        methods = study._methods if study else ()
        self._names = names or {each.name: each.name for each in methods}
        self._colours = palettes.method_colours(self._names)
        self._by_level = ColumnDataSource(name="coverage by level")
        self._by_trim = ColumnDataSource(name="coverage by trim")
        self._nominal = ColumnDataSource()
        self.key = boxes.text()
        by_level = self._chart(
            self._by_level, "Level promised", Range1d(0.5, 0.99), Range1d(0.2, 1)
        )
        by_level.line([0.5, 1], [0.5, 1], color=palettes.INK, line_dash=[4, 3])
        self._figures = [by_level]
        if by_trim or any(each.trim is not None for each in methods):
            self._figures.append(
                self._chart(self._by_trim, "Trim", Range1d(0, 0.95), Range1d(0.5, 1))
            )
            self._figures[1].line(
                "x", "y", source=self._nominal, color=palettes.INK, line_dash=[4, 3]
            )
        self._places = [boxes.charts(theme.pane(chart)) for chart in self._figures]
        self.charts = boxes.charts(*self._places)
        self.show(study, method or next(iter(self._names)), level, trim)

    def __panel__(self) -> HtmlLayout:
        return HtmlLayout(Part("alone", self.charts, self.key), height=300)

    def show(
        self,
        study: Study | None,
        method: str,
        level: float,
        trim: float = 0.75,
        only: Sequence[str] | None = None,
    ) -> None:
        """Draw another study or method, and of the methods `only` those named."""
        by_level, by_trim = [], []
        drawn = [name for name in self._names if only is None or name in only]
        has_trim = only is None
        if study:
            table = study.coverage()
            table = table[table["method"].isin(drawn)]
            drawn = [name for name in drawn if name in set(table["method"])]
            has_trim = bool(table["trim"].notna().any())
            # The chosen method goes last, to be drawn on top.
            for name in sorted(table["method"].unique(), key=method.__eq__):
                rows = table[table["method"] == name]
                at_trim = rows[~((rows["trim"] - trim).abs() > 1e-9)]
                by_level.append(
                    self._curve(at_trim, "level", name, name == method, band=name == method)
                )
                at_level = rows[(rows["level"] - level).abs() < 1e-9]
                if rows["trim"].notna().any():
                    by_trim.append(self._curve(at_level, "trim", name, name == method, band=True))
                elif name == method:
                    flat = pd.concat([at_level.assign(trim=0.0), at_level.assign(trim=0.95)])
                    by_trim.append(self._curve(flat, "trim", name, True, band=True))
        for source, curves in ((self._by_level, by_level), (self._by_trim, by_trim)):
            source.data = {column: [curve[column] for curve in curves] for column in _COLUMNS}
        self._nominal.data = {"x": [0, 0.95], "y": [level, level]}
        self.key.html = theme.legend(
            [
                *(
                    theme.line_key(self._colours[name], self._names[name], bold=name == method)
                    for name in drawn
                ),
                theme.line_key(palettes.INK, "promised", dashed=True),
                theme.symbol_key("#b9d5e8", "■", "simulation error"),
            ]
        )
        for place in self._places[1:]:
            place.visible = has_trim
        self._fit_ranges()

    def _fit_ranges(self) -> None:
        """In steps of 20 points, so that the axes hold still while the curves fill in."""
        for chart, source in zip(self._figures, (self._by_level, self._by_trim), strict=False):
            if source.data["ys"]:
                chart.y_range.start = min(int(5 * min(map(min, source.data["ys"]))), 4) / 5

    @staticmethod
    def _chart(source: ColumnDataSource, label: str, x: Range1d, y: Range1d) -> figure:
        chart = theme.chart(label, "Intervals that held", x_range=x, y_range=y)
        for axis in chart.axis:
            axis.formatter = theme.percentages()
            axis.ticker.desired_num_ticks = 4
        chart.patches(
            "band_xs",
            "band_ys",
            source=source,
            color="colour",
            fill_alpha="band_alpha",
            line_color=None,
        )
        lines = chart.multi_line(
            "xs", "ys", source=source, color="colour", line_width="width", alpha="alpha"
        )
        tips = [("Method", "@name"), (label, "$snap_x{0%}"), ("Held", "$snap_y{0%}")]
        chart.add_tools(HoverTool(renderers=[lines], tooltips=tips, line_policy="nearest", limit=1))
        return chart

    def _curve(
        self, table: pd.DataFrame, along: str, method: str, chosen: bool, band: bool
    ) -> dict[str, Any]:
        x, y, lower, upper = (
            table[name].round(4).tolist() for name in (along, "coverage", "lower", "upper")
        )
        return {
            "xs": x,
            "ys": y,
            "band_xs": x + x[::-1] if band else [],
            "band_ys": lower + upper[::-1] if band else [],
            "colour": self._colours[method],
            "width": 2.5 if chosen else 1.2,
            "alpha": 1 if chosen else 0.85,
            "band_alpha": 0.22 if chosen else 0.1,
            "name": self._names[method],
        }
