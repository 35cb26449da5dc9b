"""What stands between a visitor's files and a total that they can trust, and the ways to settle it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.state.analysis import Analysis
from dashboard.state.roles import NONE
from estimators import kinds
from estimators.analysis.outline import ROLE
from estimators.core.choices import Choice, Guess, asking, choice, one_of, option_of
from estimators.core.results import NOT_IDENTIFIED, has_total

_SIMPLER = "The total is not identified. A simpler model gives one, but only by assuming more."


@dataclass(frozen=True)
class Doubt:
    message: str
    level: Literal["fault", "warning", "info"]
    choices: Sequence[Choice] = ()
    file: str = ""
    """One that could not be read."""


def doubts_of(analysis: Analysis) -> list[Doubt]:
    """They hold only if it `has_read_the_files`."""
    uploads = analysis.uploads
    names = (*uploads.files, *uploads.refused)
    found = [
        Doubt(problem, "fault", file=max(filter(problem.startswith, names), key=len, default=""))
        for problem in uploads.problems
    ]
    if uploads.tables or uploads.recipe:
        found += [
            *_of_the_kind(analysis),
            *_of_reading(analysis),
            *_of_missing_files(analysis),
            *_of_missing_positions(analysis),
        ]
    return found


def needs_a_region(analysis: Analysis) -> bool:
    tables = analysis.tables()
    lacks_one = ROLE in tables and not (tables[ROLE] or analysis.outline)
    has_only_a_density = not analysis.stale and not has_total(analysis.estimate)
    asks = analysis.waiting or f"`--{ROLE}`" in analysis.survey_problem
    asks = asks or (has_only_a_density and analysis.findings.places is not None)
    return bool(lacks_one and asks and tables[analysis.kind.files[0].name])


def _of_missing_files(analysis: Analysis) -> Iterator[Doubt]:
    tables = analysis.tables()
    for file in analysis.kind.files[: analysis.kind.required_files]:
        if analysis.waiting and not tables[file.name]:
            message = f"No file is taken as the {file.label.lower()} yet. {file.help}"
            unused = [
                name
                for name in analysis.uploads.tables
                if name not in (t and t.name for t in tables.values())
            ]
            yield Doubt(message, "warning", one_of(file.name, "Use {}", unused))


def _of_missing_positions(analysis: Analysis) -> Iterator[Doubt]:
    """Without them no region can be drawn."""
    if needs_a_region(analysis) and analysis.findings.choices and not analysis.survey_problem:
        message = "No columns are named like positions. If these are, the region can be drawn."
        yield Doubt(message, "warning", analysis.findings.choices)


def _of_the_kind(analysis: Analysis) -> Iterator[Doubt]:
    """A kind that the files are more like. If they show little, and make no survey, any other."""
    scores, kind = analysis.uploads.likeness, analysis.kind
    own, best = (
        scores.get(kind.name, 0),
        kinds.KINDS[max(scores, key=scores.__getitem__, default=kind.name)],
    )
    if analysis.kind_is_confirmed or not scores:
        return
    if scores[best.name] > own:
        choices = [
            choice(f"Read as: {best.label}", kind=best.name),
            choice(f"Keep as: {kind.label}", kind=kind.name),
        ]
        message = f"These files look like another kind of survey: {best.label.lower()}."
        yield Doubt(message, "warning", choices)
    elif own < 2 and (analysis.survey_problem or analysis.waiting):
        others = [each for each in kinds.KINDS.values() if each is not kind]
        choices = [choice(f"Read as: {each.label}", kind=each.name) for each in others]
        yield Doubt(f"These files are read as: {kind.label.lower()}.", "info", choices)


def _asks_only_for_a_region(analysis: Analysis) -> bool:
    """The page has its own words and buttons for that."""
    flags = re.findall(r"`--([a-z-]+)`", analysis.survey_problem)
    return flags == [ROLE] and needs_a_region(analysis) and bool(analysis.findings.places)


def _of_reading(analysis: Analysis) -> Iterator[Doubt]:
    if (
        problem := analysis.survey_problem or analysis.model_problem
    ) and not _asks_only_for_a_region(analysis):
        choices = [*analysis.findings.choices]
        choices += [*_without_the_file(analysis, problem), *_questions(analysis, problem, choices)]
        if analysis.survey_problem or choices:
            yield Doubt(problem, "fault", _possible(analysis, choices))
    elif not analysis.stale:
        for check in analysis.estimate.warnings:
            if check.choices:
                # That one's reasons have a banner of their own.
                message = _SIMPLER if check.code == NOT_IDENTIFIED else str(check)
                yield Doubt(message, "warning", _possible(analysis, check.choices))
        for note in analysis.estimate.notes:
            if isinstance(note, Guess) and note.choices:
                yield Doubt(note, "info", _possible(analysis, note.choices))


def _without_the_file(analysis: Analysis, problem: str) -> Iterator[Choice]:
    """A table at fault may have been taken for what it is not.

    A question about the sightings, which has its own answers, is not settled by dropping them.
    """
    kind = analysis.kind
    required = [file.name for file in kind.files[: kind.required_files]]
    if analysis.findings.choices:
        required += kind.files_of_one_survey
    for role, table in analysis.tables().items():
        if table and role not in required and problem.startswith(f"{table.name}: "):
            yield choice(f"Do without {table.name}", **{role: NONE})


def _questions(analysis: Analysis, problem: str, offered: Sequence[Choice]) -> Iterator[Choice]:
    """The settings that a message names. Lists, and columns that have buttons, are set elsewhere."""
    settled = {name for each in offered for name, _ in each.settings}
    for name in dict.fromkeys(map(option_of, re.findall(r"`(--[a-z-]+)`", problem))):
        group = analysis.group_of(name)
        if group is None or group is analysis.roles.chosen:
            continue
        option = group.options[name]
        has_buttons = name in settled and (option.columns_of or option.choices or "unit" in name)
        if option.type is bool:
            if name not in settled:
                value = not getattr(group, name)
                yield choice(f"{option.label}: {'on' if value else 'off'}", **{name: value})
        elif not (has_buttons or option.cumulative or option.joiner == ","):
            yield asking(name)


def _possible(analysis: Analysis, choices: Iterable[Choice]) -> list[Choice]:
    """Shared readers may offer a setting that this kind lacks."""
    return [
        each
        for each in dict.fromkeys(choices)
        if all(map(analysis.group_of, [each.asks] if each.asks else dict(each.settings)))
    ]
