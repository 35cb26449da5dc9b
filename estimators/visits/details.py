"""The `details` of a repeat-visit estimate."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from estimators.contract.request import Request
from estimators.core.arrays import FloatArray
from estimators.core.total import WINSORISED_AT, Total, has_long_tail
from estimators.detection.mixtures import POISSON
from estimators.inference.draws import summary
from estimators.visits.model.fitted import Fitted
from estimators.visits.model.posterior import Posterior
from estimators.visits.options import NAIVE

_MODELS = {"counts": "N-mixture", "detections": "Royle-Nichols"}
KEYS = {
    "protocol": "How the counts were made.",
    "model": "N-mixture, Royle-Nichols, occupancy or multinomial.",
    "mixture": "The distribution of the number at a site: one of the option's, or occupancy.",
    "estimator": "What the model's total is: the posterior's mean or median, or maximum likelihood.",
    "median": "That of the total's posterior.",
    "mean": "That of the total's posterior, which a long tail lifts above the median.",
    "identified": "Whether the data put a ceiling on the total.",
    "occupancy": "With `occupancy`: the `number`, `share` and `area` of occupied cells, each with its "
    "`estimate`, `se`, `lower`, `upper` and `unit`. The area is None if it is not known.",
    "has_grid": "Whether the total is a grid's, and not the sites' own.",
    "region_area": "The area that stands in for a grid, as it was given, or None.",
    "sites": "The number surveyed.",
    "visits": "The most visits, passes, observers or classes at a site.",
    "cells": "The number in the grid.",
    "field": "Whether the model has the spatial field and site noise.",
    "detection": "The share of the animals within reach that were seen.",
    "visit_detection": "The mean chance of detection on one visit or pass: of one animal, or with "
    "`occupancy` of the species where it lives.",
    "exposure": "The share of all animals that the routes reached.",
    "split": "The model's total as a sum, in animals: the `naive` count; `placement`, for sites unlike the "
    "grid; those `missed`; those `unexposed` to the routes; and what the `corrections` add.",
    "p_value": "That of the test of fit. Near 0 is poor; without `tests` it is Bayesian, and so is near 1.",
    "tests": "The p-values of the fit between `sites` and between `visits`. None for a Poisson multinomial.",
    "log_likelihood": "At its maximum. None with the field.",
    "aic": "None with the field.",
    "expected_total": "The `estimate` and `se` of the sum of the cells' means, by maximum likelihood and "
    "the delta method, as in unmarked. None with the field, or if the likelihood has no clear maximum.",
    "distance_scales": "For distance classes of known size: the `estimate` and `se` of each coefficient of "
    "log `density` per hectare, and of log `sigma` in metres.",
    "length_unit": "That of the field's range.",
    "posterior": "For each parameter: its `estimate`, `se`, `mean`, `sd`, `q025`, `median` and `q975`.",
    "cross_check": "What the design-based total is called.",
}


def details_of(fitted: Fitted, request: Request, reported: Total, naive: float) -> dict[str, Any]:
    data, model, divisor = fitted.data, fitted.model, request.corrections.divisor
    detection, exposure = (float(np.median(each)) for each in fitted.best.detection_and_exposure)
    total, counted = fitted.best.whole.total().estimate, share_counted(fitted)
    means, tests = fitted.drawn.whole.expected, None if model.is_thinned_poisson else fitted.tests
    posterior = posterior_table(fitted)
    return {
        "protocol": data.count_matrix.protocol,
        "model": "occupancy"
        if fitted.is_occupancy
        else _MODELS.get(data.count_matrix.protocol, "multinomial"),
        "mixture": model.mixture.name,
        "estimator": _estimator(fitted),
        "median": float(np.median(means)) / divisor,
        "mean": float(means.clip(max=np.quantile(means, WINSORISED_AT)).mean()) / divisor,
        "identified": fitted.is_identified,
        "occupancy": _occupancy(fitted, request, reported) if fitted.is_occupancy else None,
        "has_grid": data.has_grid,
        "region_area": data.region_area,
        "sites": len(data.points),
        "visits": data.count_matrix.counts.shape[1],
        "cells": len(data.cells.points),
        "field": bool(model.field),
        "detection": detection,
        "visit_detection": detection
        if data.count_matrix.protocol == "distance"
        else fitted.visit_detection,
        "exposure": exposure,
        "split": {
            "naive": naive,
            "placement": total * exposure * counted - naive,
            "missed": total * exposure * (1 - counted),
            "unexposed": total * (1 - exposure),
            "corrections": total / divisor - total,
        },
        "p_value": tests.overall if tests else fitted.drawn.p_value,
        "tests": tests and {"sites": tests.sites, "visits": tests.visits},
        **_likelihood(fitted, divisor),
        "distance_scales": _distance_scales(fitted, posterior),
        "length_unit": "km" if data.plane.crs else "the unit of the coordinates",
        "posterior": posterior,
        "cross_check": NAIVE,
    }


def share_counted(fitted: Fitted) -> float:
    """Of the animals within reach. A site's largest count holds fewer than were seen at all."""
    best = fitted.best
    detection, exposure = best.detection_and_exposure
    if fitted.model.is_thinned_poisson:
        return float(np.median(detection))
    present = best.seen.sum() + best.unseen.sum(axis=0, dtype=float)
    return float(best.seen.sum() / np.median(present * exposure))


