"""When not to trust a repeat-visit survey's result, in plain words."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from estimators.contract.checks import detection_ignored, extrapolation, long_tail
from estimators.contract.request import Request
from estimators.core.arrays import BoolArray
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.covariates.checks import extrapolated
from estimators.visits.details import share_counted
from estimators.visits.model import fragility
from estimators.visits.model.fitted import Fitted

_FEW_SITES, _FEW_ANIMALS, _FEW_FINDS = 25, 30, 15


def fit_checks(fitted: Fitted, request: Request) -> Iterator[Check]:
    if request.method == "srs":
        yield from (*fitted.data.warnings, *fitted.warnings, *_naive_checks(fitted))
        return
    yield from fragility.identification(fitted, request)
    yield from (*fitted.data.warnings, *fitted.warnings)
    yield from _count_checks(fitted)
    yield from fragility.checks(fitted, request)
    yield from _correction_checks(fitted)
    yield from _covariate_checks(fitted)


def _naive_checks(fitted: Fitted) -> Iterator[Check]:
    exposure = np.median(fitted.best.detection_and_exposure[1].clip(max=1))
    share = float(share_counted(fitted) * exposure)
    for check in detection_ignored("The naive count", share, "the hierarchical model"):
        subject = "occupied site as found" if fitted.is_occupancy else "animal as seen"
        yield replace(check, message=check.message.replace("animal as seen", subject))


def _count_checks(fitted: Fitted) -> Iterator[Check]:
    seen, drawn = fitted.drawn.seen, fitted.drawn
    is_presence = fitted.model.detection.count_matrix.protocol == "detections"
    if len(seen) < _FEW_SITES or seen.sum() < (_FEW_FINDS if is_presence else _FEW_ANIMALS):
        found = (
            f"finds at only {seen.sum():,.0f} of"
            if is_presence
            else f"only {counted(seen.sum(), 'animal')} at"
        )
        message = f"With {found} {counted(len(seen), 'site')}, the total is rough, and leans on the priors."
        yield Check("few-animals", message, "Survey more sites, or use fewer covariates.")
    if fitted.model.is_thinned_poisson and not 0.02 < drawn.p_value < 0.98:
        how = "more" if drawn.p_value < 0.5 else "less"
        message = f"The counts vary {how} than the model allows (Bayesian p = {drawn.p_value:.2f})."
        remedy = (
            "Look at the residuals."
            if fitted.model.field
            else "The interval cannot be trusted: turn the field on."
        )
        yield Check("poor-fit", message, remedy)
    if not fitted.is_identified:
        return
    if not fitted.model.field and not fitted.is_maximum_likelihood:
        why = (
            "some or all sites are fitted as surely occupied or surely empty"
            if fitted.is_occupancy
            else "fewer animals that are easily seen fit about as well as many that are not"
        )
        message = (
            f"The likelihood has no clear maximum, since {why}. So the total is the posterior's, "
            "and leans on the priors."
        )
        yield Check("flat-likelihood", message, "Quote the interval, and try fewer covariates.")
    yield from long_tail(drawn.whole.expected)


def _correction_checks(fitted: Fitted) -> Iterator[Check]:
    seen, exposure = (
        np.quantile(draws, [0.05, 0.5, 0.95]) for draws in fitted.drawn.detection_and_exposure
    )
    by_distance = fitted.data.count_matrix.protocol == "distance"
    is_unsteady = seen[2] > 1.8 * seen[0] or (seen[1] < 0.3 and not by_distance)
    subject, found = ("occupied sites", "found") if fitted.is_occupancy else ("animals", "seen")
    if is_unsteady and fitted.is_identified:
        message = (
            f"The share of {subject} {found} lies anywhere from {percent(seen[0], 2)} "
            f"to {percent(seen[2], 2)}, so the correction is large or unsteady."
        )
        yield Check("detection-unsteady", message, "More visits would help most.")
    if fitted.data.route and not set(fitted.abundance.design.sample) - {fitted.data.route}:
        message = (
            "No covariate is named, so if routes are shorter in poorer habitat, that passes for an "
            "effect of their length, and the total may be too high."
        )
        yield Check("route-effect-alone", message, "Name the habitat in `--covariates`.")
    if exposure[1] > 1.001:
        message = f"Longer routes found fewer {subject}, so the correction for route length lowers the total."
        yield Check(
            "route-effect-reversed",
            message,
            "Leave out `--route-length`, or add the covariate that explains this.",
        )
    elif exposure[1] < 0.25 or exposure[2] > 3 * exposure[0]:
        message = (
            f"The routes are estimated to reach {percent(exposure[0], 2)} to {percent(exposure[2], 2)} "
            f"of the {subject}, so the total rests on routes far longer than any walked."
        )
        yield Check(
            "route-effect-unsteady", message, "Quote the total without `--route-length` too."
        )


def _covariate_checks(fitted: Fitted) -> Iterator[Check]:
    data, abundance, sizes = fitted.data, fitted.abundance, fitted.data.cells.sizes
    if not data.has_grid:
        return
    inside = data.cell_of >= 0
    for name, sampled in abundance.design.sample.items():
        if name == data.route or sampled.dtype == object:
            continue
        values, sd = abundance.cell_values[name], sampled.std()
        at_stake = partial(_share_at_stake, fitted, name)
        yield from extrapolated(name, sampled, values, sizes / sizes.sum(), "the grid", at_stake)
        in_cells = values[data.cell_of[inside]]
        if inside.sum() > 10 and abs((in_cells - sampled[inside]).mean()) > 0.5 * sd:
            message = (
                f"{name} averages {number(sampled[inside].mean())} at the sites, "
                f"but {number(in_cells.mean())} in their own cells."
            )
            yield Check(
                "covariates-differ",
                message,
                "Give both files the same unit, or the total is wrong.",
            )
    if data.placed:
        far = data.cache.get("far", None, lambda: _far_from_sites(fitted))
        for check in extrapolation(far, "far from any site"):
            subject = "Occupancy" if fitted.is_occupancy else "Density"
            yield replace(check, message=check.message.replace("Density", subject))


def _share_at_stake(fitted: Fitted, name: str, cells: BoolArray) -> float:
    """Extrapolation alone may empty cells, so they are also predicted with the covariate clamped."""
    abundance, sizes, animals = fitted.abundance, fitted.data.cells.sizes, fitted.best.abundance_map
    values = {other: column[cells] for other, column in abundance.cell_values.items()}
    values[name] = values[name].clip(*np.quantile(abundance.design.sample[name], [0, 1]))
    coefficients = fitted.model.posterior.coefficients.mean(axis=1)
    designs = abundance.design.at(values, int(cells.sum())), abundance.cells
    at_edge, whole = (fitted.model.mixture.base_mean(rows @ coefficients) for rows in designs)
    return float(max(animals @ cells / animals.sum(), at_edge @ sizes[cells] / (whole @ sizes)))


def _far_from_sites(fitted: Fitted) -> float:
    """The share of cells three times as far from a site as evenly spread sites would be from each other."""
    data = fitted.data
    some = data.cells.points[:: 1 + len(data.cells.points) // 5000]
    usual = data.cells.side * np.sqrt(max(len(data.cells.points) / len(data.points), 1))
    return float((KDTree(data.points).query(some)[0] > 3 * usual).mean())
