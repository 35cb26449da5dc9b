"""From a recipe to a fit that is ready to draw. It runs away from the page."""

import pickle
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from dashboard.state import findings, hosting
from dashboard.state.caches import FITS, SURVEYS
from dashboard.state.findings import Findings
from dashboard.state.jobs import explained
from estimators.analysis.recipe import Entry, Recipe, design_options
from estimators.analysis.single import survey_of
from estimators.analysis.splitting import Surveys
from estimators.cases import catalogue
from estimators.contract.fit import Fit
from estimators.contract.kind import Kind
from estimators.contract.survey import Survey, inputs_of
from estimators.core.errors import InputError
from estimators.core.results import Estimate
from estimators.simulation.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Loaded:
    """A survey, and where it came from."""

    survey: Survey[Any]
    title: str
    inputs: object
    """All that it depends on."""
    packed: bytes
    """The survey as the workers get it."""
    entry: Entry
    """What it does not share with the recipe's other surveys."""
    names: tuple[str, ...] = ()
    """Those of all the recipe's surveys, if it has several."""
    truth: float | Callable[[Estimate], float] | None = None
    scenario: Callable[[Mapping[str, Any]], Scenario] | None = None
    key: str | None = None
    """What names a built-in survey in the shared caches. None for a visitor's own."""
    lock: threading.Lock = field(default_factory=threading.Lock)
    """Held by whoever works on the survey, since threads cannot share its prepared geometry."""


@dataclass(frozen=True, eq=False)
class Result:
    recipe: Recipe
    loaded: Loaded
    model: Mapping[str, Any]
    fit: Fit

    @property
    def kind(self) -> Kind:
        return self.recipe.kind

    @property
    def key(self) -> str | None:
        return _key(self.loaded, self.model)

    def scenario(self) -> Scenario:
        """The simulated design itself, or else an imitation of the uploaded survey."""
        with self.loaded.lock:
            if self.loaded.scenario is None:
                return self.kind.studies().scenario_like(self.fit)
            return self.loaded.scenario(self.model)


@cache
def first_result(kind: Kind) -> Result:
    """That of the kind's example, as it opens."""
    design = {option.name: option.default for option in design_options(kind)}
    recipe = Recipe(kind, settings=kind.example_model, example=kind.design_in_use(design))
    return _fitted(recipe, _loaded(recipe, None))


def worked_out(
    recipe: Recipe, shown: str | None, last: Result, earlier: Findings
) -> dict[str, Any]:
    """The new values of an analysis's parameters. A stage that fails keeps its last good result."""
    kind = recipe.kind
    needed = [file.name for file in kind.files[: kind.required_files]]
    needed += [
        file
        for file, other in kind.file_or_setting.items()
        if other not in recipe.settings and not recipe.outline
    ]
    waiting = (
        recipe.source == "upload" and not recipe.surveys and not set(needed) <= set(recipe.files)
    )
    found = Findings(recipe.files)
    changes: dict[str, Any] = {"survey_problem": "", "model_problem": "", "waiting": waiting}
    try:
        reading = recipe.values(kind.reading)
        hosting.allowed(Recipe(kind, {} if recipe.has_many else recipe.files, reading))
        found = findings.begun(recipe, earlier)
        if waiting:
            found, problem = findings.without_a_region(found, recipe)
            return changes | {"findings": found, "survey_problem": problem, "names": ()}
        loaded = last.loaded
        if loaded.inputs != _inputs(recipe, shown):
            changes["names"] = ()
            surveys = hosting.AllowedSurveys(recipe) if recipe.has_many else None
            changes["names"] = tuple(surveys.entries) if surveys else ()
            loaded = _loaded(recipe, shown, surveys)
        changes["names"] = loaded.names
    except Exception as error:
        found = findings.failed(found, recipe, error)
        return changes | {"survey_problem": explained(error), "findings": found}
    found = replace(found, inputs=inputs_of(loaded.survey))
    try:
        if last.loaded is not loaded or last.model != _model(recipe, loaded):
            changes["result"] = _fitted(recipe, loaded)
    except Exception as error:
        changes["model_problem"] = explained(error)
        found = findings.failed(found, recipe, error)
    return changes | {"findings": found}


def _inputs(recipe: Recipe, shown: str | None) -> object:
    reading = recipe.values((*recipe.kind.files, *recipe.kind.reading))
    chosen = shown if recipe.has_many else None
    return reading, recipe.example, recipe.case, recipe.by, recipe.surveys, chosen


def _model(recipe: Recipe, loaded: Loaded) -> dict[str, Any]:
    return recipe.for_entry(loaded.entry).values(recipe.kind.model)


def _key(loaded: Loaded, model: Mapping[str, Any]) -> str | None:
    plain = all(isinstance(value, str | float | int | None) for value in model.values())
    return f"{loaded.key} {dict(model)!r}" if loaded.key and plain else None


def _fitted(recipe: Recipe, loaded: Loaded) -> Result:
    kind, model = recipe.kind, _model(recipe, loaded)
    hosting.allowed(Recipe(kind, settings=model))

    def fitted() -> Fit:
        with loaded.lock:
            fit = kind.estimation().fit(loaded.survey, **model)
            kind.prepare(fit, recipe.values(kind.interval))
            return fit

    # With the survey itself in the key, a fit is always that of the survey whose lock guards it.
    key = _key(loaded, model)
    return Result(recipe, loaded, model, FITS.get(key and (loaded, key), fitted))


def _loaded(recipe: Recipe, shown: str | None, surveys: Surveys | None = None) -> Loaded:
    built_in = recipe.source != "upload" and not surveys
    key = f"{recipe.kind.name} {recipe.case or dict(recipe.example or {})!r}" if built_in else None
    return SURVEYS.get(key, partial(_load, recipe, shown, surveys, key))


def _load(recipe: Recipe, shown: str | None, surveys: Surveys | None, key: str | None) -> Loaded:
    """Of several surveys, the one that is `shown`, or else the last."""
    kind, single, entry = recipe.kind, recipe, Entry("")
    if surveys:
        entry = surveys.entries.get(shown or "") or list(surveys.entries.values())[-1]
        single = surveys.recipe(entry.name)
        entry = replace(entry, files={role: single.files[role] for role in entry.files})
    hosting.allowed(replace(single, settings=single.values(kind.reading)))
    truth = scenario = None
    if single.case:
        survey, title = survey_of(single), catalogue.named(single.case).title
    elif single.example is not None:
        drawn = kind.studies().simulate(**single.example)
        survey, title, truth, scenario = drawn.survey, drawn.title, drawn.truth, drawn.scenario
    else:
        tables = [single.files[file.name] for file in kind.files if file.name in single.files][:2]
        if len(tables) == 2 and tables[0] is tables[1]:
            raise InputError(
                f"{tables[0].name} is chosen for two roles. Each needs a layer of its own."
            )
        survey, title = survey_of(single), " with ".join(table.name for table in tables)
    return Loaded(
        survey, f"{entry.name}, {title}" if surveys else title, _inputs(recipe, shown), pickle.dumps(survey),
        entry, tuple(surveys.entries) if surveys else (), truth, scenario, key,
    )  # fmt: skip
