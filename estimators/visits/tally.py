"""What was seen at each site, in the one form that every protocol comes down to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators.arrays import BoolArray, FloatArray
from estimators.io.names import key
from estimators.io.table import Table


@dataclass(frozen=True, eq=False)
class Tally:
    protocol: str
    caught: FloatArray
    """For each site, the animals seen on each visit, pass or class. NaN where that was missed."""
    seen: FloatArray
    """The different animals seen at each site."""
    edges: FloatArray | None = None
    """Of the distance classes, with the last at 1."""
    rings: bool = False

    @property
    def made(self) -> BoolArray:
        return ~np.isnan(self.caught)

    @property
    def occasion(self) -> str:
        return {"histories": "visit", "removal": "pass", "distance": "class"}.get(
            self.protocol, "observer"
        )

    def only(self, chosen: BoolArray) -> "Tally":
        return replace(self, caught=self.caught[chosen], seen=self.seen[chosen])


def numbered_columns(table: Table) -> dict[str, dict[int, str]]:
    """Columns such as date1 and date2, by their stem and then their number."""
    series: dict[str, dict[int, str]] = {}
    for column in table.columns:
        if match := re.fullmatch(r"(\D*[^\W\d_]\D*)(\d{1,2})(\D*)", column):
            series.setdefault(key(match[1] + match[3]), {})[int(match[2])] = column
    return {
        stem: dict(sorted(own.items()))
        for stem, own in series.items()
        if len(own) > 1 and not history_like(list(own.values()))
    }


def history_like(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\D*[01xX][01xX.-]*", name) for name in names)
