"""Running a recipe and giving its result, for `wildtally run` and each kind's command."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from dashboard.commands.flags import values
from dashboard.commands.output import Progress, print_json, remark
from estimators import simulation
from estimators.analysis import outputs, pictures, stored
from estimators.analysis.options import HEADING, WHAT_IF, WHAT_IF_IN, WHAT_IF_UNIT
from estimators.analysis.recipe import Recipe
from estimators.analysis.running import run_all
from estimators.analysis.single import Outcome, checksums_of, estimated, survey_of
from estimators.analysis.splitting import Surveys
from estimators.analysis.what_if import what_if_lines
from estimators.contract.survey import Survey
from estimators.core.comparing import by_method
from estimators.core.errors import InputError, listing
from estimators.core.figures import Figure, headline_of_row
from estimators.core.formatting import number, summary_text, text_table
from estimators.core.options import SEED
from estimators.core.results import checks_as_json, corrections_sentence
from estimators.io import sources
from estimators.io.output import export
from estimators.io.output.saving import write_results
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS
from estimators.simulation.verdict import (
    LEAST_FOR_A_VERDICT,
    UNTESTED,
    judged,
    method_verdict,
    verdict,
    with_breaches,
)


def require_settings(recipe: Recipe) -> None:
    """A script or a page shows the value that it chose. A command would bury it, so it asks."""
    for option, value in zip(
        where := (WHAT_IF_IN, WHAT_IF_UNIT), recipe.values(where).values(), strict=True
    ):
        if value and WHAT_IF.name not in recipe.settings:
            raise InputError(f"`{option.flag}` says where to make a change. Give `--what-if` too.")
    for option in recipe.kind.model:
        if not option.required_unless:
            continue
        other, has_its_own = option.required_unless
        if {option.name, other} & set(recipe.settings):
            continue
        first = sources.split(recipe.files[recipe.kind.files[0].name])[0]
        if not (first.exists() and has_its_own(_first_survey(recipe))):
            raise InputError(f"`{option.flag}` is required. {option.help}")


def _first_survey(recipe: Recipe) -> Survey[Any]:
    """Of many, the first that can be read. If none can, the first one's error is raised."""
    surveys, errors = Surveys(recipe) if recipe.has_many else None, []
    for each in map(surveys.recipe, surveys.entries) if surveys else [recipe]:
        try:
            return survey_of(each)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def give(recipe: Recipe, arguments: Namespace) -> None:
    recipe = recipe.headed(**values(arguments, HEADING))
    result, text, files = (_many if recipe.has_many else _one)(recipe, arguments)
    if arguments.out:
        analysis = getattr(arguments, "analysis", None)
        contents = {
            name: make() for name, make in files().items() if not (analysis and name == stored.NAME)
        }
        inputs = [file for file in (analysis, *stored.all_files(recipe)) if isinstance(file, str)]
        paths = write_results(arguments.out, contents, inputs)
        remark("Note", [f"wrote {', '.join(path.name for path in paths)} to {arguments.out}."])
        if older := [
            n for n in outputs.NAMES if n not in contents and (arguments.out / n).exists()
        ]:
            remark(
                "Warning", [f"{arguments.out} also holds {listing(older, 20)}, not from this run."]
            )
    if arguments.json:
        print_json(result)
    else:
        print("\n\n".join(text))


Given = tuple[dict[str, Any], list[str], Callable[[], outputs.Files]]
"""The result as JSON and as text, and how to make its files."""


def _one(recipe: Recipe, arguments: Namespace) -> Given:
    outcome = estimated(recipe)
    estimate, result, coverage = outcome.estimate, outcome.to_dict(), ""
    remark("Note", estimate.notes)
    # The text holds them too, and one terminal would show both.
    if arguments.json or not (sys.stdout.isatty() and sys.stderr.isatty()):
        remark("Warning", estimate.warnings)
        remark("Warning for the what-if", outcome.what_if.warnings if outcome.what_if else ())
    text = [] if arguments.json else _described(outcome)
    if arguments.check:
        shown = {
            name: value for name, value in outcome.interval.items() if name in ("level", "trim")
        }
        study, coverage = _checked(outcome, shown, arguments)
        estimates = recipe.kind.estimates(outcome.fit, outcome.interval)
        judgements = judged(study, shown["level"], shown.get("trim", 0.75), estimates)
        result["check"] = {**study.to_dict(**shown), "verdict": coverage, "judged": judgements}
        text += [study.text(**shown), coverage]
        coverage = with_breaches(coverage, study)
        if study.replicates >= LEAST_FOR_A_VERDICT:
            level, trim = shown["level"], shown.get("trim", 0.75)
            found = method_verdict(study, estimate.method, level, trim, estimates)
            remark("Warning", failed := found.warnings(recipe.kind.method.choices))
            outcome = outcome.warned(failed)
            result["warnings"] = checks_as_json(outcome.estimate.warnings)

    def files() -> outputs.Files:
        from dashboard.report.survey import survey_report

        return {
            "report.html": lambda: survey_report(outcome, coverage),
            **outputs.survey_files(outcome),
            "estimate.json": lambda: export.json_bytes(result),
            stored.NAME: lambda: stored.toml_bytes(outcome.to_save(), arguments.out),
        }

    return result, text, files


