"""The summary for managers: the number, how sure it is, where they are, the trend, and what effort buys."""

from collections.abc import Iterator
from html import escape
from typing import Any

import panel as pn

from dashboard.pages.exports import Exports
from dashboard.report.maps import map_image
from dashboard.state.caches import RESULTS
from dashboard.state.comparison import Comparison
from dashboard.state.jobs import Job
from dashboard.views.holo import HoloCardView
from dashboard.views.messages import NO_MAP, Wording, badge_for, meaning
from dashboard.views.tables import effort_html, strata_html
from dashboard.widgets import boxes
from dashboard.widgets.control import control
from dashboard.widgets.html_layout import Part
from estimators.analysis import pictures
from estimators.cases import catalogue
from estimators.contract.pictures import Card
from estimators.core.results import occupancy_sentence, phrases

_ONE_SURVEY = "One survey cannot show a trend. With surveys of several years, it appears here."
_YEARS = "These years were estimated together. For a trend, choose the year as the survey column."


class SummaryPage:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._workspace, self.job = comparison, comparison.workspace, Job()
        self._watched: set[str] = set()
        self._mapped: object = None
        self._headline, self._effort = boxes.text(classes="large"), boxes.text()
        self._map = boxes.text(classes="picture")
        self._trend = HoloCardView("summary trend", "grows finding")
        self._progress = boxes.text(classes="progress")
        self._exports = Exports(
            self._workspace.snapshot,
            with_menu=False,
            heading=lambda: self._workspace.analysis.heading,
        )
        choice = self._workspace.choice
        choosers = Part(
            "line choosers", control(choice, "kind", variant="bare", width=220),
            control(choice, "source", kind="buttons"),
        )  # fmt: skip
        cards = Part(
            "columns",
            Part("stack summary", boxes.card("Where they are", self._map, classes="grows")),
            Part(
                "stack summary",
                self._trend.layout,
                boxes.card("What would more effort buy?", self._effort),
            ),
        )
        self._no_result = boxes.text(classes="large")
        self._updating = Part("updating", visible=False)
        heading = Part("heading", self._exports.layout, self._headline)
        self._numbers = Part("results", self._updating, heading, cards)
        results = Part("results narrow", choosers, self._no_result, self._numbers)
        self.layout = Part("page", self._progress, Part("main", results))
        self._workspace.param.watch(self._show, "changed")
        comparison.param.watch(self._show, ["running", "problem", "active", "recipe"])
        self._show()

    def _show(self, *_: Any) -> None:
        if not self._comparison.active:
            return
        analysis, missing = self._workspace.analysis, self._workspace.missing()
        trust, wording = self._workspace.trust_in(analysis), Wording(analysis.kind.options)
        if analysis.kind.name not in self._watched:
            self._watched.add(analysis.kind.name)
            trust.param.watch(self._show, ["study", "running"])
            pn.state.onload(trust.follow)
        self._progress.html = boxes.WORKING if analysis.busy or self._workspace.opening else ""
        self._numbers.visible, self._updating.visible = not missing, analysis.busy
        self._no_result.html = wording.no_result(missing.title, missing.reason) if missing else ""
        if missing:
            return
        outcome = analysis.outcome()
        estimate = outcome.whole
        total, interval = phrases(estimate)
        credit = f" {catalogue.named(outcome.recipe.case).credit}" if outcome.recipe.case else ""
        about = f"{outcome.recipe.title or outcome.title}. {occupancy_sentence(estimate)}"
        about += f"{meaning(estimate)}{credit}"
        if not estimate.details.get("has_grid", True):
            about += " With no grid, the total is of the surveyed sites alone."
        if outcome.recipe.outline:
            about += f" {outcome.recipe.outline.caveat}"
        with pn.io.hold():
            self._headline.html = wording.headline(
                total, f"; {interval}", about, [*trust.warnings(), *estimate.warnings], brief=True,
                badge=badge_for(trust.verdict(), trust.running),
            )  # fmt: skip
            self._effort.html = effort_html(outcome.fit, estimate)
            self._trend.show(self._trend_card())
        self._draw_map()

    def _trend_card(self) -> Card:
        comparison, analysis = self._comparison, self._workspace.analysis
        if comparison.recipe is None:
            if len(analysis.estimate.details.get("years", ())) > 1:
                return Card("Year by year", _YEARS, pictures.parts_card(analysis.estimate).charts)
            return Card("The trend", _ONE_SURVEY)
        programme = comparison.programme
        if comparison.running or not (programme and programme.estimates):
            return Card("The trend", comparison.problem or "Estimating each year…")
        warnings = " ".join(check.message for check in pictures.warnings(programme))
        return Card(
            "".join(pictures.phrases(programme)), warnings, pictures.totals_card(programme).charts
        )

    def _draw_map(self) -> None:
        analysis = self._workspace.analysis
        result, estimate, kind = analysis.result, analysis.estimate, analysis.kind
        mapped: tuple[object, ...] = (
            result,
            estimate.method,
            estimate.details.get("year"),
            estimate.corrections,
            estimate.noun,
        )
        if result.fit.survey.region is None:
            mapped += (estimate.level,)
        if mapped == self._mapped:
            return
        self._mapped, self._map.html = mapped, ""

        def image() -> str:
            with result.loaded.lock:
                if (ground := kind.pictures.ground(result.fit, estimate)) is None:
                    assumed = Wording(kind.options).bullets(kind.assumptions(estimate))
                    return f"{NO_MAP}{strata_html(estimate)}<h2>What is assumed</h2>{assumed}"
                layer = kind.pictures.layer(result.fit, estimate, kind.layers.default, None)
            return map_image(ground, layer, width=6)

        def work(_: object) -> Iterator[str]:
            yield RESULTS.get(result.key and ("map", result.key, *mapped[1:]), image)

        def finish(problem: str) -> None:
            self._map.html = escape(problem) or self._map.html or ""

        self.job.start(work, lambda html: setattr(self._map, "html", html), finish)
