"""What is asked of a fit, and what a kind answers for a part of the region."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from estimators.core.corrections import Corrections
from estimators.core.formatting import number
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

    def quoted(self, total: float, digits: int = 3) -> str:
        """A total for a message, corrected like the one that it stands beside."""
        return number(total / self.corrections.divisor, digits)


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
        interval = self.total.interval(request.level, request.corrections)
        return {
            "name": name,
            **asdict(interval),
            "observed": self.observed,
            "area": self.area,
            "density": interval.total / self.area if self.area else 0.0,
            "density_se": interval.se / self.area if self.area else 0.0,
            **self.columns,
            "inside": self.inside,
            "warning": self.warning if self.inside else "It lies outside the region.",
        }
