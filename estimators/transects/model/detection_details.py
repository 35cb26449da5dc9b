"""The figures of a fitted detection function, in the survey's own units."""

from typing import Any

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.distance_fit import Detection, average_probability
from estimators.detection.key_functions import DetectionFunction
from estimators.detection.recapture import Recapture
from estimators.inference.importance import derivatives
from estimators.transects.model.fitted import Fitted


def detection_details(fitted: Fitted) -> dict[str, Any]:
    model, detection = fitted.model, fitted.model.overall_detection
    function, recapture = model.distances.detection_function, model.recapture
    width = model.truncation / fitted.data.distance_unit.size
    has_curve = not (recapture and recapture.full_independence)
    parameters = detection_parameters(fitted, model.detection.parameters) if has_curve else {}
    probability, se = mean_detection(detection, function)
    statistic, p_value = detection.goodness_of_fit
    share, in_classes = average_probability(detection)[0], model.distances.breaks is not None
    return {
        "curve": function.name if has_curve else None,
        "name": function.label if has_curve else "logistic",
        "mean": probability,
        "se": se,
        "effective_distance": width * (share**0.5 if function.points else share),
        "aic": detection.aic(width),
        "parameters": {name: float(value) for name, value in parameters.items()},
        "test": model.detection.test,
        "cramer_von_mises": None if in_classes else statistic,
        "chi_square": statistic if in_classes else None,
        "p_value": None if np.isnan(p_value) else p_value,
        "on_line": recapture and _on_line(fitted, recapture),
    }


def mean_detection(detection: Detection, function: DetectionFunction) -> tuple[float, float]:
    """With its standard error. As in Distance, it is over the strip that is kept, or the whole circle."""
    probability, se = average_probability(detection)
    kept = 1 if function.points else 1 - function.left
    return probability / kept, se / kept


def detection_parameters(fitted: Fitted, parameters: FloatArray) -> dict[str, FloatArray]:
    """The scale at the mean covariates, in the distances' unit; and each covariate's effect on its log."""
    model, scaling = fitted.model, fitted.scaling
    function, columns = model.distances.detection_function, np.moveaxis(parameters, -1, 0)
    key, shape = len(function.key_names), len(function.shape_names)
    named = {
        name.removeprefix("log_"): np.exp(value) if name.startswith("log_") else value
        for name, value in zip(function.key_names, columns, strict=False)
    }
    if "scale" in named:
        named["scale"] = named["scale"] * model.truncation / fitted.data.distance_unit.size
    if function.adjustments:
        terms = np.moveaxis(function.adjustments.published(parameters[..., key:shape]), -1, 0)
        named |= zip(function.shape_names[key:], terms, strict=True)
    if scaling:
        named |= {
            name: effect / scale
            for name, effect, scale in zip(
                scaling.names, columns[shape:], scaling.scale, strict=True
            )
        }
    return named


def _on_line(fitted: Fitted, recapture: Recapture) -> dict[str, Any]:
    """Averages are over the groups that were there, so a sighting's weight is 1/p."""
    detection, logistic = fitted.model.overall_detection, len(recapture.names)

    def mean(parameters: FloatArray) -> FloatArray:
        weights = 1 / detection.probabilities(parameters)
        at_zero = recapture.at_zero(parameters[..., :logistic])
        return (weights * at_zero).sum(axis=-1) / weights.sum(axis=-1)

    slope, weights = (
        derivatives(mean, detection.parameters),
        1 / detection.probabilities(detection.parameters),
    )
    each = recapture.each_observer(np.arange(len(weights)), 0 * weights) @ weights / weights.sum()
    first, second = recapture.histories.T
    estimates = recapture.unscaling @ recapture.parameters
    errors = np.sqrt(np.diag(recapture.unscaling @ recapture.covariance @ recapture.unscaling.T))
    return {
        "observers": "trial" if recapture.trial else "independent",
        "independence": "full" if recapture.full_independence else "point",
        "mean": float(mean(detection.parameters)),
        "se": float(np.sqrt(max(slope @ detection.covariance @ slope, 0))),
        "first": float(each[0]),
        "second": None if recapture.trial else float(each[1]),
        "seen": {
            "first": int(first.sum()),
            "second": int(second.sum()),
            "both": int((first & second).sum()),
        },
        "coefficients": {
            name: {"estimate": float(estimate), "se": float(error)}
            for name, estimate, error in zip(recapture.names, estimates, errors, strict=True)
        },
    }
