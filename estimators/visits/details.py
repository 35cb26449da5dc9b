"""The `details` of a repeat-visit estimate."""

from typing import TYPE_CHECKING, Any

import numpy as np

from estimators.arrays import FloatArray
from estimators.inference.draws import summary, total_interval
from estimators.visits.model import Posterior

if TYPE_CHECKING:
    from estimators.visits.result import Fit


def of(fit: "Fit", naive: float) -> dict[str, Any]:
    data, seen, reached = fit.survey._data, *shares(fit._best)
    total = total_interval(fit._best.whole.expected, 0.9).total
    detection, exposure = float(np.median(seen)), float(np.median(reached))
    return {
        "protocol": data.tally.protocol,
        "sites": len(data.points),
        "visits": data.tally.caught.shape[1],
        "cells": len(data.cells.points),
        "field": bool(fit._model.field),
        "detection": detection,
        "exposure": exposure,
        "split": {
            "naive": naive,
            "placement": total * exposure * detection - naive,
            "missed": total * exposure * (1 - detection),
            "unexposed": total * (1 - exposure),
        },
        "p_value": fit._drawn.p_value,
        "length_unit": "km" if data.plane.crs else "the unit of the coordinates",
        "posterior": posterior_table(fit),
    }


def shares(prediction: Any) -> tuple[FloatArray, FloatArray]:
    """Draws of the share of those within reach that are seen, and of all that are within reach."""
    seen, reached, present = (
        each.sum(axis=0, dtype=float)
        for each in (prediction.expected_seen, prediction.within_reach, prediction.saturated)
    )
    return seen / reached, reached / present


def posterior_table(fit: "Fit") -> dict[str, dict[str, float]]:
    posterior, best = fit._model.posterior, _coefficients(fit, fit._best.posterior)
    draws = _coefficients(fit, posterior)
    if lattice := posterior.lattice:
        reach = lattice.spread(0) * fit.survey._data.plane.reported
        own = {"field range": reach, "field SD": lattice.spread(1), "noise SD": lattice.spread(2)}
        draws, best = (
            draws | own,
            best | {name: np.median(values, keepdims=True) for name, values in own.items()},
        )
    return {
        name: {"estimate": float(best[name].mean()), **summary(values)}
        for name, values in draws.items()
    }


def _coefficients(fit: "Fit", posterior: Posterior) -> dict[str, FloatArray]:
    abundance, conditions = fit._abundance.design, fit._conditions
    names = (*abundance.names, *(f"detection {name}" for name in conditions.names))
    values = np.vstack(
        [abundance.unscaling @ posterior.coefficients, conditions.unscaling @ posterior.detection.T]
    )
    return dict(zip(names, values, strict=True))
