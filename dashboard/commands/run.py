"""`wildtally run`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.commands.flags import add_outputs

SUMMARY = "Repeat a saved analysis, of one survey or of many."


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "analysis", metavar="ANALYSIS.toml", help="An analysis file, or a zip of one with its data."
    )
    add_outputs(parser)


def run(arguments: Namespace) -> None:
    from dashboard.commands.running import give
    from estimators.analysis.bundles import open_analysis

    give(open_analysis(Path(arguments.analysis)), arguments)
