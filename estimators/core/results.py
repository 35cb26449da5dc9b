"""What every kind of survey reports."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from typing import Any

from estimators.core.choices import Choice
from estimators.core.corrections import Corrections
from estimators.core.errors import counted, rows
from estimators.core.figures import Figure
from estimators.core.formatting import Summarised, number, percent, rounded
from estimators.core.frozen import freeze, thawed
from estimators.core.nouns import ANIMALS, GROUPS

JSON_FORMAT = 1
NOT_IDENTIFIED = "not-identified"
"""The code of the one warning that voids a total, and so is shown before all else."""
VOID = "These data cannot fix the total."
_MOST_ROWS_LISTED = 100


@dataclass(frozen=True)
class Check:
    """A warning: a reason not to trust a result, in plain words.

    Parameters
    ----------
    code
        A short name, such as "imprecise", for programs to test.
    message, remedy
        What is wrong, and what to do about it.
    choices
        Settings that settle it, which the dashboard offers as buttons.

    Examples
    --------
    >>> str(Check("few-sites", "Only 4 sites were flown.", "Fly more."))
    'Only 4 sites were flown. Fly more.'
    """

    code: str
    message: str
    remedy: str
    choices: Sequence[Choice] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "choices", tuple(self.choices))

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


@dataclass(frozen=True)
class UnusedColumns(Check):
    """Columns that look like corrections. Corrections of the same names settle it."""

    columns: tuple[str, ...] = ()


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
    warnings: tuple[Check, ...] = ()
    """Those about its reading. They are among the estimate's."""

    def __post_init__(self) -> None:
        freeze(self, "columns", "checksums")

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
            "columns": {option: list(names) for option, names in self.columns.items()},
            "sha256": dict(self.checksums),
        }


@dataclass(frozen=True)
class Interval:
    """A total with its standard error and the ends of its interval."""

    total: float
    se: float
    lower: float
    upper: float

    def per(self, area: float, unit: str) -> Figure:
        """The density on `area`, which is in that unit."""
        total, se, lower, upper = (value / area if area else 0.0 for value in astuple(self))
        return Figure(total, se, lower, upper, unit)


NO_TOTAL = Interval(math.nan, math.nan, math.nan, math.nan)
"""That of a survey without an area."""


@dataclass(frozen=True, repr=False)
class Estimate(Summarised):
    """The number of animals in the region, and how sure that is. `Fit.estimate` makes it.

    Parameters
    ----------
    survey, method
        The names of the kind of survey, and of its method.
    observed
        The animals seen, before any correction.
    total, se
        The animals in the region, and the standard error. Without an area they are NaN, as are
        the ends of the interval, and `density` is the result.
    level, lower, upper
        The interval's level as a share, and its ends in animals.
    design_based
        The cross-check, with its own `total`, `se`, `lower` and `upper`.
    parts
        Strata, years or subareas, each with its `name`, `total`, `se`, `lower` and `upper`.
    warnings
        Reasons not to trust it, each a `Check`.
    notes
        How the files were read.
    details
        Further figures. The help of each kind's `Fit.estimate` lists their keys.
    inputs
        For each file, the rows that were read, used and set aside.
    corrections
        Each `Correction` that the total is divided by.
    noun
        What the total is of, in the plural, such as "jay territories".
    density
        Its `estimate`, `se`, `lower` and `upper`, per `unit` of area. It is corrected like the total.
        None for a grid whose sites have no areas.
    models
        The models that were compared, if any. Each has its `name`, `aic`, `delta_aic`, number of
        `parameters`, `test` of fit and its `p_value`, `detection` and `detection_se`, `total`, `se`,
        `lower`, `upper` and `density`; whether it was `chosen`; any `problem` that rules it out; and
        the `settings` that fit it alone.
    what_if
        If an analysis asked for one, what `WhatIf.to_dict` gives. It changes no other field.

    Examples
    --------
    >>> from estimators import plots
    >>> plots.fit(plots.example()).estimate().level
    0.9
    """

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
    warnings: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    inputs: tuple[Input, ...] = ()
    corrections: Corrections = field(default_factory=Corrections)
    noun: str = ANIMALS
    density: Figure | None = None
    models: tuple[Mapping[str, Any], ...] = ()
    what_if: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        freeze(self, "parts", "details", "models", "what_if")
        object.__setattr__(self, "corrections", Corrections.parse(self.corrections))

    def sentence(self) -> str:
        """The result for someone who reads one line.

        Returns
        -------
        The total and its interval, without the digits that the standard error makes meaningless.
        Without an area, it gives the density.

        Examples
        --------
        >>> Estimate("plots", "robust", 950, 4027.9, 380, 0.9, 3448, 4704, None).sentence()
        'About 4,030 animals; 90% interval 3,450 to 4,700'
        """
        return "; ".join(phrases(self))

    def to_dict(self) -> dict[str, Any]:
        """The command line's JSON output.

        Returns
        -------
        A dictionary of the fields and `format`. It is a copy, which you may change. A figure that
        does not exist, such as the total without an area, is None.

        Examples
        --------
        >>> from estimators import plots
        >>> plots.fit(plots.example()).estimate(corrections="haulout=0.6:0.05").to_dict()["corrections"]
        [{'name': 'haulout', 'value': 0.6, 'se': 0.05}]
        """
        result = {
            "format": JSON_FORMAT,
            **thawed(vars(self)),
            "design_based": asdict(self.design_based),
            "parts": thawed(list(self.parts)),
            "warnings": checks_as_json(self.warnings),
            "notes": list(self.notes),
            "inputs": [each._to_dict() for each in self.inputs],
            "corrections": [asdict(each) for each in self.corrections],
            "density": self.density and asdict(self.density),
            "models": thawed(list(self.models)),
        }
        return {key: _with_nulls(value) for key, value in result.items()}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        design, check = self.design_based, self.details.get("cross_check", "Design-based")
        totals = [
            ("Total", number(self.total)),
            ("Standard error", f"{number(self.se)} ({self.method})"),
            (check, f"{number(design.total)}, standard error {number(design.se)}"),
        ]
        if not has_total(self):
            totals = [("Total", "None, since the survey has no area")]
        if density := self.density:
            spread = f"standard error {number(density.se)}"
            totals.append(("Density", f"{number(density.estimate)}{density.per}, {spread}"))
        totals += occupancy_facts(self)
        if median_sentence(self):
            middles = (number(self.details[name]) for name in ("median", "mean"))
            totals.insert(2, ("Posterior", "median {}, mean {}".format(*middles)))
        if corrected := corrections_sentence(self):
            totals.append(("Corrections", corrected))
        void = (
            [("NOT IDENTIFIED", f"{VOID} Do not use it; the warning says why.")]
            if is_void(self.warnings)
            else []
        )
        return self.sentence(), [
            *void,
            ("Seen", number(self.observed)),
            *totals,
            *(("Input", str(each)) for each in self.inputs if each.checksums or each.set_aside),
            *(("Warning", str(check)) for check in self.warnings),
        ]


