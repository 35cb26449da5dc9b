"""`wildtally simulate`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from typing import Any

from dashboard.commands.flags import add_json, add_options, values
from dashboard.commands.output import Progress, print_json, remark
from estimators import kinds, simulation
from estimators.core.errors import InputError
from estimators.core.options import LEVEL, SEED, Option
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS

SUMMARY = "Measure bias, error and coverage on simulated surveys."
_STUDY = (REPLICATES, SEED, LEVEL, WORKERS, SCHEDULER)


def declare(parser: ArgumentParser) -> None:
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n".join(
        ["scenarios:", *(f"  {name:<18} {about}" for name, about in kinds.scenarios().items())]
    )
    parser.add_argument("scenario", metavar="SCENARIO", help="One of those listed below.")
    add_json(parser)
    declared: set[str] = set()
    for kind in kinds.KINDS.values():
        options = [option for option in _model_options(kind) if option.name not in declared]
        declared |= {option.name for option in options}
        add_options(
            parser, f"for {kind.name} (every method is always reported)", options, defaults=False
        )
    add_options(parser, "study", _STUDY)


def run(arguments: Namespace) -> None:
    kind, settings = kinds.of_scenario(arguments.scenario), values(arguments, _STUDY)
    model = _model(arguments, kind)
    shown = {"level": settings["level"], **{name: model[name] for name in {"trim"} & set(model)}}
    scenario = kind.studies().scenario(arguments.scenario, **model)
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


def _model_options(kind: kinds.Kind) -> tuple[Option, ...]:
    return (*kind.scenario_options, kind.method)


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
