"""What reading a visitor's files has found out, whether or not they make a survey yet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from estimators.analysis.outline import ROLE
from estimators.analysis.outlining import Places, positions_of
from estimators.analysis.recipe import Recipe
from estimators.analysis.single import survey_of
from estimators.contract.survey import inputs_of
from estimators.core.choices import Choice
from estimators.core.errors import InputError
from estimators.core.results import Input
from estimators.io.layer import possible_positions
from estimators.io.table import Table


@dataclass(frozen=True, eq=False)
class Findings:
    files: Mapping[str, object] = field(default_factory=dict)
    """Those that it is about, by role."""
    inputs: Sequence[Input] = ()
    choices: Sequence[Choice] = ()
    """Those that may cure the problem."""
    places: Places | None = None
    """Where the survey lies, if its kind has a region that could be drawn round that."""
    placed_by: tuple[Any, ...] = ()
    """The table and the settings that gave the places."""


def begun(recipe: Recipe, earlier: Findings) -> Findings:
    """All that is known before the files are read as a survey."""
    if recipe.source != "upload":
        return Findings()
    kind, settings = recipe.kind, recipe.settings
    first, places = recipe.files.get(kind.files[0].name), None
    placed_by: tuple[Any, ...] = first, *map(settings.get, ("x", "y", "crs"))
    if placed_by == earlier.placed_by:
        places = earlier.places
    elif isinstance(first, Table) and any(file.name == ROLE for file in kind.files):
        places = Places.of_table(*placed_by)
    return Findings(recipe.files, places=places, placed_by=placed_by)


def failed(findings: Findings, recipe: Recipe, error: Exception | None) -> Findings:
    choices = error.choices if isinstance(error, InputError) else ()
    return replace(findings, inputs=findings.inputs or tuple(_usual(recipe)), choices=choices)


def without_a_region(findings: Findings, recipe: Recipe) -> tuple[Findings, str]:
    """The survey is read inside its own outline, so that its doubts need not wait for the region."""
    hull = findings.places.hull if findings.places else None
    first = recipe.files.get(recipe.kind.files[0].name)
    if first and not findings.places:
        return replace(failed(findings, recipe, None), choices=possible_positions(first)), ""
    if hull is None or recipe.has_many:
        return failed(findings, recipe, None), ""
    try:
        return replace(findings, inputs=inputs_of(survey_of(replace(recipe, outline=hull)))), ""
    except InputError as error:
        problem = "" if hull.name in error.with_flags else error.with_flags
        return failed(findings, recipe, error if problem else None), problem


def _usual(recipe: Recipe) -> Iterator[Input]:
    """The columns that would be taken for their names."""
    settings, roles = recipe.settings, recipe.kind.tables().roles
    for role, table in recipe.files.items():
        if isinstance(table, Table):
            ignored = table.matching(str(settings.get("ignore", "")).split(","))
            usual = {
                use: [column for column in columns if column not in ignored]
                for use, columns in roles.usual_columns(role, table).items()
                if use not in settings
            }
            layer = positions_of(table, settings.get("x"), settings.get("y"))
            yield (layer or table).as_input(role, **usual)
