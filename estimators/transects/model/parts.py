"""What the map makes of a part of the region, and of each line or point."""

from collections.abc import Iterator

import numpy as np

from estimators.contract.request import Part
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.total import Total
from estimators.spatial.cells import point_shares
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.map_checks import subarea_warning
from estimators.transects.model.sample import Model


def subareas(fitted: Fitted, shapes: ShapeArray, year: int) -> Iterator[Part]:
    data, model, layout = fitted.data, fitted.model, fitted.mapped().layout
    assert model.places is not None
    for shape, shares in zip(shapes, point_shares(model.places, shapes), strict=True):
        part = shape.intersection(data.region)
        areas = (
            layout.mesh.area_weights(part) * data.plane.reported**2
            if part.area
            else 0 * layout.areas
        )
        yield Part(
            Total.from_draws(model.draws(year, areas)), observed(model, year, shares),
            float(areas.sum()), inside=part.area / shape.area, warning=subarea_warning(fitted, part),
        )  # fmt: skip


def observed(model: Model, year: int, shares: FloatArray) -> float:
    """The groups or animals seen in a year, with each sighting counted by its share."""
    sizes = 1 if model.sizes is None else model.sizes
    return float(np.sum(sizes * shares * (model.effort.year[model.line] == year)))


def residuals(model: Model, mapped: bool) -> dict[str, FloatArray]:
    """Each line's or point's sightings, against those that the map or its stratum leads one to expect."""
    effort = model.effort
    count = np.bincount(model.line, minlength=len(effort.length))
    if mapped:
        fitted = model.line_expectations
    else:
        cell, covered = effort.year * len(effort.areas) + effort.stratum, effort.covered(1.0)
        fitted = covered * np.bincount(cell, count)[cell] / np.bincount(cell, covered)[cell]
    pearson = (count - fitted) / np.sqrt(np.maximum(fitted, 1e-12))
    return {"count": count, "fitted": fitted, "residual": count - fitted, "pearson": pearson}
