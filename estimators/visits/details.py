"""The `details` of a repeat-visit estimate."""

from typing import Any

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.corrections import Corrections
from estimators.inference.draws import summary
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.posterior import Posterior
from estimators.visits.model.prediction import Prediction
from estimators.visits.options import NAIVE

KEYS = {
    "protocol": "How the counts were made.",
    "sites": "The number surveyed.",
    "visits": "The most visits, passes, observers or classes at a site.",
    "cells": "The number in the grid.",
    "field": "Whether the model has the spatial field and site noise.",
    "detection": "The share of the animals within reach that were seen.",
    "exposure": "The share of all animals that the routes reached.",
    "split": "The model's total as a sum, in animals: the `naive` count; `placement`, for sites unlike the "
    "grid; those `missed`; those `unexposed` to the routes; and what the `corrections` add.",
    "p_value": "The Bayesian p of the test of fit. Near 0 or 1 is poor.",
    "length_unit": "That of the field's range.",
    "posterior": "For each parameter: its `estimate`, `mean`, `sd`, `q025`, `median` and `q975`.",
    "cross_check": "What the design-based total is called.",
}


def details_of(fitted: Fitted, naive: float, corrections: Corrections) -> dict[str, Any]:
    data, seen, exposed = fitted.data, *detection_and_exposure(fitted.best)
    total = fitted.best.whole.total().estimate
    detection, exposure = float(np.median(seen)), float(np.median(exposed))
    return {
        "protocol": data.count_matrix.protocol,
        "sites": len(data.points),
        "visits": data.count_matrix.counts.shape[1],
        "cells": len(data.cells.points),
        "field": bool(fitted.model.field),
        "detection": detection,
        "exposure": exposure,
        "split": {
            "naive": naive,
            "placement": total * exposure * detection - naive,
            "missed": total * exposure * (1 - detection),
            "unexposed": total * (1 - exposure),
            "corrections": total / corrections.divisor - total,
        },
        "p_value": fitted.drawn.p_value,
        "length_unit": "km" if data.plane.crs else "the unit of the coordinates",
        "posterior": posterior_table(fitted),
        "cross_check": NAIVE,
    }


def detection_and_exposure(prediction: Prediction) -> tuple[FloatArray, FloatArray]:
    """Draws of the mean detection probability of exposed animals, and of the share exposed."""
    seen, exposed, present = (
        each.sum(axis=0, dtype=float)
        for each in (prediction.expected_seen, prediction.exposed, prediction.saturated)
    )
    return seen / exposed, exposed / present


def posterior_table(fitted: Fitted) -> dict[str, dict[str, float]]:
    posterior, best = fitted.model.posterior, _coefficients(fitted, fitted.best.posterior)
    draws = _coefficients(fitted, posterior)
    if lattice := posterior.lattice:
        field = {
            "field range": lattice.quantiles(0) * fitted.data.plane.reported,
            "field SD": lattice.quantiles(1),
            "noise SD": lattice.quantiles(2),
        }
        draws |= field
        best |= {name: np.median(values, keepdims=True) for name, values in field.items()}
    return {
        name: {"estimate": float(best[name].mean()), **summary(values)}
        for name, values in draws.items()
    }


def _coefficients(fitted: Fitted, posterior: Posterior) -> dict[str, FloatArray]:
    abundance, detection = fitted.abundance.design, fitted.detection_design
    names = (*abundance.names, *(f"detection {name}" for name in detection.names))
    values = np.vstack(
        [abundance.unscaling @ posterior.coefficients, detection.unscaling @ posterior.detection.T]
    )
    return dict(zip(names, values, strict=True))
