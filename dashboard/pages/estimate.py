"""The Estimate page: how many animals are there, and can that interval be trusted?"""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.pages.estimate_results import EstimateResults
from dashboard.pages.estimate_sidebar import EstimateSidebar
from dashboard.state.workspace import Workspace
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import button, control
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.dropper import Dropper
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators import kinds
from estimators.analysis.templates import template

_FORMATS = (
    "The template is a workbook with the right columns, to type over. Your own tables may be CSV, Excel, "
    "ODS, Parquet or R files, and layers shapefiles (all parts, or zipped), GeoPackage, GeoJSON, KML, GPX or "
    "GeoTIFF. A saved analysis can be dropped here too."
)


class EstimatePage:
    """The choice of survey. Each kind's settings and results are built when it is first opened."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._results: dict[str, EstimateResults] = {}
        self._kind_layouts: dict[str, tuple[HtmlLayout, HtmlLayout]] = {}
        self._progress, self._about_files = boxes.text(classes="progress"), boxes.caption()
        self._problem = boxes.text()
        self._drop_zone, self._settings, self._main = boxes.later(), boxes.later(), boxes.later()
        self._downloader, self._guess = Downloader(), boxes.text()
        self._template = button("Download a template", self._give_template, _FORMATS, "small")
        self._upload = Part(
            "section", self._about_files, self._drop_zone, Part("line", self._template, self._downloader),
            self._problem, self._guess, visible=False,
        )  # fmt: skip
        survey = boxes.section(
            "Survey",
            control(workspace.choice, "kind", variant="bare"),
            control(workspace.choice, "source", kind="buttons"),
            self._upload,
        )
        sidebar = Part("sidebar", survey, Part("", self._settings))
        self.layout = Part("page", self._progress, sidebar, Part("main", Part("", self._main)))

        workspace.param.watch(lambda _: self._show_kind(), "analysis")
        workspace.param.watch(self._show_busy, "opening")
        workspace.choice.param.watch(lambda _: self._show_source(), "source")
        workspace.uploads.param.watch(lambda _: self._show_source(), "problem")
        workspace.param.watch(lambda *_: self._show_guess(), ["guessed", "analysis"])
        self._show_kind()
        self._show_source()

    def close(self) -> None:
        for results in self._results.values():
            results.close()

    def _show_kind(self) -> None:
        analysis = self._workspace.analysis
        name = analysis.kind.name
        with pn.io.hold():
            if name not in self._kind_layouts:
                wording = Wording(analysis.kind.options)
                self._results[name] = EstimateResults(analysis, wording, self._workspace.pin)
                parts = EstimateSidebar(analysis, wording).layout, self._results[name].layout
                settings, results = (HtmlLayout(part, nested=True) for part in parts)
                self._kind_layouts[name] = settings, results
                analysis.param.watch(self._show_busy, "busy")
            # The other kinds leave the page, since every model on it slows each update.
            self._settings.objects, self._main.objects = (
                [layout] for layout in self._kind_layouts[name]
            )
            self._about_files.html = escape(analysis.kind.sidebar.upload_help)
            self._show_busy()

    def _show_source(self) -> None:
        workspace = self._workspace
        self._upload.visible = workspace.choice.source == "upload"
        self._problem.html = Wording([]).alert(workspace.uploads.problem)
        if self._upload.visible and not self._drop_zone.objects:
            self._drop_zone.append(Dropper(workspace.uploads))

    def _show_guess(self) -> None:
        guessed, kind = self._workspace.guessed, self._workspace.analysis.kind
        words = guessed and f"These files look like: {kinds.KINDS[guessed].label.lower()}."
        remedy = " If not, choose above." if guessed == kind.name else ""
        self._guess.html = Wording([]).alert(words + remedy, "info")

    def _give_template(self) -> None:
        kind = self._workspace.analysis.kind
        self._downloader.download(
            f"{kind.name}-template.xlsx", partial(template, kind), self._template
        )

    def _show_busy(self, *_: Any) -> None:
        busy = self._workspace.opening or self._workspace.analysis.busy
        self._progress.html = boxes.WORKING if busy else ""
