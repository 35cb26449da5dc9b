"""The `wildtally` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Any, NoReturn

from dashboard.commands import example, plan, run, serve, simulate
from dashboard.commands.estimate import EstimateCommand
from dashboard.commands.output import PLAINER
from estimators import kinds
from estimators.core.errors import InputError

_NO_MEMORY = "There is too little memory for this survey. Close other programs, or split it up."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        missing = message.partition("arguments are required: ")[2].split(", ")[0]
        if action := self._option_string_actions.get(missing):
            message += f". {missing}: {str(action.help).replace('%%', '%').rstrip('.')}"
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    # These matrices are too small to gain from threads. It only counts before NumPy loads.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Arrow's subparser allocator claims a gigabyte at once, which counts against a limit on memory.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may have no byte for − or ².
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=PLAINER)
    try:
        words = (sys.argv[1:] if arguments is None else arguments) or ["serve"]
        given, unknown = _parser().parse_known_args(words)
        if unknown:
            hint = "" if unknown[0].startswith("-") else " Each further file needs its flag."
            given.parser.error(f"unrecognized arguments: {' '.join(unknown)}.{hint}".rstrip("."))
        given.run(given)
        sys.stdout.flush()
    except InputError as error:
        print(f"wildtally: {error.with_flags}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _drop_output()
    except OSError as error:
        place = error.filename or "The output or a temporary file"
        print(f"wildtally: {place} cannot be used ({error.strerror or error}).", file=sys.stderr)
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        return 2
    except Exception as error:
        # GEOS has no error of its subparser for that.
        if not isinstance(error, MemoryError) and "bad_alloc" not in str(error):
            raise
        print(f"wildtally: {_NO_MEMORY}", file=sys.stderr)
        return 2
    return 0


def _drop_output() -> None:
    """Python would try again to write what is left as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="wildtally",
        description="Turn a wildlife survey into a population total. Alone, it opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    listed: list[tuple[str, str, Any]] = [
        ("serve", serve.SUMMARY, serve),
        *((k.name, k.summary, EstimateCommand(k)) for k in kinds.KINDS.values()),
        ("example", example.SUMMARY, example),
        ("run", run.SUMMARY, run),
        ("plan", plan.SUMMARY, plan),
        ("simulate", simulate.SUMMARY, simulate),
    ]
    for name, summary, command in listed:
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.declare(subparser)
        subparser.set_defaults(run=command.run, parser=subparser)
    return parser


def _version() -> str:
    try:
        return f"wildtally {metadata.version('wildtally')}"
    except metadata.PackageNotFoundError:
        return "wildtally, not installed"
