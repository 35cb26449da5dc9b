"""Warnings about covariates, alike for every kind of survey."""

from collections.abc import Callable, Iterator

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.io.layer import Layer

_NOTABLE_SHARE = 0.02


def extrapolated(
    name: str, sampled: FloatArray, values: FloatArray, shares: FloatArray, where: str = "the region",
    share_of_total: Callable[[BoolArray], float] | None = None,
) -> Iterator[Check]:  # fmt: skip
    """Ground whose `values` lie over half a standard deviation outside those sampled.

    `shares` divides the ground among the values, which may have a row for each year. What is at stake
    is that ground's share of the area, unless the model can say its `share_of_total`.
    """
    low, high, margin = sampled.min(), sampled.max(), sampled.std() / 2
    if not (beyond := (values < low - margin) | (values > high + margin)).any():
        return
    share = float(np.max(beyond @ shares))
    at_stake = share_of_total(beyond) if share_of_total else share
    # In expectation, 2/(n + 1) of the ground lies outside the range of a random sample of n.
    if at_stake > max(_NOTABLE_SHARE, 2 / (len(sampled) + 1)):
        yield Check(
            "covariates-extrapolated",
            f"In {percent(share, 2)} of {where}, {name} lies well beyond the sampled {number(low)} to "
            f"{number(high)}. About {percent(at_stake, 2)} of the total is at stake.",
            "Check those values and their unit, and compare the total without it.",
        )


def incomplete(layer: Layer, name: str, gap: float) -> Iterator[Check]:
    if gap > _NOTABLE_SHARE:
        yield Check(
            "covariates-incomplete",
            f"{layer.name}: {name} does not cover {percent(gap, 2)} of the region, which takes the "
            "nearest values.",
            "Extend the layer over the region, or cut the region down to it.",
        )


def interpolated(name: str, where: str) -> Check:
    message = f"{name} is known only {where}, so other ground takes it from the nearest."
    remedy = "If it changes over short distances, give a layer of it with `--covariate-map`."
    return Check("covariates-interpolated", message, remedy)


def unused(layer: Layer | None) -> Iterator[Check]:
    if layer:
        message = f"{layer.name} is not used, because no covariate is named."
        yield Check("covariates-unused", message, "Name its columns in `--covariates`.")
