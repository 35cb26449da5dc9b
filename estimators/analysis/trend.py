"""The trend of several totals, and the change between two."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri, stdtrit

from estimators.core.arrays import FloatArray
from estimators.core.comparing import comparable
from estimators.core.corrections import Corrections
from estimators.core.formatting import number, percent
from estimators.core.results import Estimate

_LEAST_VARIANCE = 1e-12
"""A census has none, and would get an infinite weight."""


@dataclass(frozen=True, eq=False)
class Line:
    """A random-effects meta-regression: each value has its known variance, plus τ² between them."""

    intercept: float
    slope: float
    covariance: FloatArray
    between_variance: float
    mean_square: float
    """The weighted residuals' mean square, which is near 1 if the variances are right."""
    df: int

    def critical_value(self, level: float) -> float:
        """Standard errors from the estimate to an interval's end.

        Knapp and Hartung's t allows for the error of τ², but can be narrower than the known
        variances permit. So the wider of it and the normal interval is taken (Jackson et al.).
        """
        normal = float(ndtri((1 + level) / 2))
        if not self.df:
            return normal
        return max(normal, float(stdtrit(self.df, (1 + level) / 2)) * self.mean_square**0.5)


def meta_regression(x: FloatArray, y: FloatArray, variances: FloatArray) -> Line:
    """Weighted least squares, with τ² by restricted maximum likelihood."""
    design, df = np.column_stack([np.ones(len(x)), x]), len(x) - 2
    variances = np.maximum(variances, _LEAST_VARIANCE)

    def solved(between: float) -> tuple[FloatArray, FloatArray, float]:
        roots = (variances + between) ** -0.5
        inverse = np.linalg.pinv(design * roots[:, None], rcond=0)
        coefficients = inverse @ (y * roots)
        return (
            coefficients,
            inverse @ inverse.T,
            float(np.sum(((y - design @ coefficients) * roots) ** 2)),
        )

    def deviance(sd: float) -> float:
        weighted = design * ((variances + sd**2) ** -0.5)[:, None]
        information = 2 * np.log(np.linalg.svd(weighted, compute_uv=False)).sum()
        return float(np.log(variances + sd**2).sum() + information + solved(sd**2)[2])

    between = 0.0
    if df and np.ptp(y):
        # The likelihood can be bimodal, so a grid comes first.
        grid = np.append(0, np.ptp(y) * np.geomspace(1e-4, 2, 60))
        best = int(np.argmin([deviance(sd) for sd in grid]))
        bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = minimize_scalar(deviance, bounds=bounds, method="bounded", options={"xatol": 1e-9})
        between = float(found.x) ** 2 if found.fun < deviance(0) - 1e-9 else 0.0
    (intercept, slope), covariance, squares = solved(between)
    return Line(intercept, slope, covariance, between, squares / max(df, 1), df)


@dataclass(frozen=True)
class Trend:
    """Steady growth or decline, by random-effects meta-regression of the log totals on time.

        log total = intercept + slope·year + the year's departure + the survey's error

    Attributes
    ----------
    annual_change
        exp(slope) − 1, as a share a year: -0.04 is a fall of 4%.
    lower, upper
        The ends of its interval, as shares a year.
    level
        The interval's level, such as 0.9.
    slope, se
        The change in the natural logarithm of the total a year, and its standard error.
    between_year_sd
        The standard deviation of the years' departures from the line, on the log scale.
    surveys
        The number of surveys.
    """

    annual_change: float
    lower: float
    upper: float
    level: float
    slope: float
    se: float
    between_year_sd: float
    surveys: int

    def sentence(self) -> str:
        """The trend and its interval in words."""
        return "; ".join(self._phrases())

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as in the command line's JSON output."""
        return asdict(self)

    def _phrases(self) -> tuple[str, str]:
        ends = f"{percent(self.level, 4)} interval {signed(self.lower)} to {signed(self.upper)}"
        if self.lower <= 0 <= self.upper:
            return "No clear trend", f"about {signed(self.annual_change)} a year, {ends}"
        way = "Rising" if self.slope > 0 else "Falling"
        return f"{way} about {percent(abs(self.annual_change), 2)} a year", ends


