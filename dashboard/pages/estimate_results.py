"""The results on the Estimate page, for any kind of survey."""

from collections.abc import Iterator
from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.pages.exports import Exports
from dashboard.pages.knots import KnotCard
from dashboard.pages.live_card import LiveCardView
from dashboard.pages.methods import MethodsCard
from dashboard.pages.pins import PinsCard
from dashboard.pages.residuals import ResidualsCard
from dashboard.pages.trust import TrustCard
from dashboard.pages.units import UnitsCard
from dashboard.pages.what_if import CovariateMenu, WhatIfCard
from dashboard.pages.words import visible_text, words_card
from dashboard.state.analysis import Analysis
from dashboard.state.fitting import Result
from dashboard.state.jobs import after_a_repaint
from dashboard.state.workspace import Workspace
from dashboard.views.buttons import choice_button
from dashboard.views.messages import Wording, badge_for, standard_error_sentence
from dashboard.views.survey_map import SurveyMap
from dashboard.widgets import boxes
from dashboard.widgets.control import button, control
from dashboard.widgets.html_layout import Part
from estimators.analysis import outputs
from estimators.analysis.single import Outcome
from estimators.cases import catalogue
from estimators.contract.fit import idle_options
from estimators.core.formatting import number
from estimators.core.results import corrections_sentence, occupancy_sentence, phrases

_ABOUT_PINS = "Keep this result and its settings, to see it beside the next ones."
_INTERACTIVE_CARDS = {"plots": KnotCard}
"""Cards that need more than `estimators.pictures` can describe."""


