"""The `details` of a transect estimate."""

from typing import Any

import numpy as np

from estimators.contract.request import Request
from estimators.core.arrays import FloatArray
from estimators.inference.draws import summary
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.layout import nodes_for

KEYS = {
    "counting": "What the total is of: group, or with a `size`, animal.",
    "years": "The survey's years. Empty if it has none.",
    "year": "The one that the total is for, or None.",
    "sightings": "That year's groups within the truncation.",
    "lines": "That year's lines or segments.",
    "effort": "Their length, in `length_unit`.",
    "area": "The region's, in `length_unit` squared.",
    "length_unit": "km, unless the files name no unit.",
    "distance_unit": "That of the distances.",
    "truncation": "In `distance_unit`.",
    "truncation_span": "The start, end and step of a slider for it.",
    "mean_size": "The animals in a group seen that year. None without a `size`.",
    "detection": "The maximum likelihood `curve`; the `mean` share of groups seen in the strip and its "
    "`se`; its `aic`; its `parameters` (the `scale` in `distance_unit`, any `shape` or slopes, and each "
    "covariate's effect on log scale); and the `cramer_von_mises` statistic with its `p_value`.",
    "degrees_of_freedom": "Conventional alone: of the interval's t quantile. None for a normal one.",
    "median": "The posterior median of the total. The conventional method lacks this key and those below.",
    "mesh_nodes": "About how many vertices lie in the region.",
    "dispersion": "The variance of counts within a triangle, over the Poisson's.",
    "mesh_vertices": "All vertices, with the margin's.",
    "mesh_edge": "The side of a triangle, in `length_unit`.",
    "geometry": "plane or sphere.",
    "posterior": "For each parameter: its `mean`, `sd`, `q025`, `median` and `q975`.",
}


def details_of(fitted: Fitted, request: Request) -> dict[str, Any]:
    data, model, year = fitted.data, fitted.model, request.year
    unit, effort, detection = data.distance_unit, model.effort, model.detection
    furthest = float(data.sightings.distance.max()) / unit.size
    step = 10 ** np.floor(np.log10(furthest / 20))
    probability, se = detection.mean_probability
    statistic, p_value = detection.goodness_of_fit
    in_year = effort.year[model.line] == year
    sizes = None if model.sizes is None or not in_year.any() else model.sizes[in_year]
    found: dict[str, Any] = {
        "counting": "group" if model.sizes is None else "animal",
        "years": list(filter(None, data.years)),
        "year": data.years[year] or None,
        "sightings": int(in_year.sum()),
        "lines": int((effort.year == year).sum()),
        "effort": float(effort.length[effort.year == year].sum()),
        "area": float(effort.areas.sum()),
        "length_unit": data.length_unit,
        "distance_unit": unit.name,
        "truncation": model.truncation / unit.size,
        "truncation_span": [float(step * np.ceil(share * furthest / step)) for share in (0.2, 1)]
        + [float(step)],
        "mean_size": None if sizes is None else float(sizes.mean()),
        "detection": {
            "curve": model.distances.detection_function.name,
            "mean": probability,
            "se": se,
            "aic": detection.aic(model.truncation / unit.size),
            "parameters": {
                name: float(value)
                for name, value in _detection_parameters(fitted, detection.parameters).items()
            },
            "cramer_von_mises": statistic,
            "p_value": p_value,
        },
    }
    if request.method == "conventional":
        df = model.conventional(year).df
        return found | {"degrees_of_freedom": df if np.isfinite(df) else None}
    mapping = fitted.mapped()
    return found | {
        "median": float(np.median(model.draws(year))) / request.corrections.divisor,
        "mesh_nodes": mapping.mesh_nodes or nodes_for(data.region, mapping.edge),
        "dispersion": model.posterior.dispersion,
        "mesh_vertices": len(mapping.layout.areas),
        "mesh_edge": mapping.layout.edge,
        "geometry": "sphere" if mapping.layout.on_sphere else "plane",
        "posterior": posterior_table(fitted),
    }


def _detection_parameters(fitted: Fitted, parameters: FloatArray) -> dict[str, FloatArray]:
    """The scale at the mean covariates, in the distances' unit; and each covariate's effect on its log."""
    model, scaling = fitted.model, fitted.scaling
    function, columns = model.distances.detection_function, np.moveaxis(parameters, -1, 0)
    named = dict(zip(function.shape_names, columns, strict=False))
    if not function.is_spline:
        named = {name.removeprefix("log_"): np.exp(value) for name, value in named.items()}
        named["scale"] = named["scale"] * model.truncation / fitted.data.distance_unit.size
    if scaling:
        effects = columns[len(function.shape_names) :]
        named |= {
            name: effect / scale
            for name, effect, scale in zip(scaling.names, effects, scaling.scale, strict=True)
        }
    return named


def posterior_table(fitted: Fitted) -> dict[str, dict[str, float]]:
    model, design = fitted.model, fitted.mapped().design
    posterior = model.posterior
    draws = dict(zip(design.names, posterior.coefficients / design.scales[:, None], strict=True))
    if years := [name for name in draws if name.startswith("year ")]:
        # Only the years' differences are identified, so their mean belongs to the intercept.
        level = np.mean([draws[name] for name in years], axis=0)
        draws |= {name: draws[name] - level for name in years}
        draws["intercept"] = draws["intercept"] + level
    names = ("field SD", "field range", "field correlation between years")
    draws |= {
        name: posterior.lattice.quantiles(axis)
        for axis, name in enumerate(names[: len(posterior.lattice.axes)])
    }
    draws |= {
        f"detection {name}": values
        for name, values in _detection_parameters(fitted, posterior.detection).items()
    }
    probabilities = model.detection.probabilities(posterior.detection[::4])
    draws["mean detection"] = 1 / (1 / probabilities).mean(axis=1)
    if model.sizes is not None:
        for place, year in enumerate(fitted.data.years):
            draws[f"mean group size {year}".strip()] = model.mean_size(place)
    return {name: summary(values) for name, values in draws.items()}
