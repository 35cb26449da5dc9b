"""Management units on the Estimate page: drawing one on the map, and the card of their totals."""

from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.units import Units
from dashboard.views.messages import Wording
from dashboard.views.survey_map import SurveyMap
from dashboard.views.tables import parts_table, table_html
from dashboard.widgets import boxes
from dashboard.widgets.control import button
from dashboard.widgets.html_layout import Part

_ABOUT = "Outline a management unit on the map, to get its own total. Or drop a file of polygons."


class UnitsCard:
    def __init__(self, analysis: Analysis, survey_map: SurveyMap, wording: Wording) -> None:
        self._analysis, self._map, self._wording = analysis, survey_map, wording
        self._units = units = Units(analysis)
        self.job = units.job
        self.start = Part("corner", button("Draw a unit", units.start, _ABOUT, "small"))
        self.while_drawing = Part(
            "line drawing",
            boxes.text("Click the unit's corners, in order.", "spreads"),
            button("Finish", units.finish, variant="small primary"),
            button("Cancel", units.cancel, variant="small"),
        )
        self._table = boxes.text()
        self._remove = Part("", button("Remove the last drawn", units.remove_last, variant="small"))
        self.layout = boxes.card("Management units", self._table, tools=(self._remove,))
        survey_map.outlines.on_click = units.add_corner
        units.param.watch(self._show, ["outcome", "problem"])
        units.param.watch(self._show_draft, "corners")
        analysis.param.watch(self._show, "drawn")
        self._show()
        self._show_draft()

    def _show_draft(self, *_: Any) -> None:
        self.while_drawing.visible = self._units.corners is not None
        self._map.outlines.show_draft(self._units.corners)

    def _show(self, *_: Any) -> None:
        outcome, problem = self._units.outcome, self._units.problem
        self.layout.visible = bool(outcome or problem or self._analysis.drawn)
        self._remove.visible = bool(self._analysis.drawn)
        self._map.outlines.show(outcome.subareas if outcome else None)
        table = ""
        if outcome:
            estimate = outcome.estimate
            unit_warnings = estimate.warnings[len(outcome.whole.warnings) :]
            table = table_html(parts_table(estimate, "Unit"))
            table += "".join(self._wording.alert(check, "warning") for check in unit_warnings)
        self._table.html = self._wording.alert(problem) + table
