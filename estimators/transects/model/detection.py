"""From the sightings within the truncation, and the settings, to the detection function to fit."""

from dataclasses import dataclass

import numpy as np

from estimators.core.arrays import BoolArray, FloatArray, IntArray
from estimators.core.choices import choice
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number
from estimators.detection.adjustments import Adjustments
from estimators.detection.distance_models import (
    Candidate,
    adjusted_models,
    most_parameters,
    usual_models,
)
from estimators.detection.distances import Distances
from estimators.detection.key_functions import DetectionFunction
from estimators.transects import options
from estimators.transects.model.window import Window
from estimators.transects.reading.data import SurveyData

_WITHOUT_ADJUSTMENTS = ("auto", "spline", "monotone-spline")


@dataclass(frozen=True, eq=False)
class Selection:
    distances: Distances
    """Under the function to use."""
    candidates: tuple[Candidate, ...] = ()
    """Those that were compared, from the best down."""
    notes: tuple[str, ...] = ()


def require_sightings(data: SurveyData, window: Window, kept: BoolArray, least: int = 3) -> None:
    if kept.sum() < least:
        raise data.sightings.table.error(
            f"with {counted(kept.sum(), 'sighting')} within the truncation of {_limit(data, window)}, "
            "there are too few for this detection curve. Check `--truncation` and `--distance-unit`."
        )


def selected(
    data: SurveyData, window: Window, kept: BoolArray, covariate_classes: FloatArray, classes: IntArray,
    detection: str, adjustments: str | None,
) -> Selection:  # fmt: skip
    name, terms = options.DETECTION.check(detection), Adjustments.parse(adjustments)
    notes: tuple[str, ...] = ()
    if terms and name in _WITHOUT_ADJUSTMENTS:
        terms, notes = None, (f"`--adjustments` is not used, since `--detection` is {name}.",)
    if name == "uniform" and covariate_classes.size:
        raise InputError(
            "The uniform curve has no scale for `--detection-covariates` to change. Use the half-normal "
            "or the hazard rate.",
            [choice("Use the half-normal", detection="half-normal")],
        )
    function = DetectionFunction(
        "half-normal" if name == "auto" else name, covariate_classes,
        terms if terms and terms.orders else None, data.effort.points, window.left / window.width,
    )  # fmt: skip
    values = (data.sightings.distance[kept] / window.width).clip(function.left, 1)
    breaks = None if window.breaks is None else window.breaks / window.width
    distances = Distances(function, values, classes, breaks=breaks)
    require_sightings(data, window, kept, 1 + function.size)
    if function.size:
        _require_spread(data, window, distances)
    if name == "auto":
        candidates = usual_models(distances)
    elif terms and not terms.orders:
        candidates = adjusted_models(distances, terms.series)
    else:
        return Selection(distances, notes=notes)
    return Selection(candidates[0].distances, tuple(candidates), notes)


def _require_spread(data: SurveyData, window: Window, distances: Distances) -> None:
    function, values = distances.detection_function, distances.values
    if np.ptp(values) == 0 or np.quantile(values, 0.9) < 0.02:
        raise data.sightings.table.error(
            f"the distances are all alike, or next to nothing beside the truncation of "
            f"{_limit(data, window)}. Check the column, `--distance-unit` and `--truncation`."
        )
    if distances.breaks is None:
        return
    if function.size > most_parameters(distances):
        raise InputError(
            f"The {function.label} curve needs at least {len(function.shape_names) + 1} distance classes, "
            f"and the truncation holds {len(distances.breaks) - 1}. Add some to `--breaks`, or "
            "use a simpler curve."
        )
    if not distances.intervals[1].any():
        raise data.sightings.table.error(
            "every distance lies in the first class, which says nothing of how detection falls. "
            "Check `--breaks` and `--distance-unit`."
        )


def _limit(data: SurveyData, window: Window) -> str:
    return f"{number(window.width / data.distance_unit.size)} {data.distance_unit.name}"
