"""The `details` of a plot estimate."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from estimators.plots.result import Fit


def of(fit: "Fit", method: str, trim: float) -> dict[str, Any]:
    model, plane, overdispersion = fit._model, fit.survey._data.plane, fit._overdispersion
    knots, whole = model.knots, model.whole
    freedom = overdispersion.freedom(whole, method)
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
        "covariates": _covariate_effects(fit),
        "trim": trim,
        "omega": {name: overdispersion.factor(name, trim).item() for name in ("OD", "WR", "TG")},
        "poisson_variance": {
            "unseen": whole.unseen,
            "parameters": float(whole.gradient @ model.covariance @ whole.gradient),
        },
        "degrees_of_freedom": float(freedom) if np.isfinite(freedom) else None,
    }


def _covariate_effects(fit: "Fit") -> dict[str, dict[str, float]]:
    """The change in log density for one unit of each term, with its robust standard error."""
    model = fit._model
    if not (effects := model.covariates):
        return {}
    terms = np.eye(len(model.coefficients))[:, 1 : 1 + len(effects.names)] / effects.scale
    errors = np.sqrt(fit._overdispersion.density_variance(terms))
    return {
        name: {"effect": float(effect), "se": float(se)}
        for name, effect, se in zip(effects.names, model.coefficients @ terms, errors, strict=True)
    }
