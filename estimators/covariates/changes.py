"""Changes of covariates as a user writes them, such as `forest=-20%,elev=+100`. It loads no NumPy."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from estimators.core.errors import InputError
from estimators.core.formatting import number

ChangesLike = str | Mapping[str, Any] | Sequence[Any] | None
Form = Literal["factor", "shift", "value"]

FORMS = "as in forest=-20% or forest=x0.8, elev=+100, forest=0 or habitat=scrub"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_AMOUNT = re.compile(rf"(=[-+]?|[-+x*×]|)({_NUMBER})(%?)", re.IGNORECASE)
_MOST, _LONGEST = 20, 200
_EXTREME = 1e12


@dataclass(frozen=True)
class Change:
    """Whether `text` is an amount or a category is known only beside the covariate."""

    name: str
    text: str

    def __str__(self) -> str:
        return f"{self.name}={self.text}"

    @classmethod
    def by(cls, name: str, form: Form, amount: float) -> "Change":
        """The inverse of `amount`.

        >>> [str(Change.by("a", form, -0.5)) for form in ("shift", "value")]
        ['a=-0.5', 'a==-0.5']
        """
        if form == "factor":
            return cls(name, f"{100 * (amount - 1):+.10g}%")
        if form == "shift":
            return cls(name, f"{amount:+.10g}")
        return cls(name, f"={amount:.10g}" if amount < 0 else f"{amount:.10g}")

    def amount(self) -> tuple[Form, float]:
        """Read as a change of a quantity.

        >>> [Change("a", text).amount() for text in ("-20%", "x2", "-3", "=-3")]
        [('factor', 0.8), ('factor', 2.0), ('shift', -3.0), ('value', -3.0)]
        """
        if not (match := _AMOUNT.fullmatch(self.text.replace(" ", ""))):
            raise self.error(f"{self.name} holds numbers. Write the change {FORMS}")
        sign, size, is_percent = match[1], float(match[2]), bool(match[3])
        size = -size if sign.endswith("-") else size
        if not math.isfinite(size) or abs(size) > _EXTREME:
            raise self.error("that number is too large")
        if is_percent and sign not in ("+", "-"):
            raise self.error(
                f"that could mean several things. Write +{match[2]}% or -{match[2]}% for a change in "
                "proportion, or a bare number for a new value"
            )
        if is_percent and size < -100:
            raise self.error("nothing can fall by more than 100%")
        if is_percent:
            return "factor", 1 + size / 100
        if sign in ("+", "-"):
            return "shift", size
        return ("value" if sign[:1] in ("", "=") else "factor"), size

    def error(self, problem: str) -> InputError:
        return InputError(f"`--what-if` has {self}, but {problem}.")


def parse_changes(given: ChangesLike) -> tuple[Change, ...]:
    found = tuple(_changes(given))
    if len(found) > _MOST:
        raise InputError(f"`--what-if` takes at most {_MOST} changes.")
    names = [each.name.casefold() for each in found]
    if twice := [each.name for each in found if names.count(each.name.casefold()) > 1]:
        raise InputError(f"`--what-if` names {twice[0]} twice. Give each covariate one change.")
    return found


def as_text(given: ChangesLike) -> str | None:
    """As the flag, a link and an analysis file have them."""
    return ",".join(map(str, parse_changes(given))) or None


def in_words(name: str, form: Form, amount: float) -> str:
    """For a sentence that starts "With".

    >>> in_words("forest", "factor", 0.8), in_words("elev", "shift", 100), in_words("elev", "value", 0)
    ('forest down by 20%', 'elev up by 100', 'elev set to 0')
    """
    if form == "value":
        return f"{name} set to {number(amount, 6)}"
    step, unit = (100 * (amount - 1), "%") if form == "factor" else (amount, "")
    return f"{name} {'down' if step < 0 else 'up'} by {number(abs(step), 6)}{unit}"


def _changes(given: Any) -> Iterator[Change]:
    if isinstance(given, Change):
        yield given
    elif isinstance(given, Mapping):
        for name, value in given.items():
            if isinstance(value, Real):
                # Python drops the sign of +100, so a number could be a shift or a value.
                raise InputError(
                    f"`--what-if` has the number {value} for {name}, which could be a shift or a new "
                    f'value. Give it as text: "{float(value):+g}" or "={float(value):g}".'
                )
            yield _parsed(f"{name}={value}")
    elif isinstance(given, list | tuple):
        for each in given:
            yield from _changes(each)
    elif given is not None:
        # Only a comma before the next NAME= parts two changes. Others are a category's, or decimal.
        texts = re.split(r"[,;](?=[^,;=]*=|\s*$)", str(given)[: _MOST * _LONGEST * 2])
        yield from map(_parsed, filter(str.strip, texts))


def _parsed(text: str) -> Change:
    name, _, rest = (part.strip() for part in text.replace("−", "-").partition("="))
    if not (name and rest.lstrip("=")) or len(text) > _LONGEST:
        raise InputError(
            f"`--what-if` cannot read {text.strip()[:_LONGEST]!r}. Write NAME=CHANGE, {FORMS}, and "
            "put commas between several."
        )
    return Change(name, rest)
