"""The figure that a result leads with: its total, or its density where the survey has no area."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any

from estimators.core.formatting import number, rounded

DENSITY_COLUMNS = ("density", "density_se", "density_lower", "density_upper", "density_unit")


@dataclass(frozen=True)
class Figure:
    """A density or a total, with its standard error and the ends of its interval."""

    estimate: float
    se: float
    lower: float
    upper: float
    unit: str = ""
    """The area that a density is per, such as "ha" or "km²". Empty for a total."""

    @property
    def name(self) -> str:
        return "density" if self.unit else "total"

    @property
    def per(self) -> str:
        """What follows a noun or a number: " per ha", or nothing for a total."""
        return f" per {self.unit}" if self.unit else ""

    @property
    def heading(self) -> str:
        """For a column or an axis."""
        return self.name.capitalize() + self.per

    def rounded(self, value: float) -> str:
        """Without the digits that the standard error makes meaningless.

        >>> Figure(4.8312, 0.41, 4.2, 5.6, "ha").rounded(4.8312), Figure(4027.9, 380, 0, 0).rounded(4027.9)
        ('4.83', '4,030')
        """
        return rounded(value, self.se, whole=not self.unit)

    def text(self, value: float) -> str:
        """For a table: a total in whole animals, unless it is very small."""
        return number(value, 3 if self.unit else 2)

    def cells(self) -> list[str]:
        """The estimate, its standard error and its interval, for a table."""
        ends = f"{self.text(self.lower)} to {self.text(self.upper)}"
        return [self.text(self.estimate), self.text(self.se), ends]

    def columns(self) -> dict[str, float | str]:
        """A density, as the rows of parts and of exported tables hold it."""
        return dict(zip(DENSITY_COLUMNS, astuple(self), strict=True))


def headline_of_row(row: Mapping[str, Any]) -> Figure:
    """The total of one of an estimate's `parts` or `models`, or without an area its density."""
    density = density_of_row(row)
    if density and math.isnan(row["total"]):
        return density
    return Figure(row["total"], row["se"], row["lower"], row["upper"])


def density_of_row(row: Mapping[str, Any]) -> Figure | None:
    if isinstance(row.get("density"), Mapping):
        return Figure(**row["density"])
    if "density_unit" not in row:
        return None
    return Figure(*(row[key] for key in DENSITY_COLUMNS))
