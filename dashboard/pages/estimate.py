"""The Estimate page: how many animals are there, and can that interval be trusted?"""

from typing import Any

import panel as pn

from dashboard.pages.estimate_results import EstimateResults
from dashboard.pages.estimate_sidebar import EstimateSidebar
from dashboard.pages.files.panel import FilesPanel
from dashboard.state.workspace import Workspace
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import control
from dashboard.widgets.html_layout import HtmlLayout, Part


class EstimatePage:
    """The choice of survey. Each kind's settings and results are built when it is first opened."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._results: dict[str, EstimateResults] = {}
        self._kind_layouts: dict[str, tuple[HtmlLayout, HtmlLayout]] = {}
        self._progress, self._settings, self._main = (
            boxes.text(classes="progress"),
            boxes.later(),
            boxes.later(),
        )
        # Most visits never need the panel of files.
        self._files: FilesPanel | None = None
        self._files_place = boxes.later()
        self._upload = Part("", self._files_place, visible=False)
        survey = boxes.section(
            "Survey",
            control(workspace.choice, "kind", variant="bare"),
            control(workspace.choice, "source", kind="buttons"),
        )
        sidebar = Part("sidebar", survey, Part("", self._settings))
        self.layout = Part(
            "page", self._progress, sidebar, Part("main", self._upload, Part("", self._main))
        )

        workspace.param.watch(lambda _: self._show_kind(), "analysis")
        workspace.param.watch(self._show_busy, "opening")
        workspace.choice.param.watch(lambda _: self._show_source(), "source")
        self._show_kind()
        self._show_source()

    def close(self) -> None:
        for results in self._results.values():
            results.close()
        if self._files:
            self._files.job.cancel()

    def _show_kind(self) -> None:
        analysis = self._workspace.analysis
        name = analysis.kind.name
        with pn.io.hold():
            if name not in self._kind_layouts:
                wording = Wording(analysis.kind.options)
                self._results[name] = EstimateResults(analysis, wording, self._workspace)
                parts = EstimateSidebar(analysis, wording).layout, self._results[name].layout
                settings, results = (HtmlLayout(part, nested=True) for part in parts)
                self._kind_layouts[name] = settings, results
                analysis.param.watch(self._show_busy, "busy")
            # The other kinds leave the page, since every model on it slows each update.
            self._settings.objects, self._main.objects = (
                [layout] for layout in self._kind_layouts[name]
            )
            self._show_busy()

    def _show_source(self) -> None:
        self._upload.visible = self._workspace.choice.source == "upload"
        if self._upload.visible and not self._files:
            self._files = FilesPanel(self._workspace)
            self._files_place.append(self._files.layout)

    def _show_busy(self, *_: Any) -> None:
        busy = self._workspace.opening or self._workspace.analysis.busy
        self._progress.html = boxes.WORKING if busy else ""
