"""Results go to standard output; notes, warnings and progress go to standard error."""

import json
import sys
import time
from collections.abc import Iterable, Mapping
from typing import Any


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def remark(label: str, messages: Iterable[object]) -> None:
    for message in messages:
        print(f"{label}: {message}", file=sys.stderr)


class Progress:
    """One line that rewrites itself in a terminal, and a line every few seconds in a log."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._live = sys.stderr.isatty()
        self._shown = time.monotonic()

    def show(self, done: int, total: int) -> None:
        finished = done == total
        if finished or time.monotonic() - self._shown > (0.1 if self._live else 5):
            self._shown = time.monotonic()
            end = "\r" if self._live and not finished else "\n"
            print(f"{done:,} of {total:,} {self._what}", end=end, file=sys.stderr, flush=True)
