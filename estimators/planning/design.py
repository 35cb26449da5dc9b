"""One survey design, and the precision and cost that follow from it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, counted
from estimators.core.formatting import Summarised, number, percent
from estimators.core.results import JSON_FORMAT, Check, checks_as_json
from estimators.planning import options, published
from estimators.planning.setting import Setting
from estimators.spatial.herds import Herds

_FEW_UNITS = 20
_FEW_GROUPS = 10


@dataclass(frozen=True, repr=False)
class Design(Summarised):
    """Square plots of `unit_size` that tile the region, with `fraction` of them drawn at random.

    >>> Design(Setting(1000, "1024m", 10, "10m"), "32m", 0.25).sentence()
    'Count 25% of the area, 256 plots, for a CV of 12.5%'
    """

    setting: Setting
    unit_size: str | float
    fraction: float

    def __post_init__(self) -> None:
        if self.fraction is None or self.unit_size is None:
            raise InputError("A design needs `--unit-size` and `--fraction`.")
        options.FRACTION.check(self.fraction)
        if self._side >= self.setting._side:
            raise InputError(
                f"`--unit-size` ({self.setting._length_text(self._side)}) must be smaller than "
                f"`--region-size` ({self.setting._length_text(self.setting._side)})."
            )
        if self.fraction * self._frame < 1 - 1e-9:
            raise InputError(
                f"{percent(self.fraction)} of the region is less than one plot. Raise `--fraction` "
                "or lower `--unit-size`."
            )

    @property
    def units(self) -> int:
        """The number of plots to count."""
        return math.ceil(self.fraction * self._frame - 1e-6)

    @property
    def se(self) -> float:
        """The standard error of the total, with the exact variance of a count (equation 3)."""
        return self._se(float(self.setting._herds.variance_ratio(self._side, self._side)))

    @property
    def se_published(self) -> float:
        """The same by the paper's equation 12, which understates it for clustered animals."""
        return self._se(published.variance_ratio(self.setting._herds, self._side))

    @property
    def cv(self) -> float:
        return self.se / self.setting.population

    @property
    def cost(self) -> float:
        return self.units * self.setting._cost_of_one(self._side)

    def power(self, decline: float, alpha: float = options.ALPHA.default) -> float:
        """The chance that two such surveys show a real `decline`, by a one-sided test of the log ratio.

        Groups keep their size and become fewer. Each survey draws its own plots, and estimates
        detection afresh. Both share the corrections, whose error cancels.
        """
        decline, alpha = options.DECLINE.check(decline), options.ALPHA.check(alpha)
        detection = (self.setting.detection_se / self.setting.detection) ** 2
        first = max(self.cv**2 - self.setting.correction_cv**2, 0)
        later = (first - detection) / (1 - decline) + detection
        error = math.sqrt(math.log1p(first) + math.log1p(max(later, 0)))
        return float(ndtr(-math.log(1 - decline) / error - ndtri(1 - alpha))) if error else 1.0

    def count_distribution(self, counts: ArrayLike) -> FloatArray:
        """The chance of seeing each number of animals in one plot, by equation 4 or 11."""
        setting = self.setting
        herds = Herds(setting._herds.size * setting.detection, setting._herds.spread)
        density = setting.population * setting.detection / setting._side**2
        return published.count_distribution(herds, self._side, density, counts)

    def checks(self) -> list[Check]:
        """Reasons why the survey may be less precise than the formula says."""
        setting, found = self.setting, []
        if self.units < _FEW_UNITS and self.fraction < 1:
            message = f"With only {counted(self.units, 'plot')}, the survey can hardly measure its own error."
            found.append(Check("few-plots", message, "Use more and smaller plots."))
        ratio = float(setting._herds.variance_ratio(self._side, self._side))
        seen = setting.population * self.fraction * setting.detection
        if (
            groups := seen / (1 + setting.detection * (ratio - 1))
        ) < _FEW_GROUPS and self.fraction < 1:
            message = (
                f"The survey will meet only about {number(groups, 2)} animals or groups, so its "
                "total will be skewed and its interval unreliable."
            )
            found.append(Check("few-encounters", message, "Count more of the area."))
        return found

    def sentence(self) -> str:
        return (
            f"Count {percent(self.fraction, 2)} of the area, {counted(self.units, 'plot')}, "
            f"for a CV of {percent(self.cv)}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The command line's JSON output. Lengths are in metres if they had a unit."""
        return {
            "format": JSON_FORMAT,
            "fraction": self.fraction,
            "se": self.se,
            "cv": self.cv,
            "warnings": checks_as_json(self.checks()),
            "details": {
                "se_published": self.se_published,
                "units": self.units,
                "units_in_region": self._frame,
                "unit_size": self._side,
                "cost": self.cost,
            },
        }

    @property
    def _side(self) -> float:
        return self.setting._length(self.unit_size, "--unit-size")

    @property
    def _frame(self) -> float:
        return (self.setting._side / self._side) ** 2

    def _with(self, fraction: float) -> "Design":
        return replace(self, fraction=fraction)

    def _se(self, variance_ratio: float) -> float:
        setting, frame = self.setting, self._frame
        population, detection = setting.population, setting.detection
        sampling = population * (1 / self.fraction - 1) * frame / (frame - 1) * variance_ratio
        missing = population * (1 - detection) / (detection * self.fraction)
        return math.sqrt(sampling + missing + (population * setting._floor) ** 2)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        facts = [
            ("Plot size", self.setting._length_text(self._side)),
            ("Standard error", number(self.se)),
        ]
        if self.setting.cluster_size:
            facts.append(
                ("Published approximation", f"{number(self.se_published)}, which is too low")
            )
        if self.cost:
            facts.append(("Cost", number(self.cost)))
        return self.sentence(), [*facts, *(("Warning", str(check)) for check in self.checks())]
