"""The card that shows how uploaded files were read."""

from dataclasses import dataclass
from html import escape
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.jobs import Job
from dashboard.state.settings import Settings
from dashboard.views import preview
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import button, control
from dashboard.widgets.html_layout import Part
from estimators.analysis.recipe import file_options
from estimators.core.errors import counted
from estimators.core.options import Option
from estimators.core.results import Input
from estimators.io.problems import by_row
from estimators.io.table import Table

_TABLE = Option("table", "Table", "")
_OTHER_USES = {"x": "East", "y": "North", "geometry": "Position", "area": "Area"}


@dataclass(frozen=True)
class _Look:
    rows: str
    sketch: str


class FilesCard:
    def __init__(self, analysis: Analysis, wording: Wording) -> None:
        self._analysis, self._wording, self.job = analysis, wording, Job(0.05)
        self._choice, self._folded = Settings.from_options([_TABLE]), False
        self._menu = control(
            self._choice, "table", kind="select", variant="bare", width=260, sizing_mode=None
        )
        self._fold = button("Hide rows", self._toggle, variant="small")
        self._accounts, self._rows = boxes.text(classes="small"), boxes.text(classes="rows")
        self._sketch = boxes.text(classes="sketch")
        self._body, self._chooser = Part("beside", self._rows, self._sketch), Part("", self._menu)
        self._sketched: tuple[object, str] = None, ""
        self.layout = boxes.card(
            "Your files", self._accounts, self._body, tools=(self._chooser, self._fold)
        )
        analysis.param.watch(self._show, ["busy", "survey_problem", "active"])
        self._choice.on_change(self._show)
        self._show()

    def _toggle(self) -> None:
        self._folded = not self._folded
        self._show()

    def _show(self, *_: Any) -> None:
        analysis = self._analysis
        tables: dict[str, Table] = analysis.uploads.tables
        self.layout.visible = analysis.choice.source == "upload" and bool(tables)
        if not (self.layout.visible and analysis.active) or analysis.busy:
            return
        fresh = not analysis.stale
        inputs = {each.name: each for each in analysis.estimate.inputs if fresh}
        labels = {option.name: option.label for option in file_options(analysis.kind)}
        roles = {
            table.name: labels[role] for role, table in analysis.roles.tables().items() if table
        }
        roles |= {name: labels[each.role] for name, each in inputs.items()}
        self._accounts.html = "".join(
            f"<p><b>{escape(role)}</b> {escape(str(inputs.get(name) or _as_read(tables[name])))}</p>"
            for name, role in roles.items()
        )
        warnings = analysis.estimate.warnings if fresh else ()
        messages = [analysis.survey_problem, analysis.model_problem, *map(str, warnings)]
        at_fault = (name for name in tables if analysis.survey_problem.startswith(f"{name}:"))
        usual = next(at_fault, next(iter([*roles, *tables])))
        name = self._choice.table if self._choice.table in tables else usual
        self._menu.param.update(choices=[[each, each] for each in tables], automatic=usual)
        self._fold.label = "Show rows" if self._folded else "Hide rows"
        self._body.visible = not self._folded
        self._chooser.visible = not self._folded and len(tables) > 1
        if not self._folded:
            unmapped = () if fresh else tuple(tables.values())
            self.job.start(
                lambda _: [self._look(tables[name], inputs.get(name), messages, unmapped)],
                self._show_look,
                self._finish,
            )

    def _look(
        self, table: Table, used: Input | None, messages: list[str], unmapped: tuple[Table, ...]
    ) -> _Look:
        """The sketch stands in for the map until the files make a survey."""
        reading = self._analysis.reading
        if used is None:
            layer = preview.places_of(table, reading.x, reading.y)
            used = layer.as_input("") if layer else table.as_input("")
        labels = {
            name: o.label.removesuffix(" column").removesuffix(" columns")
            for name, o in reading.options.items()
        }
        labels |= _OTHER_USES
        uses = {column: labels[use] for use, names in used.columns.items() for column in names}
        rows = preview.rows_html(
            table, uses, by_row(table, messages, used.set_aside), self._wording
        )
        if self._sketched[0] != (wanted := (unmapped, reading.x, reading.y)):
            self._sketched = wanted, preview.sketch_html(*wanted) if unmapped else ""
        return _Look(rows, self._sketched[1])

    def _show_look(self, look: _Look) -> None:
        self._rows.html, self._sketch.html = look.rows, look.sketch

    def _finish(self, problem: str) -> None:
        if problem:
            self._rows.html = self._wording.alert(problem)


def _as_read(table: Table) -> str:
    return f"{table.name}: {counted(table.rows_read, 'row')} read."
