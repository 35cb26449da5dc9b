"""Corrections that were measured outside the survey: availability, g(0), or a cue or decay rate."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import InputError, listing
from estimators.core.formatting import number
from estimators.core.nouns import ANIMALS, GROUPS

CorrectionsLike = str | Mapping[str, Any] | Sequence[Any] | None

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%?)"
_WRITTEN = re.compile(rf"([^=:]*[^\W\d_][^=:]*)=\s*{_NUMBER}(?:\s*[:±]\s*{_NUMBER})?", re.I)
_SHARES = re.compile(
    r"p?avail.*|g0|haul.*|(detect|percept|visib|sightab)(ion|ability|ility)?|.*(share|proportion|probability)"
)
_EXTREME = 1e9
_MOST, _LONGEST = 20, 200


@dataclass(frozen=True)
class Correction:
    """A number by which the total is divided.

    Parameters
    ----------
    name
        What it is, such as "availability".
    value
        A share, such as 0.65 of the animals at the surface, or a rate, such as 25 pellets a day.
    se
        Its standard error, in the same unit. The default, 0, takes it as exact.

    Examples
    --------
    >>> str(Correction("availability", 0.65, 0.05))
    'availability=0.65:0.05'
    """

    name: str
    value: float
    se: float = 0.0

    def __str__(self) -> str:
        return f"{self.name}={self.value:.12g}" + (f":{self.se:.12g}" if self.se else "")


class Corrections(tuple[Correction, ...]):
    """Their errors are taken as independent of each other, and of the survey's."""

    @classmethod
    def parse(cls, given: CorrectionsLike) -> "Corrections":
        if isinstance(given, cls):
            return given
        found = cls(map(_parsed, filter(None, map(str.strip, _texts(given)))))
        if len(found) > _MOST:
            raise InputError(f"`--corrections` takes at most {_MOST}.")
        names = [plain_name(each.name) for each in found]
        if twice := [each.name for each in found if names.count(plain_name(each.name)) > 1]:
            raise InputError(f"`--corrections` names {twice[0]} twice. Give each one once.")
        if not 1 / _EXTREME < found.divisor < _EXTREME:
            raise InputError("`--corrections` would change the total a billion times over.")
        return found

    @property
    def divisor(self) -> float:
        return math.prod(each.value for each in self)

    @property
    def cv(self) -> float:
        return math.hypot(*(each.se / each.value for each in self))

    def applied(self, value: Any, se: Any) -> tuple[Any, Any]:
        """Totals or densities with their standard errors, by the delta method."""
        return value / self.divisor, (se**2 + (value * self.cv) ** 2) ** 0.5 / self.divisor

    def survey_se(self, total: float, se: float) -> float:
        """The part of a corrected total's standard error that does not come from these."""
        return math.sqrt(max(se**2 - (total * self.cv) ** 2, 0))

    def sentence(self, noun: str = ANIMALS, figure: str = "total") -> str:
        if not self:
            seen = ANIMALS if noun == GROUPS else noun
            return f"The {figure} is of the {seen} that could be seen: no correction is made for others."
        phrases = (
            f"{each.name} {number(each.value, 4)} "
            + (f"(standard error {number(each.se)})" if each.se else "(taken as exact)")
            for each in self
        )
        return f"The {figure} is divided by {listing(phrases, len(self))}."


def as_text(given: CorrectionsLike) -> str | None:
    """As the flag, a link and an analysis file have them."""
    return ",".join(map(str, Corrections.parse(given))) or None


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _texts(given: Any) -> Iterator[str]:
    """Every form is written as the flag has it, so that one parser checks all."""
    if isinstance(given, Mapping) and isinstance(given.get("name"), str) and "value" in given:
        given = {given["name"]: {key: part for key, part in given.items() if key != "name"}}
    if isinstance(given, Mapping):
        for name, value in given.items():
            if isinstance(value, Mapping) and {"value"} <= set(value) <= {"value", "se"}:
                value = value["value"], value.get("se") or 0
            parts = value if isinstance(value, list | tuple) else [value]
            yield f"{str(name).replace(',', ' ')}={':'.join(map(str, parts))}"
    elif isinstance(given, list | tuple):
        for each in given:
            yield from _texts(each)
    elif given is not None:
        # A comma before a digit would be a decimal one, which the parser then refuses.
        yield from re.split(r";|,(?![\d\s]{1,20}(?:[,:;%]|$))", str(given))


def _parsed(text: str) -> Correction:
    if len(text) > _LONGEST or not (match := _WRITTEN.fullmatch(text)):
        raise InputError(
            f"`--corrections` cannot read {text[:_LONGEST]!r}. Write NAME=VALUE or NAME=VALUE:SE "
            "with decimal points, as in availability=0.65:0.05, and put commas between several."
        )
    name, scale = match[1].strip(), 100 if match[3] else 1
    value, se = float(match[2]) / scale, float(match[4] or 0) / scale
    problem, is_share = "", _SHARES.fullmatch(plain_name(name))
    if se and match[3] != match[5]:
        problem = "write both the value and its standard error as percentages, or neither"
    elif not (0 < value < _EXTREME and 0 <= se < _EXTREME):
        problem = "the value must be above 0, and its standard error not below 0"
    elif is_share and value > 1:
        meant = f"{value:g}%, give {value / 100:g}"
        if value < 5:
            meant = f"a correction factor of {value:g}, give {1 / value:.3g}"
        problem = f"the total is divided by this share, which cannot be above 1. For {meant}"
    elif value <= 1 and se > (0.5 if is_share else 1):
        problem = f"that standard error is too large for a share. For {se:g}%, give {se / 100:g}"
    if problem:
        raise InputError(f"`--corrections` has {text}, but {problem}.")
    return Correction(name, value, se)
