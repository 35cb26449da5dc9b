"""When not to trust a plot survey's result, in plain words."""

from collections.abc import Iterator

import numpy as np
from scipy.special import xlogy

from estimators.contract.checks import extrapolation
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.plots.model.fitted import Fitted
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.options import OVERDISPERSION, TRIMMED_METHODS
from estimators.plots.reading.data import SurveyData

_FEW_OCCUPIED = 15
_LEAST_FRACTION = 1e-3


def fit_checks(fitted: Fitted) -> Iterator[Check]:
    data, model, overdispersion = fitted.data, fitted.model, fitted.overdispersion
    yield from (*data.warnings, *fitted.warnings)
    if 0 < (fraction := model.layout.sampled_fraction) < _LEAST_FRACTION:
        yield Check(
            "tiny-sample",
            f"The plots cover only {percent(fraction, 2)} of the region, so each animal seen "
            f"stands for {number(1 / fraction)}.",
            "If that is a surprise, check the unit of the plot areas and the outline.",
        )
    yield from _edge_checks(data, overdispersion)
    if model.layout.whole.unsampled_area == 0:
        return
    if not model.counts.any():
        yield Check(
            "no-animals",
            "No animal was counted. The upper end assumes that animals live alone and that the "
            "plots are typical of the region.",
            "Check that this is the right column. If they live in groups, the upper end is too low.",
        )
        return
    yield from _information_checks(data, overdispersion)
    yield from _surface_checks(data, overdispersion)


def interval_checks(overdispersion: Overdispersion, method: str, trim: float) -> Iterator[Check]:
    """Warnings about one method's interval, with the robust one as the yardstick."""
    model = overdispersion.model
    if method == "robust" or not model.counts.any():
        return
    if (variance := overdispersion.variance(model.whole, method, trim).item()) <= 0:
        return
    ratio = np.sqrt(variance / overdispersion.variance(model.whole, "robust").item())
    start = f"The standard error by “{OVERDISPERSION.choices[method]}” is"
    if ratio < 0.8:
        message = (
            f"{start} {percent(1 - ratio, 2)} below the robust one, "
            "so its interval is probably too narrow."
        )
        yield Check("interval-narrow", message, "Use the robust method.")
    elif ratio > 2:
        message = (
            f"{start} {number(ratio, 2)} times the robust one. This method is thrown by plots "
            "where almost no animals are expected."
        )
        yield Check("interval-wide", message, "Use the robust method.")
    plots, cut = model.layout.weights.sum(), overdispersion.number_trimmed(trim).item()
    if method in TRIMMED_METHODS and cut <= plots * trim - 1:
        message = (
            f"A trim of {percent(trim)} would leave too few plots, so {percent(cut / plots, 2)} is"
            " used."
        )
        yield Check("trim-reduced", message, "Lower the trim, or use fewer knots.")


def _information_checks(data: SurveyData, overdispersion: Overdispersion) -> Iterator[Check]:
    model = overdispersion.model
    counts = model.counts
    occupied = int(np.count_nonzero(counts))
    if occupied < _FEW_OCCUPIED:
        even = "" if len(model.coefficients) > 1 else " Density is taken to be the same everywhere."
        yield Check(
            "few-occupied-plots",
            f"Animals were found in only {counted(occupied, 'plot')}, so the total and its "
            f"interval are rough.{even}",
            "Treat the total as an order of magnitude, and count more plots next time.",
        )
    elif len(model.coefficients) > occupied / 2:
        yield Check(
            "many-knots",
            f"{len(model.knots)} knots are many for {occupied} plots with animals: the map may "
            "follow chance rather than density.",
            "Use fewer knots, and see whether the total holds.",
        )
    if occupied > 2 and (share := counts.max() / counts.sum()) > 0.25:
        yield Check(
            "dominant-plot",
            f"One plot ({data.plots.table.rows(np.arange(len(counts)) == counts.argmax())}) holds "
            f"{percent(share, 2)} of all the animals counted, and the total leans on it.",
            "Check that count. If it is one large herd, count the herd apart and leave it out of"
            " the region.",
        )
    if len(counts) >= 30 and counts.min() > 0 and np.mean(counts == 1) > 0.2:
        yield Check(
            "no-zeros",
            "No plot has a count of 0, though many have 1. If empty plots were left out of the "
            "file, the total is far too high.",
            "Include every plot that was searched.",
        )


def _surface_checks(data: SurveyData, overdispersion: Overdispersion) -> Iterator[Check]:
    model = overdispersion.model
    layout, whole = model.layout, model.whole
    if model.regularised:
        yield Check(
            "steadied",
            "With these knots the map could swing freely where there are no plots, so it was"
            " smoothed.",
            "Use fewer knots, and see whether the total holds.",
        )

    cells = layout.whole.quadrature
    radius = np.sqrt(layout.whole.area) * max(2 / np.sqrt(layout.weights.sum()), 0.1)
    far = cells.weights @ (layout.nearest_plot[0] > radius) / layout.whole.area
    yield from extrapolation(far, f"more than {data.plane.length_text(radius)} from any plot")
    density = model.density(model.design_at(cells.nodes))
    ceiling = (model.fitted / layout.exposure).max()
    if (excess := cells.weights @ np.maximum(density - ceiling, 0) / whole.total) > 0.05:
        yield Check(
            "peak-between-plots",
            f"{percent(float(excess), 2)} of the total comes from peaks between the plots that are "
            "higher than the density at any plot.",
            "Look at the map, and try other numbers of knots.",
        )

    if overdispersion.shared_herds(whole) > overdispersion.variance(whole, "robust").item() / 4:
        yield Check(
            "herds-span-plots",
            "Groups of animals reach from one plot into the next. The map takes some of them for "
            "trend, so the interval is probably too narrow.",
            "Try it without fine knots, and quote the wider of the two intervals.",
        )

    side = float(np.sqrt(layout.areas.mean()))
    if len(model.knots) and side > (shortest := model.ranges.min()):
        yield Check(
            "large-plots",
            f"Plots are about {data.plane.length_text(side)} across, but the map changes within"
            f" {data.plane.length_text(shortest)}. The method takes density to be even within a"
            " plot.",
            "Use fewer knots, or divide the plots.",
        )


def _edge_checks(data: SurveyData, overdispersion: Overdispersion) -> Iterator[Check]:
    """Warn if the treatment of plots across the outline matters, and the likelihood does not favour it."""
    model, placement = overdispersion.model, data.placement
    across = placement.inside < 1
    counts, inside, fitted = model.counts[across], placement.inside[across], model.fitted[across]
    at_stake = float(counts @ (1 - inside) / max(model.counts.sum(), 1))
    if at_stake < 0.02:
        return
    other = fitted * inside if placement.shared else fitted / inside
    log_likelihood_ratio = (xlogy(counts, fitted) - fitted - xlogy(counts, other) + other).sum()
    if not log_likelihood_ratio > 2 * overdispersion.pooled:
        low, high = "low if they were all inside it", "high if they live on both sides of it"
        yield Check(
            "edge-plots",
            "Plots across the outline hold many of the animals. The total is about "
            f"{percent(at_stake, 2)} too {low if placement.shared else high}.",
            "Check that `--edges` says how they were counted.",
        )
