"""The Estimate page's state: a survey and its settings in, a fit and its estimates out."""

import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import param

from dashboard.state.jobs import Job, explained
from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from estimators import plots
from estimators.errors import InputError
from estimators.io.table import Table
from estimators.options import COVARIATES, SEED, Option
from estimators.plots import options
from estimators.plots.fjord import simulate_fjord
from estimators.plots.survey import likely_plots, likely_region
from estimators.plots.trial import PlotScenario
from estimators.results import Estimate
from estimators.simulation.scenario import Scenario

SOURCE = Option(
    "source",
    "Survey",
    "Try the method on a simulated survey whose true total is known, or bring your own files.",
    default="example",
    choices={"example": "Simulated", "upload": "My files"},
)
ROLES = (
    Option(
        "plots", "Plots", "The layer or table with one row for each plot or photo, and its count."
    ),
    Option("region", "Region", "The outline of the area for which you want a total."),
    Option(
        "covariate_map", "Covariate map", "A layer that gives the covariates between the plots."
    ),
)


@dataclass(frozen=True, eq=False)
class Loaded:
    """A survey, and where it came from."""

    survey: plots.Survey
    title: str
    inputs: Mapping[str, Any]
    packed: bytes
    """The survey as the workers get it."""
    truth: int | None = None
    scenario: PlotScenario | None = None


@dataclass(frozen=True, eq=False)
class Result:
    loaded: Loaded
    model: Mapping[str, Any]
    fit: plots.Fit

    def scenario(self) -> Scenario:
        """The simulated design itself, or else an imitation of the uploaded survey."""
        if self.loaded.scenario is None:
            return plots.scenario_like(self.fit)
        return replace(self.loaded.scenario, coarse=self.model["coarse"], fine=self.model["fine"])


class Analysis(param.Parameterized):
    result = param.ClassSelector(class_=Result, doc="The last good fit.")
    estimates = param.Dict(
        {}, doc="That fit's estimate by each method, at the chosen level and trim."
    )
    survey_problem = param.String("")
    model_problem = param.String("")
    waiting = param.Boolean(False, doc="Whether the chosen source has no survey yet.")
    busy = param.Boolean(False)

    def __init__(self) -> None:
        super().__init__()
        self.choice = Settings.of([SOURCE])
        self.design = Settings.of([*options.DESIGN, SEED])
        self.uploads = Uploads()
        self.roles = Settings.of(ROLES)
        self.reading = Settings.of(options.READING)
        self.model = Settings.of([options.COARSE, options.FINE, COVARIATES])
        self.interval = Settings.of(options.INTERVAL)
        self.job = Job()

        self._show(self._worked_out(self._inputs(), self.model.values(), None))
        for settings in (self.choice, self.design, self.roles, self.reading, self.model):
            settings.on_change(self._refit)
        self.interval.on_change(self._reestimate)
        self.uploads.param.watch(lambda _: self._forget_what_is_gone(), "tables")

    @property
    def estimate(self) -> Estimate:
        return self.estimates[self.interval.overdispersion]

    def tables(self) -> dict[str, Table | None]:
        """The uploaded table for each role: the one that was chosen, or else the likeliest."""
        uploaded: dict[str, Table] = self.uploads.tables
        chosen = {role: uploaded.get(name) for role, name in self.roles.values().items()}
        if len(uploaded) > 1:
            others = [table for table in uploaded.values() if table is not chosen["region"]]
            chosen["plots"] = chosen["plots"] or likely_plots(others)
            chosen["region"] = chosen["region"] or likely_region(
                list(uploaded.values()), chosen["plots"]
            )
        return chosen

    def draw_again(self) -> None:
        self.design.seed += 1

    def _inputs(self) -> dict[str, Any]:
        if self.choice.source == "example":
            return self.design.values()
        return {**self.tables(), **self.reading.values()}

    def _forget_what_is_gone(self) -> None:
        """A layer or column that was chosen for other files must not fail the new ones."""
        gone = {
            role: None
            for role, name in self.roles.values().items()
            if name not in self.uploads.tables
        }
        self.roles.param.update(gone)
        table = self.tables()["plots"]
        columns = table.columns if table else []
        self.reading.param.update(
            {
                name: None
                for name in ("count", "x", "y")
                if getattr(self.reading, name) not in columns
            }
        )
        self._refit()

    def _refit(self) -> None:
        inputs, model, last = self._inputs(), self.model.values(), self.result

        def work(_: object) -> Iterator[dict[str, Any]]:
            yield self._worked_out(inputs, model, last)

        self.busy = True
        self.job.start(work, self._show, self._finish)

    @staticmethod
    def _worked_out(
        inputs: dict[str, Any], model: dict[str, Any], last: Result | None
    ) -> dict[str, Any]:
        """The new values of this state's parameters. A stage that fails keeps its last good result."""
        waiting = "plots" in inputs and not (inputs["plots"] and inputs["region"])
        changes: dict[str, Any] = {"survey_problem": "", "model_problem": "", "waiting": waiting}
        loaded = last.loaded if last else None
        try:
            if not waiting and not (loaded and loaded.inputs == inputs):
                loaded = _load(inputs)
        except Exception as error:
            changes["survey_problem"] = explained(error)
        if loaded is None:
            raise InputError(changes["survey_problem"])
        if loaded.truth is not None:
            model = {**model, "covariates": None}
        if not (last and last.loaded is loaded and last.model == model):
            try:
                fit = plots.fit(loaded.survey, **model)
                fit.estimate()
                changes["result"] = Result(loaded, model, fit)
            except Exception as error:
                changes["model_problem"] = explained(error)
        return changes

    def _show(self, changes: dict[str, Any]) -> None:
        if "result" in changes:
            changes["estimates"] = self._estimates(changes["result"])
        self.param.update(**changes, busy=False)

    def _finish(self, problem: str) -> None:
        self.param.update(busy=False, model_problem=problem or self.model_problem)

    def _reestimate(self) -> None:
        with param.discard_events(self):
            self.estimates = self._estimates(self.result)
        self.param.trigger("estimates")

    def _estimates(self, result: Result) -> dict[str, Estimate]:
        level, trim = self.interval.level, self.interval.trim
        return {
            method: result.fit.estimate(level, method, trim)
            for method in options.OVERDISPERSION.choices
        }


def _load(inputs: dict[str, Any]) -> Loaded:
    if "plots" not in inputs:
        drawn = simulate_fjord(**inputs)
        title = "Simulated seals in an invented fjord"
        return Loaded(
            drawn.survey, title, inputs, pickle.dumps(drawn.survey), drawn.truth, drawn.scenario
        )
    if inputs["plots"] is inputs["region"]:
        raise InputError("The plots and the region must be two different layers.")
    survey = plots.Survey(**inputs)
    return Loaded(
        survey, f"{inputs['plots'].name} in {inputs['region'].name}", inputs, pickle.dumps(survey)
    )
