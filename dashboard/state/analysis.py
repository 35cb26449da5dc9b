"""The state of one kind of survey: its files and settings in, a fit and its estimates out."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import param

from dashboard.state.jobs import Job, explained
from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from estimators.errors import InputError
from estimators.io.table import Table
from estimators.kinds import Kind
from estimators.options import SEED
from estimators.results import Estimate
from estimators.simulation.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Loaded:
    """A survey, and where it came from."""

    survey: Any
    title: str
    inputs: Mapping[str, Any]
    packed: bytes
    """The survey as the workers get it."""
    truth: float | Callable[[Estimate], float] | None = None
    scenario: Callable[[Mapping[str, Any]], Scenario] | None = None


@dataclass(frozen=True, eq=False)
class Result:
    kind: Kind
    loaded: Loaded
    model: Mapping[str, Any]
    fit: Any

    def scenario(self) -> Scenario:
        """The simulated design itself, or else an imitation of the uploaded survey."""
        if self.loaded.scenario is None:
            return self.kind.module().scenario_like(self.fit)
        return self.loaded.scenario(self.model)


@dataclass(frozen=True)
class _Request:
    uploaded: bool
    inputs: dict[str, Any]
    model: dict[str, Any]
    interval: dict[str, Any]


class Analysis(param.Parameterized):
    """It opens on the kind's simulated example. While it is not `active`, changes wait."""

    result = param.ClassSelector(class_=Result, doc="The last good fit.")
    estimates = param.Dict({}, doc="That fit's estimate by each method.")
    survey_problem = param.String("")
    model_problem = param.String("")
    waiting = param.Boolean(False, doc="Whether the chosen source has no survey yet.")
    busy = param.Boolean(False)
    active = param.Boolean(True)

    def __init__(
        self, kind: Kind, choice: Settings, uploads: Uploads, first: Result | None = None
    ) -> None:
        """`first` is the example's result, if that has been worked out already."""
        super().__init__()
        self.kind, self.choice, self.uploads = kind, choice, uploads
        self.design = Settings.of([*kind.design, SEED])
        self.roles, self.reading = Settings.of(kind.files), Settings.of(kind.reading)
        self.model, self.interval = Settings.of(kind.model), Settings.of(kind.interval)
        self.job = Job()
        # The example's covariates and lengths mean nothing for an upload, and the other way round.
        self._models = {"upload": self.model.values()}
        self._source = "example"
        self._assigned: tuple[object, dict[str, Table | None]] = None, {}
        self.model.param.update(kind.example_model)

        self._show({"result": first or first_result(kind)})
        for settings in (self.design, self.roles, self.reading, self.model):
            settings.on_change(self._refit)
        self.interval.on_change(self._reestimate)
        choice.param.watch(lambda _: self._catch_up(), "source")
        uploads.param.watch(lambda _: self._catch_up(), "tables")
        self.param.watch(lambda _: self._catch_up(), "active")
        if choice.source == "upload":
            self._catch_up()

    @property
    def estimate(self) -> Estimate:
        """By the chosen method, or by the default one if this fit does not allow that."""
        chosen = getattr(self.interval, self.kind.method.name)
        return self.estimates.get(chosen) or next(iter(self.estimates.values()))

    def tables(self) -> dict[str, Table | None]:
        """The uploaded table for each role: the one that was chosen, or else the likeliest."""
        uploaded: dict[str, Table] = self.uploads.tables
        chosen = {role: uploaded.get(name) for role, name in self.roles.values().items()}
        if self._assigned[0] != (asked := (*uploaded.values(), *chosen.values())):
            self._assigned = (
                asked,
                self.kind.assign(list(uploaded.values()), chosen),
            )
        return self._assigned[1]

    def columns(self, role: str) -> list[str]:
        """What an option may name in a file, or in the example."""
        if self.choice.source == "example":
            return list(self.kind.example_columns.get(role, ()))
        table = self._table_for(role)
        return table.columns if table else []

    def _table_for(self, role: str) -> Table | None:
        tables = self.tables()
        return tables[role] or tables.get(self.kind.stand_ins.get(role, ""))

    def draw_again(self) -> None:
        self.design.seed += 1

    def _catch_up(self) -> None:
        if not self.active:
            self.job.cancel()
            return
        if self._source != self.choice.source:
            self._models[self._source], self._source = self.model.values(), self.choice.source
            self.model.param.update(self._models[self._source])
        self._forget_what_is_gone()
        self._refit()

    def _forget_what_is_gone(self) -> None:
        """A layer or column that was chosen for other files must not fail the new ones."""
        gone = [
            role for role, name in self.roles.values().items() if name not in self.uploads.tables
        ]
        self.roles.param.update(dict.fromkeys(gone))
        for name, option in self.reading.options.items():
            if option.columns_of and (value := getattr(self.reading, name)) not in (None, "none"):
                table = self._table_for(option.columns_of)
                parts = value.split(option.joiner) if option.joiner else [value]
                if not table or not (
                    value in table.columns or all(table.matching([p]) for p in parts)
                ):
                    setattr(self.reading, name, None)

    def _refit(self) -> None:
        uploaded, last = self.choice.source == "upload", self.result
        inputs = {**self.tables(), **self.reading.values()} if uploaded else self.design.values()
        request = _Request(uploaded, inputs, self.model.values(), self.interval.values())

        def work(_: object) -> Iterator[dict[str, Any]]:
            yield _worked_out(self.kind, request, last)

        self.busy = True
        self.job.start(work, self._show, self._finish)

    def _show(self, changes: dict[str, Any]) -> None:
        if "result" in changes:
            changes["estimates"] = self.kind.estimates(
                changes["result"].fit, self.interval.values()
            )
        self.param.update(**changes, busy=False)

    def _finish(self, problem: str) -> None:
        self.param.update(busy=False, model_problem=problem or self.model_problem)

    def _reestimate(self) -> None:
        with param.discard_events(self):
            self.estimates = self.kind.estimates(self.result.fit, self.interval.values())
        self.param.trigger("estimates")


