"""The ways to settle a doubt about the files, as data. Errors, warnings and notes carry them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

_UNIT_NAMES = {
    "m": "metres", "km": "kilometres", "cm": "centimetres", "ft": "feet", "yd": "yards", "mi": "miles",
    "nmi": "nautical miles", "ha": "hectares", "acre": "acres", "m2": "square metres",
    "km2": "square kilometres", "mi2": "square miles", "nmi2": "square nautical miles",
}  # fmt: skip
LENGTH_UNITS = ("m", "km", "cm", "ft", "mi", "nmi")
AREA_UNITS = ("ha", "m2", "km2", "acre", "mi2")


@dataclass(frozen=True)
class Choice:
    label: str
    settings: tuple[tuple[str, str | bool | None], ...] = ()
    """Options' names and values. None is the default. A list, such as `ignore`, adds to what is set."""
    asks: str = ""
    """An option whose value only the user can give."""


class Guess(str):
    """A note on a reading that is usually right, with the others."""

    choices: tuple[Choice, ...]

    def __new__(cls, note: str, choices: Iterable[Choice] = ()) -> Self:
        guess = super().__new__(cls, note)
        guess.choices = tuple(choices)
        return guess


def choice(label: str, **settings: str | bool | None) -> Choice:
    return Choice(label, tuple(settings.items()))


def asking(option: str) -> Choice:
    return Choice("", asks=option)


def one_of(option: str, label: str, values: Iterable[str], most: int = 4) -> tuple[Choice, ...]:
    """A choice for each of the first few values.

    >>> one_of("count", "Count {}", ["seals"])[0]
    Choice(label='Count seals', settings=(('count', 'seals'),), asks='')
    """
    return tuple(choice(label.format(value), **{option: value}) for value in values)[:most]


def in_units(option: str, units: Iterable[str], label: str = "These are {}") -> tuple[Choice, ...]:
    return tuple(choice(label.format(unit_name(unit)), **{option: unit}) for unit in units)


def unit_name(unit: str) -> str:
    return _UNIT_NAMES.get(unit, unit)


def listed(columns: Iterable[str]) -> str:
    """For `ignore`. Columns are matched without their punctuation, so a name's own commas can go."""
    return ",".join(column.replace(",", " ") for column in columns)


def ignoring(*columns: str) -> Choice:
    label = "Ignore this column" if len(columns) == 1 else "Ignore these columns"
    return choice(label, ignore=listed(columns))


def option_of(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


AREA_UNIT_CHOICES = in_units("area_unit", AREA_UNITS)
GRID_UNIT_CHOICES = in_units("crs", ("m", "km", "ft"), "The coordinates are in {}")
