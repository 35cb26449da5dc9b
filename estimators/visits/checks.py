"""When not to trust a repeat-visit survey's result, in plain words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from estimators.arrays import BoolArray
from estimators.errors import counted
from estimators.formatting import number, percent
from estimators.inference.draws import has_long_tail
from estimators.inference.terms import Columns
from estimators.results import Check
from estimators.visits.details import shares

if TYPE_CHECKING:
    from estimators.visits.result import Fit

_FEW_SITES, _FEW_ANIMALS = 25, 30


def of(fit: "Fit", method: str) -> Iterator[Check]:
    if method == "srs":
        message = "The naive count leaves out every animal that was missed."
        yield Check("detection-ignored", message, "Use the hierarchical model for a total.")
        return
    yield from _count_checks(fit)
    yield from _correction_checks(fit)
    yield from _covariate_checks(fit)


def _count_checks(fit: "Fit") -> Iterator[Check]:
    seen, drawn = fit.survey._data.tally.seen, fit._drawn
    if len(seen) < _FEW_SITES or seen.sum() < _FEW_ANIMALS:
        message = (
            f"With only {counted(seen.sum(), 'animal')} at {counted(len(seen), 'site')}, "
            "the total is rough, and leans on the priors."
        )
        yield Check("few-animals", message, "Survey more sites, or use fewer covariates.")
    if not 0.02 < drawn.p_value < 0.98:
        how = "more" if drawn.p_value < 0.5 else "less"
        message = f"The counts vary {how} than the model allows (Bayesian p = {drawn.p_value:.2f})."
        remedy = (
            "Look at the residuals."
            if fit._model.field
            else "The interval cannot be trusted: turn the field on."
        )
        yield Check("poor-fit", message, remedy)
    if not fit._model.field and fit._best is drawn:
        message = (
            "The likelihood has no clear maximum, since fewer animals that are easily seen fit about as "
            "well as many that are not. So the total is the posterior's, and leans on the priors."
        )
        yield Check("flat-likelihood", message, "Quote the interval, and try fewer covariates.")
    if has_long_tail(drawn.whole.expected):
        message = (
            "The data do not rule out very large totals, so the median "
            "is given in place of the mean, and the map adds up to more."
        )
        yield Check("long-tail", message, "Quote the interval, and try fewer covariates.")


def _correction_checks(fit: "Fit") -> Iterator[Check]:
    seen, reached = (np.quantile(draws, [0.05, 0.5, 0.95]) for draws in shares(fit._drawn))
    if seen[2] > 1.8 * seen[0] or seen[1] < 0.3 * (fit.survey._data.tally.protocol != "distance"):
        message = (
            f"The share of animals seen lies anywhere from {percent(seen[0], 2)} "
            f"to {percent(seen[2], 2)}, so the correction is large or unsteady."
        )
        yield Check("detection-unsteady", message, "More visits would help most.")
    if fit.survey._data.route and not set(fit._abundance.design.sample) - {fit.survey._data.route}:
        message = (
            "No covariate is named, so if routes are shorter in poorer habitat, that passes for an "
            "effect of their length, and the total may be too high."
        )
        yield Check("route-effect-alone", message, "Name the habitat in `--covariates`.")
    if reached[1] > 1.001:
        message = "Longer routes found fewer animals, so the correction for route length lowers the total."
        yield Check(
            "route-effect-reversed",
            message,
            "Leave out `--route-length`, or add the covariate that explains this.",
        )
    elif reached[1] < 0.25 or reached[2] > 3 * reached[0]:
        message = (
            f"The routes are estimated to reach {percent(reached[0], 2)} to {percent(reached[2], 2)} "
            "of the animals, so the total rests on routes far longer than any walked."
        )
        yield Check(
            "route-effect-unsteady", message, "Quote the total without `--route-length` too."
        )


def _covariate_checks(fit: "Fit") -> Iterator[Check]:
    data, abundance, animals = fit.survey._data, fit._abundance, fit._best.abundance_map
    inside = data.cell_of >= 0
    for name, sampled in abundance.design.sample.items():
        if name == data.route or sampled.dtype == object:
            continue
        values, sd = abundance.cell_values[name], sampled.std()
        beyond = (values < sampled.min() - sd / 2) | (values > sampled.max() + sd / 2)
        # A model may empty such cells just because it is stretched, so they are also tried at its edge.
        edge = {**abundance.cell_values, name: values.clip(sampled.min(), sampled.max())}
        share = animals @ beyond / animals.sum()
        if beyond.any() and max(share, at_edge := _share_with(fit, edge, beyond)) > 0.01:
            held = (
                f"They hold {percent(share, 2)} of the total."
                if share > 0.01
                else f"At the nearest sampled value, they would add {percent(at_edge, 2)} to the total."
            )
            yield Check(
                "covariates-extrapolated",
                f"In {percent(beyond.mean(), 2)} of the cells, {name} lies far outside the sampled "
                f"{number(sampled.min())} to {number(sampled.max())}. {held}",
                "If that seems wrong, check the units, or leave those cells out of the grid.",
            )
        own = values[data.cell_of[inside]]
        if inside.sum() > 10 and abs((own - sampled[inside]).mean()) > 0.5 * sd:
            message = (
                f"{name} averages {number(sampled[inside].mean())} at the sites, "
                f"but {number(own.mean())} in their own cells."
            )
            yield Check(
                "covariates-differ",
                message,
                "Give both files the same unit, or the total is wrong.",
            )
    far = data.memory.recall("far", None, lambda: _far_from_sites(fit))
    if far > 0.25:
        message = (
            f"{percent(far, 2)} of the grid lies far from any site. "
            "Its numbers rest on the covariates alone."
        )
        yield Check(
            "extrapolation",
            message,
            "Add sites there, or cut the grid down to the ground that was sampled.",
        )


def _share_with(fit: "Fit", values: Columns, chosen: BoolArray) -> float:
    """What some cells would hold with other covariates, as a share of what the covariates give all."""
    abundance, sizes = fit._abundance, fit.survey._data.cells.sizes
    coefficients = fit._model.posterior.coefficients.mean(axis=1)
    own = abundance.design.at({n: v[chosen] for n, v in values.items()}, int(chosen.sum()))
    some, whole = (np.exp(np.minimum(rows @ coefficients, 60)) for rows in (own, abundance.cells))
    return float(some @ sizes[chosen] / (whole @ sizes))


def _far_from_sites(fit: "Fit") -> float:
    """The share of cells three times as far from a site as evenly spread sites would be from each other."""
    data = fit.survey._data
    some = data.cells.points[:: 1 + len(data.cells.points) // 5000]
    usual = data.cells.side * np.sqrt(max(len(data.cells.points) / len(data.points), 1))
    return float((KDTree(data.points).query(some)[0] > 3 * usual).mean())
