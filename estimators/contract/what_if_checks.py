"""Reasons not to trust a what-if."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.covariates.altering import Alteration

ASSOCIATION = (
    "This is an association, and not an effect. The model compares places as they were surveyed, and "
    "they differ in other ways too, so a real change of habitat may do more, less or the opposite."
)
_NOTABLE = 0.02


@dataclass(frozen=True, eq=False)
class Stakes:
    """What each unit stands for."""

    areas: FloatArray
    """Its share of the region."""
    shares: FloatArray
    """The share of it that is changed."""
    before: FloatArray
    change: FloatArray

    def of_region(self, units: BoolArray) -> float:
        return float((self.areas * self.shares) @ units)

    def of_change(self, units: BoolArray) -> float:
        return float(np.abs(self.change) @ units / (np.abs(self.change).sum() or 1))

    def are_notable(self, units: BoolArray) -> bool:
        """Against the ground that is changed, which may be a small part of the region."""
        of_ground = self.of_region(units) / (self.areas @ self.shares)
        return max(of_ground, self.of_change(units)) >= _NOTABLE


def unsampled(alteration: Alteration) -> BoolArray:
    """The units that the change takes beyond the sampled range, or further beyond it."""
    covariate = alteration.covariate
    if covariate.levels:
        return np.zeros(len(covariate.values), dtype=bool)
    after = covariate.beyond(alteration.applied(covariate.values))
    return after > covariate.beyond(covariate.values) + 1e-9 * np.ptp(covariate.span)


def what_if_checks(alteration: Alteration, stakes: Stakes) -> Iterator[Check]:
    name, covariate = alteration.name, alteration.covariate
    if covariate.levels:
        return
    if stakes.are_notable(beyond := unsampled(alteration)):
        low, high = np.min(covariate.low), np.max(covariate.high)
        sampled = f"the sampled {number(low)} to {number(high)}"
        if np.ptp(covariate.low) or np.ptp(covariate.high):
            sampled = "what was sampled in its stratum"
        yield Check(
            "what-if-extrapolated",
            f"In {percent(stakes.of_region(beyond), 2)} of the region, the change takes {name} beyond "
            f"{sampled}. {percent(stakes.of_change(beyond), 2)} of the change comes from there.",
            "The survey says nothing of such places, and the interval does not allow for that.",
        )
    yield from _past_its_limits(alteration, stakes)
    if alteration.form == "factor" and alteration.amount != 1 and covariate.span[0] < 0:
        yield Check(
            "what-if-signed",
            f"{name} has values below 0, as a standardised covariate has. A percentage moves them the "
            "opposite way to those above 0.",
            f"For more or less of it everywhere, give an amount, such as {name}=-0.5.",
        )


def below_zero(stakes: Stakes, noun: str) -> Iterator[Check]:
    """Only a model that is linear in density can get there."""
    after = stakes.before + stakes.change
    lacking = np.maximum(np.minimum(stakes.before, 0) - after, 0)
    if lacking.sum() > _NOTABLE * np.abs(stakes.change).sum():
        yield Check(
            "what-if-negative",
            f"The model is a straight line, which the change takes below zero {noun} in "
            f"{percent(stakes.of_region(lacking > 0), 2)} of the region. That makes up "
            f"{percent(lacking.sum() / np.abs(stakes.change).sum(), 2)} of the change.",
            "Any loss is overstated by that much. Try a smaller change.",
        )


def _past_its_limits(alteration: Alteration, stakes: Stakes) -> Iterator[Check]:
    name, (least, most) = alteration.name, alteration.covariate.span
    full, values = alteration.full_share, alteration.unbounded(alteration.covariate.values)
    if least < 0:
        return
    top = full or (100 if most <= 100 else np.inf)
    for limit, past in ((0, values < 0), (top, values > top)):
        if not (share := stakes.of_region(past)):
            continue
        where = f"in {percent(share, 2)} of the region"
        if full:
            message = (
                f"{name} looks like a share from 0 to {full:g}, so it stops at {limit:g} {where}."
            )
            remedy = "The change there is less than was asked for."
        else:
            side = "above" if limit else "below"
            message = f"{name} is nowhere {side} {limit:g}, and the change takes it there {where}."
            remedy = "If it cannot be, as a share cannot, make the change smaller."
        yield Check("what-if-limit", message, remedy)
