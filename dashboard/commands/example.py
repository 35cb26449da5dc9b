"""`wildtally example`."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.commands.flags import add_options, values
from dashboard.commands.output import remark
from estimators import kinds
from estimators.analysis.recipe import design_options, setting_options
from estimators.core.errors import listing

SUMMARY = "Write the files of a simulated example, and print the command that estimates it."


def declare(parser: ArgumentParser) -> None:
    each = parser.add_subparsers(title="kinds of survey", required=True, metavar="KIND")
    for kind in kinds.KINDS.values():
        subparser = each.add_parser(kind.name, help=kind.label, allow_abbrev=False)
        subparser.add_argument(
            "--out", metavar="DIR", type=Path, required=True, help="The folder for the files."
        )
        add_options(subparser, "design", design_options(kind), defaults=False)
        subparser.set_defaults(kind=kind, parser=subparser)


def run(arguments: Namespace) -> None:
    from estimators.analysis.examples import written_out
    from estimators.io.output.saving import write_results

    kind, folder = arguments.kind, arguments.out
    given = [each for each in design_options(kind) if getattr(arguments, each.name) is not None]
    recipe, contents = written_out(kind, values(arguments, given))
    write_results(folder, contents)
    remark("Note", [f"wrote {listing(contents, 10)} to {folder}. {recipe.title}."])
    words = ["wildtally", kind.name, str(folder / recipe.files[kind.files[0].name])]
    for option in kind.files[1:]:
        if option.name in recipe.files:
            words += [option.flag, str(folder / recipe.files[option.name])]
    for option in setting_options(kind):
        if option.name not in recipe.settings:
            continue
        value = recipe.settings[option.name]
        if option.type is not bool:
            words += [option.flag, str(value)]
        elif value != option.default:
            words.append(option.flag)
    print(shlex.join(words))
