"""The Compare page: how has the population changed, and how do what-if runs differ?"""

from html import escape
from typing import Any

import panel as pn

from dashboard.pages.exports import Exports
from dashboard.pages.pins import PinsCard
from dashboard.state.comparison import ENDS, SIMULATED, Comparison
from dashboard.views.buttons import choice_button
from dashboard.views.holo import HoloCardView
from dashboard.views.intervals import interval_table
from dashboard.views.messages import Wording
from dashboard.views.tables import table_html
from dashboard.widgets import boxes
from dashboard.widgets.control import button, choices_of, control
from dashboard.widgets.html_layout import Part
from estimators.analysis import pictures
from estimators.analysis.options import BY
from estimators.analysis.programme import Programme
from estimators.analysis.trend import signed
from estimators.core.comparing import comparable
from estimators.core.errors import InputError
from estimators.core.options import SEED
from estimators.core.results import phrases

_ONE_SURVEY = "One survey cannot show a trend."
_SPLIT = (
    "If a column of these files tells several surveys apart, such as the year, choose it under Your "
    "surveys. For surveys in separate files, drop an analysis file that lists them on the Estimate page."
)
_NO_PINS = "Press Pin on the Estimate page, change a setting, and pin again. The runs line up here."


class ComparePage:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._workspace = comparison, comparison.workspace
        self._ends = comparison.ends
        self._end_menus = [
            control(self._ends, o.name, kind="select", variant="inline") for o in ENDS
        ]
        self._by = control(self._workspace.choice, BY.name, kind="select")
        self._totals = HoloCardView("totals", "grows")
        self._headline, self._table, self._change, self._methods, self._notes = (
            boxes.text() for _ in range(5)
        )
        self._progress = boxes.text(classes="progress")
        self._exports = Exports(
            comparison.snapshot, heading=lambda: self._workspace.analysis.heading
        )
        self._years = HoloCardView("years")
        self._one_survey = Part(
            "results", self._years.layout, boxes.card("This survey, by each method", self._methods)
        )
        self._headline.on_choice = self._open_the_series
        self._level = control(comparison.interval, "level")
        self._interval = boxes.section("Interval", self._level)
        self._simulated = boxes.section(
            "Simulated programme",
            *(control(comparison.simulated, o.name) for o in SIMULATED if o is not SEED),
            button("Draw again", comparison.draw_again, "Simulate other years."),
            boxes.caption("The last year is the plot example of the Estimate page."),
        )
        self._uploaded = boxes.section(
            "Your surveys", self._by,
            boxes.caption("Each is estimated with the files and settings of the Estimate page."),
        )  # fmt: skip
        self._surveys = Part(
            "columns wide-first",
            Part("stack low", self._totals.layout),
            Part(
                "stack low",
                boxes.card(
                    "Change between two surveys", Part("line pair", *self._end_menus), self._change
                ),
                boxes.card("Each survey", Part("fills", self._table), classes="grows"),
            ),
        )
        self._remarks = boxes.card("Warnings and notes", self._notes)
        self._sidebar = Part("sidebar", self._simulated, self._uploaded, self._interval)
        results = Part(
            "results",
            Part("heading", self._exports.layout, self._headline),
            self._surveys,
            self._one_survey,
            PinsCard(self._workspace, _NO_PINS).layout,
            self._remarks,
        )
        self.layout = Part("page", self._progress, self._sidebar, Part("main", results))

        comparison.param.watch(self._show, ["programme", "running", "problem", "recipe", "active"])
        self._workspace.param.watch(self._show, "changed")
        self._ends.on_change(self._show_change)
        self._show()

    def _open_the_series(self, _: str) -> None:
        self._workspace.choice.param.update(kind="plots", source="example")

    def _show(self, *_: Any) -> None:
        comparison, analysis = self._comparison, self._workspace.analysis
        if not comparison.active:
            return
        programme: Programme | None = comparison.programme
        wording, usable = Wording(analysis.kind.options), bool(programme and programme.estimates)
        with pn.io.hold():
            self._simulated.visible = comparison.invented
            self._uploaded.visible = self._workspace.choice.source == "upload"
            self._interval.visible = self._exports.layout.visible = comparison.recipe is not None
            self._sidebar.visible = self._interval.visible or self._uploaded.visible
            self._level.automatic = analysis.interval.level
            self._show_one_survey()
            self._by.choices = choices_of(BY.automatic, analysis.survey_columns())
            self._progress.html = boxes.WORKING if comparison.running else ""
            self._exports.offer(
                ["results.xlsx", "estimates.csv"],
                "upload" if self._uploaded.visible else "example",
                bool(self._workspace.uploads.contents),
            )
            self._headline.html = self._words(wording)
            self._surveys.visible = usable or comparison.running
            self._remarks.visible = usable and not comparison.running
            if programme and usable:
                self._table.html = table_html(pictures.surveys_table(programme, brief=True))
                self._totals.show(
                    pictures.totals_card(programme, with_trend=not comparison.running)
                )
                self._notes.html = "".join(
                    wording.alert(f"{name}: {check}", "warning")
                    for name, estimate in programme.estimates.items()
                    for check in estimate.warnings
                ) + wording.bullets([pictures.TREND_METHOD, *pictures.common_notes(programme)])
            else:
                self._table.html = ""
            self._show_change()

    def _show_one_survey(self) -> None:
        analysis = self._workspace.analysis
        self._one_survey.visible = not (self._comparison.recipe or self._workspace.missing())
        if self._one_survey.visible:
            estimate, truth = analysis.estimate, analysis.outcome().truth
            self._methods.html = interval_table(
                analysis.kind, analysis.estimates, estimate.method, truth
            )
            has_years = len(estimate.details.get("years", ())) > 1
            self._years.show(pictures.parts_card(estimate) if has_years else None)

    def _words_for_one(self, wording: Wording) -> str:
        if missing := self._workspace.missing():
            return wording.no_result(missing.title, missing.reason)
        outcome = self._workspace.analysis.outcome()
        estimate = outcome.whole
        about = f"{outcome.recipe.title or outcome.title}: {'; '.join(phrases(estimate))}."
        title, why = "One survey, so no trend yet", _ONE_SURVEY
        if len(estimate.details.get("years", ())) > 1:
            title, why = (
                "Year by year",
                "These years were estimated together, so there is no trend.",
            )
        words = wording.headline(title, "", f"{about} {why}", estimate.warnings or None)
        if outcome.recipe.source == "upload":
            return words + wording.alert(_SPLIT, "info")
        return words + choice_button("series", "See ten simulated years", look="chip way-out")

    def _words(self, wording: Wording) -> str:
        comparison, programme = self._comparison, self._comparison.programme
        if comparison.running:
            done = (
                f"{len(programme.estimates) + len(programme.failures):,} of {comparison.total:,}"
                if programme
                else "None"
            )
            return wording.headline("Estimating each survey…", "", f"{done} done.", None)
        if comparison.problem or (programme and not programme.estimates):
            problem = comparison.problem or "For {}: {}".format(
                *next(iter(programme.failures.items()))
            )
            return wording.headline("No survey could be estimated", "", "", None) + wording.alert(
                problem
            )
        if programme is None:
            return self._words_for_one(wording)
        about = pictures.meaning(programme)
        if comparison.invented:
            truth = signed(comparison.simulated.trend)
            about = f"Simulated seals, whose true trend is {truth} a year. {about}"
        return wording.headline(*pictures.phrases(programme), about, pictures.warnings(programme))

    def _show_change(self) -> None:
        programme: Programme | None = self._comparison.programme
        names = list(programme.estimates) if programme and not self._comparison.running else []
        if programme is None or not names:
            self._change.html = '<p class="quiet">This follows when every survey is done.</p>'
            return
        chosen = []
        for option, widget, usual in zip(ENDS, self._end_menus, (names[0], names[-1]), strict=True):
            widget.param.update(choices=[[name, name] for name in names], automatic=usual)
            picked = getattr(self._ends, option.name)
            if picked not in (None, *names):
                setattr(self._ends, option.name, None)
            chosen.append(picked if picked in names else usual)
        try:
            figures = comparable(programme.estimates[name] for name in chosen)
            totals = " to ".join(each.text(each.estimate) for each in figures) + figures[0].per
            self._change.html = (
                f"<p>{escape(programme.change(*chosen).sentence())} From {escape(totals)}.</p>"
            )
        except InputError as error:
            self._change.html = f'<p class="quiet">{escape(error.with_flags)}</p>'
