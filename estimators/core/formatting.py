"""Numbers as people read them: grouped, rounded, never in scientific notation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape

from estimators.core.errors import as_arguments


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, and every digit before the point.

    >>> number(4027.93), number(12.345), number(0.000012345), number(7.0)
    ('4,028', '12.3', '0.0000123', '7')
    """
    text = f"{value:,.{max(0, _decimals(value, digits))}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def rounded(value: float, se: float, whole: bool = True) -> str:
    """Without the digits that its standard error makes meaningless. A count of animals is `whole`.

    >>> rounded(4027.9, se=380), rounded(4027.9, se=38), rounded(12.4, se=0.3)
    ('4,030', '4,028', '12')
    >>> rounded(0.04831, se=0.012, whole=False), rounded(0.00041, se=0.012, whole=False)
    ('0.048', '0.00041')
    """
    if whole:
        decimals = min(0, _decimals(se, 2))
    else:
        decimals = max(_decimals(se, 2) if se else _decimals(value, 3), _decimals(value, 2))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def percent(share: float, digits: int = 3) -> str:
    """A share as a percentage.

    >>> percent(0.9), percent(0.975), percent(0.2491, digits=2)
    ('90%', '97.5%', '25%')
    """
    return number(100 * share, digits) + "%"


def text_table(table: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip()
        for first, *others in table
    )


class Summarised(ABC):
    """Prints a title and a few facts, alike in a terminal and in a notebook."""

    @abstractmethod
    def _summary(self) -> tuple[str, list[tuple[str, str]]]: ...

    def __repr__(self) -> str:
        return as_arguments(summary_text(self))

    def _repr_html_(self) -> str:
        title, facts = self._summary()
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(as_arguments(fact))}</td></tr>"
            for name, fact in facts
        )
        return f"<p><strong>{escape(title)}</strong></p><table>{body}</table>"


def summary_text(result: Summarised) -> str:
    """As the command prints it, with flags."""
    title, facts = result._summary()
    width = max(len(name) for name, _ in facts)
    return "\n".join([title, *(f"  {name:<{width}}  {fact}" for name, fact in facts)])


def _decimals(value: float, digits: int) -> int:
    if value == 0 or not math.isfinite(value):
        return 0
    return digits - 1 - math.floor(math.log10(abs(value)))
