"""Flags from the options' declarations."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from estimators.analysis.options import HEADING
from estimators.core.options import SEED, Option
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS


def add_options(
    parser: ArgumentParser, title: str, options: Iterable[Option], defaults: bool = True
) -> None:
    """Without `defaults`, an option that is not given is None, and has no alias."""
    group = parser.add_argument_group(title)
    for option in options:
        if option.type is bool:
            leaving_out = f"Leave out the {option.label.lower()}. " if option.default else ""
            group.add_argument(
                option.flag, dest=option.name, action="store_const", const=not option.default,
                default=option.default if defaults else None,
                help=(leaving_out + option.help).replace("%", "%%"),
            )  # fmt: skip
            continue
        default = "" if option.default is None else f" Default: {option.default}."
        group.add_argument(
            *[option.flag, f"--{option.alias}"] if option.alias and defaults else [option.flag],
            action="append" if option.normalise else "store",
            type=option.type,
            default=option.default if defaults else None,
            metavar="|".join(option.choices) or option.metavar,
            help=(option.help + default).replace("%", "%%"),
        )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="Print the result as JSON.")


def add_outputs(parser: ArgumentParser, declared: Iterable[Option] = ()) -> None:
    """The flags of every command that estimates. Those `declared` are not added again."""
    parser.add_argument(
        "--out", metavar="DIR", type=Path,
        help="Write the report, the tables, the layers and the analysis file to this folder.",
    )  # fmt: skip
    add_json(parser)
    parser.add_argument(
        "--check", action="store_true",
        help="Simulate surveys like this one, to see which intervals hold.",
    )  # fmt: skip
    add_options(parser, "the report's heading", HEADING)
    add_options(parser, "with --check", [o for o in (REPLICATES, SEED) if o not in declared])
    add_options(parser, "with --check, or many surveys", (WORKERS, SCHEDULER))


def values(arguments: Namespace, options: Iterable[Option]) -> dict[str, Any]:
    """The options' checked values, as keyword arguments."""
    return {option.name: option.check(getattr(arguments, option.name)) for option in options}
