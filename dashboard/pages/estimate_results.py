"""The results on the Estimate page, for any kind of survey."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.pages.exports import Exports
from dashboard.pages.knots import KnotCard
from dashboard.pages.trust import TrustCard
from dashboard.pages.units import UnitsCard
from dashboard.state.analysis import Analysis
from dashboard.state.fitting import Result
from dashboard.state.jobs import after_a_repaint
from dashboard.state.trust import Trust
from dashboard.views.cards import CardView
from dashboard.views.intervals import interval_table
from dashboard.views.messages import Wording, standard_error_sentence
from dashboard.views.survey_map import SurveyMap
from dashboard.widgets import boxes
from dashboard.widgets.control import button, control
from dashboard.widgets.html_layout import Part
from estimators.analysis import outputs
from estimators.cases import catalogue
from estimators.core.formatting import number
from estimators.core.results import phrases

_ABOUT_PINS = "Keep this result and its settings, to see it beside others on the Compare page."
_INTERACTIVE_CARDS = {"plots": KnotCard}
"""Cards that need more than `estimators.pictures` can describe."""


class EstimateResults:
    def __init__(self, analysis: Analysis, wording: Wording, pin: Callable[[], None]) -> None:
        self._analysis, self._wording, self._pictures = analysis, wording, analysis.kind.pictures
        self._trust = Trust(analysis)
        self._last: Result | None = None
        self._map = SurveyMap(analysis.result.fit, estimate=analysis.estimate)
        self._residuals = CardView("residuals", "grows")
        self._instead_of_map = CardView("first card", "grows")
        self._cards = [CardView(f"card {place}") for place in range(analysis.kind.most_cards)]
        for one, other in ((self._map, self._residuals), (self._residuals, self._map)):
            one.units.selected.js_link("indices", other.units.selected, "indices")
        self._headline, self._intervals, self._notes = boxes.text(), boxes.text(), boxes.text()
        self._published = boxes.text(classes="published")
        simulate = partial(setattr, analysis.choice, "source", "example")
        self._offline = Part("", button("Use the simulated example", simulate, variant="primary"))
        self._map_controls = tuple(
            Part(
                "", control(analysis.view, name, kind="buttons", variant="small", sizing_mode=None)
            )
            for name in analysis.view.options
        )
        self._units = UnitsCard(analysis, self._map, wording)
        self._jobs = [self._trust.job, self._units.job]
        self._pin, self._keep = button("Pin", self._pinned, _ABOUT_PINS), pin
        self._exports = Exports(lambda: analysis.snapshot(self._trust_card.verdict()), self._pin)
        self._where = boxes.card(
            "Where they are",
            self._units.while_drawing,
            boxes.charts(self._map.chart),
            self._map.key,
            self._units.start,
            tools=self._map_controls,
            classes="grows map",
        )
        self._show()
        self.layout = self._laid_out()

        analysis.param.watch(
            self._show, ["result", "estimates", "survey_problem", "model_problem", "waiting"]
        )
        analysis.param.watch(self._show_if_outdated, "busy")
        analysis.view.on_change(self._show_map)
        if analysis.kind.cards_follow_selection:
            self._map.units.selected.on_change("indices", lambda attr, old, new: self._show_cards())
        pn.state.onload(self._trust.follow)

    def close(self) -> None:
        for job in self._jobs:
            job.cancel()

    def _laid_out(self) -> Part:
        trust = self._trust_card = TrustCard(self._analysis, self._trust, self._wording)
        further = [self._units.layout] + [card.layout for card in self._cards]
        if make := _INTERACTIVE_CARDS.get(self._analysis.kind.name):
            card = make(self._analysis, self._trust)
            further.append(card.layout)
            self._jobs.append(card.job)
        cards = Part(
            "columns",
            Part(
                "stack",
                self._where,
                self._instead_of_map.layout,
                boxes.card("Every method's interval", self._intervals),
            ),
            Part("stack", self._residuals.layout, trust.layout),
            *further,
            boxes.card("What was assumed", self._notes, trust.assumptions),
        )
        heading = Part("heading", self._exports.layout, self._headline)
        return Part("results", heading, self._offline, self._published, cards)

    def _pinned(self) -> None:
        if self._pin.label == "Pin":
            self._keep()
            self._pin.label = "Pinned"

    def _show(self, *_: Any) -> None:
        result, last = self._analysis.result, self._last
        refitted = last is not None and last is not result and last.loaded is result.loaded
        self._last = result
        with pn.io.hold():
            self._pin.label = "Pin"
            self._show_map()
            self._show_words()
            if refitted:
                after_a_repaint(self._show_charts)
            else:
                self._show_charts()

    def _show_charts(self) -> None:
        analysis = self._analysis
        self._residuals.show(self._pictures.residuals(analysis.result.fit, analysis.estimate))
        self._show_cards()

    def _show_if_outdated(self, busy: Any) -> None:
        """The words depend on more than the result, but a slider's every step need not rewrite them."""
        if not busy.new or self._analysis.stale:
            self._show_words()

    def _show_map(self) -> None:
        analysis, settings = self._analysis, self._analysis.view
        crs = analysis.result.fit.survey.crs
        on_earth = bool(crs and crs.geodetic_crs)
        self._map_controls[1].visible = on_earth
        base_map = on_earth and settings.background != "plain"
        self._map.show(analysis.result.fit, settings.layer, base_map, analysis.estimate)

    def _show_cards(self) -> None:
        analysis, selected = self._analysis, self._map.selected
        cards = self._pictures.cards(analysis.result.fit, analysis.estimate, selected)
        self._where.visible = self._map.chart.object is not None
        self._instead_of_map.show(None if self._where.visible else cards.pop(0))
        for place, view in enumerate(self._cards):
            view.show(cards[place] if place < len(cards) else None)

    def _show_words(self) -> None:
        analysis = self._analysis
        outcome = analysis.outcome()
        estimate, truth = outcome.whole, outcome.truth
        self._exports.offer(
            outputs.names_for(outcome), outcome.recipe.source, bool(analysis.uploads.contents)
        )
        total, interval = phrases(estimate)
        about = f"{outcome.recipe.title or outcome.title}: {self._pictures.effort(estimate)}"
        if truth is not None:
            about += (
                f" The true total {'would be' if estimate.corrections else 'is'} {number(truth)}."
            )
        if estimate.corrections:
            about += f" {estimate.corrections.sentence()}"
        self._headline.html = self._wording.headline(
            total, f"; {interval}", about, estimate.warnings, analysis.why_stale()
        )
        published = ""
        if outcome.recipe.case:
            case = catalogue.named(outcome.recipe.case)
            published = f"<p><b>Published:</b> {escape(case.published)}</p>"
            published += f'<p class="quiet small">{escape(case.credit)}</p>'
        self._published.html = published
        self._offline.visible = analysis.choice.source == "case" and bool(analysis.survey_problem)
        self._intervals.html = interval_table(
            analysis.kind, analysis.estimates, estimate.method, truth
        )
        error = standard_error_sentence(estimate)
        notes = [estimate.corrections.sentence(), *analysis.kind.assumptions(estimate), error]
        if overrides := analysis.result.loaded.entry.settings:
            fixed = ", ".join(f"{name} = {value}" for name, value in overrides.items())
            words = f"The analysis file sets {fixed} for this survey, whatever the controls say."
            notes.insert(0, words)
        self._notes.html = self._wording.bullets([*notes, *estimate.notes])
