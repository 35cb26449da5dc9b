"""Whether a result can be trusted: its coverage in simulated surveys."""

import threading
from collections.abc import Iterator

import param

from dashboard.state import hosting
from dashboard.state.analysis import Analysis
from dashboard.state.caches import RESULTS
from dashboard.state.fitting import Result
from dashboard.state.jobs import Job, Work, shared_workers
from estimators import simulation
from estimators.core.errors import counted
from estimators.core.results import Check
from estimators.simulation.verdict import (
    LEAST_FOR_A_VERDICT,
    UNTESTED,
    MethodVerdict,
    method_verdict,
    nearest_recorded,
    verdict,
    with_breaches,
)

_SETTLE_SECONDS = 0.35
_USUAL_TRIM = 0.75


class Trust(param.Parameterized):
    """Follows an analysis in the background."""

    study = param.Parameter(None, doc="The coverage study so far.")
    assumptions = param.String("")
    wanted = param.Integer(0)
    running = param.Boolean(True, doc="Whether a study is under way, or about to start.")
    problem = param.String("")

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(wanted=analysis.kind.replicates)
        self._analysis = analysis
        self.job = Job(_SETTLE_SECONDS)
        self._put_off = self._following = False

    @property
    def more(self) -> int:
        """The size of the next, longer study."""
        done = self.study.replicates if self.study else 0
        return hosting.replicates(max(5 * self._analysis.kind.replicates, 2 * done))

    @property
    def is_conclusive(self) -> bool:
        return bool(self.study and self.study.replicates >= LEAST_FOR_A_VERDICT)

    def interval(self) -> dict[str, float]:
        """The level and trim at which the study is read."""
        chosen = self._analysis.interval.values()
        level, trim = chosen["level"], chosen.get("trim", _USUAL_TRIM)
        if self.study is None:
            return {"level": level, "trim": trim}
        return nearest_recorded(self.study, level, trim)

    def verdict(self) -> MethodVerdict | None:
        """That of the chosen method. None until enough surveys have been simulated."""
        if not self.is_conclusive:
            return None
        method, estimates = self._analysis.estimate.method, self._analysis.estimates
        return method_verdict(self.study, method, **self.interval(), estimates=estimates)

    def every_verdict(self) -> str:
        names, estimates = self._analysis.kind.method_names, self._analysis.estimates
        return verdict(self.study, names, **self.interval(), estimates=estimates)

    def warnings(self) -> list[Check]:
        found = self.verdict()
        return found.warnings(self._analysis.kind.method.choices) if found else []

    def assumed(self) -> str:
        corrected = self._analysis.estimate.corrections
        return f"{self.assumptions} {UNTESTED}" if corrected else self.assumptions

    def for_the_report(self) -> str:
        """The breaches are known long before the coverage is."""
        if self.study is None:
            return ""
        simulated = f"{counted(self.study.replicates, 'survey')} like this one"
        if self.is_conclusive:
            words = f"{simulated} were simulated. {self.every_verdict()} {self.assumed()}"
        elif self.study._shifts.breaches:
            words = f"Only {simulated} had been simulated, too few for a verdict on the interval."
        else:
            return ""
        return with_breaches(words, self.study)

    def follow(self) -> None:
        """Each page that shows the verdict asks for this."""
        if self._following:
            return
        self._following = True
        self._analysis.param.watch(lambda _: self.simulate(), "result")
        self._analysis.param.watch(lambda event: None if event.new else self.stop(), "active")
        self._analysis.param.watch(lambda *_: self._catch_up(), ["busy", "active"])
        self.simulate()

    def _catch_up(self) -> None:
        """A stale fit can become the present one again, as when a download fails."""
        if self._put_off and not self._analysis.busy and self._is_worth_it_unasked():
            self.simulate()

    def simulate(self, replicates: int | None = None) -> None:
        result: Result = self._analysis.result
        wanted = hosting.replicates(replicates or self._analysis.kind.replicates)
        self._put_off = False
        if known := RESULTS.known(_key(result, wanted)):
            self.job.cancel()
            self.param.update(known, wanted=wanted, running=False, problem="")
        elif not (replicates or self._is_worth_it_unasked()):
            self.job.cancel()
            self._put_off = True
            self.param.update(study=None, running=False, problem="")
        else:
            self.param.update(study=None, wanted=wanted, running=True, problem="")
            self.job.start(study_work(result, wanted), self.param.update, self._finish)

    def _is_worth_it_unasked(self) -> bool:
        """A stale fit is about to be replaced."""
        return self._analysis.active and not self._analysis.stale and hosting.simulates_unasked()

    def stop(self) -> None:
        self.job.cancel()
        self._finish("")

    def _finish(self, problem: str) -> None:
        self.param.update(running=False, problem=problem)


def study_work(result: Result, replicates: int) -> Work:
    def work(cancel: threading.Event) -> Iterator[dict[str, object]]:
        scenario = result.scenario()
        for study in simulation.stream(
            scenario, replicates, workers=shared_workers(), cancel=cancel
        ):
            yield {"study": study, "assumptions": scenario.description}

    return RESULTS.simulated(_key(result, replicates), work)


def _key(result: Result, replicates: int) -> tuple[str, int] | None:
    return (result.key, replicates) if result.key else None
