"""The estimates of many surveys, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from estimators import kinds
from estimators.analysis.splitting import times_of
from estimators.analysis.trend import Change, Growth, Trend, shared_corrections
from estimators.core.comparing import comparable
from estimators.core.corrections import as_text, plain_name
from estimators.core.errors import InputError, counted, listing
from estimators.core.figures import Figure
from estimators.core.formatting import Summarised, number, percent
from estimators.core.frozen import freeze
from estimators.core.results import JSON_FORMAT, Check, Estimate, checks_as_json

_SHORTEST_YEARS, _LONGEST_GAP = 0.75, 30
_IF_FEW = "If that is because none were there, the other surveys hide a low point."


@dataclass(frozen=True, repr=False, eq=False)
class Programme(Summarised):
    """The estimates of many surveys, with their trend. `run` and `compare` make it.

    Parameters
    ----------
    estimates
        Each survey's `Estimate`, by its name.
    failures, default empty
        Why a survey has no estimate, by its name, in the words that the command prints.
    times, default empty
        When each survey was made, in years such as 2021.5, by its name.

    Examples
    --------
    >>> from estimators import analysis, plots
    >>> estimates = {2020 + seed: plots.fit(plots.example(seed)).estimate() for seed in (1, 2)}
    >>> programme = analysis.compare(estimates)
    >>> round(programme.estimates["2021"].total), round(programme.trend.annual_change, 2)
    (2851, 0.23)
    """

    estimates: Mapping[str, Estimate]
    failures: Mapping[str, str] = field(default_factory=dict)
    times: Mapping[str, float] = field(default_factory=dict)
    _empty: tuple[str, ...] = ()
    """The surveys that failed because no animal was seen."""

    def __post_init__(self) -> None:
        freeze(self, "estimates", "failures", "times")
        comparable(self.estimates.values())

    @cached_property
    def trend(self) -> Trend | None:
        """The `Trend`, with its change as a share a year; or None, and then `checks` says why."""
        return self._growth.trend(self._level) if self._growth else None

    def change(self, first: str | int, second: str | int) -> Change:
        """The change from one survey to another.

        Parameters
        ----------
        first, second
            The names of two surveys. The change is the second's total less the first's.

        Returns
        -------
        A `Change`: the `difference` in animals and the `relative` change, each with its interval.

        Examples
        --------
        >>> from estimators import analysis, plots
        >>> estimates = {2020 + seed: plots.fit(plots.example(seed)).estimate() for seed in (1, 2)}
        >>> change = analysis.compare(estimates).change(2021, 2022)
        >>> round(change.difference), round(change.relative, 2)
        (670, 0.23)
        """
        for name in (first, second):
            if str(name) not in self.estimates:
                raise InputError(
                    f"{name} has no estimate. These have: {listing(self.estimates, 20)}."
                )
        if str(first) == str(second):
            raise InputError("Choose two different surveys.")
        return Change.between(self.estimates[str(first)], self.estimates[str(second)])

    def table(self) -> pd.DataFrame:
        """The totals side by side.

        Returns
        -------
        A row a survey: its `name`, `time` in years, `total`, `se`, `lower`, `upper` and `observed` in
        animals, `level`, `method`, `rows_used`, `rows_set_aside`, `warnings`, `corrections` and `noun`.
        With an area or without, it has its `density`, `density_se`, `density_lower` and `density_upper`,
        per `density_unit`. One that failed has its `problem`, and no total.

        Examples
        --------
        >>> from estimators import analysis, plots
        >>> estimates = {2020 + seed: plots.fit(plots.example(seed)).estimate() for seed in (1, 2)}
        >>> analysis.compare(estimates).table()["total"].round().tolist()
        [2851.0, 3521.0]
        """
        rows = [
            {
                "name": name,
                "time": self.times.get(name),
                **{
                    key: getattr(each, key)
                    for key in ("total", "se", "lower", "upper", "level", "observed", "method")
                },
                "rows_used": sum(file.used for file in each.inputs[:1]),
                "rows_set_aside": sum(file.read - file.used for file in each.inputs),
                "warnings": " ".join(map(str, each.warnings)),
                "corrections": as_text(each.corrections),
                "noun": each.noun,
                **(each.density.columns() if each.density else {}),
            }
            for name, each in self.estimates.items()
        ]
        failed = [
            {"name": n, "time": self.times.get(n), "problem": p} for n, p in self.failures.items()
        ]
        return pd.DataFrame(rows + failed)

    def checks(self) -> list[Check]:
        """Warnings about the comparison. Each estimate has its own besides.

        Returns
        -------
        A list of `Check`, which is empty if all is well.

        Examples
        --------
        >>> from estimators import analysis, plots
        >>> estimates = {2020 + seed: plots.fit(plots.example(seed)).estimate() for seed in (1, 2)}
        >>> [check.code for check in analysis.compare(estimates).checks()]
        ['trend-of-two']
        """
        failed = (
            Check(
                "survey-failed",
                f"Survey {name} has no estimate, and is left out. {problem}",
                _IF_FEW,
            )
            for name, problem in self.failures.items()
        )
        return [*failed, *self._trend_checks(), *self._likeness_checks()]

    def to_dict(self) -> dict[str, Any]:
        """The command line's JSON output.

        Returns
        -------
        A dictionary of `format`, `estimates`, `failures`, `trend` (which may be None), the `changes`
        from each survey to the next, and `warnings`.

        Examples
        --------
        >>> from estimators import analysis, plots
        >>> estimates = {2020 + seed: plots.fit(plots.example(seed)).estimate() for seed in (1, 2)}
        >>> change = analysis.compare(estimates).to_dict()["changes"][0]
        >>> change["from"], change["to"], round(change["difference"])
        ('2021', '2022', 670)
        """
        return {
            "format": JSON_FORMAT,
            "estimates": [
                {"name": name, "time": self.times.get(name), **each.to_dict()}
                for name, each in self.estimates.items()
            ],
            "failures": [{"name": name, "message": text} for name, text in self.failures.items()],
            "trend": self.trend and self.trend.to_dict(),
            "changes": [
                {"from": first, "to": second, **asdict(self.change(first, second))}
                for first, second in pairwise(self.estimates)
            ],
            "warnings": checks_as_json(self.checks()),
        }

    @property
    def _level(self) -> float:
        return next(iter(self.estimates.values())).level

    @cached_property
    def _figures(self) -> dict[str, Figure]:
        """The totals, or the densities if a survey has no area."""
        return dict(zip(self.estimates, comparable(self.estimates.values()), strict=True))

    @property
    def _figure(self) -> Figure:
        """One of those, for their name and unit."""
        return next(iter(self._figures.values()), Figure(0, 0, 0, 0))

    @cached_property
    def _growth(self) -> Growth | None:
        if self._why_no_trend():
            return None
        shared = shared_corrections(self.estimates.values())
        rows = [
            (self.times[name], each.estimate, shared.survey_se(each.estimate, each.se))
            for name, each in self._figures.items()
        ]
        return Growth.fitted_to(*np.array(rows, dtype=float).T)

    def _why_no_trend(self) -> tuple[str, str] | None:
        if len(self.estimates) < 2:
            return "it needs two estimates or more", "Add further surveys."
        if undated := [name for name in self.estimates if name not in self.times]:
            return (
                f"no year can be read from {listing(undated, 3)}",
                "Name the surveys by year or date, or give each a `time` in an analysis file.",
            )
        if np.ptp([self.times[name] for name in self.estimates]) < _SHORTEST_YEARS:
            return "the surveys all lie within a year", "Look at the change between two of them."
        # Leaving a zero out would hide a collapse.
        if empty := [
            *self._empty,
            *(name for name, each in self._figures.items() if not each.estimate > 0),
        ]:
            return (
                f"the {self._figure.name} of {listing(empty)} is 0, "
                "which steady growth or decline never reaches",
                "Look at the change between two surveys.",
            )
        return None

    def _trend_checks(self) -> Iterator[Check]:
        times = sorted(self.times.values())
        if self.trend and (
            np.diff(times).max() > _LONGEST_GAP or times[-1] > date.today().year + 2
        ):
            yield Check(
                "times-doubtful",
                f"The surveys are dated {listing((f'{time:g}' for time in times), 8)}.",
                "If those are not their years, the trend means nothing. Rename them, or give each a `time`.",
            )
        if why := self._why_no_trend():
            yield Check("no-trend", f"There is no trend, because {why[0]}.", why[1])
        elif len(self.estimates) == 2:
            yield Check(
                "trend-of-two",
                "Two surveys cannot show how much the population varies from year to year, so the "
                "trend's interval allows only for their own errors.",
                "Read it as the change between these two, and not as a lasting trend.",
            )

    def _likeness_checks(self) -> Iterator[Check]:
        estimates = list(self.estimates.values())
        extents = [each.details[kinds.KINDS[each.survey].extent] for each in estimates]
        are_totals = bool(estimates) and not self._figure.unit
        if (
            are_totals
            and len({e.survey for e in estimates}) == 1
            and max(extents) > 1.02 * min(extents)
        ):
            yield Check(
                "regions-differ",
                f"The largest region is {percent(max(extents) / min(extents) - 1, 2)} larger than the "
                "smallest, so totals may differ with no change in the population.",
                "Give every survey the same region, or compare management units that all of them cover.",
            )
        traits = {
            "methods": [each.method for each in estimates],
            "things": [each.noun for each in estimates],
        }
        named = [[plain_name(c.name) for c in each.corrections] for each in estimates]
        traits["corrections"] = [" with ".join(sorted(names)) or "none" for names in named]
        for trait, values in traits.items():
            if len(distinct := dict.fromkeys(values)) > 1:
                yield Check(
                    "surveys-differ",
                    f"The estimates {'count' if trait == 'things' else 'come from'} different {trait} "
                    f"({listing(distinct)}).",
                    "A change between them may come from that alone.",
                )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        title = self.trend.sentence() if self.trend else counted(len(self.estimates), "estimate")
        return title, [
            *(
                (name, f"{number(each.estimate)}{each.per}, standard error {number(each.se)}")
                for name, each in self._figures.items()
            ),
            *(("Warning", str(check)) for check in self.checks()),
        ]


def compare(
    estimates: Mapping[Any, Estimate], times: Mapping[Any, float] | None = None
) -> Programme:
    """Compare estimates that you made yourself.

    Parameters
    ----------
    estimates
        Each survey's `Estimate`, by a name such as its year. All must be at the same level.
    times, default None
        When each was made, in years such as 2021.5, by name. A survey that is left out takes the
        year or date in its name.

    Returns
    -------
    Their `Programme`, with the `trend` and the `change` between any two.

    Examples
    --------
    >>> from estimators import analysis, plots
    >>> estimates = {2020 + seed: plots.fit(plots.example(seed)).estimate() for seed in (1, 2)}
    >>> round(analysis.compare(estimates).trend.annual_change, 2)
    0.23
    >>> round(analysis.compare(estimates, times={2022: 2023}).trend.annual_change, 2)
    0.11
    """
    named = {str(name): estimate for name, estimate in estimates.items()}
    if len({estimate.level for estimate in named.values()}) != 1:
        raise InputError("Give one estimate or more, all at the same level.")
    given = {str(name): float(time) for name, time in (times or {}).items()}
    return Programme(named, {}, times_of(list(named)) | given)
