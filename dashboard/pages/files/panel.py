"""The panel itself. It is open until the files give a total, and then folds to a few lines."""

import re
import threading
from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.assets import asset
from dashboard.pages.files import listing
from dashboard.pages.files.doubts import decisions_html, doubts_html, question
from dashboard.pages.files.region import RegionChoices
from dashboard.pages.files.tables import Tables
from dashboard.state.analysis import Analysis
from dashboard.state.columns import Understood, understood
from dashboard.state.decisions import Decisions
from dashboard.state.doubts import Doubt, doubts_of
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.views import preview
from dashboard.views.messages import Wording
from dashboard.views.region_map import RegionMap
from dashboard.widgets.control import Control
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.drop_zone import DropZone
from dashboard.widgets.html_layout import HtmlLayout, Part
from dashboard.widgets.live_form import LiveForm, Markup
from estimators.analysis.templates import template


class FilesPanel:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self.job, self._downloader = workspace, Job(0.02), Downloader()
        self._by_kind: dict[str, tuple[Decisions, RegionChoices]] = {}
        self._open = True
        self._held: bool | None = None
        """Whether the visitor holds it open or shut. None follows the result."""
        self._sketched: tuple[object, str] = None, ""
        styles = [asset("upload.css")]
        self._head, self._doubts, self._details = (LiveForm(stylesheets=styles) for _ in range(3))
        self._map = RegionMap()
        self._has_files, self._map_part = Part("has-files"), Part("region-map", self._map.chart)
        self._parts = [Part("", form) for form in (self._doubts, self._details)]
        top = Part("top", self._head, Part("", DropZone(workspace.uploads), self._downloader))
        card = Part(
            "card files", self._has_files, top, self._parts[0], self._map_part, self._parts[1]
        )
        self.layout = HtmlLayout(card, nested=True, stylesheets=styles)

        workspace.param.watch(self._show, "changed")
        workspace.uploads.param.watch(self._follow_files, "busy")
        self._show()

    def _follow_files(self, _: Any) -> None:
        self._held = None
        self._show()

    def _choices_for(self, analysis: Analysis) -> tuple[Decisions, RegionChoices]:
        if analysis.kind.name not in self._by_kind:
            decisions = Decisions(analysis)
            region = RegionChoices(analysis, decisions, self._download)
            region.drawing.param.watch(self._show, ["places", "corners", "problem"])
            analysis.view.param.watch(self._show, "background")
            self._by_kind[analysis.kind.name] = decisions, region
        return self._by_kind[analysis.kind.name]

    def _show(self, *_: Any) -> None:
        workspace, uploads = self._workspace, self._workspace.uploads
        if workspace.choice.source != "upload":
            return
        analysis = workspace.analysis
        decisions, region = self._choices_for(analysis)
        # Nothing of other files, or of another kind, stays while these are read.
        is_current = analysis.active and analysis.has_read_the_files
        doubts = doubts_of(analysis) if is_current else []
        tables = understood(analysis) if is_current else []
        if is_current and not analysis.busy:
            self._open = analysis.stale if self._held is None else self._held
        drawing = region.drawing
        with pn.io.hold():
            self._has_files.visible = bool(uploads.files or uploads.refused or uploads.tables)
            self._show_head(tables, is_current)
            markup = Markup()
            html = region.while_drawing(markup) if is_current else ""
            if is_current and not drawing.places:
                pressing = [doubt for doubt in doubts if doubt.level != "info"]
                html = (
                    doubts_html(pressing, analysis, decisions, markup)
                    + region.doubt(markup)
                    + doubts_html(
                        [d for d in doubts if d.level == "info"], analysis, decisions, markup
                    )
                    + decisions_html(decisions, markup)
                )
            self._doubts.show(html, markup)
            self._parts[0].visible = bool(html)
            self._map_part.visible = is_current and bool(drawing.places)
            self._map.show(
                drawing.places, drawing.corners, analysis.view.background, drawing.add_corner
            )
            self._parts[1].visible = self._open and bool(tables) and not drawing.places
            if not self._parts[1].visible:
                self.job.cancel()
                self._details.show()
            elif not analysis.busy:
                self._start_details(tables, doubts)

    def _show_head(self, tables: list[Understood], is_current: bool) -> None:
        analysis, markup = self._workspace.analysis, Markup()
        if not self._has_files.visible:
            self._head.show(listing.invitation(analysis.kind, markup, self._give_template), markup)
            return
        fold = markup.button(
            "Hide columns" if self._open else "Show columns", self._fold, "push", "fold",
            f'aria-expanded="{str(self._open).lower()}"',
        )  # fmt: skip
        files = listing.held_files(self._workspace.uploads, markup)
        html = f'<div class="row"><h2>Your files</h2>{files}{fold if tables else ""}</div>'
        if is_current:
            html += f"<div>{listing.in_brief(analysis.kind, tables)}</div>"
        else:
            html += '<p class="quiet" role="status">Reading the files…</p>'
        if is_current and self._open and not self._workspace.missing():
            survey = analysis.result.loaded.entry.name
            words = ": ".join(filter(None, [survey, analysis.estimate.sentence()]))
            html += f'<p class="total">{escape(words)}</p>'
        self._head.show(html, markup)

    def _give_template(self, variant: str | None) -> None:
        kind = self._workspace.analysis.kind
        self._download(f"{variant or kind.name}-template.xlsx", partial(template, kind, variant))

    def _fold(self) -> None:
        self._held = self._open = not self._open
        self._show()

    def _start_details(self, tables: list[Understood], doubts: list[Doubt]) -> None:
        analysis, markup = self._workspace.analysis, Markup()
        decisions, region = self._choices_for(analysis)
        warnings = () if analysis.stale else analysis.estimate.warnings
        messages = [analysis.survey_problem, analysis.model_problem, *map(str, warnings)]
        doubted = {
            column
            for doubt in doubts
            for each in doubt.choices
            for _, value in each.settings
            if isinstance(value, str)
            for column in (value, *re.split("[+,]", value))
            if column and doubt.level != "info"
        }
        view = Tables(analysis, decisions, messages, doubted, markup)
        foot = region.others(markup)
        if any("x" in found.uses or found.table.has_shapes for found in tables):
            foot += f'<div class="row">{question("crs", analysis, decisions, markup)}</div>'
        unmapped = tuple(found.table for found in tables if analysis.stale)
        to_sketch = unmapped, analysis.reading.x, analysis.reading.y

        def work(_: threading.Event) -> Iterator[str]:
            html = view.html(tables)
            if unmapped and self._sketched[0] != to_sketch:
                yield f'<div class="tables">{html}</div>{foot}'
                self._sketched = to_sketch, preview.sketch_html(*to_sketch)
            # The sketch stands in for the map until the files make a survey.
            sketch = f'<div class="sketch">{self._sketched[1]}</div>' if unmapped else ""
            yield f'<div class="tables">{html}{sketch}</div>{foot}'

        def show(html: str) -> None:
            held = Markup()
            held.actions = {key: partial(self._holding, act) for key, act in markup.actions.items()}
            self._details.show(html, held)

        def finish(problem: str) -> None:
            if problem:
                self._details.show(Wording([]).alert(problem))

        self.job.start(work, show, finish)

    def _holding(self, act: Callable[[Any], None], value: Any) -> None:
        """The columns must not fold away under the hand that is changing them."""
        self._held = True
        act(value)

    def _download(self, name: str, make: Callable[[], bytes]) -> None:
        self._downloader.download(name, make, Control())
