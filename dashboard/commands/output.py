"""Results go to standard output; notes, warnings and progress go to standard error."""

import codecs
import json
import sys
import time
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

PLAINER = "wildtally-plainer"
"""As a stream's `errors`, it writes the nearest ASCII for a sign that the encoding lacks."""
_STAND_INS = {
    "−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "≤": "<=", "≥": ">=", "≈": "~", "→": "->",
    "“": '"', "”": '"', "‘": "'", "’": "'", "′": "'", "″": '"', "°": " deg", "·": "*", "√": "sqrt",
    "σ": "sigma", "ω": "omega", "ρ": "rho", "φ": "phi",
}  # fmt: skip


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return _STAND_INS.get(sign, bare or "?"), error.start + 1


codecs.register_error(PLAINER, _plainer)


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
