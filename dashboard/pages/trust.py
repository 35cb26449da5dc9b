"""The Estimate page's cards that fill in from the background: coverage, and the choice of knots."""

from html import escape
from typing import Any

from dashboard.pages.estimate_sidebar import WORDING
from dashboard.state.analysis import Analysis
from dashboard.state.trust import MORE_REPLICATES, Trust
from dashboard.views.coverage import Coverage
from dashboard.views.knot_grid import KnotGrid
from dashboard.widgets import boxes
from dashboard.widgets.control import button
from dashboard.widgets.sheet import Part
from estimators.plots import options
from estimators.plots.sensitivity import se_by
from estimators.simulation.verdict import verdict

_LEAST_FOR_A_VERDICT = 100
_ABOUT_COVERAGE = (
    "Many surveys like this one are simulated, each with a known total. A curve on the dashed line "
    "keeps its promise; one below it has intervals that are too narrow."
)
_ABOUT_KNOTS = (
    "The total ± its standard error. Pale cells agree with each other. Click a cell to use its knots. "
    "A star marks more knots than the counts can bear."
)


class TrustCards:
    def __init__(self, analysis: Analysis, trust: Trust) -> None:
        self._analysis, self._trust = analysis, trust
        self._curves = Coverage()
        self._grid: KnotGrid | None = None
        self._verdict, self._count = boxes.text(classes="small two-lines"), boxes.caption()
        self._button = button("Stop", self._stop_or_extend, _ABOUT_COVERAGE, "small")
        self._about_knots, self._grid_place = boxes.caption(), boxes.later()
        self._grid_part = Part("", self._grid_place)
        self.assumptions = boxes.text()
        self.coverage = boxes.card(
            "Can the interval be trusted?",
            self._verdict,
            self._curves.charts,
            self._curves.key,
            tools=(self._count, self._button),
            classes="grows",
        )
        self.knots = boxes.card(
            "Does the total depend on the knots?",
            self._about_knots,
            self._grid_part,
            classes="tall",
        )

        trust.param.watch(self._show_coverage, ["study", "running", "problem"])
        analysis.interval.on_change(self._show_coverage)
        trust.param.watch(self._show_knots, "knots")
        analysis.param.watch(self._show_knots, "estimates")
        self._show_coverage()
        self._show_knots()

    def _stop_or_extend(self) -> None:
        if self._trust.running:
            self._trust.stop()
        else:
            self._trust.simulate(self._more())

    def _more(self) -> int:
        return max(MORE_REPLICATES, 2 * self._trust.study.replicates if self._trust.study else 0)

    def _show_coverage(self, *_: Any) -> None:
        trust, interval = self._trust, self._analysis.interval
        study = trust.study
        self._curves.show(study, interval.overdispersion, interval.level, interval.trim)
        done = study.replicates if study else 0
        of = f" of {trust.wanted:,}" if trust.running else ""
        self._count.html = f"{done:,}{of} surveys"
        self._button.label = "Stop" if trust.running else f"Run {self._more():,}"
        if trust.problem:
            words = WORDING(trust.problem)
        elif done >= _LEAST_FOR_A_VERDICT:
            words = escape(verdict(study, interval.level, interval.trim, options.SHORT_NAMES))
        elif trust.running:
            words = "Simulating surveys like this one, to count how often each interval holds the true total…"
        else:
            words = "Too few surveys were simulated for a verdict."
        self._verdict.html = words
        self.assumptions.html = WORDING.bullets([f"Coverage: {trust.assumptions}"] if study else [])

    def _show_knots(self, *_: Any) -> None:
        analysis, table = self._analysis, self._trust.knots
        self._about_knots.html = "Fitting with other knots…" if table is None else _ABOUT_KNOTS
        # First, because a chart that is added while hidden may never be laid out.
        self._grid_part.visible = table is not None
        if table is not None:
            chosen = se_by(table, analysis.interval.overdispersion, analysis.interval.trim)
            current = analysis.estimate.details["coarse"], analysis.estimate.details["fine"]
            if self._grid is None:
                self._grid = KnotGrid(chosen, current, self._choose)
                self._grid_place.append(self._grid)
            self._grid.show(chosen, current)

    def _choose(self, coarse: int, fine: int) -> None:
        self._analysis.model.param.update(coarse=coarse, fine=fine)
