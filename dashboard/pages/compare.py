"""The Compare page: how has the population changed, and how do what-if runs differ?"""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.pages.exports import Exports
from dashboard.state.comparison import ENDS, SIMULATED, Comparison
from dashboard.state.pins import differences
from dashboard.views.cards import CardView
from dashboard.views.intervals import pin_table
from dashboard.views.messages import Wording
from dashboard.views.tables import table_html
from dashboard.widgets import boxes
from dashboard.widgets.control import button, choices_of, control
from dashboard.widgets.html_layout import Part
from estimators.analysis import pictures
from estimators.analysis.options import BY
from estimators.analysis.programme import Programme
from estimators.analysis.trend import signed
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.core.options import SEED

_ONE_SURVEY = (
    "These files are taken as one survey. If a column tells several apart, such as the year, choose it "
    "on the left. For surveys in separate files, drop an analysis file that lists them on the Estimate page."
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
        self._totals = CardView("totals", "grows")
        self._headline, self._table, self._change, self._pins, self._notes = (
            boxes.text() for _ in range(5)
        )
        self._progress = boxes.text(classes="progress")
        self._exports = Exports(comparison.snapshot)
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
        clear = button("Clear", partial(setattr, self._workspace, "pins", []), variant="small")
        sidebar = Part(
            "sidebar", self._simulated, self._uploaded,
            boxes.section("Interval", control(comparison.interval, "level")),
        )  # fmt: skip
        results = Part(
            "results",
            Part("heading", self._exports.layout, self._headline),
            self._surveys,
            boxes.card("Pinned runs", self._pins, tools=(clear,)),
            self._remarks,
        )
        self.layout = Part("page", self._progress, sidebar, Part("main", results))

        comparison.param.watch(self._show, ["programme", "running", "problem", "recipe", "active"])
        self._workspace.param.watch(self._show_pins, "pins")
        self._ends.on_change(self._show_change)
        self._show()
        self._show_pins()

    def _show(self, *_: Any) -> None:
        comparison, analysis = self._comparison, self._workspace.analysis
        programme: Programme | None = comparison.programme
        wording, usable = Wording(analysis.kind.options), bool(programme and programme.estimates)
        with pn.io.hold():
            self._simulated.visible = comparison.invented
            self._uploaded.visible = self._workspace.choice.source == "upload"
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
            return wording.headline("One survey, so no trend yet", "", _ONE_SURVEY, None)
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
            totals = " to ".join(number(programme.estimates[name].total, 2) for name in chosen)
            self._change.html = (
                f"<p>{escape(programme.change(*chosen).sentence())} From {totals}.</p>"
            )
        except InputError as error:
            self._change.html = f'<p class="quiet">{escape(error.with_flags)}</p>'

    def _show_pins(self, *_: Any) -> None:
        pins = self._workspace.pins
        self._pins.html = (
            pin_table([pin.estimate for pin in pins], differences(pins))
            if pins
            else f'<p class="quiet">{_NO_PINS}</p>'
        )
