"""One survey, from its recipe to its estimate."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from numbers import Real
from typing import Any, Protocol, runtime_checkable

import pandas as pd

from estimators import cases
from estimators.analysis.options import SUBAREA_COLUMN, SUBAREA_NAME, SUBAREAS
from estimators.analysis.recipe import Recipe, setting_options
from estimators.analysis.what_if import drawn_table, what_if_of
from estimators.cases import catalogue
from estimators.contract.checks import subarea_checks
from estimators.contract.fit import Fit
from estimators.contract.survey import Survey
from estimators.contract.what_if import WhatIf
from estimators.core.errors import InputError, called, listing
from estimators.core.formatting import number
from estimators.core.results import Check, Estimate, headline

_NOTABLE_CHANGE = 1e-3


@runtime_checkable
class _HasColumns(Protocol):
    def estimate_by(self, column: str) -> pd.DataFrame: ...


@dataclass(frozen=True, eq=False)
class Outcome:
    recipe: Recipe
    fit: Fit
    whole: Estimate
    subareas: pd.DataFrame | None = None
    title: str = ""
    truth: float | None = None
    what_if: WhatIf | None = None

    @property
    def estimate(self) -> Estimate:
        """With any subareas as its parts, and any what-if."""
        whole = replace(self.whole, what_if=self.what_if.to_dict()) if self.what_if else self.whole
        if self.subareas is None:
            return whole
        parts = tuple(self.subareas.drop(columns="geometry", errors="ignore").to_dict("records"))
        return replace(whole, parts=parts, warnings=(*whole.warnings, *subarea_checks(parts)))

    @property
    def interval(self) -> dict[str, Any]:
        return self.recipe.values(self.recipe.kind.interval)

    def warned(self, checks: Sequence[Check]) -> "Outcome":
        """With these before its own warnings."""
        return replace(self, whole=replace(self.whole, warnings=(*checks, *self.whole.warnings)))

    def to_dict(self) -> dict[str, Any]:
        result = self.estimate.to_dict()
        result["details"] |= self.fit._slow_details(self.whole)
        return result

    def to_save(self) -> Recipe:
        """The recipe with what will show, when it is run again, whether anything has changed."""
        figure = headline(self.whole)
        saved = {figure.name: figure.estimate, "se": figure.se, "wildtally": version()}
        return replace(self.recipe, checksums=checksums_of(self.whole), saved=saved)


def estimated(recipe: Recipe) -> Outcome:
    kind = recipe.kind
    if recipe.example is None:
        drawn = None
        try:
            survey = survey_of(recipe)
        except InputError as error:
            if not (answer := _answer(error, recipe)):
                raise
            return estimated(replace(recipe, settings={**recipe.settings, **answer}))
    else:
        drawn = kind.studies().simulate(**recipe.example)
        survey = drawn.survey
    fit = kind.estimation().fit(survey, **recipe.values(kind.model))
    whole = fit.estimate(**recipe.values(kind.interval))
    whole = replace(whole, warnings=(*changes_since_saved(recipe, whole), *whole.warnings))
    names = " with ".join(each.name for each in whole.inputs[:2])
    title = drawn.title if drawn else catalogue.named(recipe.case).title if recipe.case else names
    truth = true_total(drawn.truth, whole) if drawn else None
    what_if = what_if_of(recipe, fit, whole)
    return Outcome(recipe, fit, whole, subareas_of(recipe, fit), title, truth, what_if)


def _answer(error: InputError, recipe: Recipe) -> dict[str, Any]:
    """The choice that a setting of the model has already made, as `--occupancy` does for 0/1 records."""
    settings = recipe.values(setting_options(recipe.kind))
    for each in error.choices:
        wanted = dict(each.settings)
        changed = {name: value for name, value in wanted.items() if settings.get(name) != value}
        is_made = any(value is True and name not in changed for name, value in wanted.items())
        defaults = {option.name: option.default for option in recipe.kind.reading}
        if is_made and all(settings.get(name) == defaults.get(name) for name in changed):
            return changed
    return {}


def true_total(truth: float | Callable[[Estimate], float], estimate: Estimate) -> float:
    """That of a simulated survey, if the estimate's corrections are right."""
    return (truth(estimate) if callable(truth) else truth) / estimate.corrections.divisor


def survey_of(recipe: Recipe) -> Survey[Any]:
    kind = recipe.kind
    if recipe.case:
        return cases.read(recipe.case)
    needed = kind.files[: kind.required_files]
    if missing := [file.name for file in needed if recipe.files.get(file.name) is None]:
        raise InputError(f"The analysis names no file for {listing(missing)}. Add it to [files].")
    return kind.estimation().survey(**recipe.values((*kind.files, *kind.reading)))


def subareas_of(recipe: Recipe, fit: Fit) -> pd.DataFrame | None:
    """A row for each management unit, whether from a file, a column or the map."""
    interval = recipe.values(recipe.kind.for_parts)
    polygons, name, column = recipe.values((SUBAREAS, SUBAREA_NAME, SUBAREA_COLUMN)).values()
    if polygons is not None and column:
        raise InputError("Give either `--subareas` or `--subarea-column`, not both.")
    if polygons is None and name:
        raise InputError("`--subarea-name` names a column of `--subareas`. Give that file too.")
    found = []
    if polygons is not None:
        with called("--subarea-name", "subarea_name"):
            found.append(fit.estimate_in(polygons, name=name, **interval))
    if column and isinstance(fit, _HasColumns):
        with called("--subarea-column", "subarea_column"):
            found.append(fit.estimate_by(column, **interval))
    if recipe.drawn:
        found.append(fit.estimate_in(drawn_table(recipe), **interval))
    return pd.concat(found, ignore_index=True) if found else None


def changes_since_saved(recipe: Recipe, estimate: Estimate) -> Iterator[Check]:
    now = checksums_of(estimate)
    if changed := [name for name, sha in now.items() if recipe.checksums.get(name, sha) != sha]:
        yield Check(
            "input-changed",
            f"{listing(changed)} changed after this analysis was saved.",
            "If that was meant, save the analysis again.",
        )
    then: Mapping[str, Any] = recipe.saved
    figure, name = headline(estimate), "density" if "density" in then else "total"
    if all(isinstance(then.get(key), Real) for key in (name, "se")) and not all(
        name == figure.name and math.isclose(then[key], value, rel_tol=_NOTABLE_CHANGE)
        for key, value in ((name, figure.estimate), ("se", figure.se))
    ):
        yield Check(
            "result-changed",
            f"When this analysis was saved, wildtally {then.get('wildtally', '')} gave a {name} of "
            f"{number(then[name], 4)} with a standard error of {number(then['se'], 4)}. It now "
            f"gives {number(figure.estimate, 4)}{figure.per} and {number(figure.se, 4)}.",
            "The data or a setting has changed since, or the program has been corrected.",
        )


def checksums_of(*estimates: Estimate) -> dict[str, str]:
    """By file name. Files of one name in different folders cannot be told apart, and are left out."""
    pairs = {
        pair
        for estimate in estimates
        for each in estimate.inputs
        for pair in each.checksums.items()
    }
    names = [name for name, _ in pairs]
    return {name: checksum for name, checksum in sorted(pairs) if names.count(name) == 1}


def version() -> str:
    try:
        return metadata.version("wildtally")
    except metadata.PackageNotFoundError:
        return "(not installed)"
