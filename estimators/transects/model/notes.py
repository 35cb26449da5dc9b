"""What fitting made of the sightings: notes, and the rows that it set aside."""

from collections.abc import Iterator
from dataclasses import replace

from estimators.core.results import Input, SetAside
from estimators.transects.model.fitted import Fitted

_ROUNDED = (
    "Taken as exact, the distances of 0 would distort the hazard rate. So each distance is "
    "taken as rounded to the nearest that was recorded."
)


def detection_notes(fitted: Fitted) -> Iterator[str]:
    if cut := int((~fitted.kept).sum()):
        yield f"The truncation leaves out {cut:,} of the sightings, and no effort."
    if fitted.model.detection.distances.rounded:
        yield _ROUNDED


def inputs_within_window(fitted: Fitted) -> tuple[Input, ...]:
    data = fitted.data
    far = tuple(data.sightings.table.frame.index[~fitted.kept].tolist())
    # In a flat file the sightings are rows of the lines.
    role = "sightings" if any(each.role == "sightings" for each in data.inputs) else "lines"
    return tuple(
        replace(each, set_aside=(*each.set_aside, SetAside(far, "beyond the truncation")))
        if far and each.role == role
        else each
        for each in data.inputs
    )
