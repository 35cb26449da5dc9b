"""The Plan page's state: the loaded survey or guesses, and a goal, in; a design out."""

import threading
from collections.abc import Iterator
from functools import partial
from typing import Any

import param

from dashboard.state.caches import RESULTS
from dashboard.state.jobs import Job, explained, queued, shared_workers
from dashboard.state.plan_options import ANIMALS, FROM_SURVEY, POWER, SURVEY
from dashboard.state.planning import Answer, LastSurvey, Planned, Region, Request, answer_to
from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from dashboard.state.workspace import Missing, Workspace
from estimators import planning
from estimators.core.options import SEED
from estimators.planning import curves, options
from estimators.planning.drawing import field_files
from estimators.planning.preview import square_region
from estimators.plots.reading.roles import likely_region
from estimators.simulation.workers import in_order

_MOST_PINNED = 6


class Plan(param.Parameterized):
    """It works only while it is `active`."""

    follows = param.Boolean(False, doc="Whether it plans from the loaded survey, or from guesses.")
    answer = param.ClassSelector(class_=Answer, doc="The last one that was worked out.")
    planned = param.ClassSelector(class_=Planned, doc="The last design that was possible.")
    simulated = param.Parameter(None, doc="The simulation's points for that design.")
    pinned = param.List([])
    own_region = param.ClassSelector(class_=Region)
    region_problem = param.String("")
    busy = param.Boolean(False)
    active = param.Boolean(True)

    def __init__(self, workspace: Workspace, active: bool = True) -> None:
        super().__init__(active=active)
        self.workspace = workspace
        self.animals, self.survey = Settings.from_options(ANIMALS), Settings.from_options(SURVEY)
        self.power = Settings.from_options(POWER)
        self.drawing = Settings.from_options([options.LAYOUT, SEED])
        self.uploads = Uploads()
        self.job, self.simulation_job = Job(), Job(delay=0.3)
        # Guesses are kept apart, so that no figure of an uploaded survey passes into them.
        self._guesses: dict[str, Any] = {}
        self._adjustments: dict[str, Any] = {}
        self._last_survey: LastSurvey | None = None
        self._filling_in = False
        self._asked = self._request()
        self.answer = answer_to(self._asked)
        self.planned = self.answer.planned
        for settings in (self.animals, self.survey):
            names = [name for name in FROM_SURVEY if name in settings.options]
            settings.param.watch(self._note_changes, names)
        for settings in (self.animals, self.survey, self.drawing):
            settings.on_change(self._replan)
        self.param.watch(lambda *_: self._replan(), ["active", "follows", "own_region"])
        self.uploads.param.watch(lambda _: self._use_upload(), "tables")
        workspace.param.watch(lambda _: self._replan(), "changed")
        workspace.choice.param.watch(self._take_another_survey, ["kind", "source"])
        workspace.uploads.param.watch(self._take_another_survey, "tables")

    @property
    def changed(self) -> dict[str, Any]:
        """The visitor's own values, in place of the survey's or the usual ones."""
        return self._adjustments if self.follows else self._guesses

    def missing(self) -> Missing | None:
        """None if the answer is of the loaded survey, or of guesses if those were chosen."""
        if self.follows and (missing := self.workspace.missing()):
            return missing
        answered = self.answer.request
        if answered.survey is not self._survey() or answered.own_region is not self.own_region:
            return Missing("Working out the plan…", loading=True)
        return None

    def use_survey(self) -> None:
        """Take the population, clustering, region and plot size from the loaded survey."""
        self._adjustments.clear()
        self.follows = True
        self._replan()

    def use_guesses(self) -> None:
        self.follows = False

    def draw_again(self) -> None:
        self.drawing.seed += 1

    def pin(self) -> None:
        if self.planned.design not in self.pinned:
            self.pinned = [*self.pinned, self.planned.design][-_MOST_PINNED:]

    def files(self) -> dict[str, bytes]:
        """The plots on the map, for the field."""
        design, region = self.planned.design, self.planned.region
        outline = region.outline if region else square_region(design.setting)
        return field_files(planning.draw_plots(design, outline, **self.drawing.values()))

    def close(self) -> None:
        self.job.cancel()
        self.simulation_job.cancel()
        self.uploads.close()

    def _note_changes(self, *events: Any) -> None:
        if not self._filling_in:
            self.changed.update({event.name: event.new for event in events})

    def _take_another_survey(self, *_: Any) -> None:
        self._adjustments.clear()
        self.follows = self.follows or not self._guesses
        self._replan()

    def _use_upload(self) -> None:
        self.region_problem, region = self.uploads.problem, None
        if tables := list(self.uploads.tables.values()):
            table = likely_region(tables)
            try:
                region = Region.read(table.name, table)
                for changed in (self._guesses, self._adjustments):
                    changed.pop("region_size", None)
            except Exception as error:
                self.region_problem = explained(error)
        self.own_region = region

    def _survey(self) -> LastSurvey | None:
        if not self.follows:
            return None
        analysis, last = self.workspace.analysis, self._last_survey
        if not (last and last.result is analysis.result and last.estimate is analysis.estimate):
            self._last_survey = LastSurvey(analysis.result, analysis.estimate)
        return self._last_survey

    def _request(self) -> Request:
        settings = self.animals.values() | self.survey.values()
        others = {name: value for name, value in settings.items() if name not in FROM_SURVEY}
        return Request(
            self._survey(), self.own_region, dict(self.changed), others, self.drawing.values()
        )

    def _replan(self) -> None:
        if self._filling_in or not self.active or (self.follows and self.workspace.missing()):
            return
        if (request := self._request()) == self._asked:
            if self.simulated is None and self.answer.request == request and self.answer.planned:
                self._simulate()
            return
        self._asked, self.busy = request, True

        def finish(problem: str) -> None:
            self.busy = False
            if problem:
                self.answer = Answer(request, self.answer.values, problem=problem)

        self.job.start(queued("example", partial(answer_to, request)), self._show, finish)

    def _show(self, answer: Answer) -> None:
        self._filling_in = True
        try:
            for settings in (self.animals, self.survey):
                settings.param.update(
                    {
                        name: value
                        for name, value in answer.values.items()
                        if name in settings.options
                    }
                )
        finally:
            self._filling_in = False
        if answer.planned is None:
            self.answer = answer
            return
        self.param.update(answer=answer, planned=answer.planned, simulated=None)
        self._simulate()

    def _simulate(self) -> None:
        design = self.planned.design

        def simulate(cancel: threading.Event) -> Iterator[list[Any]]:
            tasks = (
                partial(curves.simulated_precision, each)
                for each in curves.with_other_sizes(design)
            )
            yield list(in_order(tasks, shared_workers(), cancel))

        # The design is all that the simulation depends on. One from a visitor's files is not shared.
        is_private = self.own_region or (self.follows and self.workspace.choice.source == "upload")
        work = RESULTS.simulated(None if is_private else design, simulate)
        self.simulation_job.start(work, partial(setattr, self, "simulated"), lambda _: None)
