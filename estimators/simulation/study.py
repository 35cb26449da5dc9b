"""The running totals of a study, and the metrics that follow from them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, counted
from estimators.core.formatting import percent, text_table
from estimators.core.results import JSON_FORMAT
from estimators.simulation.scenario import Method, Outcome

_Z_95 = 1.959964


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """What the replicates so far show. Only sums are kept, so memory does not grow with them.

    A failed fit counts as an interval that missed. It is left out of bias, RMSPE and width, and
    appears in the failure rate and in `failures`.
    """

    replicates: int
    failures: Mapping[str, int]
    """How many replicates failed for each reason."""
    _methods: tuple[Method, ...]
    _levels: FloatArray
    _truth: FloatArray
    """Sums of the true total to the powers 0 and 1."""
    _errors: FloatArray
    """For each method, sums of its error to the powers 0, 1, 2 and 4."""
    _intervals: FloatArray
    """Sums of covering, width and squared width, by method and level."""

    @classmethod
    def _of(
        cls, methods: tuple[Method, ...], levels: FloatArray, outcomes: Sequence[Outcome]
    ) -> "Study":
        truth = np.array([outcome.truth for outcome in outcomes], dtype=float)
        error = np.array([outcome.totals for outcome in outcomes]) - truth[:, None]
        lower = np.array([outcome.lower for outcome in outcomes])
        upper = np.array([outcome.upper for outcome in outcomes])
        sound = np.isfinite(error) & np.isfinite(upper - lower).all(axis=2)
        error = np.where(sound, error, 0)
        width = np.where(sound[..., None], upper - lower, 0)
        # The slack keeps rounding from making a census miss its own count.
        target = truth[:, None, None]
        covers = sound[..., None] & (lower <= target + 1e-6) & (target - 1e-6 <= upper)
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
            np.array([covers, width, width**2]).sum(axis=1),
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
        )

    @property
    def mean_truth(self) -> float:
        return float(self._truth[1] / self._truth[0]) if self._truth[0] else float("nan")

    def coverage(self) -> pd.DataFrame:
        """Coverage at every level and trim, with the ends of its 95% Monte Carlo band (Wilson's)."""
        n, share = self.replicates, self._intervals[0].ravel() / self.replicates
        centre = (share + _Z_95**2 / (2 * n)) / (1 + _Z_95**2 / n)
        reach = (
            _Z_95 * np.sqrt(share * (1 - share) / n + _Z_95**2 / (4 * n**2)) / (1 + _Z_95**2 / n)
        )
        names, trims = zip(*self._methods, strict=True)
        return pd.DataFrame(
            {
                "method": np.repeat(names, len(self._levels)),
                "trim": np.repeat(np.array(trims, dtype=float), len(self._levels)),
                "level": np.tile(self._levels, len(names)),
                "coverage": share,
                "lower": centre - reach,
                "upper": centre + reach,
            }
        )

    def metrics(self, level: float = 0.9, trim: float = 0.75) -> pd.DataFrame:
        """One row a method. Each `_se` column is the Monte Carlo error of the one before it."""
        column = self._position(self._levels, level, "level")
        trims = np.array([m.trim for m in self._methods if m.trim is not None])
        chosen = trims[self._position(trims, trim, "trim")] if len(trims) else None
        rows = [i for i, method in enumerate(self._methods) if method.trim in (None, chosen)]
        sound, *sums = self._errors[:, rows]
        covers, *widths = self._intervals[:, rows, column]
        with np.errstate(invalid="ignore", divide="ignore"):
            bias, square, fourth, width, square_width = np.array([*sums, *widths]) / sound

            def error(mean: FloatArray, mean_square: FloatArray, n: Any = sound) -> FloatArray:
                return np.asarray(
                    np.sqrt(np.maximum(mean_square - mean**2, 0) / np.where(n > 1, n - 1, np.nan))
                )

            coverage, failed = covers / self.replicates, 1 - sound / self.replicates
            return pd.DataFrame(
                {
                    "bias": bias,
                    "bias_se": error(bias, square),
                    "rmspe": np.sqrt(square),
                    "rmspe_se": error(square, fourth) / np.maximum(2 * np.sqrt(square), 1e-300),
                    "coverage": coverage,
                    "coverage_se": error(coverage, coverage, self.replicates),
                    "width": width,
                    "width_se": error(width, square_width),
                    "failure_rate": failed,
                    "failure_rate_se": error(failed, failed, self.replicates),
                },
                index=pd.Index([self._methods[i].name for i in rows], name="method"),
            )

    def to_dict(self, level: float = 0.9, trim: float = 0.75) -> dict[str, Any]:
        """The command line's JSON output. What could not be measured is None."""
        return {
            "format": JSON_FORMAT,
            "replicates": self.replicates,
            "mean_truth": _finite(self.mean_truth),
            "level": level,
            "results": [
                {"method": method, **{name: _finite(value) for name, value in row.items()}}
                for method, row in self.metrics(level, trim).iterrows()
            ],
            "failures": dict(self.failures),
        }

    def text(self, level: float = 0.9, trim: float = 0.75) -> str:
        header = ["Method", "Bias", "RMSPE", f"Coverage of {percent(level, 4)}", "Width", "Failed"]
        table = [
            [
                str(method),
                f"{row.bias:,.1f} ± {row.bias_se:,.1f}",
                f"{row.rmspe:,.1f} ± {row.rmspe_se:,.1f}",
                f"{row.coverage:.3f} ± {row.coverage_se:.3f}",
                f"{row.width:,.0f}",
                percent(row.failure_rate),
            ]
            for method, row in self.metrics(level, trim).iterrows()
        ]
        return "\n".join(
            [
                f"{counted(self.replicates, 'replicate')}; mean true total {self.mean_truth:,.1f}. "
                "± is one Monte Carlo standard error.",
                text_table([header, *table]).replace("nan", "n/a"),
                *(f"{n:,} failed: {reason}." for reason, n in self.failures.items()),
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
