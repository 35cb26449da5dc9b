"""The running totals of a study, and the metrics that follow from them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.formatting import percent, text_table
from estimators.core.results import JSON_FORMAT
from estimators.simulation.breaches import HEADING, MEANING, Shifts
from estimators.simulation.scenario import Method, Outcome

_Z_95 = 1.959964
_LEVEL = "The intervals' level, as a share: a whole percent from 0.5 to 0.99, or the study's own."
_TRIM = "For the trimmed methods of plots, a share that the scenario recorded. Others ignore it."


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """What the replicates so far show. `run` and `stream` make it.

    Only sums are kept, so memory does not grow with the replicates. A failed fit counts as an
    interval that does not cover. It is left out of bias, RMSPE, width and score.

    Attributes
    ----------
    replicates
        The number of simulated surveys, with those that failed.
    failures
        How many of them failed, for each reason.

    Examples
    --------
    >>> from estimators import plots, simulation
    >>> study = simulation.run(plots.scenario("plots-1"), 10, workers=1)
    >>> study.replicates, round(study.mean_truth), study.failures
    (10, 1001, {})
    """

    replicates: int
    failures: Mapping[str, int]
    _methods: tuple[Method, ...]
    _levels: FloatArray
    _truth: FloatArray
    """Sums of the true total to the powers 0 and 1."""
    _errors: FloatArray
    """For each method, sums of its error to the powers 0, 1, 2 and 4."""
    _intervals: FloatArray
    """Sums of covering, and of the width, the interval score and their squares, by method and level."""
    _unchecked: str = ""
    """Why the study cannot vouch for an interval, if its scenario says so."""
    _density_unit: str = ""
    """If the target is a density, the area that it is for."""
    _shifts: Shifts = field(default_factory=Shifts)

    @classmethod
    def _from_outcomes(
        cls, methods: tuple[Method, ...], levels: FloatArray, outcomes: Sequence[Outcome]
    ) -> "Study":
        truth = np.array([outcome.truth for outcome in outcomes], dtype=float)
        error = np.array([outcome.totals for outcome in outcomes]) - truth[:, None]
        lower = np.array([outcome.lower for outcome in outcomes])
        upper = np.array([outcome.upper for outcome in outcomes])
        sound = np.isfinite(error) & np.isfinite(upper - lower).all(axis=2)
        error = np.where(sound, error, 0)
        width = np.where(sound[..., None], upper - lower, 0)
        # The slack keeps rounding from making a census fail to cover its own count.
        target = truth[:, None, None]
        covers = sound[..., None] & (lower <= target + 1e-6) & (target - 1e-6 <= upper)
        miss = np.where(sound[..., None], np.maximum(lower - target, target - upper).clip(0), 0)
        score = width + 2 / (1 - levels) * miss
        reasons = Counter(
            outcome.failure or "a result was not a number"
            for outcome, fine in zip(outcomes, sound.all(axis=1), strict=True)
            if not fine
        )
        return cls(
            len(outcomes),
            dict(reasons),
            methods,
            levels,
            np.array([np.isfinite(truth).sum(), np.nansum(truth)]),
            np.array([sound, error, error**2, error**4]).sum(axis=1),
            np.array([covers, width, width**2, score, score**2]).sum(axis=1),
        )

    def _plus(self, other: "Study") -> "Study":
        return Study(
            self.replicates + other.replicates,
            dict(Counter(self.failures) + Counter(other.failures)),
            self._methods,
            self._levels,
            self._truth + other._truth,
            self._errors + other._errors,
            self._intervals + other._intervals,
            self._unchecked,
            self._density_unit,
            self._shifts.plus(other._shifts),
        )

    @property
    def _target(self) -> str:
        return "density" if self._density_unit else "total"

    @property
    def mean_truth(self) -> float:
        """The mean of the simulated true totals, in animals, or densities without an area; else NaN."""
        return float(self._truth[1] / self._truth[0]) if self._truth[0] else float("nan")

    def coverage(self) -> pd.DataFrame:
        """How often the intervals held the true total, at every recorded level.

        Returns
        -------
        A row for each `method`, `trim` and `level`: the `coverage` as a share, and the `lower` and
        `upper` ends of its 95% Monte Carlo interval (Wilson's).

        Examples
        --------
        >>> from estimators import plots, simulation
        >>> study = simulation.run(plots.scenario("plots-1"), 10, workers=1)
        >>> row = study.coverage().iloc[0]
        >>> row["method"], row[["level", "coverage", "lower", "upper"]].astype(float).round(2).tolist()
        ('robust', [0.5, 0.5, 0.24, 0.76])
        """
        n, share = self.replicates, self._intervals[0].ravel() / self.replicates
        centre = (share + _Z_95**2 / (2 * n)) / (1 + _Z_95**2 / n)
        half_width = (
            _Z_95 * np.sqrt(share * (1 - share) / n + _Z_95**2 / (4 * n**2)) / (1 + _Z_95**2 / n)
        )
        names, trims = zip(*self._methods, strict=True)
        return pd.DataFrame(
            {
                "method": np.repeat(names, len(self._levels)),
                "trim": np.repeat(np.array(trims, dtype=float), len(self._levels)),
                "level": np.tile(self._levels, len(names)),
                "coverage": share,
                "lower": centre - half_width,
                "upper": centre + half_width,
            }
        )

    @documented(level=_LEVEL, trim=_TRIM)
    def metrics(self, level: float = 0.9, trim: float = 0.75) -> pd.DataFrame:
        """Each method's accuracy, and how its intervals perform.

            bias = mean(estimate − truth),    RMSPE = √mean((estimate − truth)²),
            score = mean(width + 2/(1 − level) × the distance from the interval to the truth)

        Returns
        -------
        A row a method: `bias`, `rmspe` and the intervals' mean `width` and `score` in animals, and
        `coverage` and `failure_rate` as shares. Each has its Monte Carlo standard error, such as
        `bias_se`. A lower score is better (Gneiting and Raftery, 2007).

        Examples
        --------
        >>> from estimators import plots, simulation
        >>> study = simulation.run(plots.scenario("plots-1"), 10, workers=1)
        >>> study.metrics(level=0.9).loc["robust", ["rmspe", "coverage"]].round(1).tolist()
        [55.7, 0.9]
        """
        column = self._position(self._levels, level, "level")
        trims = np.array([m.trim for m in self._methods if m.trim is not None])
        chosen = trims[self._position(trims, trim, "trim")] if len(trims) else None
        rows = [i for i, method in enumerate(self._methods) if method.trim in (None, chosen)]
        sound, *sums = self._errors[:, rows]
        covers, *widths = self._intervals[:, rows, column]
        with np.errstate(invalid="ignore", divide="ignore"):
            bias, square, fourth = np.array(sums) / sound
            width, square_width, score, square_score = np.array(widths) / sound

            def standard_error(
                mean: FloatArray, mean_square: FloatArray, n: Any = sound
            ) -> FloatArray:
                return np.asarray(
                    np.sqrt(np.maximum(mean_square - mean**2, 0) / np.where(n > 1, n - 1, np.nan))
                )

            coverage, failed = covers / self.replicates, 1 - sound / self.replicates
            return pd.DataFrame(
                {
                    "bias": bias,
                    "bias_se": standard_error(bias, square),
                    "rmspe": np.sqrt(square),
                    "rmspe_se": standard_error(square, fourth)
                    / np.maximum(2 * np.sqrt(square), 1e-300),
                    "coverage": coverage,
                    "coverage_se": standard_error(coverage, coverage, self.replicates),
                    "width": width,
                    "width_se": standard_error(width, square_width),
                    "failure_rate": failed,
                    "failure_rate_se": standard_error(failed, failed, self.replicates),
                    "score": score,
                    "score_se": standard_error(score, square_score),
                },
                index=pd.Index([self._methods[i].name for i in rows], name="method"),
            )

    def breaches(self) -> pd.DataFrame:
        """How far mild breaches of the assumptions would move the estimate. Only repeat visits have any.

        Returns
        -------
        A row a breach: its `description`; the median `shift` of the estimate, as a share of that without
        the breach; the `lower` and `upper` ends of the middle 80% of shifts; and the `pairs` of surveys.

        Examples
        --------
        >>> from estimators import simulation, visits
        >>> study = simulation.run(visits.scenario("visits-occupancy", field=False), 1, workers=1)
        >>> study.breaches().index.tolist()
        ['unequal-sites', 'unequal-visits', 'come-and-go', 'false-detections']
        """
        return self._shifts.table()

    @documented(level=_LEVEL, trim=_TRIM)
    def to_dict(self, level: float = 0.9, trim: float = 0.75) -> dict[str, Any]:
        """The command line's JSON output.

        Returns
        -------
        A dictionary of `format`, `replicates`, `mean_truth`, `level`, `failures`, and as `results`
        the rows of `metrics`. What could not be measured is None. If the survey has no area, the
        figures are densities, and `density_unit` names the area. For repeat visits, `breaches` has the
        rows of that table.

        Examples
        --------
        >>> from estimators import plots, simulation
        >>> study = simulation.run(plots.scenario("plots-1"), 10, workers=1)
        >>> first = study.to_dict()["results"][0]
        >>> first["method"], first["coverage"]
        ('robust', 0.9)
        """
        breaches = [
            {"name": name, **row, **{end: _finite(row[end]) for end in ("shift", "lower", "upper")}}
            for name, row in self.breaches().to_dict("index").items()
        ]
        return {
            "format": JSON_FORMAT,
            "replicates": self.replicates,
            "mean_truth": _finite(self.mean_truth),
            **({"density_unit": self._density_unit} if self._density_unit else {}),
            "level": level,
            "results": [
                {"method": method, **{name: _finite(value) for name, value in row.items()}}
                for method, row in self.metrics(level, trim).iterrows()
            ],
            "failures": dict(self.failures),
            **({"breaches": breaches} if breaches else {}),
        }

    @documented(level=_LEVEL, trim=_TRIM)
    def text(self, level: float = 0.9, trim: float = 0.75) -> str:
        """The study as the command prints it.

        Returns
        -------
        The table of `metrics` as text, with the reasons for any failures, and any `breaches`.

        Examples
        --------
        >>> from estimators import plots, simulation
        >>> study = simulation.run(plots.scenario("plots-1"), 10, workers=1)
        >>> study.text().splitlines()[0]
        '10 replicates; mean true total 1,001.3. ± is one Monte Carlo standard error.'
        """
        header = [
            "Method",
            "Bias",
            "RMSPE",
            f"Coverage of {percent(level, 4)}",
            "Width",
            "Score",
            "Failed",
        ]
        # A density may be far below 1.
        more = max(0, 1 - math.floor(math.log10(self.mean_truth))) if self.mean_truth > 0 else 0
        fine, coarse = f",.{1 + more}f", f",.{more + bool(self._density_unit)}f"
        unit = f" per {self._density_unit}" if self._density_unit else ""
        table = [
            [
                str(method),
                f"{row.bias:{fine}} ± {row.bias_se:{fine}}",
                f"{row.rmspe:{fine}} ± {row.rmspe_se:{fine}}",
                f"{row.coverage:.3f} ± {row.coverage_se:.3f}",
                f"{row.width:{coarse}}",
                f"{row.score:{coarse}}",
                percent(row.failure_rate),
            ]
            for method, row in self.metrics(level, trim).iterrows()
        ]
        breaches = [f"- {sentence}" for sentence in self._shifts.sentences()]
        return "\n".join(
            [
                f"{counted(self.replicates, 'replicate')}; mean true {self._target} "
                f"{self.mean_truth:{fine}}{unit}. ± is one Monte Carlo standard error.",
                text_table([header, *table]).replace("nan", "n/a"),
                *(f"{n:,} failed: {reason}." for reason, n in self.failures.items()),
                *([f"\n{HEADING}:", *breaches, MEANING] if breaches else []),
            ]
        )

    def __repr__(self) -> str:
        return self.text()

    @staticmethod
    def _position(values: FloatArray, value: float, name: str) -> int:
        position = int(np.abs(values - value).argmin())
        if abs(values[position] - value) > 1e-9:
            raise InputError(
                f"The study did not record the {name} {value:g}; the nearest is "
                f"{values[position]:g}. Name the {name} when you set the study up."
            )
        return position


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
