"""`wildtally simulate`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter

from dashboard.commands.flags import add_json, add_options, values
from dashboard.commands.output import Progress, print_json, remark
from estimators import kinds, simulation
from estimators.options import LEVEL, SEED
from estimators.plots.options import COARSE, FINE, OVERDISPERSION, TRIM
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS

SUMMARY = "Measure bias, error and coverage on simulated surveys."
_MODEL = (COARSE, FINE, TRIM)
_STUDY = (REPLICATES, SEED, LEVEL, WORKERS, SCHEDULER)


def declare(parser: ArgumentParser) -> None:
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n".join(
        ["scenarios:", *(f"  {name:<15} {about}" for name, about in kinds.scenarios().items())]
    )
    parser.add_argument("scenario", metavar="SCENARIO", help="One of those listed below.")
    add_json(parser)
    add_options(
        parser, "model (every interval method is always reported)", (*_MODEL, OVERDISPERSION)
    )
    add_options(parser, "study", _STUDY)


def run(arguments: Namespace) -> None:
    model, settings = values(arguments, _MODEL), values(arguments, _STUDY)
    OVERDISPERSION.check(arguments.overdispersion)
    scenario = kinds.kind_of(arguments.scenario).scenario(arguments.scenario, **model)
    progress, study = Progress(settings["replicates"], "replicates"), None
    try:
        for study in simulation.stream(scenario, **settings):
            progress.show(study.replicates)
    except KeyboardInterrupt:
        remark("Note", ["Stopped early. The result is that of the replicates that finished."])
        raise
    finally:
        if study and arguments.json:
            print_json(
                {**study.to_dict(settings["level"], model["trim"]), "scenario": arguments.scenario}
            )
        elif study:
            print(scenario.description, study.text(settings["level"], model["trim"]), sep="\n")
