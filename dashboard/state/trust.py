"""Whether a result can be trusted: its coverage in simulated surveys, and its dependence on the knots."""

import threading
from collections.abc import Iterator
from functools import partial

import param

from dashboard.state.analysis import Analysis, Result
from dashboard.state.jobs import Job, shared_workers
from estimators import simulation
from estimators.plots.sensitivity import knot_table

REPLICATES = 400
MORE_REPLICATES = 2000
_SETTLE_SECONDS = 0.35


class Trust(param.Parameterized):
    """Follows an analysis in the background."""

    study = param.Parameter(None, doc="The coverage study so far.")
    assumptions = param.String("")
    wanted = param.Integer(REPLICATES)
    running = param.Boolean(True, doc="Whether a study is under way, or about to start.")
    problem = param.String("")
    knots = param.Parameter(None, doc="The total and its SE for many numbers of knots.")

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self._analysis = analysis
        self._knots_for: object = None
        self.coverage_job, self.knots_job = Job(_SETTLE_SECONDS), Job()

    def follow(self) -> None:
        self._analysis.param.watch(lambda _: self.simulate(), "result")
        self.simulate()

    def simulate(self, replicates: int = REPLICATES) -> None:
        result: Result = self._analysis.result
        if self._knots_for != _survey_of(result):
            self.knots_job.cancel()
            self._knots_for, self.knots = None, None

        def work(cancel: threading.Event) -> Iterator[dict[str, object]]:
            scenario = result.scenario()
            for study in simulation.stream(
                scenario, replicates, workers=shared_workers(), cancel=cancel
            ):
                yield {"study": study, "assumptions": scenario.description}

        self.param.update(study=None, wanted=replicates, running=True, problem="")
        self.coverage_job.start(work, self._show, self._finish)

    def stop(self) -> None:
        self.coverage_job.cancel()
        self._finish("")

    def close(self) -> None:
        self.coverage_job.cancel()
        self.knots_job.cancel()

    def _show(self, changes: dict[str, object]) -> None:
        self.param.update(changes)
        self._vary_knots()

    def _finish(self, problem: str) -> None:
        self.param.update(running=False, problem=problem)
        self._vary_knots()

    def _vary_knots(self) -> None:
        """Once a survey, and only after the first coverage curve, which it would delay."""
        result: Result = self._analysis.result
        if self._knots_for != _survey_of(result):
            self._knots_for = _survey_of(result)
            work = partial(
                knot_table, result.loaded.packed, result.model["covariates"], shared_workers()
            )
            self.knots_job.start(work, partial(setattr, self, "knots"), self._knots_failed)

    def _knots_failed(self, problem: str) -> None:
        self.problem = self.problem or problem


def _survey_of(result: Result) -> object:
    return result.loaded, result.model["covariates"]
