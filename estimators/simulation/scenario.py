"""What a kind of survey gives the engine."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from numpy.random import Generator

from estimators.arrays import FloatArray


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


class Scenario(Protocol):
    """A population, a design and the estimators. It is pickled once and sent to the workers."""

    @property
    def description(self) -> str:
        """What is simulated, and so what a study of it assumes."""

    @property
    def methods(self) -> tuple[Method, ...]: ...

    def replicate(self, rng: Generator, levels: FloatArray) -> Outcome: ...
