"""The search for the detection function that fits best, and is neither a spike nor rising."""

from functools import partial

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.detection.distances import Distances
from estimators.detection.key_functions import PIECES
from estimators.inference.importance import constrained_maxima, local_maxima
from estimators.inference.search import on_bounds

_KEY_SCALES = np.log([1, 0.7, 1.5])
"""A narrow key that its terms widen may fit as well as a wide one that they narrow."""


def log_posterior(distances: Distances, with_prior: bool, parameters: FloatArray) -> FloatArray:
    prior = distances.detection_function.log_prior(parameters) if with_prior else 0
    return distances.log_likelihood(parameters) + prior


def best_parameters(distances: Distances, with_prior: bool) -> FloatArray | None:
    """The highest maximum that is no spike on the line."""
    function = distances.detection_function
    if not function.size:
        return np.zeros(0)
    objective = partial(log_posterior, distances, with_prior)
    if function.adjustments:
        starts = _adjusted_starts(distances, with_prior)
        found = constrained_maxima(objective, starts, function.bounds, function.falls)
        return _first_sound(distances, found)
    if effects := function.covariate_classes.shape[1]:
        # Each step is dear with covariates, so their search starts from the best curve without them.
        plain = best_parameters(distances.without_covariates(), with_prior)
        if plain is not None and not on_bounds(plain, function.bounds[:-effects]).any():
            found = local_maxima(objective, np.r_[plain, np.zeros(effects)][None], function.bounds)
            if not on_bounds(found[0], function.bounds).any() and not _is_spike(
                distances, found[0]
            ):
                return np.asarray(found[0])
    return _first_sound(distances, local_maxima(objective, _starts(distances), function.bounds))


def _first_sound(distances: Distances, maxima: FloatArray) -> FloatArray | None:
    return next((found for found in maxima if not _is_spike(distances, found)), None)


def _starts(distances: Distances) -> FloatArray:
    function = distances.detection_function
    scale = max(float(np.sqrt(np.mean(distances.values**2) / (2 if function.points else 1))), 0.01)
    if function.is_spline:
        starts = [np.minimum(np.arange(1, PIECES + 1) / PIECES / (1.3 * scale) ** 2, 100)]
    else:
        shapes = [[]] if function.name == "half-normal" else [[0.4], [1.0], [1.8]]
        starts = [np.r_[np.log(scale), shape] for shape in shapes]
    return np.column_stack([starts, np.zeros((len(starts), function.covariate_classes.shape[1]))])


def _adjusted_starts(distances: Distances, with_prior: bool) -> FloatArray:
    """The key's own best fit, with terms of 0."""
    function = distances.detection_function
    key = best_parameters(distances.under(adjustments=None), with_prior)
    if key is None:
        return np.zeros((0, function.size))
    terms = np.zeros(len(function.shape_names) - len(function.key_names))
    start = np.insert(key, len(function.key_names), terms)
    if not function.key_names:
        return start[None]
    # Far out on a level key, the likelihood has no slope to follow.
    start[0] = min(start[0], 1)
    return start + np.outer(_KEY_SCALES, np.eye(len(start))[0])


def _is_spike(distances: Distances, parameters: FloatArray) -> bool:
    """Whether the function has collapsed: on to a lower bound, or inside the nearest distance above 0."""
    function = distances.detection_function
    if function.is_spline or function.name == "uniform":
        return False
    if on_bounds(parameters, function.bounds)[0] < 0:
        return True
    if function.name != "hazard-rate":
        return False
    effects = parameters[len(function.shape_names) :]
    scales = np.exp(parameters[0] + function.covariate_classes[distances.classes] @ effects)
    # With its shoulder well inside the left truncation, the distances fit every smaller scale alike.
    if np.median(scales) < function.left / 2:
        return True
    if distances.in_intervals or distances.values.all():
        return False
    return bool(scales.min() < distances.values[distances.values > 0].min())
