"""The `details` of a grid estimate."""

from typing import Any

import numpy as np

from estimators.contract.request import Request
from estimators.core.arrays import FloatArray
from estimators.covariates.design import Design
from estimators.detection.selection import SightabilityModels
from estimators.grid.model.fitted import Fitted

KEYS = {
    "sites": "The number of sites in the frame.",
    "flown": "How many of them have a count.",
    "groups": "The number of blocks or lines that those lie in. A site drawn on its own counts as one.",
    "degrees_of_freedom": "Of the interval's t quantile. None for a normal one.",
    "sandwich_se": "The standard error that kriging's residuals suggest. The interval allows for it, "
    "if it is above the model's. None for the other methods.",
    "area": "The frame's, in `area_unit`.",
    "area_unit": "Such as km². If the sites have no areas, it is one site.",
    "length_unit": "km, unless the coordinates name no unit.",
    "mean": "The total over the number of sites.",
    "mean_se": "Its standard error.",
    "density": "Animals per `area_unit`.",
    "density_se": "Its standard error.",
    "detection": "None, or the `mean` chance of being seen and its `se`. With trials, also the numbers "
    "of `trials` and of those `seen`; the logit's `coefficients`, each an `effect` and `se`; and the "
    "`models`, each with its `covariates`, `aic`, `delta_aic` and whether it is `used`.",
    "likelihood": "ml or reml. Random sampling lacks this key and the next two.",
    "strata": "For each: its `name`, `covariance` model, `nugget` and `partial_sill` in animals² a mean "
    "site, `range` in `length_unit`, and the `coefficients` of its mean, each an `effect` and `se`.",
    "leave_one_out": "Each count against the others' prediction: the `bias` and `rmspe` in animals, "
    "the `standardised_rmspe`, which should be near 1, and the share `within_90`% limits.",
    "next_sites": "From the command alone: the ten to fly next, each with its `row`, `stratum`, "
    "`variance_cut` and the total's `se_after` it.",
}


def details_of(fitted: Fitted, request: Request) -> dict[str, Any]:
    data, model, method = fitted.data, fitted.model, request.method
    total = model.total(method)
    whole = total.interval(request.level, request.corrections)
    sandwich = total.rival.interval(request.level, request.corrections).se if total.rival else None
    grouped = {group for each in model.strata if each.groups for group in each.groups.ids}
    alone = sum(len(each.density) for each in model.strata if not each.groups)
    df = (total.rival if total.rival and total.rival.se > total.se else total).df
    sites, area = len(data.counts), float(data.areas.values.sum())
    found: dict[str, Any] = {
        "sites": sites,
        "flown": int(data.flown.sum()),
        "groups": len(grouped) + alone,
        "degrees_of_freedom": float(df) if np.isfinite(df) else None,
        "sandwich_se": sandwich,
        "area": area,
        "area_unit": data.areas.unit,
        "length_unit": data.plane.length_unit,
        "mean": whole.total / sites,
        "mean_se": whole.se / sites,
        "density": whole.total / area,
        "density_se": whole.se / area,
        "detection": _detection(fitted) if model.detection else None,
    }
    if method != "srs":
        residuals, variance = model.leave_one_out(method)
        scores = (residuals / np.sqrt(variance))[np.isfinite(residuals)]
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
                    design, kriging.coefficients, kriging.coefficient_covariance
                ),
            }
            for kriging, design in zip(model.krigings(method), fitted.designs, strict=True)
        ]
        found["leave_one_out"] = None if not len(scores) else {
            "bias": float(np.nanmean(residuals)),
            "rmspe": float(np.sqrt(np.nanmean(residuals**2))),
            "standardised_rmspe": float(np.sqrt(np.mean(scores**2))),
            "within_90": float(np.mean(np.abs(scores) < 1.645)),
        }  # fmt: skip
    return found


def sightability_models(sightability: SightabilityModels) -> list[dict[str, Any]]:
    return [
        {
            "covariates": ", ".join(term.text for term in candidate.terms) or "none",
            "aic": candidate.model.aic,
            "delta_aic": candidate.model.aic - sightability.models[0].model.aic,
            "used": candidate is sightability.chosen,
        }
        for candidate in sightability.models
    ]


def _detection(fitted: Fitted) -> dict[str, Any]:
    detection, sightability = fitted.model.detection, fitted.sightability
    assert detection is not None
    found: dict[str, Any] = {"mean": detection.mean, "se": detection.se}
    if sightability:
        design, model = sightability.chosen.design, sightability.chosen.model
        found |= {
            "trials": len(model.seen),
            "seen": int(model.seen.sum()),
            "coefficients": _effects(design, model.coefficients, model.covariance),
            "models": sightability_models(sightability),
        }
    return found


def _effects(
    design: Design, coefficients: FloatArray, covariance: FloatArray
) -> dict[str, dict[str, float]]:
    """Coefficients on the covariates' own scales."""
    unscaling, names = design.unscaling, design.names
    errors = np.sqrt((unscaling @ covariance @ unscaling.T).diagonal())
    return {
        name: {"effect": float(effect), "se": float(se)}
        for name, effect, se in zip(names, unscaling @ coefficients, errors, strict=True)
    }
