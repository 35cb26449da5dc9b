"""The `details` of a plot estimate."""

from typing import Any

import numpy as np

from estimators.plots.model.fitted import Fitted
from estimators.plots.model.totals import model_total

KEYS = {
    "plots": "The number of plots in use.",
    "counted": "The sum of their counts, before overlaps and edges are allowed for.",
    "area": "The region's, in `length_unit` squared.",
    "sampled_fraction": "The share of the region that the plots cover.",
    "length_unit": "km, unless the coordinates name no unit.",
    "coarse": "The number of coarse knots.",
    "fine": "The number of fine knots.",
    "coarse_range": "The coarse kernels' range, in `length_unit`. None without such knots.",
    "fine_range": "The same for the fine kernels.",
    "covariates": "For each term: its `effect` on log density for one unit, and the robust `se`.",
    "trim": "The share of plots that the trimmed methods leave out.",
    "omega": "The overdispersion factors `OD`, `WR` and `TG`, which multiply a variance.",
    "poisson_variance": "The two parts of the variance without overdispersion or corrections: that of "
    "the `unseen` animals, and that of the `parameters`.",
    "degrees_of_freedom": "Of the interval's t quantile. None for a normal one.",
    "design": "How the plots were drawn: scattered, strips, lines, blocks, spaced lines or unclear.",
    "groups": "The number of lines or blocks; or of plots, if each is taken as drawn on its own.",
    "design_effect": "The factor by which those groups raise the robust variance.",
}


def details_of(fitted: Fitted, method: str, trim: float) -> dict[str, Any]:
    model, plane, overdispersion = fitted.model, fitted.data.plane, fitted.overdispersion
    knots, whole = model.knots, model.whole
    df, groups = model_total(overdispersion, whole, method, trim).df, model.layout.groups
    return {
        "plots": len(model.counts),
        "counted": int(model.counts.sum()),
        "area": model.layout.whole.area * plane.reported**2,
        "sampled_fraction": model.layout.sampled_fraction,
        "length_unit": plane.length_unit,
        "coarse": len(knots.coarse),
        "fine": len(knots.fine),
        "coarse_range": model.coarse_range * plane.reported if len(knots.coarse) else None,
        "fine_range": model.fine_range * plane.reported if len(knots.fine) else None,
        "covariates": _covariate_effects(fitted),
        "trim": trim,
        "omega": {name: overdispersion.factor(name, trim).item() for name in ("OD", "WR", "TG")},
        "poisson_variance": {
            "unseen": whole.unseen,
            "parameters": float(whole.gradient @ model.covariance @ whole.gradient),
        },
        "degrees_of_freedom": float(df) if np.isfinite(df) else None,
        "design": groups.pattern,
        "groups": groups.number,
        "design_effect": overdispersion.design_effect,
    }


def _covariate_effects(fitted: Fitted) -> dict[str, dict[str, float]]:
    """The change in log density for one unit of each term, with its robust standard error."""
    model = fitted.model
    if not (effects := model.covariates):
        return {}
    terms = np.eye(len(model.coefficients))[:, 1 : 1 + len(effects.names)] / effects.scale
    errors = np.sqrt(fitted.overdispersion.density_variance(terms))
    return {
        name: {"effect": float(effect), "se": float(se)}
        for name, effect, se in zip(effects.names, model.coefficients @ terms, errors, strict=True)
    }
