"""`wildtally plots`, `wildtally grid` and the command of every other kind of survey."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass

from dashboard.commands.flags import add_options, add_outputs, values
from estimators.analysis.options import (
    BY,
    SUBAREA_COLUMN,
    SUBAREA_NAME,
    SUBAREAS,
    WHAT_IF,
    WHAT_IF_IN,
    WHAT_IF_UNIT,
)
from estimators.analysis.recipe import Recipe, file_options, setting_options
from estimators.contract.kind import Kind


@dataclass(frozen=True)
class EstimateCommand:
    kind: Kind

    def declare(self, parser: ArgumentParser) -> None:
        kind = self.kind
        first, *others = kind.files
        parser.add_argument(first.name, metavar="FILE", help=first.help)
        for place, file in enumerate(others, 2):
            required = place <= kind.required_files
            parser.add_argument(file.flag, metavar="FILE", required=required, help=file.help)
        by_column = [SUBAREA_COLUMN] if kind.subareas_by_column else []
        add_options(parser, "several totals", (BY, SUBAREAS, SUBAREA_NAME, *by_column))
        add_options(parser, "reading the files", kind.reading)
        add_options(parser, "model", kind.model)
        add_options(parser, "interval", kind.interval)
        add_options(parser, "habitat as a what-if", (WHAT_IF, WHAT_IF_IN, WHAT_IF_UNIT))
        add_outputs(parser, kind.model)

    def run(self, arguments: Namespace) -> None:
        files, settings = (
            {name: value for name, value in values(arguments, options).items() if value is not None}
            for options in (file_options(self.kind), setting_options(self.kind))
        )
        from dashboard.commands.running import give, require_settings

        require_settings(recipe := Recipe(self.kind, files, settings, by=arguments.by))
        give(recipe, arguments)
