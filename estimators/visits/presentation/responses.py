"""Response curves: detection, abundance or occupancy along one covariate, the others held as usual."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from estimators.contract.pictures import Card, Chart, Series
from estimators.core.arrays import FloatArray
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate, is_occupancy
from estimators.covariates.design import Design
from estimators.covariates.terms import Columns
from estimators.detection.key_functions import log_half_normal
from estimators.visits.model.posterior import Posterior
from estimators.visits.presentation import words
from estimators.visits.result import Fit

_STEP = 5
_LEVELS = 15
"""Quantiles of the field, over which a chance is averaged."""


def detection_card(fit: Fit, estimate: Estimate) -> Card:
    count_matrix, design = fit._fitted.data.count_matrix, fit._fitted.detection_design
    draws = fit._fitted.model.posterior.detection[::_STEP].T
    if count_matrix.protocol == "distance":
        steps = np.linspace(0, 1, 30)
        band = _band(100 * steps, _half_normal(steps[:, None] + 1e-12, draws[0]), estimate.level)
        x_label = "Distance, % of the furthest"
        first = Chart("distance", x_label, "Chance of being seen", band, axes="share")
        label, link = "Chance at half the distance", partial(_half_normal, 0.5)
    elif count_matrix.periods is not None:
        times = np.linspace(0, 1.5 * count_matrix.periods.sum(), 30)
        band = _band(times, 1 - expit(-draws[0]) ** times[:, None], estimate.level)
        first = Chart("visits", "Time, in the periods' unit", "Seen by then", band, axes="share")
        label, link = "Chance in one unit of time", expit
    else:
        times = np.arange(1, max(count_matrix.counts.shape[1] + 2, 5))
        band = _band(times, 1 - expit(-draws[0]) ** times[:, None], estimate.level)
        plural = f"{count_matrix.occasion.capitalize()}{'es' if count_matrix.occasion == 'pass' else 's'}"
        once = "Found at least once" if is_occupancy(estimate) else "Seen at least once"
        first = Chart("visits", plural, once, band, axes="share")
        label, link = f"Chance for one {count_matrix.occasion}", expit
    charts = [
        _along(design, name, _usual(design.sample), draws, link, label, "share", estimate.level)
        for name in design.sample
    ]
    if is_occupancy(estimate):
        title = "Detection: the chance of finding the species at an occupied site"
    elif count_matrix.protocol == "detections":
        title = "Detection: the chance of finding one individual"
    else:
        title = "Detection: the chance of being seen"
    return Card(title, _about(estimate), [first, *charts])


def abundance_card(fit: Fit, estimate: Estimate) -> Card:
    """Or of occupancy."""
    data, design = fit._fitted.data, fit._fitted.abundance.design
    draws, link = _state(fit._fitted.model.posterior, estimate)
    usual, route, label = _usual(design.sample), data.route, words.per_unit(estimate)
    if route:
        usual[route] = np.array([np.inf])
    if data.has_area and data.cells.unit_area and not is_occupancy(estimate):
        label = f"{capitalised(estimate.noun)} per ha"
    axes = "share" if is_occupancy(estimate) else "from zero"
    charts = [
        _along(design, name, usual, draws, link, label, axes, estimate.level)
        for name in design.sample
        if name != route
    ]
    if route:
        steps = np.linspace(0.02, 1.3, 40) * design.sample[route].max()
        endless = design.at(usual, 1) @ draws
        shortfall = np.minimum(np.outer(1 / steps, (design.unscaling @ draws)[-1]), 1)
        band = _band(steps, link(endless + shortfall) / link(endless), estimate.level)
        charts.append(Chart("route", f"Route: {route}", "Share within reach", band, axes="share"))
    subject = "Occupancy" if is_occupancy(estimate) else "Abundance"
    return Card(f"{subject}: what it goes with", _about(estimate), charts)


def _state(
    posterior: Posterior, estimate: Estimate
) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
    """Draws of the coefficients, and what turns their predictor into a usual cell's mean.

    The field's level is part of that, and alone the intercept is much less certain.
    """
    draws, effects = posterior.coefficients[:, ::_STEP].copy(), posterior.effects[:, ::_STEP]
    if is_occupancy(estimate):
        levels = np.quantile(effects, (np.arange(_LEVELS) + 0.5) / _LEVELS, axis=0)
        return draws, lambda predictor: expit(predictor[:, None] + levels).mean(axis=1)
    spread = np.broadcast_to(posterior.spread, len(posterior.detection))[::_STEP]
    draws[0] += np.log(np.exp(effects).mean(axis=0) / estimate.corrections.divisor)
    return draws, lambda predictor: posterior.mixture.mean(predictor, spread)


def _half_normal(distance: FloatArray | float, log_scale: FloatArray) -> FloatArray:
    return np.exp(log_half_normal(np.log(distance) - log_scale))


def _about(estimate: Estimate) -> str:
    return (
        "Each curve holds the other covariates at their usual values. "
        f"Bands are {estimate.level:.0%} intervals."
    )


def _usual(sample: Columns) -> dict[str, np.ndarray]:
    def commonest(values: np.ndarray) -> np.ndarray:
        levels, times = np.unique(values, return_counts=True)
        return levels[[times.argmax()]]

    return {
        name: commonest(v) if v.dtype == object else v.mean(keepdims=True)
        for name, v in sample.items()
    }


def _along(
    design: Design, name: str, usual: Columns, draws: FloatArray, link: Callable[[FloatArray], FloatArray],
    label: str, axes: str, level: float,
) -> Chart:  # fmt: skip
    sampled = design.sample[name]
    are_names = sampled.dtype == object
    steps = np.unique(sampled) if are_names else np.linspace(sampled.min(), sampled.max(), 40)
    values = {other: value.repeat(len(steps)) for other, value in usual.items()} | {name: steps}
    curves = link(design.at(values, len(steps)) @ draws)
    if not are_names:
        return Chart(f"{label} by {name}", name, label, _band(steps, curves, level), axes=axes)  # type: ignore[arg-type]
    lower, middle, upper = _quantiles(curves, level)
    places = np.arange(len(steps))
    series = [
        Series("bars", places, upper, lower=lower, size=0.15),
        Series("points", places, middle, "ink", size=8),
    ]
    return Chart(f"{label} by {name}", name, label, series, axes=axes, x_names=list(steps))  # type: ignore[arg-type]


def _band(steps: FloatArray, curves: FloatArray, level: float) -> list[Series]:
    lower, middle, upper = _quantiles(curves, level)
    return [Series("band", steps, upper, lower=lower), Series("line", steps, middle)]


def _quantiles(curves: FloatArray, level: float) -> FloatArray:
    return np.quantile(curves, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=1)
