"""What every kind of survey reports."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from estimators.errors import counted, listing, rows
from estimators.formatting import Summarised, number, percent, rounded

if TYPE_CHECKING:
    import pandas as pd

JSON_FORMAT = 1
_MOST_ROWS_LISTED = 100


@dataclass(frozen=True)
class Check:
    """A reason to doubt a result, in plain words, and what to do about it."""

    code: str
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"

    def _to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": str(self)}


@dataclass(frozen=True)
class SetAside:
    rows: tuple[Hashable, ...]
    why: str
    """Completes "set aside 3 rows, …"."""


@dataclass(frozen=True)
class Input:
    """What became of the rows of one file or table."""

    role: str
    name: str
    read: int
    set_aside: tuple[SetAside, ...]
    columns: Mapping[str, tuple[str, ...]]
    """The columns in use, under the names of the options that choose them."""
    checksums: Mapping[str, str]
    cautions: tuple[Check, ...] = ()
    """Doubts about its reading. They are among the estimate's warnings."""

    @property
    def used(self) -> int:
        return self.read - sum(len(each.rows) for each in self.set_aside)

    def __str__(self) -> str:
        reasons = "; ".join(f"{rows(each.rows)}, {each.why}" for each in self.set_aside)
        rest = f"{self.used:,} used, {self.read - self.used:,} set aside ({reasons})"
        return f"{self.name}: {counted(self.read, 'row')} read, {rest if reasons else 'all used'}."

    def _to_dict(self) -> dict[str, Any]:
        return {
            "role": self.role,
            "name": self.name,
            "read": self.read,
            "used": self.used,
            "set_aside": [
                {
                    "count": len(each.rows),
                    "why": each.why,
                    "rows": [
                        r if type(r) is int else str(r) for r in each.rows[:_MOST_ROWS_LISTED]
                    ],
                }
                for each in self.set_aside
            ],
            "columns": {option: list(own) for option, own in self.columns.items()},
            "sha256": dict(self.checksums),
        }


@dataclass(frozen=True)
class Interval:
    """A total with its standard error and the ends of its interval."""

    total: float
    se: float
    lower: float
    upper: float


@dataclass(frozen=True, repr=False)
class Estimate(Summarised):
    """The number of animals in the region, and how sure that is."""

    survey: str
    method: str
    observed: float
    total: float
    se: float
    level: float
    lower: float
    upper: float
    design_based: Interval
    parts: tuple[Mapping[str, Any], ...] = ()
    """Strata or subareas, each with its name, total, se, lower and upper."""
    warnings: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    inputs: tuple[Input, ...] = ()
    """For each file, the rows that were read, used and set aside."""

    def sentence(self) -> str:
        """The result for someone who reads one line."""
        total, interval = self._phrases()
        return f"{total}; {interval}"

    def to_dict(self) -> dict[str, Any]:
        """The command line's JSON output."""
        return {
            "format": JSON_FORMAT,
            **asdict(replace(self, inputs=())),
            "parts": [dict(part) for part in self.parts],
            "warnings": [check._to_dict() for check in self.warnings],
            "notes": list(self.notes),
            "inputs": [each._to_dict() for each in self.inputs],
        }

    def _with_parts(self, subareas: "pd.DataFrame") -> "Estimate":
        """This estimate with the rows of `Fit.estimate_in` as its parts."""
        parts = tuple(subareas.drop(columns="geometry", errors="ignore").to_dict("records"))
        warnings = self.warnings
        if outside := [part["name"] for part in parts if part.get("inside", 1) < 0.99]:
            message = f"Some subareas reach beyond the region ({listing(outside)})."
            warnings += (
                Check("subarea-outside", message, "Their totals cover only the part inside."),
            )
        remedy = "For a closer figure, sample more in it, and estimate it as a region of its own."
        warnings += tuple(
            Check("subarea-doubtful", f"Subarea {part['name']}: {part['warning']}", remedy)
            for part in parts
            if part["warning"]
        )
        return replace(self, parts=parts, warnings=warnings)

    def _phrases(self) -> tuple[str, str]:
        # Rounding must not take a figure below the number seen.
        total, lower, upper = (
            rounded(value, self.se if value - self.observed > self.se / 10 else 0)
            for value in (self.total, self.lower, self.upper)
        )
        noun = self.details.get("counting", "animal")
        animals = f"{total} {noun}{'s' * (total != '1')}"
        if self.lower == self.upper:
            return animals, "the whole region was counted"
        return (
            f"About {animals}" if self.observed or self.total else f"No {noun}s seen",
            f"{percent(self.level, 4)} interval {lower} to {upper}",
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        design, check = self.design_based, self.details.get("cross_check", "Design-based")
        return self.sentence(), [
            ("Seen", number(self.observed)),
            ("Total", number(self.total)),
            ("Standard error", f"{number(self.se)} ({self.method})"),
            (check, f"{number(design.total)}, standard error {number(design.se)}"),
            *(("Input", str(each)) for each in self.inputs if each.checksums or each.set_aside),
            *(("Warning", str(check)) for check in self.warnings),
        ]
