"""One survey design, and the precision and cost that follow from it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from estimators.core.arrays import FloatArray
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.formatting import Summarised, number, percent
from estimators.core.results import JSON_FORMAT, Check, checks_as_json
from estimators.planning import options, published
from estimators.planning.setting import Setting
from estimators.spatial.herds import Herds

_FEW_UNITS = 20
_FEW_GROUPS = 10


@documented(options.UNIT_SIZE, options.FRACTION, setting=options.ABOUT_SETTING)
@dataclass(frozen=True, repr=False)
class Design(Summarised):
    """Square plots that tile the region, of which a simple random sample is counted.

    For N animals, M plots in the region, a sampled fraction f, detection probability p with
    standard error s, and corrections with a CV of k:

        SE² = N·(1/f − 1)·r·M/(M − 1) + N·(1 − p)/(p·f) + N²·(s²/p² + k²)

    r is the variance of a plot's count over its mean, which is 1 for a Poisson process. For a
    Thomas process with mean group size c and spread σ, in plots of side a:

        r = 1 + c·I²/a²,    I = a·erf(a/2σ) + (2σ/√π)·(exp(−a²/4σ²) − 1)

    Examples
    --------
    >>> from estimators import planning
    >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
    >>> design = planning.Design(setting, "32m", 0.25)
    >>> design.units, round(design.se), round(design.cv, 3)
    (256, 125, 0.125)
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
        """The standard error of the total, in animals, with the exact variance of a count."""
        return self._se(self._variance_ratio)

    @property
    def se_published(self) -> float:
        """The standard error, in animals, by Takashina et al.'s equation 12: too low for groups."""
        return self._se(published.variance_ratio(self.setting._herds, self._side))

    @property
    def cv(self) -> float:
        """The coefficient of variation: the standard error as a share of the population."""
        return self.se / self.setting.population

    @property
    def cost(self) -> float:
        """The cost of the plots and of searching them, in the currency of the setting's costs."""
        return self.units * self.setting._cost_of_one(self._side)

    @documented(options.DECLINE, options.ALPHA)
    def power(self, decline: float, alpha: float = options.ALPHA.default) -> float:
        """The power of two such surveys to show a decline, by a one-sided test of the log ratio.

            power = Φ(−log(1 − decline) / √(log(1 + CV₁²) + log(1 + CV₂²)) − Φ⁻¹(1 − alpha))

        Groups keep their size and become fewer. Each survey draws its own plots, and estimates
        detection afresh. Both share the corrections, whose error cancels.

        Returns
        -------
        A probability, from 0 to 1.

        Examples
        --------
        >>> from estimators import planning
        >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
        >>> design = planning.Design(setting, "32m", 0.25)
        >>> round(design.power(decline=0.3), 2)
        0.57
        """
        decline, alpha = options.DECLINE.check(decline), options.ALPHA.check(alpha)
        detection = (self.setting.detection_se / self.setting.detection) ** 2
        first = max(self.cv**2 - self.setting.correction_cv**2, 0)
        later = (first - detection) / (1 - decline) + detection
        error = math.sqrt(math.log1p(first) + math.log1p(max(later, 0)))
        return float(ndtr(-math.log(1 - decline) / error - ndtri(1 - alpha))) if error else 1.0

    def count_distribution(self, counts: ArrayLike) -> FloatArray:
        """The distribution of the number of animals seen in one plot.

        It is Poisson for scattered animals. For groups it is Takashina et al.'s approximation
        (equation 11), a Poisson mixture of Poissons, whose variance is too low.

        Parameters
        ----------
        counts
            Whole numbers of animals: one, or an array.

        Returns
        -------
        The probability of each count, in an array of the same shape.

        Examples
        --------
        >>> from estimators import planning
        >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
        >>> design = planning.Design(setting, "32m", 0.25)
        >>> design.count_distribution([0, 1, 2]).round(2).tolist()
        [0.58, 0.15, 0.12]
        """
        setting = self.setting
        herds = Herds(setting._herds.size * setting.detection, setting._herds.spread)
        density = setting.population * setting.detection / setting._side**2
        return published.count_distribution(herds, self._side, density, counts)

    def checks(self) -> list[Check]:
        """Reasons why the survey may be less precise than the formula says.

        Returns
        -------
        A list of `Check`: "few-plots" under 20 plots, and "few-encounters" under 10 groups met.

        Examples
        --------
        >>> from estimators import planning
        >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
        >>> [check.code for check in planning.Design(setting, "128m", 0.25).checks()]
        ['few-plots']
        """
        setting, found = self.setting, []
        if self.units < _FEW_UNITS and self.fraction < 1:
            message = f"With only {counted(self.units, 'plot')}, the survey can hardly measure its own error."
            found.append(Check("few-plots", message, "Use more and smaller plots."))
        seen = setting.population * self.fraction * setting.detection
        groups = seen / (1 + setting.detection * (self._variance_ratio - 1))
        if groups < _FEW_GROUPS and self.fraction < 1:
            message = (
                f"The survey will meet only about {number(groups, 2)} animals or groups, so its "
                "total will be skewed and its interval unreliable."
            )
            found.append(Check("few-encounters", message, "Count more of the area."))
        return found

    def sentence(self) -> str:
        """The design in words.

        Returns
        -------
        The share of the area, the number of plots and the CV, as text.

        Examples
        --------
        >>> from estimators import planning
        >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
        >>> design = planning.Design(setting, "32m", 0.25)
        >>> design.sentence()
        'Count 25% of the area, 256 plots, for a CV of 12.5%'
        """
        return (
            f"Count {percent(self.fraction, 2)} of the area, {counted(self.units, 'plot')}, "
            f"for a CV of {percent(self.cv)}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The command line's JSON output.

        Returns
        -------
        A dictionary of `format`, `fraction`, `se`, `cv`, `warnings` and `details`. The last has
        `se_published`, `units`, `units_in_region`, `cost` and `unit_size`, which is in metres if it
        had a unit.

        Examples
        --------
        >>> from estimators import planning
        >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
        >>> design = planning.Design(setting, "32m", 0.25)
        >>> design.to_dict()["details"]["units_in_region"]
        1024.0
        """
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

    @property
    def _variance_ratio(self) -> float:
        return float(self.setting._herds.variance_ratio(self._side, self._side))

    def _with(self, fraction: float) -> "Design":
        return replace(self, fraction=fraction)

    def _se(self, variance_ratio: float) -> float:
        setting, frame = self.setting, self._frame
        population, detection = setting.population, setting.detection
        sampling = population * (1 / self.fraction - 1) * frame / (frame - 1) * variance_ratio
        thinning = population * (1 - detection) / (detection * self.fraction)
        return math.sqrt(sampling + thinning + (population * setting._floor) ** 2)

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