class EstimateResults:
    def __init__(self, analysis: Analysis, wording: Wording, workspace: Workspace) -> None:
        self._analysis, self._wording, self._pictures = analysis, wording, analysis.kind.pictures
        self._workspace, self._trust = workspace, workspace.trust_in(analysis)
        self._last: Result | None = None
        self._map = SurveyMap(analysis.result.fit, estimate=analysis.estimate)
        self._residuals = ResidualsCard(analysis, workspace.display, self._map)
        self._methods = MethodsCard(analysis, workspace.display)
        card = partial(LiveCardView, analysis, wording)
        self._instead_of_map = card("first card", "grows leading"), card("second card")
        self._cards = [card(f"card {place}") for place in range(analysis.kind.most_cards)]
        self._headline, self._notes, self._no_result = boxes.text(), boxes.text(), boxes.text()
        self._no_result.on_choice = partial(setattr, analysis.choice, "source")
        self._published = boxes.text(classes="published")
        self._updating = Part("updating", visible=False)
        self._layers, backgrounds = (
            control(analysis.view, name, kind="buttons", variant="small")
            for name in analysis.view.options
        )
        self._map_controls = Part("", self._layers), Part("", backgrounds)
        self._units = UnitsCard(analysis, self._map, wording)
        self._what_if = WhatIfCard(analysis, wording)
        self._covariate = CovariateMenu(analysis, self._map_controls[0])
        self._jobs = [self._units.job, self._what_if.job]
        self._pin = button("Pin", self._pinned, _ABOUT_PINS)
        self._exports = Exports(workspace.snapshot, self._pin, heading=lambda: analysis.heading)
        self._where = boxes.card(
            "Where they are",
            self._units.while_drawing,
            boxes.charts(self._map.chart),
            self._map.key,
            self._units.start,
            tools=(self._covariate.layout, *self._map_controls),
            classes="grows map",
        )
        self._numbers = self._laid_out()
        self.layout = Part("results", self._no_result, self._numbers)
        self._show()
        self._show_whether_current()

        analysis.param.watch(self._show, ["result", "estimates"])
        analysis.param.watch(lambda event: None if event.new else self._show_words(), "busy")
        workspace.param.watch(self._show_whether_current, "changed")
        workspace.param.watch(lambda _: setattr(self._pin, "label", "Pin"), "pins")
        self._trust.param.watch(lambda *_: self._show_headline(), ["study", "running"])
        analysis.view.on_change(self._show_map)
        analysis.mapped.on_change(self._show_map)
        if analysis.kind.cards_follow_selection:
            self._map.units.selected.on_change("indices", lambda attr, old, new: self._show_cards())
            self._residuals.on_selection(self._follow_residuals)
        pn.state.onload(self._trust.follow)

    def close(self) -> None:
        for job in self._jobs:
            job.cancel()

    def _laid_out(self) -> Part:
        trust = TrustCard(self._analysis, self._trust, self._workspace.display, self._wording)
        further = [trust.breaches, self._units.layout] + [card.layout for card in self._cards]
        if make := _INTERACTIVE_CARDS.get(self._analysis.kind.name):
            card = make(self._analysis, self._trust)
            further.append(card.layout)
            self._jobs.append(card.job)
        cards = Part(
            "columns",
            Part(
                "stack", self._where, *(view.layout for view in self._instead_of_map),
                self._residuals.selection, self._methods.layout,
            ),
            Part("stack", self._residuals.layout, trust.layout),
            self._what_if.layout,
            *further,
            boxes.card("What was assumed", self._notes, trust.assumptions),
        )  # fmt: skip
        heading = Part("heading", self._exports.layout, self._headline)
        pins = PinsCard(self._workspace).layout
        return Part(
            "results",
            self._updating,
            heading,
            self._published,
            pins,
            cards,
            words_card(self._texts),
        )

    def _texts(self) -> Iterator[str]:
        """With the controls' labels and the charts' axes, which are no parts of the page's HTML."""
        analysis = self._analysis
        fit, estimate = analysis.result.fit, analysis.estimate
        yield from visible_text(self._numbers)
        idle, sections = idle_options(fit, estimate), analysis.kind.sidebar.sections
        yield from (o.label for section in sections.values() for o in section if o not in idle)
        for card in (
            self._pictures.residuals(fit, estimate),
            *self._pictures.cards(fit, estimate, ()),
        ):
            yield from (f"{chart.x_label} {chart.y_label}" for chart in card.charts)

    def _pinned(self) -> None:
        if self._pin.label == "Pin" and not self._analysis.busy:
            self._workspace.pin()
            self._pin.label = "Pinned"

    def _show_whether_current(self, *_: Any) -> None:
        """Numbers that are not of the chosen survey and settings are not shown at all."""
        analysis, workspace = self._analysis, self._workspace
        if workspace.analysis is not analysis:
            return
        missing, source = workspace.missing(), analysis.choice.source
        self._numbers.visible, self._updating.visible = not missing, analysis.busy
        # The panel of files says what they lack.
        about_files = source == "upload" and (analysis.waiting or analysis.survey_problem)
        if missing is None or about_files:
            self._no_result.html = ""
            return
        offline = source == "case" and analysis.survey_problem and not missing.loading
        way_out = choice_button("example", "Use the simulated example", look="chip way-out")
        words = self._wording.no_result(missing.title, missing.reason)
        self._no_result.html = words + (way_out if offline else "")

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
        self._residuals.show()
        self._show_cards()

    def _show_map(self) -> None:
        analysis, settings = self._analysis, self._analysis.view
        crs = analysis.result.fit.survey.crs
        on_earth = bool(crs and crs.geodetic_crs)
        self._map_controls[1].visible = on_earth
        base_map = on_earth and settings.background != "plain" and settings.background
        labels = analysis.kind.layer_labels(analysis.estimate)
        self._layers.choices = [list(pair) for pair in labels.items()]
        # Until a link's own fit is here, its layer must wait and not be dropped.
        if settings.layer in {*analysis.kind.layers.choices} - {*labels} and not (
            analysis.busy or analysis.stale
        ):
            settings.layer = analysis.kind.layers.default
        layer = self._covariate.chosen() or settings.layer
        self._map.show(analysis.result.fit, layer, base_map, analysis.estimate)

    def _follow_residuals(self) -> None:
        """A map passes their selection on itself."""
        if not self._where.visible:
            self._show_cards()

    def _show_cards(self) -> None:
        analysis, self._where.visible = self._analysis, self._map.chart.object is not None
        selected = self._map.selected if self._where.visible else self._residuals.selected
        cards = self._pictures.cards(analysis.result.fit, analysis.estimate, selected)
        leading = 0 if self._where.visible else 2 if len(cards) > 1 and cards[1].leads else 1
        for views, shown in (
            (self._instead_of_map, cards[:leading]),
            (self._cards, cards[leading:]),
        ):
            for place, view in enumerate(views):
                view.show(shown[place] if place < len(shown) else None)

    def _show_words(self) -> None:
        analysis = self._analysis
        self._outcome: Outcome = analysis.outcome()
        recipe, estimate = self._outcome.recipe, self._outcome.whole
        self._exports.offer(
            outputs.names_for(self._outcome), recipe.source, bool(analysis.uploads.contents)
        )
        self._show_headline()
        published = ""
        if recipe.case:
            case = catalogue.named(recipe.case)
            published = f"<p><b>Published:</b> {escape(case.published)}</p>"
            published += f'<p class="quiet small">{escape(case.credit)}</p>'
        self._published.html = published
        self._methods.show(self._outcome.truth)
        error = standard_error_sentence(estimate)
        notes = [
            corrections_sentence(estimate),
            *analysis.kind.assumptions(estimate),
            error,
        ]
        if overrides := analysis.result.loaded.entry.settings:
            fixed = ", ".join(f"{name} = {value}" for name, value in overrides.items())
            words = f"The analysis file sets {fixed} for this survey, whatever the controls say."
            notes.insert(0, words)
        self._notes.html = self._wording.bullets(filter(None, [*notes, *estimate.notes]))

    def _show_headline(self) -> None:
        outcome, trust = self._outcome, self._trust
        estimate, truth = outcome.whole, outcome.truth
        total, interval = phrases(estimate)
        title = outcome.recipe.title or outcome.title
        about = f"{occupancy_sentence(estimate)}{title}: {self._pictures.effort(estimate)}"
        if truth is not None:
            about += (
                f" The true total {'would be' if estimate.corrections else 'is'} {number(truth)}."
            )
        if estimate.corrections:
            about += f" {corrections_sentence(estimate)}"
        self._headline.html = self._wording.headline(
            total, f"; {interval}", about, [*trust.warnings(), *estimate.warnings],
            badge=badge_for(trust.verdict(), trust.running),
            settled_elsewhere=outcome.recipe.source == "upload",
        )  # fmt: skip
