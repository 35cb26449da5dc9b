"""The card that fills in from the background: can the interval be trusted?"""

from html import escape
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.settings import Settings
from dashboard.state.trust import Trust
from dashboard.views.coverage import Coverage
from dashboard.views.intervals import compared_methods
from dashboard.views.messages import Wording
from dashboard.views.tables import table_html
from dashboard.widgets import boxes
from dashboard.widgets.control import button
from estimators.core.results import headline
from estimators.simulation import breaches

_ABOUT = (
    "Many surveys like this one are simulated, each with a known truth. A curve on the dashed line "
    "keeps its promise; one below it has intervals that are too narrow."
)


class TrustCard:
    def __init__(
        self, analysis: Analysis, trust: Trust, display: Settings, wording: Wording
    ) -> None:
        self._analysis, self._trust, self._wording = analysis, trust, wording
        self._display = display
        self._curves = Coverage(
            names=analysis.kind.method_names, by_trim="trim" in analysis.interval.options
        )
        self._verdict, self._count = boxes.text(classes="small two-lines"), boxes.caption()
        self._button = button("Stop", self._stop_or_extend, _ABOUT, "small")
        self.assumptions = boxes.text()
        self.layout = boxes.card(
            "Can the interval be trusted?",
            self._verdict,
            self._curves.charts,
            self._curves.key,
            tools=(self._count, self._button),
            classes="grows",
        )
        self._shifts = boxes.text(classes="wordy")
        self.breaches = boxes.card(breaches.HEADING, self._shifts)
        trust.param.watch(self._show, ["study", "running", "problem"])
        analysis.param.watch(self._show, "estimates")
        display.param.watch(self._show, "methods")
        self._show()

    def _stop_or_extend(self) -> None:
        if self._trust.running:
            self._trust.stop()
        else:
            self._trust.simulate(self._trust.more)

    def _show(self, *_: Any) -> None:
        trust, analysis = self._trust, self._analysis
        study, method = trust.study, analysis.estimate.method
        only = None
        if self._display.methods != "all":
            only = compared_methods(analysis.kind, analysis.estimates, method)
        self._curves.show(study, method, **trust.interval(), only=only)
        out_of = f" of {trust.wanted:,}" if trust.running else ""
        self._count.html = f"{study.replicates if study else 0:,}{out_of} surveys"
        self._button.label = "Stop" if trust.running else f"Run {trust.more:,}"
        self._verdict.html = self._words()
        self._show_breaches()
        self.assumptions.html = self._wording.bullets(
            [f"Coverage: {trust.assumed()}"] if study else []
        )

    def _show_breaches(self) -> None:
        study = self._trust.study
        rows = study._shifts.rows() if study else []
        self.breaches.visible = bool(rows)
        self._shifts.html = (
            f'{table_html(rows)}<p class="quiet small">{escape(breaches.MEANING)}</p>'
            if rows
            else ""
        )

    def _words(self) -> str:
        trust = self._trust
        if trust.problem:
            return self._wording(trust.problem)
        if verdict := trust.verdict():
            if self._display.methods == "all":
                return escape(trust.every_verdict())
            return f"<b>{escape(verdict.answer)}</b> {escape(verdict.evidence)}"
        holds = f"how often the interval holds the true {headline(self._analysis.estimate).name}"
        if trust.running:
            return f"Simulating surveys like this one, to count {holds}…"
        if trust.study:
            return "Too few surveys were simulated for a verdict."
        return f"Press Run, to count {holds} in surveys like this."
