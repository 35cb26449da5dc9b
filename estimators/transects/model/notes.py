"""What fitting made of the sightings: notes, and the rows that it set aside."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimators.core.results import Input, SetAside
from estimators.transects.model.detection_repeats import repeat_effect
from estimators.transects.model.fitted import Fitted
from estimators.transects.reading.data import SurveyData

_ROUNDED = (
    "Taken as exact, the distances of 0 would distort the hazard rate. So each distance is "
    "taken as rounded to the nearest that was recorded."
)
_FULL_INDEPENDENCE = (
    "Under full independence, detection comes from who saw what alone. So `--detection`, its adjustments "
    "and its covariates are not used."
)


def detection_notes(fitted: Fitted) -> Iterator[str]:
    model, window, candidates = fitted.model, fitted.window, fitted.selection.candidates
    yield from window.notes
    if areas_stand_in(fitted.data):
        yield "Every area is exactly 1. If that stands in for an unknown area, read only the density."
    if cut := int(window.too_far.sum()):
        yield f"The truncation leaves out {cut:,} of the sightings, and no effort."
    if cut := int(window.too_near.sum()):
        yield f"The left truncation leaves out {cut:,} of the sightings, with the ground that they lay on."
    if model.detection.distances.rounded:
        yield _ROUNDED
    if (effect := repeat_effect(model.effort, model.distances, model.line)) > 1:
        yield (
            f"Records at one point are alike, so about {effect:.0f} count as one. The conventional interval "
            "allows for that, but its standard error, the test of fit and AIC do not."
        )
    yield from fitted.selection.notes
    if candidates:
        yield (
            f"Of {len(candidates)} detection curves, the sound one with the lowest AIC is the "
            f"{model.distances.detection_function.label}. The interval does not allow for that choice."
        )
    if model.recapture and model.recapture.full_independence:
        yield _FULL_INDEPENDENCE
    if not model.recapture and fitted.settings["recapture_covariates"]:
        yield "`--recapture-covariates` is not used, since there is one observer."


def areas_stand_in(data: SurveyData) -> bool:
    """Whether every area is exactly 1, which is how Distance's users ask for a density."""
    size = data.area_unit.size if data.area_unit else 1
    return data.effort.has_area and bool(np.allclose(data.effort.areas, size))


def inputs_within_window(fitted: Fitted) -> tuple[Input, ...]:
    data, window = fitted.data, fitted.window
    tables = [data.sightings.table, data.sightings.second_rows]
    set_aside = tuple(
        SetAside(
            tuple(row for table in tables if table for row in table.frame.index[cut].tolist()), why
        )
        for cut, why in (
            (window.too_far, "beyond the truncation"),
            (window.too_near, "within the left truncation"),
        )
        if cut.any()
    )
    # In a flat file the sightings are rows of the lines.
    role = "sightings" if any(each.role == "sightings" for each in data.inputs) else "lines"
    return tuple(
        replace(each, set_aside=(*each.set_aside, *set_aside)) if each.role == role else each
        for each in data.inputs
    )
