"""Pinned runs, beside the live result."""

from typing import Any

from dashboard.state.pins import differences
from dashboard.state.workspace import Workspace
from dashboard.views.intervals import pin_table
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import Part


class PinsCard:
    def __init__(self, workspace: Workspace, when_empty: str = "") -> None:
        """Without words for `when_empty`, it shows only while there are pins."""
        self._workspace, self._when_empty = workspace, when_empty
        self._table = boxes.text(classes="limited")
        self._table.on_choice = lambda place: workspace.unpin(int(place))
        self.layout = Part("card", boxes.text("<h2>Pinned runs</h2>"), self._table)
        workspace.param.watch(self._show, ["pins", "changed"])
        self._show()

    def _show(self, *_: Any) -> None:
        workspace = self._workspace
        self.layout.visible = bool(workspace.pins or self._when_empty)
        if not workspace.pins:
            self._table.html = f'<p class="quiet">{self._when_empty}</p>'
            return
        live = not workspace.missing()
        if live and workspace.analysis.busy:
            return
        now = [workspace.present_run()] if live else []
        runs = [*now, *workspace.pins]
        self._table.html = pin_table([run.estimate for run in runs], differences(runs), live)
