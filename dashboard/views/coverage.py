"""Coverage of intervals in simulated surveys: by nominal level, and by trim (the paper's figure 6)."""

from collections.abc import Mapping, Sequence

import panel as pn

from dashboard.views import theme
from dashboard.views.charts import ChartView
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.contract.comparisons import coverage_charts
from estimators.simulation import Study


class Coverage(pn.viewable.Viewer):
    """Each method's coverage against the nominal level, and against the trim if any method has one.

    Show it as the last line of a cell, after `panel.extension()`. The band is Monte Carlo error.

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
        False leaves out the chart by trim. Otherwise it shows when a method that is drawn has a trim.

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
        self._most_charts = 1 if by_trim is False else 2
        self._views: list[ChartView] = []
        self._row = theme.side_by_side([], 150)
        self.key = boxes.text()
        self.show(study, method or next(iter(self._names)), level, trim)
        self.charts = boxes.charts(theme.pane(self._row))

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
        charts = coverage_charts(study, self._names, method, level, trim, only)[: self._most_charts]
        for chart in charts[len(self._views) :]:
            self._views.append(view := ChartView(chart))
            view.sources["lines"].name, view.figure.name = chart.name, f"{chart.name} chart"
        for view, chart in zip(self._views, charts, strict=False):
            view.show(chart)
        self._row.children = [view.figure for view in self._views[: len(charts)]]
        self.key.html = theme.key(charts)
