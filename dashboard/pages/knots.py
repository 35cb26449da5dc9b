"""The card that only plot surveys have: does the total depend on the knots?"""

from html import escape
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.knots import KnotSensitivity
from dashboard.state.trust import Trust
from dashboard.views.knot_grid import knot_grid
from dashboard.widgets import boxes
from estimators.core.formatting import percent
from estimators.plots.options import TRIMMED_METHODS
from estimators.plots.studies.replicate import TRIMS
from estimators.plots.studies.sensitivity import se_by

_ABOUT = (
    "The total ± its standard error. Pale cells agree with each other. Click a cell to use its knots. "
    "A star marks more knots than the counts can bear."
)


class KnotCard:
    def __init__(self, analysis: Analysis, trust: Trust) -> None:
        self._analysis, self._knots = analysis, KnotSensitivity(analysis, trust)
        self.job = self._knots.job
        self._about, self._grid = boxes.caption(), boxes.text()
        self._grid.on_choice = self._choose
        self.layout = boxes.card("Does the total depend on the knots?", self._about, self._grid)
        self._knots.param.watch(self._show, ["table", "problem"])
        analysis.param.watch(self._show, "estimates")
        self._show()

    def _show(self, *_: Any) -> None:
        estimate, table = self._analysis.estimate, self._knots.table
        self.layout.visible = self._analysis.result.fit.survey.region is not None
        waiting = escape(self._knots.problem) or "This follows the simulation above."
        self._about.html = waiting if table is None else _ABOUT
        if table is None:
            self._grid.html = ""
        else:
            trim, details = self._analysis.interval.trim, estimate.details
            # A typed trim may lie between those of the table.
            nearest = min(TRIMS, key=lambda recorded: abs(recorded - trim))
            if estimate.method in TRIMMED_METHODS and abs(nearest - trim) > 1e-9:
                self._about.html = f"{_ABOUT} These are at a trim of {percent(nearest)}."
            chosen = se_by(table, estimate.method, nearest, estimate.corrections)
            self._grid.html = knot_grid(chosen, (details["coarse"], details["fine"]))

    def _choose(self, choice: str) -> None:
        coarse, fine = map(int, choice.split())
        self._analysis.model.param.update(coarse=coarse, fine=fine)
