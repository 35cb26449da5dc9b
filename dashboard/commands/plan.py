"""`wildtally plan`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.commands.flags import add_json, add_options, values
from dashboard.commands.output import print_json, remark
from estimators import planning
from estimators.core.errors import InputError
from estimators.core.formatting import percent
from estimators.core.options import CRS, SEED
from estimators.core.results import Check, checks_as_json
from estimators.planning import options

SUMMARY = "Work out the precision of a survey, or the effort that a precision needs."
_GOALS = (options.FRACTION, options.TARGET_CV, options.BUDGET)
_NO_GROUPS = Check(
    "groups-unstated",
    "The animals are taken as scattered at random. If they gather, the effort needed can be ten times this.",
    "Give `--cluster-size` and `--cluster-spread`, or plan `--from` a survey. "
    "`--cluster-size 0` confirms it.",
)
_POWER = (options.DECLINE, options.ALPHA)
_DRAWING = (options.LAYOUT, SEED, CRS)


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--from", dest="analysis", metavar="ANALYSIS.toml",
        help="Start from a survey of any kind, by the analysis file that its --out wrote.",
    )  # fmt: skip
    parser.add_argument(
        "--region", metavar="FILE", help="The region's outline, instead of --region-size."
    )
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        help="Draw the plots in --region, as design.gpkg and design.csv.",
    )
    add_json(parser)
    add_options(parser, "animals and region", options.SETTING, defaults=False)
    add_options(
        parser, "design: a plot size, and one of the next three", (options.UNIT_SIZE, *_GOALS)
    )
    add_options(parser, "costs", options.COSTS, defaults=False)
    add_options(parser, "power", _POWER)
    add_options(parser, "drawing the plots", _DRAWING)


def run(arguments: Namespace) -> None:
    if arguments.analysis:
        from dashboard.commands import plan_from

        outcome = plan_from.last_survey(arguments.analysis)
        if not hasattr(outcome.fit, "_planning_inputs") or outcome.fit.survey.region is None:
            plan_from.give_effort(arguments, outcome)
            return
        plan_from.fill_in(arguments, outcome)
    unstated = [_NO_GROUPS] if arguments.cluster_size is None else []
    for option in (*options.SETTING, *options.COSTS):
        if getattr(arguments, option.name) is None:
            setattr(arguments, option.name, option.default)
    design = _design(arguments)
    result, text = design.to_dict(), repr(design)
    if arguments.decline is not None:
        power = design.power(**values(arguments, _POWER))
        result["details"] |= {**values(arguments, _POWER), "power": power}
        text += (
            f"\nTwo such surveys would show a decline of {percent(arguments.decline)} "
            f"{percent(power, 2)} of the time (one-sided test at {percent(arguments.alpha)})."
        )
    further = unstated + (_write(design, arguments) if arguments.out else [])
    result["warnings"] += checks_as_json(further)
    remark("Warning", [*design.checks(), *further])
    if arguments.json:
        print_json(result)
    else:
        print(text)


def _design(arguments: Namespace) -> "planning.Design":
    given = values(arguments, (*options.SETTING, *options.COSTS))
    goals = {name: value for name, value in values(arguments, _GOALS).items() if value is not None}
    if len(goals) != 1:
        raise InputError("Give one of `--fraction`, `--target-cv` and `--budget`.")
    if arguments.region is not None:
        from estimators.planning.drawing import read_region, side_of

        if given["region_size"] is not None:
            raise InputError("Give either `--region` or `--region-size`, not both.")
        given["region_size"] = side_of(*read_region(arguments.region, arguments.crs))
    setting = planning.Setting(**given)
    if "budget" in goals:
        return planning.best_for_budget(setting, goals["budget"], arguments.unit_size)
    if arguments.unit_size is None:
        raise InputError("Give the side of a plot with `--unit-size`, such as 32m.")
    if "fraction" in goals:
        return planning.Design(setting, arguments.unit_size, goals["fraction"])
    return planning.for_target(setting, arguments.unit_size, goals["target_cv"])


def _write(design: "planning.Design", arguments: Namespace) -> list[Check]:
    from estimators.io.output.saving import write_files
    from estimators.planning.drawing import drawing_checks, field_files

    if arguments.region is None:
        raise InputError("`--out` draws the plots in a region. Give its outline with `--region`.")
    plots = planning.draw_plots(design, arguments.region, **values(arguments, _DRAWING))
    files = field_files(plots)
    if taken := [name for name in files if (arguments.out / name).exists()]:
        raise InputError(
            f"{arguments.out / taken[0]} exists, and may hold counts by now. Give `--out` another folder."
        )
    inputs = [arguments.region] if isinstance(arguments.region, str) else []
    paths = write_files(arguments.out, files, inputs)
    remark("Note", (f"wrote {len(plots):,} plots to {path}." for path in paths))
    return drawing_checks(design, plots)
