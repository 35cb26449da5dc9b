"""Splitting a covariate that changes from year to year (Yuan et al., 2017, section 4.2)."""

import numpy as np

from estimators.core.arrays import FloatArray

YEARLY, _WITHIN, _LASTING, _RESIDUAL = (
    "mean of the year",
    "within the year",
    "lasting pattern",
    "residual",
)


def centred(
    name: str, values: FloatArray, areas: FloatArray, centring: str
) -> dict[str, FloatArray]:
    """Equations 4.1 to 4.4, for values by year and vertex. The parts sum to the values less their mean."""
    values = values - (values @ areas).mean() / areas.sum()
    yearly = np.broadcast_to((values @ areas / areas.sum())[:, None], values.shape)
    lasting = np.broadcast_to(values.mean(axis=0), values.shape)
    if centring == "none" or np.allclose(values, lasting):
        return {name: values}
    parts = {YEARLY: yearly}
    if centring == "within-year":
        parts[_WITHIN] = values - yearly
    else:
        parts |= {_LASTING: lasting, _RESIDUAL: values - yearly - lasting}
    negligible = 1e-3 * values.std()
    return {f"{name}, {label}": part for label, part in parts.items() if part.std() > negligible}


def centred_change(name: str, change: FloatArray, yearly: FloatArray) -> dict[str, FloatArray]:
    """What a `change` by year and vertex, whose mean is `yearly`, adds to the term and to any part of it.

    The overall mean that was fitted stays, so a change in it falls to the years' means.
    """
    means = np.broadcast_to(yearly[:, None], change.shape)
    lasting = np.broadcast_to(change.mean(axis=0) - yearly.mean(), change.shape)
    parts = {
        YEARLY: means,
        _WITHIN: change - means,
        _LASTING: lasting,
        _RESIDUAL: change - means - lasting,
    }
    return {name: change} | {f"{name}, {label}": part for label, part in parts.items()}
