"""Which columns of a transect survey's tables have which job."""

from dataclasses import dataclass
from typing import Any

from estimators.io.table import Table
from estimators.transects.reading.lines import (
    EFFORT_STEM,
    SEGMENT_NAMES,
    STRATUM_NAMES,
    TRANSECT_NAMES,
    YEAR_NAMES,
    measured,
    named,
)
from estimators.transects.reading.sightings import DISTANCE_STEM


@dataclass(frozen=True)
class Columns:
    """Each is None if there is no such column. `distance` is the sightings', and the rest the lines'."""

    segment: str | None
    transect: str | None
    strata: str | None
    years: str | None
    effort: str | None
    distance: str | None

    @classmethod
    def from_tables(
        cls, lines: Table, sightings: Table | None, region: Table | None, given: dict[str, Any]
    ) -> "Columns":
        """Those that the user named in `given`, and else those with the usual names."""
        segment = named(lines, given.get("segment"), "--segment", SEGMENT_NAMES)
        transect = named(lines, given.get("transect"), "--transect", TRANSECT_NAMES)
        if sightings and not (segment or transect):
            shared = (c for c in lines.matching(("id", "label", "name")) if sightings.matching([c]))
            segment = next(shared, None)
        name = given.get("strata")
        of_the_region = name and not lines.matching([name]) and region and region.matching([name])
        return cls(
            segment,
            transect,
            None if of_the_region else named(lines, name, "--strata", STRATUM_NAMES),
            named(lines, given.get("years"), "--years", YEAR_NAMES),
            measured(lines, given.get("effort"), "--effort", EFFORT_STEM),
            measured(sightings or lines, given.get("distance"), "--distance", DISTANCE_STEM),
        )

    @property
    def label(self) -> str | None:
        """Of the shortest stretch of line that has one."""
        return self.segment or self.transect

    @property
    def keys(self) -> list[str | None]:
        """Together they tell a line, since labels may start again in each stratum and year."""
        return [self.label, self.strata, self.years]
