"""`wildtally simulate`."""

import inspect
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboard.commands.flags import add_json, add_options, values
from dashboard.commands.output import Progress, print_json, remark
from estimators import kinds, simulation
from estimators.core.errors import InputError
from estimators.core.options import LEVEL, SEED, Option
from estimators.simulation.options import (
    CENSUS_FILES,
    CENSUS_READING,
    CENSUS_SAMPLING,
    REPLICATES,
    SCHEDULER,
    WORKERS,
)

if TYPE_CHECKING:
    from estimators.simulation.scenario import Scenario

SUMMARY = "Measure bias, error and coverage on simulated surveys."
_STUDY = (REPLICATES, SEED, LEVEL, WORKERS, SCHEDULER)
_KIND = Option(
    "kind",
    "Kind of survey",
    "The kind of survey that is drawn.",
    default="plots",
    choices={name: kind.label for name, kind in kinds.KINDS.items()},
)
_MAPPED = (CENSUS_FILES[1], _KIND, *CENSUS_SAMPLING, *CENSUS_READING)


def declare(parser: ArgumentParser) -> None:
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n".join(
        ["scenarios:", *(f"  {name:<18} {about}" for name, about in kinds.scenarios().items())]
    )
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        help="One of those below, or a file of mapped animals.",
    )
    add_json(parser)
    add_options(parser, "for a mapped population", _MAPPED, defaults=False)
    declared: set[str] = set()
    for kind in kinds.KINDS.values():
        options = [option for option in _model_options(kind) if option.name not in declared]
        declared |= {option.name for option in options}
        add_options(
            parser, f"for {kind.name} (every method is always reported)", options, defaults=False
        )
    add_options(parser, "study", _STUDY)


def run(arguments: Namespace) -> None:
    settings = values(arguments, _STUDY)
    scenario, model = _scenario(arguments)
    shown = {"level": settings["level"], **{name: model[name] for name in {"trim"} & set(model)}}
    progress, study = Progress("replicates"), None
    try:
        for study in simulation.stream(scenario, **settings):
            progress.show(study.replicates, settings["replicates"])
    except KeyboardInterrupt:
        remark("Note", ["Stopped early. The result is that of the replicates that finished."])
        raise
    finally:
        if study and arguments.json:
            print_json({**study.to_dict(**shown), "scenario": arguments.scenario})
        elif study:
            print(scenario.description, study.text(**shown), sep="\n")


def _scenario(arguments: Namespace) -> tuple["Scenario", dict[str, Any]]:
    """A named scenario or a mapped population, and the settings of its model."""
    name = arguments.scenario
    given = [option for option in _MAPPED if getattr(arguments, option.name) is not None]
    if name in kinds.scenarios() or not (arguments.region or Path(name).exists()):
        kind = kinds.of_scenario(name)
        model = _model(arguments, kind)
        if given := given + [option for option in kind.census_options if option.name in model]:
            raise InputError(f"`{given[0].flag}` is for a mapped population, and not for {name}.")
        return kind.studies().scenario(name, **model), model
    if not arguments.region:
        raise InputError(f"To survey {name}, give the outline of the mapped ground in `--region`.")
    mapped = {option.name: getattr(arguments, option.name) for option in given}
    kind = kinds.KINDS[_KIND.check(mapped.pop("kind", _KIND.default))]
    if not (scenario_on := kind.studies().scenario_on):
        raise InputError(f"A mapped population cannot be surveyed by {kind.name} yet.")
    model = _model(arguments, kind)
    accepted = inspect.signature(scenario_on).parameters
    for option in (*given, *kind.scenario_options):
        if option.name in (*mapped, *model) and option.name not in accepted:
            raise InputError(
                f"`{option.flag}` has no meaning for {kind.name} on a mapped population."
            )
    return scenario_on(name, **mapped, **model), model


def _model_options(kind: kinds.Kind) -> tuple[Option, ...]:
    return (*kind.scenario_options, *kind.census_options, kind.method)


def _model(arguments: Namespace, kind: kinds.Kind) -> dict[str, Any]:
    """The model options that were given. One that belongs to another kind is refused."""
    accepted = {option.name: option for option in _model_options(kind)}
    model = {}
    for other in kinds.KINDS.values():
        for option in _model_options(other):
            if (value := getattr(arguments, option.name)) is None:
                continue
            if option.name not in accepted:
                raise InputError(f"`{option.flag}` has no meaning for {arguments.scenario}.")
            model[option.name] = accepted[option.name].check(value)
    model.pop(kind.method.name, None)
    return model
