"""The `details` of a transect estimate."""

from typing import TYPE_CHECKING, Any

import numpy as np

from estimators.arrays import FloatArray
from estimators.inference.draws import summary
from estimators.transects.layout import nodes_for

if TYPE_CHECKING:
    from estimators.transects.result import Fit


def of(fit: "Fit", method: str, year: int) -> dict[str, Any]:
    data, model = fit.survey._data, fit._model
    unit, effort, detection = data.distance_unit, model.effort, model.detection
    furthest = float(data.sightings.distance.max()) / unit.size
    step = 10 ** np.floor(np.log10(furthest / 20))
    chance, se = detection.mean_chance
    statistic, p_value = detection.goodness
    found: dict[str, Any] = {
        "counting": "group" if model.sizes is None else "animal",
        "years": list(filter(None, data.years)),
        "year": data.years[year] or None,
        "sightings": int((effort.year[model.line] == year).sum()),
        "lines": int((effort.year == year).sum()),
        "effort": float(effort.length[effort.year == year].sum()),
        "area": float(effort.areas.sum()),
        "length_unit": data.length_unit,
        "distance_unit": unit.name,
        "truncation": model.truncation / unit.size,
        "truncation_span": [float(step * np.ceil(share * furthest / step)) for share in (0.2, 1)]
        + [float(step)],
        "mean_size": None
        if model.sizes is None
        else _mean(model.sizes[effort.year[model.line] == year]),
        "detection": {
            "curve": model.distances.curve.name,
            "mean": chance,
            "se": se,
            "aic": detection.aic(model.truncation / unit.size),
            "parameters": {
                name: float(value)
                for name, value in curve_parameters(fit, detection.parameters).items()
            },
            "cramer_von_mises": statistic,
            "p_value": p_value,
        },
    }
    if method == "conventional":
        freedom = model.conventional(year).freedom
        return found | {"degrees_of_freedom": freedom if np.isfinite(freedom) else None}
    mapping = fit._mapped()
    return found | {
        "median": float(np.median(model.total(year))),
        "mesh_nodes": mapping.mesh_nodes or nodes_for(data.region, mapping.edge),
        "dispersion": model.posterior.dispersion,
        "mesh_vertices": len(mapping.layout.areas),
        "mesh_edge": mapping.layout.edge,
        "geometry": "sphere" if mapping.layout.on_sphere else "plane",
        "posterior": posterior_table(fit),
    }


def _mean(values: FloatArray) -> float | None:
    return float(values.mean()) if len(values) else None


def curve_parameters(fit: "Fit", parameters: FloatArray) -> dict[str, FloatArray]:
    """The scale at the mean conditions, in the distances' unit; and each covariate's effect on its log."""
    model, scaling = fit._model, fit._scaling
    curve, columns = model.distances.curve, np.moveaxis(parameters, -1, 0)
    named = dict(zip(curve.shape_names, columns, strict=False))
    if not curve.is_spline:
        named = {name.removeprefix("log_"): np.exp(value) for name, value in named.items()}
        named["scale"] = named["scale"] * model.truncation / fit.survey._data.distance_unit.size
    if scaling:
        effects = columns[len(curve.shape_names) :]
        named |= {
            name: effect / scale
            for name, effect, scale in zip(scaling.names, effects, scaling.scale, strict=True)
        }
    return named


def posterior_table(fit: "Fit") -> dict[str, dict[str, float]]:
    model, design = fit._model, fit._mapped().design
    posterior = model.posterior
    draws = dict(zip(design.names, posterior.coefficients / design.scales[:, None], strict=True))
    if years := [name for name in draws if name.startswith("year ")]:
        # Only the years' differences are identified, so their mean belongs to the intercept.
        level = np.mean([draws[name] for name in years], axis=0)
        draws |= {name: draws[name] - level for name in years}
        draws["intercept"] = draws["intercept"] + level
    names = ("field SD", "field range", "field correlation between years")
    draws |= {
        name: posterior.lattice.spread(axis)
        for axis, name in enumerate(names[: len(posterior.lattice.axes)])
    }
    draws |= {
        f"detection {name}": values
        for name, values in curve_parameters(fit, posterior.curves).items()
    }
    draws["mean detection"] = 1 / (1 / model.detection.chances(posterior.curves[::4])).mean(axis=1)
    if model.sizes is not None:
        for place, year in enumerate(fit._years):
            draws[f"mean group size {year}".strip()] = model.mean_size(place)
    return {name: summary(values) for name, values in draws.items()}
