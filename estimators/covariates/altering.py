"""A model's covariates on the units of its region, and what a change makes of them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.errors import InputError, listing
from estimators.covariates.changes import Change, Form, in_words
from estimators.covariates.terms import Columns, Levels, level_name
from estimators.io.names import key

_PERCENTAGES = re.compile(
    r"%|pct|percent|perc\b|share|cover|proportion|forest|wood|canopy|shrub|scrub|grass|crop|urban"
)


@dataclass(frozen=True, eq=False)
class Covariate:
    values: NDArray[Any]
    """One for each unit."""
    levels: tuple[str | float, ...] = ()
    """The sampled categories. Empty for a quantity."""
    low: FloatArray | float = -np.inf
    high: FloatArray | float = np.inf
    """The sampled range, which may differ among units, as it does among strata."""

    @classmethod
    def all_of(cls, values: Columns, sample: Columns, levels: Levels) -> dict[str, "Covariate"]:
        return {
            name: cls(column, levels[name])
            if name in levels
            else cls(column, (), sample[name].min(), sample[name].max())
            for name, column in values.items()
        }

    @cached_property
    def span(self) -> tuple[float, float]:
        """Of a quantity, over the units and the sample."""
        return (
            float(min(self.values.min(), np.min(self.low))),
            float(max(self.values.max(), np.max(self.high))),
        )

    def full_share(self, name: str) -> float | None:
        """1 or 100 if it looks like a share, by its values and its name."""
        if self.levels or self.span[0] < 0 or self.span[1] > 100:
            return None
        if self.span[1] <= 1:
            return 1.0
        return 100.0 if self.span[1] == 100 or _PERCENTAGES.search(name.casefold()) else None

    def beyond(self, values: FloatArray) -> FloatArray:
        """How far each unit's value lies outside the sampled range."""
        return np.maximum(np.maximum(self.low - values, values - self.high), 0)


@dataclass(frozen=True, eq=False)
class Alteration:
    """One change, read beside its covariate."""

    name: str
    covariate: Covariate
    form: Form
    amount: Any
    only: str | float | None = None
    """The one category that is replaced."""

    @classmethod
    def read(cls, change: Change, covariates: Mapping[str, Covariate]) -> "Alteration":
        name = named(change.name, covariates)
        if name is None:
            raise change.error(
                f"{change.name} is no covariate of density in this model. It has "
                f"{listing(covariates, 20)}. Change one of those, or add a column to `--covariates`"
            )
        covariate = covariates[name]
        if not covariate.levels:
            return cls(name, covariate, *change.amount())
        levels = {level_name(each).casefold(): each for each in covariate.levels}
        text = change.text.removeprefix("=").strip().casefold()
        old, _, new = ("", "", text) if text in levels else text.rpartition(" to ")
        if unknown := [each for each in (old, new) if each and each.strip() not in levels]:
            raise change.error(
                f"{name} holds categories, and no sampled unit has {unknown[0]!r}. Those sampled are "
                f"{listing(levels, 20)}"
            )
        return cls(name, covariate, "value", levels[new.strip()], levels.get(old.strip()))

    @property
    def words(self) -> str:
        if not self.covariate.levels:
            return in_words(self.name, self.form, self.amount)
        if self.only is None:
            return f"{self.name} set to {level_name(self.amount)}"
        return f"{self.name} turned from {level_name(self.only)} to {level_name(self.amount)}"

    @property
    def full_share(self) -> float | None:
        return self.covariate.full_share(self.name)

    def unbounded(self, values: NDArray[Any]) -> NDArray[Any]:
        if self.form == "value":
            replaced: BoolArray | bool = self.only is None or values == self.only
            return np.where(replaced, np.full_like(values, self.amount), values)
        return values * self.amount if self.form == "factor" else values + self.amount

    def applied(self, values: NDArray[Any]) -> NDArray[Any]:
        """A share stops at its limits."""
        changed = self.unbounded(values)
        return changed.clip(0, self.full_share) if self.full_share else changed


class Alterations(tuple[Alteration, ...]):
    @classmethod
    def read(cls, changes: Sequence[Change], covariates: Mapping[str, Covariate]) -> "Alterations":
        found = cls(Alteration.read(change, covariates) for change in changes)
        if len({each.name for each in found}) < len(found):
            raise InputError("`--what-if` names a covariate twice. Give each one change.")
        return found

    def applied(self, values: Columns) -> Columns:
        return {**values, **{each.name: each.applied(values[each.name]) for each in self}}

    def before_and_after(self, values: Columns, units: Any) -> Iterator[Columns]:
        """At some units alone, since elsewhere the changed terms need not exist."""
        yield (chosen := {name: column[units] for name, column in values.items()})
        yield self.applied(chosen)


def named(name: str, covariates: Mapping[str, Covariate]) -> str | None:
    """Names are matched as columns are."""
    if name in covariates:
        return name
    return next((each for each in covariates if key(each) == key(name)), None)