def first_result(kind: Kind) -> Result:
    design, model, interval = (
        {option.name: option.default for option in group}
        for group in ((*kind.design, SEED), kind.model, kind.interval)
    )
    request = _Request(False, design, {**model, **kind.example_model}, interval)
    return _fitted(kind, _load(kind, request), request)


def _worked_out(kind: Kind, request: _Request, last: Result) -> dict[str, Any]:
    """The new values of an analysis's parameters. A stage that fails keeps its last good result."""
    needed = kind.files[: kind.required_files]
    waiting = request.uploaded and not all(request.inputs[file.name] for file in needed)
    changes: dict[str, Any] = {"survey_problem": "", "model_problem": "", "waiting": waiting}
    if waiting:
        return changes
    try:
        loaded = last.loaded if last.loaded.inputs == request.inputs else _load(kind, request)
    except Exception as error:
        return changes | {"survey_problem": explained(error)}
    try:
        if not (last.loaded is loaded and last.model == request.model):
            changes["result"] = _fitted(kind, loaded, request)
    except Exception as error:
        changes["model_problem"] = explained(error)
    return changes


def _fitted(kind: Kind, loaded: Loaded, request: _Request) -> Result:
    fit = kind.module().fit(loaded.survey, **request.model)
    # A fit works things out when they are first asked for. That must happen here, off the page.
    for estimate in kind.estimates(fit, request.interval).values():
        kind.pictures.ground(fit, estimate)
        kind.pictures.cards(fit, estimate, ())
    if hasattr(fit, "_prepare_maps"):
        fit._prepare_maps()
    return Result(kind, loaded, request.model, fit)


def _load(kind: Kind, request: _Request) -> Loaded:
    inputs = request.inputs
    if not request.uploaded:
        drawn = kind.module("simulated").simulate(**inputs)
        return Loaded(
            drawn.survey,
            drawn.title,
            inputs,
            pickle.dumps(drawn.survey),
            drawn.truth,
            drawn.scenario,
        )
    tables = [inputs[file.name] for file in kind.files if inputs[file.name]]
    if len(set(map(id, tables[:2]))) < len(tables[:2]):
        raise InputError(
            f"{tables[0].name} is chosen for two roles. Each needs a layer of its own."
        )
    survey = kind.module().Survey(**inputs)
    return Loaded(
        survey, " with ".join(table.name for table in tables[:2]), inputs, pickle.dumps(survey)
    )
