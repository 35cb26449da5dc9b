"""The `details` that the density map adds to an estimate."""

from typing import Any

import numpy as np

from estimators.contract.request import Request
from estimators.core.arrays import FloatArray
from estimators.inference.draws import summary
from estimators.inference.nested import Lattice
from estimators.transects.model import comparison
from estimators.transects.model.detection_details import detection_parameters
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.layout import nodes_for

KEYS = {
    "median": "The posterior median of the total. The conventional method lacks this key and those below.",
    "mesh_nodes": "About how many vertices lie in the region.",
    "dispersion": "The variance of counts within a triangle, or between neighbouring points, over the "
    "Poisson's.",
    "mesh_vertices": "All vertices, with the margin's.",
    "mesh_edge": "The side of a triangle, in `length_unit`.",
    "geometry": "plane or sphere.",
    "posterior": "For each parameter: its `mean`, `sd`, `q025`, `median` and `q975`.",
    "density_models": "The rows of `Fit.density_models`, if they were asked for. Otherwise None.",
}


def details_of(fitted: Fitted, request: Request) -> dict[str, Any]:
    data, model, year = fitted.data, fitted.model, request.year
    mapping = fitted.mapped()
    return {
        "median": float(np.median(model.draws(year))) / request.corrections.divisor,
        "mesh_nodes": mapping.mesh_nodes or nodes_for(data.region, mapping.edge),
        "dispersion": model.posterior.dispersion,
        "mesh_vertices": len(mapping.layout.areas),
        "mesh_edge": mapping.layout.edge,
        "geometry": "sphere" if mapping.layout.on_sphere else "plane",
        "posterior": posterior_table(fitted),
        "density_models": comparison.rows(fitted, request) if mapping.compared else None,
    }


def posterior_table(fitted: Fitted) -> dict[str, dict[str, float]]:
    model, design = fitted.model, fitted.mapped().design
    posterior = model.posterior
    draws = dict(zip(design.names, posterior.coefficients / design.scales[:, None], strict=True))
    if years := [name for name in draws if name.startswith("year ")]:
        # Only the years' differences are identified, so their mean belongs to the intercept.
        level = np.mean([draws[name] for name in years], axis=0)
        draws |= {name: draws[name] - level for name in years}
        draws["intercept"] = draws["intercept"] + level
    if posterior.marks is not None:
        draws["intercept"] = draws["intercept"] + posterior.marks[..., 1].mean(axis=1)
    draws |= _hyperparameters("field", posterior.lattice)
    draws |= {
        f"detection {name}": values
        for name, values in detection_parameters(fitted, posterior.detection).items()
    }
    probabilities = model.detection.probabilities(posterior.detection[::4])
    draws["mean detection"] = 1 / (1 / probabilities).mean(axis=1)
    if model.recapture and posterior.marks is not None:
        draws["detection at distance 0"] = np.exp(-posterior.marks[..., 1].mean(axis=1))
    if sizes := model.size_field:
        for place, name in enumerate(design.covariates, 1):
            draws[f"size, by {name}"] = sizes.coefficients[place] / design.scales[place]
        draws |= _hyperparameters("size field", sizes.lattice)
    if model.sizes is not None and np.ptp(model.sizes):
        for place, year in enumerate(fitted.data.years):
            draws[f"mean group size {year}".strip()] = _mean_size(fitted, place)
    return {name: summary(values) for name, values in draws.items()}


def _hyperparameters(field: str, lattice: Lattice | None) -> dict[str, FloatArray]:
    if lattice is None:
        return {}
    names = ("SD", "range", "correlation between years")[: len(lattice.axes)]
    return {f"{field} {name}": lattice.quantiles(axis) for axis, name in enumerate(names)}


def _mean_size(fitted: Fitted, year: int) -> FloatArray:
    model, areas = fitted.model, fitted.mapped().layout.areas
    if not (sizes := model.size_field):
        return model.mean_size(year)
    return model.posterior.groups(areas, year, sizes) / model.posterior.groups(areas, year)
