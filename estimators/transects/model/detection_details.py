"""The figures of a fitted detection function, in the survey's own units."""

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.transects.model.fitted import Fitted


def detection_parameters(fitted: Fitted, parameters: FloatArray) -> dict[str, FloatArray]:
    """The scale at the mean covariates, in the distances' unit; and each covariate's effect on its log."""
    model, scaling = fitted.model, fitted.scaling
    function, columns = model.distances.detection_function, np.moveaxis(parameters, -1, 0)
    named = dict(zip(function.shape_names, columns, strict=False))
    if not function.is_spline:
        named = {name.removeprefix("log_"): np.exp(value) for name, value in named.items()}
        named["scale"] = named["scale"] * model.truncation / fitted.data.distance_unit.size
    if scaling:
        effects = columns[len(function.shape_names) :]
        named |= {
            name: effect / scale
            for name, effect, scale in zip(scaling.names, effects, scaling.scale, strict=True)
        }
    return named
