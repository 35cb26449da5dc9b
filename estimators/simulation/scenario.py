"""What a kind of survey gives the engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

from estimators.core.arrays import FloatArray
from estimators.core.results import Estimate
from estimators.core.total import Total

S = TypeVar("S")


class Method(NamedTuple):
    """An estimator with its interval, and the value of its tuning setting if it has one."""

    name: str
    trim: float | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """One replicate. Rows follow the scenario's methods, and a row of NaN is a failure."""

    truth: float
    totals: FloatArray
    lower: FloatArray
    """Indexed by method, then level."""
    upper: FloatArray
    failure: str | None = None

    @classmethod
    def from_totals(cls, truth: float, totals: Sequence[Total], levels: FloatArray) -> "Outcome":
        lower, upper = np.array([total.ends(levels) for total in totals]).swapaxes(0, 1)
        return cls(truth, np.array([total.estimate for total in totals]), lower, upper)

    def times(self, factor: float) -> "Outcome":
        """In another unit."""
        figures = self.totals, self.lower, self.upper
        totals, lower, upper = (factor * each for each in figures)
        return Outcome(factor * self.truth, totals, lower, upper, self.failure)


class Scenario(Protocol):
    """A population, a design and the estimators. It is pickled once and sent to the workers.

    One that imitates a survey may also have `unchecked`: why it cannot vouch for any interval. If
    its target is a density, it has a `density_unit`, the area that it is for, such as "ha". One
    that is `Breachable` also shows how far broken assumptions would move the estimate.
    """

    @property
    def description(self) -> str:
        """What is simulated, and so what a study of it assumes."""

    @property
    def methods(self) -> tuple[Method, ...]: ...

    @property
    def batch(self) -> int:
        """How many replicates a worker runs at a time. Fewer if they are slow, so that Stop is quick."""

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class SimulatedSurvey(Generic[S]):
    """A built-in example: the survey, the true total behind it, and how to repeat it."""

    survey: S
    title: str
    truth: float | Callable[[Estimate], float]
    """A function, if it depends on what an estimate is of."""
    scenario: Callable[[Mapping[str, Any]], Scenario]
    """Takes the settings of the model."""
    inputs: Mapping[str, Any]
    """The arguments from which the survey was read."""
