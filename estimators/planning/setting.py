"""What a plan takes as given: the animals, the region, detection and costs."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from estimators.core.docstrings import documented
from estimators.core.errors import InputError
from estimators.core.formatting import number
from estimators.planning import options
from estimators.spatial.herds import Herds
from estimators.spatial.units import length, split_quantity

if TYPE_CHECKING:
    from estimators.contract.fit import Fit


@runtime_checkable
class _PlotFit(Protocol):
    def _planning_inputs(self) -> tuple[float, float, Herds, float | None]:
        """The total, the region's area, the herds, and the metres in a unit of length."""


@documented(*options.SETTING, *options.COSTS)
@dataclass(frozen=True)
class Setting:
    """A population in a region. Lengths carry their unit ("8km"), or are all bare numbers.

    With a `cluster_size` and a `cluster_spread`, animals follow a Thomas process; without them, a
    Poisson process. Costs may be in any one currency.

    Examples
    --------
    >>> from estimators import planning
    >>> setting = planning.Setting(1000, "1024m", cluster_size=10, cluster_spread="10m")
    >>> round(planning.Design(setting, "32m", 0.25).cv, 3)
    0.125
    >>> round(planning.Design(planning.Setting(1000, "1024m"), "32m", 0.25).cv, 3)
    0.055
    """

    population: float
    region_size: str | float
    cluster_size: float = 0.0
    cluster_spread: str | float | None = None
    detection: float = 1.0
    detection_se: float = 0.0
    cost_per_unit: float = 0.0
    cost_per_area: float = 0.0
    correction_cv: float = 0.0

    def __post_init__(self) -> None:
        if self.population is None or self.region_size is None:
            raise InputError("A plan needs `--population` and `--region-size`.")
        for option in (*options.SETTING, *options.COSTS):
            option.check(getattr(self, option.name))
        if bool(self.cluster_size) != (self.cluster_spread is not None):
            raise InputError(
                "`--cluster-size` and `--cluster-spread` go together: give both or neither."
            )
        if self.cluster_size > self.population:
            raise InputError("`--cluster-size` is larger than the whole population. Lower it.")
        if self._herds.spread > self._side:
            raise InputError("`--cluster-spread` is larger than the region. Check its unit.")

    @classmethod
    @documented(
        options.DETECTION,
        options.DETECTION_SE,
        options.CORRECTION_CV,
        *options.COSTS,
        fit="From `plots.fit`.",
    )
    def from_fit(cls, fit: "Fit", **others: float) -> "Setting":
        """The population, region and clustering that a fitted plot survey shows.

        The population is the total before any correction. Groups are matched to all the variance of
        the counts about their mean, so they include patches of habitat.

        Returns
        -------
        The `Setting` for the next survey.

        Examples
        --------
        >>> from estimators import planning, plots
        >>> setting = planning.Setting.from_fit(plots.fit(plots.example()), cost_per_unit=20)
        >>> round(setting.population), setting.cost_per_unit
        (2851, 20)
        """
        if not isinstance(fit, _PlotFit):
            raise InputError(
                "Only a survey of plots or photos tells how to choose plots. "
                "For this one, see “More of the same survey”, or `wildtally plan --from`."
            )
        total, area, herds, metres = fit._planning_inputs()

        def with_unit(size: float) -> str | float:
            return f"{size * metres:.6g}m" if metres else size

        spread = with_unit(herds.spread) if herds.size else None
        return cls(total, with_unit(area**0.5), herds.size, spread, **others)

    def _length(self, quantity: str | float, flag: str) -> float:
        """In metres if lengths carry units. A bare number among them would be a guess."""
        size = length(quantity, 1.0, f"`{flag}`")
        if _has_unit(quantity) != self._metric:
            raise InputError(
                f"Of the region's size and `{flag}`, only one has a unit. Give every length a unit, "
                "such as 8km or 32m, or none of them."
            )
        return size

    def _length_text(self, size: float) -> str:
        if not self._metric:
            return number(size)
        return f"{number(size / 1000)} km" if size >= 10_000 else f"{number(size)} m"

    def _as_given(self, size: float) -> str | float:
        return f"{size!r}m" if self._metric else size

    @property
    def _metric(self) -> bool:
        return _has_unit(self.region_size)

    @property
    def _side(self) -> float:
        return self._length(self.region_size, "--region-size")

    @property
    def _herds(self) -> Herds:
        if self.cluster_spread is None:
            return Herds(0.0, self._side)
        return Herds(self.cluster_size, self._length(self.cluster_spread, "--cluster-spread"))

    @property
    def _floor(self) -> float:
        """The CV that no effort lowers."""
        return math.hypot(self.detection_se / self.detection, self.correction_cv)

    @property
    def _price_of_area(self) -> float:
        return self.cost_per_area / (1e6 if self._metric else 1)

    def _cost_of_one(self, side: float) -> float:
        return self.cost_per_unit + self._price_of_area * side**2


def _has_unit(quantity: str | float) -> bool:
    return bool((split_quantity(quantity) or (0, ""))[1])
