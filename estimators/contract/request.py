"""What is asked of a fit, and what a kind answers for a part of the region."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from estimators.core.corrections import Corrections
from estimators.core.figures import Figure
from estimators.core.formatting import number
from estimators.core.results import NO_TOTAL, Interval
from estimators.core.total import Total


@dataclass(frozen=True)
class Request:
    """The checked arguments of `Fit.estimate`. A kind without a trim or years ignores those."""

    level: float
    method: str
    corrections: Corrections
    trim: float = 0.75
    year: int = 0
    """Its place among the survey's years."""
    has_area: bool = True
    """Without one, a kind's totals are for one unit of `Part.area`, and only densities are given."""
    density_unit: tuple[str, float] | None = None
    """Its name, and its size in the unit of `Part.area`."""

    @property
    def figure(self) -> str:
        """What a message calls the result."""
        return "total" if self.has_area else "density"

    def quoted(self, total: float, digits: int = 3) -> str:
        """A total for a message, corrected like the one that it stands beside.

        Without an area it is the density, with its unit.
        """
        total /= self.corrections.divisor
        if self.has_area or not self.density_unit:
            return number(total, digits)
        unit, size = self.density_unit
        return f"{number(total * size, digits)} per {unit}"

    def interval(self, total: Total) -> Interval:
        # The animals seen are a floor for those of a region, but not for those of a unit of area.
        total = total if self.has_area else replace(total, floor=0.0)
        return total.interval(self.level, self.corrections)

    def reported(self, interval: Interval) -> Interval:
        return interval if self.has_area else NO_TOTAL

    def density(self, interval: Interval, area: float) -> Figure | None:
        if not self.density_unit:
            return None
        unit, size = self.density_unit
        return interval.per(area / size, unit)


@dataclass(frozen=True, eq=False)
class Part:
    """A stratum, a year or a subarea."""

    total: Total
    observed: float
    area: float
    columns: Mapping[str, Any] = field(default_factory=dict)
    """The kind's own."""
    inside: float = 1.0
    """The share of a subarea that lies in the region."""
    warning: str = ""

    def row(self, name: str, request: Request) -> dict[str, Any]:
        interval = request.interval(self.total)
        density = request.density(interval, self.area) or interval.per(self.area, "site")
        return {
            "name": name,
            **asdict(request.reported(interval)),
            "observed": self.observed,
            "area": self.area if request.has_area else math.nan,
            **density.columns(),
            **self.columns,
            "inside": self.inside,
            "warning": self.warning if self.inside else "It lies outside the region.",
        }
