"""The card that only plot surveys have: does the total depend on the knots?"""

from html import escape
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.knots import KnotSensitivity
from dashboard.state.trust import Trust
from dashboard.views.knot_grid import KnotGrid
from dashboard.widgets import boxes
from dashboard.widgets.sheet import Part
from estimators.plots.sensitivity import se_by

_ABOUT = (
    "The total ± its standard error. Pale cells agree with each other. Click a cell to use its knots. "
    "A star marks more knots than the counts can bear."
)


class KnotCard:
    def __init__(self, analysis: Analysis, trust: Trust) -> None:
        self._analysis, self._knots = analysis, KnotSensitivity(analysis, trust)
        self.job = self._knots.job
        self._grid: KnotGrid | None = None
        self._about, self._place = boxes.caption(), boxes.later()
        self._part = Part("", self._place)
        self.layout = boxes.card(
            "Does the total depend on the knots?", self._about, self._part, classes="tall"
        )
        self._knots.param.watch(self._show, ["table", "problem"])
        analysis.param.watch(self._show, "estimates")
        self._show()

    def _show(self, *_: Any) -> None:
        analysis, table = self._analysis, self._knots.table
        waiting = escape(self._knots.problem) or "Fitting with other knots…"
        self._about.html = waiting if table is None else _ABOUT
        # First, because a chart that is added while hidden may never be laid out.
        self._part.visible = table is not None
        if table is not None:
            chosen = se_by(table, analysis.interval.overdispersion, analysis.interval.trim)
            current = analysis.estimate.details["coarse"], analysis.estimate.details["fine"]
            if self._grid is None:
                self._grid = KnotGrid(chosen, current, self._choose)
                self._place.append(self._grid)
            self._grid.show(chosen, current)

    def _choose(self, coarse: int, fine: int) -> None:
        self._analysis.model.param.update(coarse=coarse, fine=fine)
