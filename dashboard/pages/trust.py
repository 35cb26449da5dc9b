"""The card that fills in from the background: can the interval be trusted?"""

from html import escape
from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.trust import Trust
from dashboard.views.coverage import Coverage
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import button
from estimators.simulation.study import Study
from estimators.simulation.verdict import LEAST_FOR_A_VERDICT, UNTESTED, verdict

_ABOUT = (
    "Many surveys like this one are simulated, each with a known total. A curve on the dashed line "
    "keeps its promise; one below it has intervals that are too narrow."
)


class TrustCard:
    def __init__(self, analysis: Analysis, trust: Trust, wording: Wording) -> None:
        self._analysis, self._trust, self._wording = analysis, trust, wording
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
        trust.param.watch(self._show, ["study", "running", "problem"])
        analysis.param.watch(self._show, "estimates")
        self._show()

    def verdict(self) -> str:
        """For a report. Empty if too few surveys have been simulated."""
        study = self._trust.study
        if not study or study.replicates < LEAST_FOR_A_VERDICT:
            return ""
        words = self._judged(study)
        return (
            f"{study.replicates:,} surveys like this one were simulated. {words} {self._assumed()}"
        )

    def _judged(self, study: Study) -> str:
        names, estimates = self._analysis.kind.method_names, self._analysis.estimates
        return verdict(study, names, **self._settings(), estimates=estimates)

    def _assumed(self) -> str:
        corrected = self._analysis.estimate.corrections
        return f"{self._trust.assumptions} {UNTESTED}" if corrected else self._trust.assumptions

    def _settings(self) -> dict[str, Any]:
        interval = self._analysis.interval.values()
        return {name: interval[name] for name in ("level", "trim") if name in interval}

    def _stop_or_extend(self) -> None:
        if self._trust.running:
            self._trust.stop()
        else:
            self._trust.simulate(self._trust.more)

    def _show(self, *_: Any) -> None:
        trust = self._trust
        study, shown = trust.study, self._settings()
        self._curves.show(study, self._analysis.estimate.method, **shown)
        done = study.replicates if study else 0
        out_of = f" of {trust.wanted:,}" if trust.running else ""
        self._count.html = f"{done:,}{out_of} surveys"
        self._button.label = "Stop" if trust.running else f"Run {trust.more:,}"
        if trust.problem:
            words = self._wording(trust.problem)
        elif done >= LEAST_FOR_A_VERDICT:
            words = escape(self._judged(study))
        elif trust.running:
            words = "Simulating surveys like this one, to count how often each interval holds the true total…"
        elif done:
            words = "Too few surveys were simulated for a verdict."
        else:
            words = "Press Run, to count how often each interval holds the true total in surveys like this."
        self._verdict.html = words
        self.assumptions.html = self._wording.bullets(
            [f"Coverage: {self._assumed()}"] if study else []
        )
