"""The covariates over the region, density along each, and their shares of its pattern."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.contract.request import Request
from estimators.core.arrays import FloatArray
from estimators.core.total import corrected_draws
from estimators.covariates.terms import categorical, usual_values
from estimators.io.names import key
from estimators.transects.model.fitted import Fitted

_EVERY = 5
"""Of the draws."""
_STEPS = 40
_RUG = 80


@dataclass(frozen=True, eq=False)
class Response:
    """Density along one covariate, or one part of a centred one, with the others at their usual values."""

    name: str
    values: NDArray[Any]
    are_categories: bool
    density: FloatArray
    """The lower end, the median and the upper end, each a row."""
    sampled: FloatArray
    """Values that each stand for an equal share of the effort."""


def covariate_maps(fitted: Fitted) -> dict[str, NDArray[Any]]:
    """Each covariate by year and vertex, and the parts into which centring has split it."""
    design = fitted.mapped().design
    parts = {
        name: design.values[..., place] * design.scales[place]
        for place, name in enumerate(design.covariates, 1)
        if design.scaling and name not in design.scaling.names
    }
    return {name: _as_given(fitted, name, each) for name, each in design.columns.items()} | parts


def responses(fitted: Fitted, request: Request) -> Iterator[Response]:
    """Each curve is scaled so that its mean over the region is the year's mean density."""
    mapping, model = fitted.mapped(), fitted.model
    design, areas = mapping.design, mapping.layout.areas
    inside, tail = areas > 0, (1 - request.level) / 2
    used = inside | (design.searched > 0)
    mean = corrected_draws(model.draws(request.year), request.corrections)[::_EVERY] / areas.sum()
    for name, everywhere in covariate_maps(fitted).items():
        are_categories = everywhere.dtype == object or name in categorical(mapping.terms)
        known = design.columns.get(name, everywhere)
        steps = np.unique(known[used])
        if not are_categories:
            steps = np.linspace(steps[0], steps[-1], _STEPS)
        effects = _effects(fitted, name, np.concatenate([steps, known[request.year, inside]]))
        if effects is None:
            continue
        along, in_region = np.split(
            np.exp((effects - effects.mean(axis=0)).clip(-60, 60)), [len(steps)]
        )
        curves = mean * along / np.average(in_region, axis=0, weights=areas[inside])
        yield Response(
            name, _as_given(fitted, name, steps), are_categories,
            np.quantile(curves, [tail, 0.5, 1 - tail], axis=1),
            np.empty(0) if are_categories else _equal_shares(everywhere, design.searched),
        )  # fmt: skip


def response_table(fitted: Fitted, request: Request) -> pd.DataFrame:
    rows = [
        (each.name, value, median, lower, upper)
        for each in responses(fitted, request)
        for value, (lower, median, upper) in zip(each.values.tolist(), each.density.T, strict=True)
    ]
    return pd.DataFrame(rows, columns=["covariate", "value", "density", "lower", "upper"])


def variation(fitted: Fitted) -> pd.DataFrame:
    """Each term's variance over the region and the years, on the scale of log density."""
    mapping, posterior = fitted.mapped(), fitted.model.posterior
    design, vertices = mapping.design, np.flatnonzero(mapping.layout.areas)
    years, some = range(len(fitted.data.years)), slice(None, None, 4 * _EVERY)
    weights = np.tile(mapping.layout.areas[vertices], len(years))
    values, coefficients = (
        design.values[:, vertices].reshape(len(weights), -1),
        posterior.coefficients,
    )

    def variance(effects: FloatArray) -> FloatArray:
        return np.average((effects - np.average(effects, 0, weights)) ** 2, 0, weights)

    parts = {
        name: variance(values[:, place]) * coefficients[place, some] ** 2
        for place, name in enumerate(design.covariates, 1)
    }
    if (first := 1 + len(design.covariates)) < len(design.names):
        parts["year"] = variance(values[:, first:] @ coefficients[first:, some])
    if posterior.lattice:
        field = posterior.field[:, some]
        parts["field"] = variance(
            np.vstack([field[posterior.process.node(vertices, year)] for year in years])
        )
    means = pd.Series({name: draws.mean() for name, draws in parts.items()}, dtype=float)
    return pd.DataFrame({"variance": means, "share": means / means.sum()}).rename_axis("term")


def _effects(fitted: Fitted, name: str, values: NDArray[Any]) -> FloatArray | None:
    """Draws of log density at these values, up to a constant. None if it acts only through its parts."""
    design, model = fitted.mapped().design, fitted.model
    assert design.scaling is not None
    rows = {name: values}
    if name in design.columns:
        sampled = {column: each[design.searched > 0] for column, each in design.columns.items()}
        usual = usual_values(sampled, design.scaling.levels)
        others = {column: value.repeat(len(values)) for column, value in usual.items()}
        rows = dict(zip(design.scaling.names, design.scaling.unscaled(others | rows), strict=True))
        if any(np.ptp(row) and term not in design.covariates for term, row in rows.items()):
            return None
    effects = np.zeros((len(values), len(model.draws(0)[::_EVERY])))
    for place, term in enumerate(design.covariates, 1):
        if term in rows:
            slope = model.posterior.coefficients[place]
            if model.size_field:
                slope = slope + model.size_field.coefficients[place]
            effects += np.outer(rows[term], slope[::_EVERY] / design.scales[place])
    return effects


def _as_given(fitted: Fitted, name: str, values: NDArray[Any]) -> NDArray[Any]:
    """The model counts longitude from the far side of the Earth, so that it has no break in the region."""
    data = fitted.data
    mapped = data.covariate_map and data.covariate_map.table.matching([name])
    is_longitude = key(name) == "lon" and data.plane.on_earth and not mapped
    return values + data.plane.central_longitude - 180 if is_longitude else values


def _equal_shares(values: FloatArray, effort: FloatArray) -> FloatArray:
    """With the least and the greatest that were sampled."""
    order = np.argsort(sampled := values[effort > 0])
    below = effort[effort > 0][order].cumsum()
    return np.unique(sampled[order][below.searchsorted(np.linspace(0, 1, _RUG) * below[-1])])