def _estimator(fitted: Fitted) -> str:
    if fitted.is_maximum_likelihood:
        return "maximum likelihood"
    totals = fitted.drawn.whole
    return "median" if totals.by_median or has_long_tail(totals.expected) else "mean"


def _likelihood(fitted: Fitted, divisor: float) -> dict[str, Any]:
    maximum, expected = None, None
    if not fitted.model.field and fitted.plain.is_settled:
        maximum = fitted.plain.maximum
    if fitted.is_maximum_likelihood:
        estimate, se = fitted.plain.expected_total
        expected = {"estimate": estimate / divisor, "se": se / divisor}
    return {
        "log_likelihood": maximum and maximum.log_likelihood,
        "aic": maximum and maximum.aic,
        "expected_total": expected,
    }


def _occupancy(fitted: Fitted, request: Request, total: Total) -> dict[str, Any]:
    data, number = fitted.data, request.interval(total)
    areas, area = data.cells.areas * data.plane.reported**2, None
    if data.has_area:
        if request.method == "srs" or np.ptp(areas) < 1e-6 * areas.max():
            found = number.per(1 / float(areas.mean()), data.plane.area_unit)
        else:
            in_largest = request.interval(_occupied_area(fitted, areas / areas.max()))
            found = in_largest.per(1 / float(areas.max()), data.plane.area_unit)
        area = asdict(found)
    return {
        "number": asdict(number.per(1, f"{fitted.unit}s")),
        "share": asdict(number.per(len(areas), "")),
        "area": area,
    }


def _occupied_area(fitted: Fitted, shares: FloatArray) -> Total:
    """Of cells that differ in size, in units of the largest. Each is occupied as a whole, or not at all."""
    count, means = fitted.drawn.whole, fitted.drawn.total(shares)
    draws = means.expected + (count.realised - count.expected) * np.sqrt(np.mean(shares**2))
    draws = draws.clip(means.seen, shares.sum())
    return replace(fitted.total(shares), se=float(draws.std()), draws=draws)


def _distance_scales(fitted: Fitted, table: dict[str, dict[str, float]]) -> dict[str, Any] | None:
    """The model's own intercepts are per usual cell, and in units of the last class's far edge."""
    data = fitted.data
    reach, metres = data.reach, data.plane.metres_a_unit
    if not (reach and metres and data.has_area):
        return None
    hectares = data.cells.usual_area * metres**2 / 1e4

    def shifted(names: tuple[str, ...], prefix: str, shift: float) -> dict[str, dict[str, float]]:
        rows = {name: table[prefix + name] for name in names}
        return {
            name: {"estimate": row["estimate"] + shift * (name == "intercept"), "se": row["se"]}
            for name, row in rows.items()
        }

    return {
        "density": shifted(fitted.abundance.design.names, "", -float(np.log(hectares))),
        "sigma": shifted(fitted.detection_design.names, "detection ", float(np.log(reach))),
    }


def posterior_table(fitted: Fitted) -> dict[str, dict[str, float]]:
    names, unscaling = _parameters(fitted)
    posterior = fitted.model.posterior
    draws = dict(zip(names, unscaling @ _stacked(posterior), strict=True))
    best = {name: (values.mean(), values.std()) for name, values in draws.items()}
    if fitted.is_maximum_likelihood:
        maximum = fitted.plain.maximum
        errors = np.sqrt(np.diag(unscaling @ maximum.covariance @ unscaling.T))
        best = dict(zip(names, zip(unscaling @ maximum.point, errors, strict=True), strict=True))
    if lattice := posterior.lattice:
        field = {
            "field range": lattice.quantiles(0) * fitted.data.plane.reported,
            "field SD": lattice.quantiles(1),
        }
        if posterior.mixture == POISSON:
            field["noise SD"] = lattice.quantiles(2)
        draws |= field
        best |= {name: (np.median(values), values.std()) for name, values in field.items()}
    return {
        name: {"estimate": float(best[name][0]), "se": float(best[name][1]), **summary(values)}
        for name, values in draws.items()
    }


def _parameters(fitted: Fitted) -> tuple[list[str], FloatArray]:
    """Their names, and the matrix that turns the model's own into those of the terms as given."""
    abundance, detection = fitted.abundance.design, fitted.detection_design
    spread = list(filter(None, [fitted.model.mixture.spread_name]))
    names = [*abundance.names, *(f"detection {name}" for name in detection.names), *spread]
    return names, block_diag(abundance.unscaling, detection.unscaling, np.eye(len(spread)))


def _stacked(posterior: Posterior) -> FloatArray:
    spread = [np.atleast_2d(posterior.spread)] if posterior.mixture.spread_name else []
    return np.vstack([posterior.coefficients, posterior.detection.T, *spread])
