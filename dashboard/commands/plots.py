"""`wildtally plots`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from dashboard.commands.flags import add_json, add_options, values
from dashboard.commands.output import Progress, print_json, remark
from estimators import plots, simulation
from estimators.formatting import number, text_table
from estimators.options import SEED
from estimators.plots import options
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS

if TYPE_CHECKING:
    from estimators.simulation import Study

SUMMARY = "Estimate a total from counts in plots or photos."
_CHECKING = (REPLICATES, SEED, WORKERS, SCHEDULER)
_FIGURES = ("total", "se", "lower", "upper")


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="The plots and their counts.")
    parser.add_argument(
        "--region", metavar="FILE", required=True, help="The outline of the region."
    )
    parser.add_argument(
        "--subareas", metavar="FILE", help="Polygons that each get their own total."
    )
    parser.add_argument("--subarea-name", metavar="COL", help="The column that names the subareas.")
    parser.add_argument(
        "--covariate-map",
        metavar="FILE",
        help="Covariates across the region, as points or polygons.",
    )
    parser.add_argument(
        "--knots", metavar="FILE", help="Fixed knots: a table with the columns scale, x and y."
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="Simulate surveys like this one, to see which intervals hold.",
    )
    add_json(parser)
    add_options(parser, "reading the files", options.READING)
    add_options(parser, "model", options.MODEL)
    add_options(parser, "interval", options.INTERVAL)
    add_options(parser, "with --check", _CHECKING)


def run(arguments: Namespace) -> None:
    reading, model, interval, checking = (
        values(arguments, group)
        for group in (options.READING, options.MODEL, options.INTERVAL, _CHECKING)
    )
    survey = plots.read(
        arguments.file, arguments.region, covariate_map=arguments.covariate_map, **reading
    )
    fit = plots.fit(survey, knots=arguments.knots, **model)
    estimate = fit.estimate(**interval)
    if arguments.subareas:
        estimate = estimate._with_parts(
            fit.estimate_in(arguments.subareas, name=arguments.subarea_name, **interval)
        )
    remark("Note", estimate.notes)
    remark("Warning", estimate.warnings)

    result, text = estimate.to_dict(), [repr(estimate), _methods(fit, interval)]
    if estimate.parts:
        text.append(_table("Subarea", [(part["name"], part) for part in estimate.parts]))
    if arguments.check:
        study, words = _check(fit, interval, checking)
        result["check"] = {**study.to_dict(interval["level"], interval["trim"]), "verdict": words}
        text += [study.text(interval["level"], interval["trim"]), words]
    if arguments.json:
        print_json(result)
    else:
        print("\n\n".join(text))


def _methods(fit: "plots.Fit", interval: dict[str, Any]) -> str:
    estimates = [
        fit.estimate(**{**interval, "overdispersion": method})
        for method in options.OVERDISPERSION.choices
    ]
    rows = [(estimate.method, asdict(estimate)) for estimate in estimates]
    return _table("Method", [*rows, ("design-based", asdict(estimates[0].design_based))])


def _table(heading: str, rows: list[tuple[str, Any]]) -> str:
    body = [[name, *(number(row[figure]) for figure in _FIGURES)] for name, row in rows]
    return text_table([[heading, "Total", "SE", "Lower", "Upper"], *body])


def _check(
    fit: "plots.Fit", interval: dict[str, Any], checking: dict[str, Any]
) -> tuple["Study", str]:
    from estimators.simulation.verdict import verdict

    scenario = plots.scenario_like(fit, interval["trim"])
    progress = Progress(checking["replicates"], "simulated surveys")
    study = simulation.run(
        scenario,
        level=interval["level"],
        progress=lambda so_far: progress.show(so_far.replicates),
        **checking,
    )
    words = verdict(study, interval["level"], interval["trim"], options.SHORT_NAMES)
    return study, f"{words} {scenario.description}"
