"""Whether a result can be trusted: its coverage in simulated surveys."""

import threading
from collections.abc import Iterator

import param

from dashboard.state.analysis import Analysis
from dashboard.state.fitting import Result
from dashboard.state.jobs import Job, shared_workers
from estimators import simulation

_SETTLE_SECONDS = 0.35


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

    @property
    def more(self) -> int:
        """The size of the next, longer study."""
        return max(
            5 * self._analysis.kind.replicates, 2 * self.study.replicates if self.study else 0
        )

    def follow(self) -> None:
        self._analysis.param.watch(lambda _: self.simulate(), "result")
        self._analysis.param.watch(lambda event: None if event.new else self.stop(), "active")
        self.simulate()

    def simulate(self, replicates: int | None = None) -> None:
        result: Result = self._analysis.result
        wanted = replicates or self._analysis.kind.replicates

        def work(cancel: threading.Event) -> Iterator[dict[str, object]]:
            scenario = result.scenario()
            for study in simulation.stream(
                scenario, wanted, workers=shared_workers(), cancel=cancel
            ):
                yield {"study": study, "assumptions": scenario.description}

        self.param.update(study=None, wanted=wanted, running=True, problem="")
        self.job.start(work, self.param.update, self._finish)

    def stop(self) -> None:
        self.job.cancel()
        self._finish("")

    def _finish(self, problem: str) -> None:
        self.param.update(running=False, problem=problem)
