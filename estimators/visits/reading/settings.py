"""The reading options, checked against each other."""

from collections.abc import Sequence
from dataclasses import dataclass

from estimators.core.choices import choice
from estimators.core.errors import InputError


@dataclass(frozen=True)
class Settings:
    protocol: str
    counts: str | Sequence[str] | None
    site: str | None
    visit: str | None
    periods: str | Sequence[float] | None
    route_length: str | None
    length_unit: str | None
    breaks: str | Sequence[float] | None
    distance_from: str | None
    site_area: str | None
    cell_area: str | None
    region_area: str | None
    x: str | None
    y: str | None

    def __post_init__(self) -> None:
        if (self.breaks is not None or self.distance_from) and self.protocol != "distance":
            raise InputError("`--breaks` and `--distance-from` are for `--protocol` distance.")
        if self.periods is not None and self.protocol != "removal":
            raise InputError(
                "`--periods` is for `--protocol` removal. For visits of unequal length, name their "
                "duration in `--detection-covariates`.",
                [
                    choice("These are removal counts", protocol="removal"),
                    choice("Do without periods", periods=None),
                ],
            )
        if self.length_unit and self.distance_from != "line":
            raise InputError(
                "`--length-unit` is for distance classes along lines: set `--distance-from` to line."
            )
        if self.visit and len(self.count_names) > 1:
            raise InputError(
                "`--visit` is for a table with a row for each visit, which has one column in `--counts`."
            )

    @property
    def count_names(self) -> list[str]:
        names = self.counts.split(",") if isinstance(self.counts, str) else self.counts
        return [] if names is None else [text for name in names if (text := str(name).strip())]