def has_total(estimate: Estimate) -> bool:
    return estimate.density is None or not math.isnan(estimate.total)


def headline(estimate: Estimate) -> Figure:
    """The total, or without an area the density. Whatever shows or compares results asks this."""
    if estimate.density and not has_total(estimate):
        return estimate.density
    return Figure(estimate.total, estimate.se, estimate.lower, estimate.upper)


def is_census(estimate: Estimate) -> bool:
    """Sites without a grid, or occupancy near certainty, can give an interval of no width too."""
    is_of_a_region = estimate.details.get("has_grid", True) and not is_occupancy(estimate)
    return estimate.lower == estimate.upper and is_of_a_region


def is_void(warnings: Iterable[Check]) -> bool:
    return any(check.code == NOT_IDENTIFIED for check in warnings)


def is_occupancy(estimate: Estimate) -> bool:
    """Whether the total is of occupied places, and not of what lives there."""
    return bool(estimate.details.get("occupancy"))


def occupancy_facts(estimate: Estimate) -> list[tuple[str, str]]:
    """The share and the area that are occupied, each with its interval. Empty for any other total."""
    if not is_occupancy(estimate):
        return []
    figures, level = estimate.details["occupancy"], percent(estimate.level, 4)

    def written(figure: Mapping[str, Any], scale: float, unit: str) -> str:
        se = scale * max(figure["se"], 0.02 * figure["estimate"])
        value, lower, upper = (
            rounded(scale * figure[key], se, whole=False) for key in ("estimate", "lower", "upper")
        )
        return f"{value}{unit} ({level} interval {lower} to {upper})"

    facts = [("Share occupied", written(figures["share"], 100, "%"))]
    if area := figures["area"]:
        facts.append(("Area occupied", written(area, 1, f" {area['unit']}")))
    return facts


def occupancy_sentence(estimate: Estimate) -> str:
    """It ends in a space, unless it is empty."""
    return "".join(f"{name}: {fact}. " for name, fact in occupancy_facts(estimate))


def median_sentence(estimate: Estimate) -> str:
    """For a total with a posterior, whose long tail can draw the mean well above the median."""
    median, mean = (estimate.details.get(name) for name in ("median", "mean"))
    if median is None or mean is None or estimate.method == "srs":
        return ""
    return f"The total's posterior median is {number(median)}, and its mean {number(mean)}."


def corrections_sentence(estimate: Estimate) -> str:
    if is_occupancy(estimate) and not estimate.corrections:
        return ""
    return estimate.corrections.sentence(estimate.noun, headline(estimate).name)


def phrases(estimate: Estimate) -> tuple[str, str]:
    """The total or the density, and its interval, for a headline."""
    level, noun = percent(estimate.level, 4), estimate.noun
    if (figure := headline(estimate)).unit:
        amount = f"About {figure.rounded(figure.estimate)} {noun}{figure.per}"
        ends = f"{level} interval {figure.rounded(figure.lower)} to {figure.rounded(figure.upper)}"
        return (amount, ends) if figure.estimate else (f"No {noun} seen", ends + figure.per)
    whole = not 0 < estimate.total < 0.5
    # Rounding must not take a figure below the number seen.
    total, lower, upper = (
        rounded(
            value, estimate.se if abs(value - estimate.observed) > estimate.se / 10 else 0, whole
        )
        for value in (estimate.total, estimate.lower, estimate.upper)
    )
    amount = f"{total} {noun[:-1] if total == '1' and noun in (ANIMALS, GROUPS) else noun}"
    if is_census(estimate):
        return amount, "the whole region was counted"
    return (
        f"About {amount}" if estimate.observed or estimate.total else f"No {noun} seen",
        f"{level} interval {lower} to {upper}",
    )


def checks_as_json(checks: Iterable[Check]) -> list[dict[str, str]]:
    return [{"code": check.code, "message": str(check)} for check in checks]


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_nulls(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