def _many(recipe: Recipe, arguments: Namespace) -> Given:
    if arguments.check:
        raise InputError("`--check` takes one survey at a time. Give it that survey alone.")
    progress = Progress("surveys")
    programme = run_all(recipe, **values(arguments, (WORKERS, SCHEDULER)), progress=progress.show)
    remark("Note", pictures.common_notes(programme))
    for name, estimate in programme.estimates.items():
        remark(f"Note for {name}", pictures.further_notes(programme, name))
        remark(f"Warning for {name}", estimate.warnings)
    remark("Warning", programme.checks())
    text = [
        "".join(pictures.phrases(programme)) + f"\n{pictures.meaning(programme)}",
        *dict.fromkeys(corrections_sentence(each) for each in programme.estimates.values()),
        text_table(pictures.surveys_table(programme)),
    ]
    if parts := [
        (f"{name}: {part['name']}", headline_of_row(part))
        for name, each in programme.estimates.items()
        for part in each.parts
    ]:
        text.append(_table("Part", parts))
    if what_ifs := what_if_lines(programme.estimates):
        text.append("\n".join(what_ifs))
    if len(names := list(programme.estimates)) > 1:
        text.append(f"From {names[-2]} to {names[-1]}: {programme.change(*names[-2:]).sentence()}")

    def files() -> outputs.Files:
        from dashboard.report.programme import programme_report

        saved = replace(recipe, checksums=checksums_of(*programme.estimates.values()))
        return {
            "report.html": lambda: programme_report(programme, recipe),
            **outputs.programme_files(programme),
            stored.NAME: lambda: stored.toml_bytes(saved, arguments.out),
        }

    return programme.to_dict(), text, files


def _described(outcome: Outcome) -> list[str]:
    kind, fit = outcome.recipe.kind, outcome.fit
    estimates = kind.estimates(fit, outcome.interval)
    check = kind.design_based_method if kind.design_based_method in estimates else "design-based"
    rows = list(by_method(estimates, outcome.whole.method, check).items())
    cards = kind.pictures.cards(fit, outcome.whole, ())
    text = [
        summary_text(outcome.estimate),
        _table("Method", rows),
        *(f"{card.title}\n{text_table(card.table)}" for card in cards if card.table),
    ]
    if outcome.subareas is not None:
        parts = [(part["name"], headline_of_row(part)) for part in outcome.estimate.parts]
        text.append(_table("Subarea", parts))
    if outcome.what_if:
        text.append(summary_text(outcome.what_if))
    return text


def _checked(
    outcome: Outcome, shown: dict[str, Any], arguments: Namespace
) -> tuple[simulation.Study, str]:
    kind, settings = outcome.recipe.kind, values(arguments, (REPLICATES, SEED, WORKERS, SCHEDULER))
    tuning = {name: value for name, value in shown.items() if name != "level"}
    scenario = kind.studies().scenario_like(outcome.fit, **tuning)
    progress = Progress("simulated surveys")
    study = simulation.run(
        scenario,
        level=shown["level"],
        progress=lambda so_far: progress.show(so_far.replicates, settings["replicates"]),
        **settings,
    )
    estimates = kind.estimates(outcome.fit, outcome.interval)
    words = verdict(study, kind.method_names, **shown, estimates=estimates)
    if outcome.whole.corrections:
        words += f" {UNTESTED}"
    if study.replicates < LEAST_FOR_A_VERDICT:
        words += f" With under {LEAST_FOR_A_VERDICT} surveys, that says little."
    return study, f"{words} {scenario.description}"


def _table(heading: str, rows: Sequence[tuple[str, Figure]]) -> str:
    first, body = rows[0][1], []
    for name, row in rows:
        unit = "" if row.unit == first.unit else f" ({row.heading.lower()})"
        body.append([name + unit, *map(number, (row.estimate, row.se, row.lower, row.upper))])
    return text_table([[heading, first.heading, "SE", "Lower", "Upper"], *body])
