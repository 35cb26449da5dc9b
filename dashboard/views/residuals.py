"""Squared residuals against fitted counts, with each method's overdispersion (the paper's figure 4)."""

import numpy as np
import panel as pn
from bokeh.models import BoxSelectTool, ColumnDataSource, HoverTool, LogTicker, TapTool
from bokeh.plotting import figure

from dashboard.views import theme
from dashboard.widgets import boxes
from dashboard.widgets.sheet import Part, Sheet
from estimators import plots
from estimators.formatting import number
from estimators.plots import options
from estimators.plots.diagnostics import overdispersion_lines

_FLOOR = 1e-3
"""Smaller values are drawn here, since empty ground would stretch a log axis without end."""


class Residuals(pn.viewable.Viewer):
    def __init__(
        self, fit: plots.Fit, method: str = "robust", trim: float = options.TRIM.default
    ) -> None:
        super().__init__()
        self.plots = ColumnDataSource(name="residual plots")
        self._lines = ColumnDataSource(name="overdispersion lines")
        self._fit: plots.Fit | None = None
        self.key = boxes.text()
        self.show(fit, method, trim)
        self.charts = boxes.charts(
            theme.pane(self._chart("pearson", "Squared miss ÷ expected", "level")),
            theme.pane(self._chart("raw", "Squared miss (animals²)", "slope")),
        )

    def __panel__(self) -> Sheet:
        return Sheet(Part("alone", self.charts, self.key), height=300)

    def show(self, fit: plots.Fit, method: str, trim: float) -> None:
        if fit is not self._fit:
            self._show_points(fit)
        lines = overdispersion_lines(fit, trim)
        chosen = "TG" if method in options.TRIMMED_METHODS else method
        spans = [
            [max(lines.lowest_kept if name == "TG" else 0, _FLOOR), self._highest]
            for name in lines.omega
        ]
        self._lines.data = {
            "fitted": spans,
            "level": [[omega, omega] for omega in lines.omega.values()],
            "slope": [
                [omega * x for x in span]
                for omega, span in zip(lines.omega.values(), spans, strict=True)
            ],
            "colour": [theme.METHOD_COLOURS[name] for name in lines.omega],
            "width": [3 if name == chosen else 1.3 for name in lines.omega],
        }
        names = {**options.SHORT_NAMES, "none": "chance alone", "TG": "TG, TL"}
        self.key.html = theme.legend(
            theme.line_key(
                theme.METHOD_COLOURS[name],
                f"{names[name]} ×{number(omega, 2)}",
                bold=name == chosen,
            )
            for name, omega in lines.omega.items()
        )

    def _show_points(self, fit: plots.Fit) -> None:
        table = fit.residuals()
        columns = {
            name: np.maximum(values.to_numpy(), _FLOOR).astype(np.float32)
            for name, values in (
                ("fitted", table["fitted"]),
                ("pearson", table["pearson"] ** 2),
                ("raw", table["residual"] ** 2),
            )
        }
        if self._fit and self._fit.survey is fit.survey:
            self.plots.data.update(columns)
        else:
            counts = table["count"].to_numpy(dtype=np.int32)
            self.plots.selected.indices = []
            self.plots.data = {
                **columns,
                "count": counts,
                "row": [str(label) for label in table.index],
            }
        self._fit, self._highest = fit, float(columns["fitted"].max())

    def _chart(self, column: str, label: str, line: str) -> figure:
        chart = theme.chart(
            "Expected animals in the plot",
            label,
            x_axis_type="log",
            y_axis_type="log",
            name=f"{column} residuals",
        )
        for axis in chart.axis:
            axis.ticker = LogTicker(desired_num_ticks=4, num_minor_ticks=0)
        points = chart.scatter(
            "fitted",
            column,
            source=self.plots,
            marker="square",
            size=3,
            color="#4d6478",
            alpha=0.4,
            line_color=None,
        )
        points.nonselection_glyph = None
        points.selection_glyph = points.glyph.clone(
            fill_color=theme.SELECTED,
            fill_alpha=1,
            line_color=theme.SELECTED,
            line_alpha=1,
            line_width=3,
        )
        chart.multi_line("fitted", line, source=self._lines, color="colour", line_width="width")
        select = BoxSelectTool(renderers=[points])
        tips = [("Row", "@row"), ("Counted", "@count{0,0}"), ("Expected", "@fitted{0,0.00}")]
        chart.add_tools(
            select,
            TapTool(renderers=[points]),
            HoverTool(renderers=[points], tooltips=tips, limit=1),
        )
        chart.toolbar.active_drag = select
        return chart
