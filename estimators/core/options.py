"""An option is declared once; its flag, its widget and its validation all follow from that."""

import datetime
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from estimators.core.corrections import as_text
from estimators.core.errors import InputError, listing


@dataclass(frozen=True, eq=False)
class Option:
    """One setting. A default of None means that it is chosen from the data."""

    name: str
    label: str
    help: str
    default: Any = None
    type: type = str
    bounds: tuple[float, float] | None = None
    slider: tuple[float, float, float] | None = None
    """Start, end and step of the useful part of `bounds`. A step of 0 asks for a log scale."""
    percent: bool = False
    """Whether a screen shows this share as a percentage."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each allowed value with its label."""
    metavar: str | None = None
    columns_of: str | None = None
    """The file whose columns a screen offers for it."""
    and_columns_of: str | None = None
    """Another such file."""
    joiner: str = ""
    """What separates several such columns. Empty if only one may be named."""
    can_be_none: bool = False
    """Whether the word none turns off the guess of a column."""
    choices_from: str | None = None
    """The key of an estimate's `details` that lists its choices."""
    slider_from: str | None = None
    """The key of an estimate's `details` that gives `slider`."""
    required_unless: tuple[str, Callable[[Any], bool]] | None = None
    """The command insists on it, unless this other setting is given or the survey passes this test."""
    automatic: str = "Automatic"
    """What a screen calls the value None."""
    only_with: tuple[str, tuple[Any, ...]] | None = None
    """Another option, and those of its values at which this one has an effect."""
    alias: str | None = None
    """Another name for it, as a flag and in an analysis file."""
    normalise: Callable[[Any], Any] | None = None
    """For a value that holds a list: what checks it, and gives it as text. Its flag may be repeated."""
    or_column_of: str | None = None
    """For a quantity: the file whose column may hold it instead."""
    cumulative: bool = False
    """Whether it is a list to which each `Choice` adds."""
    longest: int | None = None
    """For free text: the most characters that it may have."""

    @property
    def flag(self) -> str:
        """The flag of a yes-or-no setting reverses its default."""
        return ("--no-" if self.type is bool and self.default else "--") + self.name.replace(
            "_", "-"
        )

    @property
    def is_quantity(self) -> bool:
        """Whether its slider's number may also be given as text with a unit, such as 8km or 5%."""
        return bool(self.slider_from and self.metavar == "LENGTH")

    def check(self, value: Any) -> Any:
        """Return the value in its canonical form, or say what is allowed."""
        if value is None and self.default is None:
            return None
        if self.type is bool:
            if value not in (True, False):
                raise InputError(f"`{self.name}` must be True or False, not {value!r}.")
            return bool(value)
        if self.normalise:
            return self.normalise(value)
        if self.longest:
            return self._text(value, self.longest)
        if self.choices:
            return self._choice(value)
        if self.bounds:
            return self._number(value, *self.bounds)
        return value

    def _text(self, value: Any, longest: int) -> str | None:
        """One line. A year or a date may come as such from an analysis file."""
        if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
            raise InputError(f"`{self.flag}` must be text, not {value!r}.")
        text = " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", str(value)).split())
        if len(text) > longest:
            raise InputError(f"`{self.flag}` may have {longest} characters, and has {len(text):,}.")
        return text or None

    def _choice(self, value: Any) -> str:
        for choice in self.choices:
            if choice.lower() == str(value).lower():
                return choice
        allowed = listing(self.choices, most=len(self.choices))
        raise InputError(f"`{self.flag}` cannot be {value!r}. The choices are {allowed}.")

    def _number(self, value: Any, low: float, high: float) -> float:
        number = float(value) if isinstance(value, Real) else math.nan
        if low <= number <= high and (self.type is float or number.is_integer()):
            return number if self.type is float else int(number)
        kind = "a whole number" if self.type is int else "a number"
        hint = (
            f" For {number:g}%, give {number / 100:g}."
            if self.percent and 1 < number <= 100
            else ""
        )
        raise InputError(
            f"`{self.flag}` must be {kind} from {low:,.10g} to {high:,.10g}, not {value}.{hint}"
        )


LEVEL = Option(
    "level",
    "Interval level",
    "How often the interval should hold the true total. A higher level gives a wider interval.",
    default=0.9,
    type=float,
    bounds=(0.01, 0.9999),
    slider=(0.5, 0.99, 0.01),
    percent=True,
    metavar="P",
)
CORRECTIONS = Option(
    "corrections",
    "Corrections",
    "For animals that could not be seen, or signs that stand for animals. The total is divided by "
    "each value, and its standard error (after a colon) widens the interval. For example, "
    "availability=0.65:0.05, or decay=163:13,pellets=25.",
    metavar="NAME=VALUE[:SE],…",
    automatic="None",
    normalise=as_text,
    cumulative=True,
)
NOUN = Option(
    "noun",
    "What is counted",
    "A plural, such as jay territories, for the result, the charts and the report. It changes no number.",
    metavar="TEXT",
    longest=60,
)
SEED = Option(
    "seed",
    "Seed",
    "Starts the random numbers. The same seed gives the same result.",
    default=1,
    type=int,
    bounds=(0, 2**32 - 1),
    metavar="N",
)
X = Option("x", "East column", "For a table: the column of eastings or longitudes.", metavar="COL")
Y = Option("y", "North column", "For a table: the column of northings or latitudes.", metavar="COL")
CRS = Option(
    "crs",
    "Coordinate system",
    "The coordinate system of files that name none, such as EPSG:4326 for longitude and latitude. "
    "For a local grid, just its unit: m, km or ft.",
    metavar="CRS",
)
COVARIATES = Option(
    "covariates",
    "Covariates",
    "Columns that help to predict density, separated by commas. "
    "A term is name, name^2, 1/name, log(name), a:b or a/b.",
    metavar="TERMS",
)
IGNORE = Option(
    "ignore",
    "Columns to ignore",
    "Columns to read the files without, separated by commas. It settles a warning about a column "
    "that does not mean what its name suggests.",
    metavar="COL,COL…",
    joiner=",",
    cumulative=True,
)
COUNT_CODES = Option(
    "count_codes",
    "Codes among the counts",
    "What blanks or codes among the counts mean: 0 for none seen, or missing for not surveyed. For "
    "example, blank=0,NS=missing.",
    metavar="CODE=0|missing,…",
    cumulative=True,
)


def as_files(*options: Option) -> tuple[Option, ...]:
    return tuple(replace(option, metavar="FILE") for option in options)
