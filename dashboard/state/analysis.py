"""The state of one kind of survey: its files and settings in, a fit and its estimates out."""

import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import param

from dashboard.state.estimating import Estimating
from dashboard.state.findings import Findings
from dashboard.state.fitting import Result, worked_out
from dashboard.state.jobs import Job, explained, queued
from dashboard.state.map_options import BACKGROUND, COVARIATE
from dashboard.state.reading import TablesRead
from dashboard.state.roles import NONE, Roles
from dashboard.state.settings import Settings
from dashboard.state.snapshots import SurveySnapshot
from dashboard.state.sources import SourceSettings
from dashboard.state.uploads import Uploads
from estimators.analysis.options import HEADING, SUBAREA_COLUMN, SUBAREA_NAME, WHAT_IF, WHAT_IF_UNIT
from estimators.analysis.outline import ROLE, Outline
from estimators.analysis.recipe import Recipe, design_options
from estimators.analysis.single import Outcome, changes_since_saved, true_total
from estimators.cases import catalogue
from estimators.contract.kind import Kind
from estimators.core.errors import InputError
from estimators.core.results import Estimate
from estimators.io.sources import load
from estimators.io.table import Table

_UNDER_WAY = "It is being worked out."
_NO_CASE = "This kind of survey has no case study."


