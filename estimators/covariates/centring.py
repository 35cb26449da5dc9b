"""Splitting a covariate that changes from year to year (Yuan et al., 2017, section 4.2)."""

import numpy as np

from estimators.core.arrays import FloatArray


def centred(
    name: str, values: FloatArray, areas: FloatArray, centring: str
) -> dict[str, FloatArray]:
    """Equations 4.1 to 4.4, for values by year and vertex. The parts sum to the values less their mean."""
    values = values - (values @ areas).mean() / areas.sum()
    yearly = np.broadcast_to((values @ areas / areas.sum())[:, None], values.shape)
    lasting = np.broadcast_to(values.mean(axis=0), values.shape)
    if centring == "none" or np.allclose(values, lasting):
        return {name: values}
    parts = {"mean of the year": yearly}
    if centring == "within-year":
        parts["within the year"] = values - yearly
    else:
        parts |= {"lasting pattern": lasting, "residual": values - yearly - lasting}
    negligible = 1e-3 * values.std()
    return {f"{name}, {label}": part for label, part in parts.items() if part.std() > negligible}