@dataclass(frozen=True, eq=False)
class Growth:
    """The line through the logarithms of totals, against years since their middle."""

    line: Line
    middle: float

    @classmethod
    def fitted_to(cls, times: FloatArray, totals: FloatArray, errors: FloatArray) -> "Growth":
        middle = float(times.mean())
        return cls(meta_regression(times - middle, *_logarithms(totals, errors)), middle)

    def trend(self, level: float) -> Trend:
        line = self.line
        se = float(line.covariance[1, 1] ** 0.5)
        ends = line.slope + line.critical_value(level) * se * np.array([0, -1, 1])
        change, lower, upper = np.expm1(ends.clip(max=50)).tolist()
        sd = line.between_variance**0.5
        return Trend(change, lower, upper, level, float(line.slope), se, sd, line.df + 2)

    def curve(self, times: FloatArray, level: float) -> FloatArray:
        """The line's total at each time, and the lower and upper ends of its interval."""
        design = np.column_stack([np.ones(len(times)), times - self.middle])
        half_width = self.line.critical_value(level) * np.sqrt(
            (design @ self.line.covariance * design).sum(axis=1)
        )
        logs = design @ [self.line.intercept, self.line.slope] + np.outer([0, -1, 1], half_width)
        return np.asarray(np.exp(logs.clip(max=50)))


@dataclass(frozen=True)
class Change:
    """From one survey to another, whose errors are taken as independent but for shared corrections.

    Attributes
    ----------
    difference, se
        The second total less the first, and its standard error, in animals. Where a survey has no
        area, it is the difference of the densities.
    lower, upper
        The ends of its normal interval, in animals.
    relative
        The difference as a share of the first total: -0.2 is a fall of 20%. None if a total is 0.
    relative_lower, relative_upper
        The ends of its interval, which is normal for the log ratio. None if a total is 0.
    level
        The level of both intervals, such as 0.9.
    unit
        The area that a difference of densities is per. Empty for totals.
    """

    difference: float
    se: float
    lower: float
    upper: float
    relative: float | None
    relative_lower: float | None
    relative_upper: float | None
    level: float
    unit: str = ""

    @classmethod
    def between(cls, first: Estimate, second: Estimate) -> "Change":
        """The change from the `first` estimate to the `second`, at the first's level."""
        normal = float(ndtri((1 + first.level) / 2))
        shared, figures = shared_corrections([first, second]), comparable([first, second])
        totals = np.array([each.estimate for each in figures], dtype=float)
        errors = np.array([shared.survey_se(each.estimate, each.se) for each in figures])
        difference = figures[1].estimate - figures[0].estimate
        se = math.hypot(*errors, difference * shared.cv)
        relative = [None] * 3
        if totals.all():
            logs, variances = _logarithms(totals, errors)
            ends = logs[1] - logs[0] + normal * variances.sum() ** 0.5 * np.array([0, -1, 1])
            relative = np.expm1(ends).tolist()
        return cls(
            difference, se, difference - normal * se, difference + normal * se,
            relative[0], relative[1], relative[2], first.level, figures[0].unit,
        )  # fmt: skip

    def sentence(self) -> str:
        """The change and its interval in words, and whether error alone could explain it."""
        low, high = self.relative_lower, self.relative_upper
        if self.relative is None or low is None or high is None:
            low, high = self.lower, self.upper
            size, ends = number(abs(self.difference), 2), map(_signed_number, (low, high))
            size += f" per {self.unit}" if self.unit else ""
        else:
            size, ends = percent(abs(self.relative), 2), map(signed, (low, high))
        verdict = (
            "which could be the surveys' error alone"
            if low <= 0 <= high
            else "which is more than the surveys' error explains"
        )
        return (
            f"{'A rise' if self.difference > 0 else 'A fall'} of {size}, {verdict} "
            f"({percent(self.level, 4)} interval {' to '.join(ends)})."
        )


def shared_corrections(estimates: Iterable[Estimate]) -> Corrections:
    """Those that all have. Their error moves every total alike, and so cancels in a ratio."""
    first, *others = (estimate.corrections for estimate in estimates)
    return Corrections(each for each in first if all(each in other for other in others))


def signed(share: float) -> str:
    """A change as a percentage.

    >>> signed(-0.0412), signed(0.3)
    ('−4.1%', '+30%')
    """
    return _signed_number(round(100 * share, 2)) + "%"


def _signed_number(value: float) -> str:
    return ("−" if value < 0 else "+" if value > 0 else "") + number(abs(value), 2)


def _logarithms(totals: FloatArray, errors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The variances are those of lognormal estimates."""
    return np.log(totals), np.log1p((errors / totals) ** 2)
