"""What the user said of a plot survey's files, and what reading them has to say in return."""

import re
from dataclasses import dataclass, field
from typing import Any

from estimators.core.results import Check, Input


@dataclass(frozen=True)
class Given:
    """The settings of `Survey`."""

    count: str | None
    x: str | None
    y: str | None
    crs: Any
    area: str | float | None
    area_unit: str | None
    edges: str
    overlap: str
    strip_width: str | float | None
    region_area: str | float | None
    strata: str | None
    group: str | None
    count_codes: str | None = None

    @property
    def columns(self) -> list[str]:
        """Those that were named for a job other than the counts."""
        named = self.area, self.strip_width, self.region_area, self.strata, self.group
        return [part for name in named if isinstance(name, str) for part in re.split("[+*]", name)]


@dataclass
class Remarks:
    """Gathered as the files are read."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    """The plots' columns in use, under the names of the options that choose them."""
    inputs: list[Input] = field(default_factory=list)
    """The accounts of files other than the plots and the region."""
