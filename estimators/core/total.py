"""A total with its distribution. Every interval about a total is made here."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from estimators.core.arrays import FloatArray
from estimators.core.corrections import Corrections
from estimators.core.results import Interval

WINSORISED_AT = 0.997
_LONG_TAIL = 1.5
"""A mean this many times the median is dominated by a few extreme draws."""
_WIDEST_RATIO = 1e6
"""An upper end this many times the total says nothing; stopping there keeps it finite."""
_UNCORRECTED = Corrections()


@dataclass(frozen=True, eq=False)
class Total:
    """The intervals are, for a t quantile q and CV = se / estimate:

    normal         estimate ± q·se
    lognormal      estimate · exp(±q·√log(1 + CV²)), as in Buckland et al. (2001)
    log-symmetric  estimate · exp(±q·CV), as in Ver Hoef and Jansen (2014)

    With `draws`, it is their central interval. If the estimate is 0, its error is exponential.
    """

    estimate: float
    se: float | FloatArray
    """An array gives `ends` a row for each."""
    distribution: Literal["normal", "lognormal", "log-symmetric"] = "normal"
    df: float = np.inf
    floor: float = 0.0
    """No interval starts below it: the animals seen."""
    draws: FloatArray | None = None
    exponential_scale: float | None = None
    """By default the standard error."""
    rival: "Total | None" = None
    """Another estimate of the same animals. The gap joins the SE, and the interval holds the rival's."""
    log_sd: float = 0.0
    """The least that a lognormal interval takes for the SD of the estimate's log."""

    @classmethod
    def from_draws(cls, draws: FloatArray, means: FloatArray | None = None) -> "Total":
        """The winsorised mean and SD; under a long tail, the median stands for the mean.

        Under a prior that allows any variance, a sum of exponentials has no finite moments. `means`
        may give the draws' conditional means, which have the same centre with less noise.
        """
        means = draws if means is None else means
        centre = np.median(means) if has_long_tail(means) else _winsorised(means).mean()
        return cls(float(centre), float(_winsorised(draws).std()), draws=draws)

    def interval(self, level: float, corrections: Corrections = _UNCORRECTED) -> Interval:
        gap = self.rival.estimate - self.estimate if self.rival else 0
        total, se = corrections.applied(self.estimate, np.hypot(self.se, gap).item())
        lower, upper = self.ends(level, corrections)
        return Interval(float(total), se, lower.item(), upper.item())

    def ends(
        self, levels: ArrayLike, corrections: Corrections = _UNCORRECTED
    ) -> tuple[FloatArray, FloatArray]:
        """The lower and upper ends at each level.

        A correction is taken as lognormal. On the log scale, its half-width joins that of each end in
        quadrature (Zou and Donner, 2008), so the interval keeps its own skew.
        """
        tails = (1 - np.atleast_1d(levels)) / 2
        lower, upper = self._uncorrected_ends(tails)
        if corrections.cv and self.estimate:
            half_width = ndtri(1 - tails) * np.sqrt(np.log1p(corrections.cv**2))
            with np.errstate(divide="ignore"):
                lower = self.estimate / np.exp(np.hypot(np.log(lower / self.estimate), half_width))
            upper = self.estimate * np.exp(np.hypot(np.log(upper / self.estimate), half_width))
        # With a rate among them, what was seen were signs, and those may outnumber the animals.
        floor = self.floor if all(each.value <= 1 for each in corrections) else 0
        return np.maximum(lower / corrections.divisor, floor), upper / corrections.divisor

    def _uncorrected_ends(self, tails: FloatArray) -> tuple[FloatArray, FloatArray]:
        estimate, se = self.estimate, np.asarray(self.se)[..., None]
        quantile = ndtri(1 - tails) if self.df > 1e6 else stdtrit(self.df, 1 - tails)
        if self.draws is not None:
            lower, upper = np.quantile(self.draws, [tails, 1 - tails])
        elif not estimate:
            upper = -np.log(tails) * (self.exponential_scale or se)
            lower = 0 * upper
        elif self.distribution == "normal":
            lower, upper = estimate - quantile * se, estimate + quantile * se
        else:
            cv = se / estimate
            log_sd = np.sqrt(np.log1p(cv**2)) if self.distribution == "lognormal" else cv
            log_sd = np.maximum(log_sd, self.log_sd)
            ratio = np.exp(np.minimum(quantile * log_sd, np.log(_WIDEST_RATIO)))
            lower, upper = estimate / ratio, estimate * ratio
        # A central interval at a low level may exclude the mean of skewed draws.
        low, high = self.rival._uncorrected_ends(tails) if self.rival else (estimate, estimate)
        return np.maximum(np.minimum(lower, low), self.floor), np.maximum(upper, high)


def corrected_draws(draws: FloatArray, corrections: Corrections) -> FloatArray:
    """Each is divided by a lognormal draw of the corrections, from a fixed seed."""
    variance = np.log1p(corrections.cv**2)
    errors = np.random.default_rng(0).lognormal(-variance / 2, np.sqrt(variance), len(draws))
    return draws * errors / corrections.divisor


def has_long_tail(draws: FloatArray) -> bool:
    return bool(_winsorised(draws).mean() > _LONG_TAIL * np.median(draws))


def _winsorised(draws: FloatArray) -> FloatArray:
    return np.minimum(draws, np.quantile(draws, WINSORISED_AT))
