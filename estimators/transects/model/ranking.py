"""The table of the detection functions that were compared."""

from typing import Any

import numpy as np

from estimators.contract.request import Request
from estimators.detection.distance_models import Candidate
from estimators.detection.independence import overall
from estimators.transects.model.conventional import conventional_total
from estimators.transects.model.detection_details import mean_detection
from estimators.transects.model.fitted import Fitted

_FIGURES = ("aic", "test", "p_value", "detection", "detection_se", "total")


def rows(fitted: Fitted, request: Request) -> list[dict[str, Any]]:
    """From the chosen one down. Each total is the conventional one."""
    found = [_row(fitted, each, request.year) for each in fitted.selection.candidates]
    return [
        row | {"chosen": not place, "delta_aic": row["aic"] and row["aic"] - found[0]["aic"]}
        for place, row in enumerate(found)
    ]


def _row(fitted: Fitted, candidate: Candidate, year: int) -> dict[str, Any]:
    model, function = fitted.model, candidate.distances.detection_function
    terms = function.adjustments
    row = {
        "name": function.label,
        "parameters": function.size,
        "problem": candidate.problem,
        "settings": {"detection": function.name, "adjustments": terms and str(terms)},
    }
    if candidate.fit is None:
        return row | dict.fromkeys(_FIGURES)
    detection, p_value = overall(candidate.fit, model.recapture), candidate.fit.goodness_of_fit[1]
    sizes = np.ones(len(model.line)) if model.sizes is None else model.sizes
    total = conventional_total(
        model.effort, detection, model.truncation, model.line, sizes, year,
        list(range(len(model.effort.areas))), model.encounter_variance,
    )  # fmt: skip
    figures = (
        detection.aic(model.truncation / fitted.data.distance_unit.size), candidate.fit.test,
        None if np.isnan(p_value) else p_value, *mean_detection(detection, function), total,
    )  # fmt: skip
    return row | dict(zip(_FIGURES, figures, strict=True))