class Analysis(param.Parameterized):
    """It opens on the kind's simulated example. While it is not `active`, changes wait."""

    result = param.ClassSelector(class_=Result, doc="The last good fit.")
    estimates = param.Dict({}, doc="That fit's estimate by each method.")
    names = param.Parameter((), doc="Those of the surveys, if the files hold several.")
    drawn = param.Dict({}, doc="Management units drawn on the map, as a recipe holds them.")
    outline = param.ClassSelector(
        class_=Outline, doc="The region of the files, if it was made here."
    )
    findings = param.ClassSelector(class_=Findings, default=Findings(), instantiate=False)
    survey_problem = param.String("")
    model_problem = param.String("")
    interval_problem = param.String("", doc="What is wrong with the corrections or the noun.")
    waiting = param.Boolean(False, doc="Whether the chosen source has no survey yet.")
    busy = param.Boolean(False)
    active = param.Boolean(True)

    def __init__(self, kind: Kind, choice: Settings, uploads: Uploads, first: Result) -> None:
        """`first` is the result of the kind's example."""
        super().__init__()
        self.kind, self.choice, self.uploads = kind, choice, uploads
        self._case = catalogue.for_kind(kind.name)
        self.roles, self.design = Roles(kind, uploads), Settings.from_options(design_options(kind))
        self.reading = Settings.from_options(kind.reading)
        self.model = Settings.from_options(o for o in kind.model if o.metavar != "FILE")
        self.view = Settings.from_options([kind.layers, BACKGROUND])
        self.mapped = Settings.from_options([COVARIATE])
        self.what_if = Settings.from_options([WHAT_IF, WHAT_IF_UNIT])
        self.interval = Settings.from_options(kind.interval)
        self._estimating = Estimating(kind, self.interval)
        by_column = [SUBAREA_COLUMN] if kind.subareas_by_column else []
        self.units = Settings.from_options([SUBAREA_NAME, *by_column])
        self.heading, self.job = Settings.from_options(HEADING), Job()
        self.groups = (self.roles.chosen, self.reading, self.model, self.interval, self.units)
        self.tables_read = TablesRead(kind, self.roles, self.reading, self.units)
        self.sources = SourceSettings(kind, self.design, self.model, self.interval, self.heading)
        self._holding = False
        self._tried: tuple[dict[str, Any], dict[str, Any], Callable[[str], None]] | None = None
        """The settings on trial, those before them, and whom to tell if they are refused."""
        self._opened: Recipe | None = None
        self._as_opened: object = None
        self._unopened = ""
        self.kind_is_confirmed = False
        """Whether the visitor has said that these files are of this kind, whatever they look like."""
        self.model.param.update(kind.example_model)

        self._show({"result": first})
        self.design.on_change(self._follow_design)
        for settings in (self.reading, self.model):
            settings.on_change(self._refit)
        self.roles.chosen.on_change(self._follow_roles)
        self.interval.on_change(self._reestimate)
        choice.param.watch(lambda *_: self.catch_up(), ["source", "by", "shown"])
        self.param.watch(lambda _: self.catch_up(), "active")
        self.param.watch(lambda _: self._refit(), "outline")
        uploads.param.watch(lambda _: self._await_uploads(), "busy")
        if choice.source != "example":
            self.catch_up()

    @property
    def estimate(self) -> Estimate:
        """By the chosen method, or by the default one if this fit does not allow that."""
        chosen = getattr(self.interval, self.kind.method.name)
        return self.estimates.get(chosen) or next(iter(self.estimates.values()))

    @property
    def problem(self) -> str:
        return self.survey_problem or self.model_problem or self.interval_problem

    @property
    def stale(self) -> bool:
        """Whether the result is not that of the present files and settings."""
        shown = self.result.recipe
        other_source = shown.source != self.choice.source or (
            shown.example is not None and self.kind.example(shown.example) != self.sources.example
        )
        return bool(self.waiting or self.problem or other_source or self._other_files())

    @property
    def has_read_the_files(self) -> bool:
        """Whether the `findings` are about the files that are held now."""
        then, now = (
            [table.frame for table in files.values() if isinstance(table, Table)]
            for files in (self.findings.files, self.recipe().files)
        )
        same = self.findings.files.keys() == self.recipe().files.keys() and all(
            map(operator.is_, then, now)
        )
        return same and not self.uploads.busy

    @property
    def is_holding(self) -> bool:
        """Whether settings are changing together, as when an analysis is opened."""
        return self._holding

    def try_model(self, settings: Mapping[str, Any], refused: Callable[[str], None]) -> None:
        """If the fit refuses these settings, those before them come back, and `refused` is told why."""
        before = self.model.values()
        if (wanted := {**before, **settings}) != before:
            self._tried = wanted, before, refused
            with self.one_refit():
                self.model.param.update(settings)

    def why_stale(self) -> str:
        if not self.stale:
            return ""
        return self.problem or (self.kind.sidebar.upload_help if self.waiting else _UNDER_WAY)

    def tables(self) -> dict[str, Table | None]:
        """The table for each role. An outline takes the place of the region's."""
        return self.roles.tables() | ({ROLE: None} if self.outline else {})

    def group_of(self, name: str) -> Settings | None:
        """The one that holds a setting."""
        return next((group for group in (*self.groups, self.choice) if name in group.options), None)

    def recipe(self) -> Recipe:
        """The present files and settings."""
        source, opened = self.choice.source, self._opened
        uploaded = source == "upload"
        groups = [self.model, self.interval]
        if uploaded:
            groups += [self.reading, self.units]
        if self.what_if.what_if:
            groups.append(self.what_if)
        settings = {name: value for group in groups for name, value in group.values().items()}
        settings |= self._estimating.typed
        files = self.tables() if uploaded else {}
        recipe = Recipe(
            self.kind,
            {role: table for role, table in files.items() if table},
            {name: value for name, value in settings.items() if value is not None},
            self.kind.design_in_use(self.design.values()) if source == "example" else None,
            dict(self.drawn),
            self.choice.by if uploaded else None,
            case=self._case.name if self._case and source == "case" else None,
            outline=self.outline if uploaded else None,
        ).headed(**self.heading.values())
        if opened is None or source != opened.source:
            return recipe
        unchanged = self._state() == self._as_opened
        return replace(
            recipe,
            surveys=() if recipe.by else opened.surveys,
            checksums=opened.checksums,
            saved=opened.saved if unchanged else {},
        )

    def outcome(self) -> Outcome:
        """The result on show, with the recipe that gives just that. Its units are not worked out."""
        result: Result = self.result
        loaded, estimate, present = result.loaded, self.estimate, self.recipe()
        recipe = result.recipe if self.stale or self.busy else present
        interval = self.kind.interval_for(result.fit, self._estimating.settings(result))
        used = {**recipe.settings, **interval, self.kind.method.name: estimate.method}
        recipe = replace(recipe, settings={k: v for k, v in used.items() if v is not None})
        if recipe.has_many:
            recipe = recipe.for_entry(loaded.entry)
        recipe = recipe.headed(**present.heading)
        if loaded.names and recipe.title:
            recipe = replace(recipe, title=f"{recipe.title}, {loaded.entry.name}")
        changed = () if self.stale or self.busy else changes_since_saved(recipe, estimate)
        estimate = replace(estimate, warnings=(*changed, *estimate.warnings))
        truth = None if loaded.truth is None else true_total(loaded.truth, estimate)
        return Outcome(recipe, result.fit, estimate, None, loaded.title, truth)

    def snapshot(self, coverage: str = "") -> SurveySnapshot:
        """`coverage` is the verdict of any simulations."""
        if self.stale:
            raise InputError(self.why_stale())
        recipe = self.result.recipe if self.busy else self.recipe()
        many = recipe.headed(**self.recipe().heading) if recipe.has_many else None
        return SurveySnapshot(
            self.outcome(), many, self.uploads.contents, self.result.loaded.lock, coverage
        )

    def columns(self, role: str) -> list[str]:
        """What an option may name in a file, or in the example."""
        if self.choice.source == "example":
            return list(self.sources.example.columns.get(role, ()))
        if self.choice.source == "case":
            return list(self._case.columns.get(role, ())) if self._case else []
        table = self.roles.table_for(role)
        return table.columns if table else []

    def survey_columns(self) -> list[str]:
        """What may tell several surveys apart. A species is often only in the file of the animals."""
        others = self.kind.files_of_one_survey if self.choice.source == "upload" else ()
        roles = self.kind.files[0].name, *others
        return list(dict.fromkeys(column for role in roles for column in self.columns(role)))

    def draw_again(self) -> None:
        self.design.seed += 1

    def open(self, recipe: Recipe) -> None:
        """Take a saved analysis's settings. Nothing that it leaves out is guessed from the other files."""
        with self.one_refit():
            self._opened, self._unopened = recipe, ""
            self.choice.param.update(source=recipe.source, by=recipe.by, shown=None)
            self._follow_source()
            if recipe.example is not None:
                self.design.param.update({**self.design.defaults(), **recipe.example})
            for group in (self.reading, self.model, self.interval, self.units, self.what_if):
                group.param.update(recipe.values(group.options.values()))
            self.drawn, self.outline = dict(recipe.drawn), recipe.outline
            self.heading.param.update({name: text or None for name, text in recipe.heading.items()})
            choosers = self.kind.tables().roles.CHOOSERS
            try:
                names = {r: load(file, r, choosers.get(r)).name for r, file in recipe.files.items()}
                self.roles.chosen.param.update(
                    dict.fromkeys(self.roles.chosen.options, NONE) | names
                )
            except InputError as error:
                self._unopened = explained(error)
            self.tables_read.accept()
            self._as_opened = self._state()

    def take_uploads(self) -> None:
        """A layer or column that was chosen for other files must not fail the new ones."""
        with self.one_refit():
            if self._opened:
                self.roles.chosen.param.update(dict.fromkeys(self.roles.chosen.options))
            self._opened, self._unopened, self.kind_is_confirmed = None, "", False
            self.roles.forget_what_is_gone()
            first = self.tables_read.first_name
            if first and first not in self.uploads.tables:
                self.outline = None
                self.sources.forget_upload()
                if self.sources.source == "upload":
                    self.drawn = {}
                    self._forget_habitat()
            self.follow_files()

    def follow_files(self) -> None:
        by = self.tables_read.follow(self.choice.by)
        # All kinds share the survey column, so only the one on show may drop it.
        if self.active:
            self.choice.by = by

    def close(self) -> None:
        """Quietly, since the page that would follow a change is gone."""
        self.job.cancel()
        with param.discard_events(self):
            self.active = False

    def catch_up(self) -> None:
        if not self.active:
            self.job.cancel()
        elif not self._holding:
            with self.one_refit():
                self._follow_source()

    @contextmanager
    def one_refit(self) -> Iterator[None]:
        held, self._holding = self._holding, True
        try:
            yield
        finally:
            self._holding = held
            self._refit()

    def _follow_roles(self) -> None:
        if not self._holding:
            with self.one_refit():
                self.follow_files()

    def _follow_design(self) -> None:
        with self.one_refit():
            if self.sources.follow_example():
                self.drawn = {}
                self._forget_habitat()

    def _follow_source(self) -> None:
        if self.sources.source != self.choice.source:
            # Cleared first, an upload's units cannot get into the link of another source.
            drawn, self.drawn = self.drawn, {}
            self._forget_habitat()
            self.drawn = self.sources.change_to(self.choice.source, drawn)

    def _forget_habitat(self) -> None:
        """Another survey has other covariates."""
        for group in (self.what_if, self.mapped):
            group.param.update(group.defaults())

    def _await_uploads(self) -> None:
        if self.uploads.busy and self.active and self.choice.source == "upload":
            self.job.cancel()
            with param.discard_events(self):
                self.busy = True
            # If it was busy already, the result has only now become that of other files.
            self.param.trigger("busy")

    def _other_files(self) -> bool:
        if self.choice.source != "upload":
            return False
        then, now = (
            (
                [each.files.get(file.name) for file in self.kind.files],
                each.outline,
                each.surveys,
                each.by,
            )
            for each in (self.result.recipe, self.recipe())
        )
        return bool(self.uploads.busy or then != now)

    def _state(self) -> object:
        groups = (self.roles.chosen, self.design, self.reading, self.model, self.interval)
        return [group.values() for group in groups], self.outline

    def _refit(self) -> None:
        if self._holding or not self.active:
            return
        problems = {"upload": self._unopened, "case": "" if self._case else _NO_CASE}
        if problem := problems.get(self.choice.source):
            self.job.cancel()
            found = Findings(self.recipe().files)
            self._show({"survey_problem": problem, "waiting": False, "findings": found})
            return
        recipe, shown, last = self.recipe(), self.choice.shown, self.result
        earlier = self.findings
        self.busy = True
        queue = "upload" if recipe.source == "upload" else "example"
        self.job.start(
            queued(queue, lambda: worked_out(recipe, shown, last, earlier)),
            self._show,
            self._finish,
        )

    def _show(self, changes: dict[str, Any]) -> None:
        tried, self._tried = self._tried, None
        if tried and changes.get("model_problem") and tried[0] == self.model.values():
            with self.one_refit():
                self.model.param.update(tried[1])
            tried[2](changes["model_problem"])
            return
        if result := changes.get("result"):
            changes["estimates"], changes["interval_problem"] = self._estimating.estimates(result)
        self.param.update(**changes, busy=False)

    def _finish(self, problem: str) -> None:
        self.param.update(busy=False, model_problem=problem or self.model_problem)

    def _reestimate(self) -> None:
        with param.discard_events(self):
            self.estimates, self.interval_problem = self._estimating.estimates(self.result)
        self.param.trigger("estimates")
