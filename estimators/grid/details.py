"""The `details` of a grid estimate."""

from typing import TYPE_CHECKING, Any

import numpy as np

from estimators.arrays import FloatArray
from estimators.grid.model import Total
from estimators.grid.trials import Sighted
from estimators.inference.terms import TermDesign

if TYPE_CHECKING:
    from estimators.grid.result import Fit


def of(fit: "Fit", method: str, whole: Total) -> dict[str, Any]:
    data, model = fit.survey._data, fit._model
    sites, area = len(data.counts), float(data.areas.values.sum())
    found: dict[str, Any] = {
        "sites": sites,
        "flown": int(data.flown.sum()),
        "area": area,
        "area_unit": data.areas.unit,
        "length_unit": data.plane.length_unit,
        "mean": whole.total / sites,
        "mean_se": whole.se / sites,
        "density": whole.total / area,
        "density_se": whole.se / area,
        "detection": _detection(fit) if model.detection else None,
    }
    if method != "srs":
        miss, variance = model.left_out(method)
        scores = (miss / np.sqrt(variance))[np.isfinite(miss)]
        found["likelihood"] = model.likelihood_of(method)
        found["strata"] = [
            {
                "name": kriging.stratum.name,
                "covariance": (covariance := kriging.parameters.covariance).model,
                "nugget": covariance.nugget,
                "partial_sill": covariance.partial_sill,
                "range": covariance.range * data.plane.reported
                if covariance.partial_sill
                else None,
                "coefficients": _effects(
                    scaling, kriging.coefficients, kriging.coefficient_covariance
                ),
            }
            for kriging, scaling in zip(model.krigings(method), fit._scalings, strict=True)
        ]
        found["leave_one_out"] = None if not len(scores) else {
            "bias": float(np.nanmean(miss)),
            "rmspe": float(np.sqrt(np.nanmean(miss**2))),
            "standardised_rmspe": float(np.sqrt(np.mean(scores**2))),
            "within_90": float(np.mean(np.abs(scores) < 1.645)),
        }  # fmt: skip
    return found


def sightability_models(sighted: Sighted) -> list[dict[str, Any]]:
    return [
        {
            "covariates": ", ".join(term.text for term in candidate.terms) or "none",
            "aic": candidate.model.aic,
            "delta_aic": candidate.model.aic - sighted.models[0].model.aic,
            "used": candidate is sighted.chosen,
        }
        for candidate in sighted.models
    ]


def _detection(fit: "Fit") -> dict[str, Any]:
    detection, sighted = fit._model.detection, fit._sighted
    assert detection is not None
    found: dict[str, Any] = {"mean": detection.mean, "se": detection.se}
    if sighted:
        model = sighted.chosen.model
        found |= {
            "trials": len(model.seen),
            "seen": int(model.seen.sum()),
            "coefficients": _effects(sighted.chosen.scaling, model.coefficients, model.covariance),
            "models": sightability_models(sighted),
        }
    return found


def _effects(
    scaling: TermDesign | None, coefficients: FloatArray, covariance: FloatArray
) -> dict[str, dict[str, float]]:
    """Coefficients on the covariates' own scales."""
    back = scaling.unscaling if scaling else np.eye(1)
    names = ["intercept", *(scaling.names if scaling else ())]
    errors = np.sqrt((back @ covariance @ back.T).diagonal())
    return {
        name: {"effect": float(effect), "se": float(se)}
        for name, effect, se in zip(names, back @ coefficients, errors, strict=True)
    }
