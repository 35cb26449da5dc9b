"""A survey's tables, each in its role, however they were handed over."""

from dataclasses import dataclass

from estimators.io.table import Table
from estimators.transects.reading.roles import is_a_table_of_areas


@dataclass(frozen=True, eq=False)
class Tables:
    lines: Table
    sightings: Table | None = None
    """None for a flat file, whose rows are sightings or empty lines."""
    region: Table | None = None
    observations: Table | None = None
    coast: Table | None = None

    @property
    def outline(self) -> Table | None:
        """The region, unless it is only a table of areas."""
        return None if self.region is None or is_a_table_of_areas(self.region) else self.region

    @property
    def areas(self) -> Table:
        """The one that may have a column of areas."""
        return self.region or self.lines
