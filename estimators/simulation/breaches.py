"""Mild breaches of a model's assumptions, and how far each would move its estimate.

A population is surveyed with and without each breach, by the same random numbers. Most of the sampling
error then cancels, and a few dozen pairs are enough.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.random import Generator

from estimators.core.arrays import FloatArray

HEADING = "If an assumption is a little wrong"
MEANING = (
    "Simulated surveys like this one were estimated with and without each fault. Your own data may not "
    "show such a fault, and the interval does not allow for it."
)
PAIRED_REPLICATES, PAIRS_A_REPLICATE = 12, 5
"""The first replicates bring all the pairs, so that even a short study has them."""
_LEAST_PAIRS = 5


class Breach(NamedTuple):
    name: str
    description: str
    """A sentence in plain words, with the size of the breach."""


@runtime_checkable
class Breachable(Protocol):
    """A `Scenario` whose assumptions can be broken."""

    @property
    def breaches(self) -> tuple[Breach, ...]: ...

    def paired(self, rng: Generator) -> FloatArray:
        """For one population: the estimate with each breach over that without, or NaN if it failed."""


@dataclass(frozen=True, eq=False)
class Shifts:
    breaches: tuple[Breach, ...] = ()
    ratios: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    """A row for each population, from `Breachable.paired`."""

    @classmethod
    def simulated(cls, scenario: object, seed: int, replicates: range) -> "Shifts":
        if not isinstance(scenario, Breachable):
            return cls()
        rows = []
        for number in range(replicates.start, min(replicates.stop, PAIRED_REPLICATES)):
            for pair in range(PAIRS_A_REPLICATE):
                rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number, pair)))
                try:
                    rows.append(scenario.paired(rng))
                except (ArithmeticError, ValueError):
                    rows.append(np.full(len(scenario.breaches), np.nan))
        return cls(scenario.breaches, np.reshape(rows, (len(rows), len(scenario.breaches))))

    def plus(self, other: "Shifts") -> "Shifts":
        return Shifts(self.breaches, np.vstack([self.ratios, other.ratios]))

    def table(self) -> pd.DataFrame:
        """The median, since an estimate on a ridge can be of any size."""
        rows = []
        for breach, ratios in zip(self.breaches, self.ratios.T, strict=True):
            shifts = ratios[np.isfinite(ratios)] - 1
            enough = len(shifts) >= _LEAST_PAIRS
            figures = np.quantile(shifts, [0.5, 0.1, 0.9]) if enough else np.full(3, np.nan)
            rows.append((*breach, *figures, len(shifts)))
        columns = ["name", "description", "shift", "lower", "upper", "pairs"]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    def rows(self) -> list[list[str]]:
        """The table in words, with its header; or nothing, if there are no breaches."""
        rows = [
            [description, signed(shift), f"{signed(lower)} to {signed(upper)}"]
            if np.isfinite(shift)
            else [description, "Unknown", "Too few could be fitted"]
            for description, shift, lower, upper, _ in self.table().to_numpy()
        ]
        return (
            [["Suppose that", "The estimate moves by", "In 8 surveys of 10"], *rows] if rows else []
        )

    def sentences(self) -> list[str]:
        return [
            f"{row['description']} {_effect(row['shift'], row['lower'], row['upper'])}"
            for _, row in self.table().iterrows()
        ]


def signed(share: float) -> str:
    """
    >>> signed(0.123), signed(-0.05), signed(-0.001)
    ('+12%', '−5%', '0%')
    """
    return f"{share:+,.0%}".replace("-", "−") if round(100 * share) else "0%"


def _effect(shift: float, lower: float, upper: float) -> str:
    if np.isnan(shift):
        return "Too few such surveys could be fitted to say what that does."
    moved = f"comes out {abs(shift):,.0%} {'higher' if shift > 0 else 'lower'}"
    return (
        f"The estimate then {moved if round(100 * shift) else 'is usually unchanged'} "
        f"({signed(lower)} to {signed(upper)} in 8 surveys of 10)."
    )
