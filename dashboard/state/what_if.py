"""The what-if of the result on show. It is worked out away from the page, and never refits."""

from typing import Any

import param

from dashboard.state.analysis import Analysis
from dashboard.state.jobs import Job, explained, queued
from estimators.analysis.what_if import unit_names, what_if_of
from estimators.contract.habitat_pictures import mapped_covariates, what_if_card
from estimators.core.errors import InputError


class WhatIfState(param.Parameterized):
    found = param.Parameter(None, doc="A `WhatIf` of the present fit, if there is one.")
    card = param.Parameter(None, doc="Its table and maps.")
    units = param.List([], doc="The names of those in which it may be made.")
    problem = param.String("")
    busy = param.Boolean(False)

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self._analysis, self.job = analysis, Job()
        self._asked: object = None
        self._of: object = None
        analysis.param.watch(lambda *_: self._work_out(), ["estimates", "drawn", "busy"])
        analysis.units.on_change(self._work_out)
        analysis.what_if.on_change(self._work_out)
        self._work_out()

    def _work_out(self) -> None:
        analysis = self._analysis
        fit, estimate, recipe = analysis.result.fit, analysis.estimate, analysis.recipe()
        # Figures of another fit, level or correction must not stand beside the new total.
        if self._of != (of := (fit, id(estimate))):
            self.job.cancel()
            self._of, self._asked, self._estimate = of, None, estimate
            self.param.update(found=None, card=None, problem="", busy=False)
        asked = analysis.what_if.values(), analysis.units.values(), recipe.drawn, recipe.files
        # Work under way is left to finish, since a steady drag would otherwise cancel all of it.
        if self.busy or analysis.busy or analysis.stale or asked == self._asked:
            return
        self._asked, lock = asked, analysis.result.loaded.lock
        has_map = bool(mapped_covariates(fit, estimate))
        if not (analysis.what_if.what_if or (has_map and recipe.files)):
            self.param.update(found=None, card=None, problem="", units=list(recipe.drawn))
            return

        def work() -> dict[str, Any]:
            changes: dict[str, Any] = {"found": None, "card": None, "problem": "", "units": []}
            with lock:
                try:
                    changes["units"] = unit_names(recipe, fit, estimate) if has_map else []
                    if found := what_if_of(recipe, fit, estimate):
                        changes |= {"found": found, "card": what_if_card(found)}
                except InputError as error:
                    changes["problem"] = explained(error) if recipe.settings.get("what_if") else ""
            return changes

        self.busy = True
        queue = "upload" if recipe.source == "upload" else "example"
        self.job.start(queued(queue, work), lambda new: self.param.update(new), self._finish)

    def _finish(self, problem: str) -> None:
        failed = {"problem": problem, "found": None, "card": None} if problem else {}
        self.param.update(**failed, busy=False)
        self._work_out()
