"""How a plot survey's total depends on the knots, worked out in the background."""

from functools import partial

import param

from dashboard.state import hosting
from dashboard.state.analysis import Analysis
from dashboard.state.caches import RESULTS
from dashboard.state.fitting import Result
from dashboard.state.jobs import Job, Work, shared_workers
from dashboard.state.trust import Trust
from estimators.plots.studies.sensitivity import knot_table


class KnotSensitivity(param.Parameterized):
    table = param.Parameter(None, doc="The total and its SE for many numbers of knots.")
    problem = param.String("")

    def __init__(self, analysis: Analysis, trust: Trust) -> None:
        super().__init__()
        self._analysis, self._trust, self.job = analysis, trust, Job()
        self._made_for: object = None
        trust.param.watch(lambda *_: self._follow(), ["study", "running"])
        analysis.param.watch(lambda _: self._forget(), "result")
        analysis.param.watch(lambda *_: self._follow(), ["active", "busy"])

    def _forget(self) -> None:
        if self._made_for != _survey_of(self._analysis.result):
            self.job.cancel()
            self._made_for, self.table = None, None
            self._follow()

    def _follow(self) -> None:
        """Once a survey, and only after the first coverage curve, which it would delay."""
        result: Result = self._analysis.result
        ready = (
            self._analysis.active
            and not self._analysis.busy
            and not self._analysis.stale
            and result.fit.survey.region is not None
            and (self._trust.study or (not self._trust.running and hosting.simulates_unasked()))
        )
        if ready and self._made_for != _survey_of(result):
            self._made_for = _survey_of(result)
            self.job.start(
                knot_work(result),
                partial(setattr, self, "table"),
                partial(setattr, self, "problem"),
            )


def knot_work(result: Result) -> Work:
    loaded, covariates = result.loaded, result.model["covariates"]
    work = partial(knot_table, loaded.packed, covariates, shared_workers())
    return RESULTS.simulated(loaded.key and ("knots", loaded.key, covariates), work)


def _survey_of(result: Result) -> object:
    return result.loaded, result.model["covariates"]
