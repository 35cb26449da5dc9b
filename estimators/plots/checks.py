"""When not to trust a plot survey's result, in plain words."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.special import xlogy

from estimators.contract.checks import FEW_GROUPS, extrapolation, few_groups
from estimators.core.arrays import FloatArray
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Check
from estimators.plots.model.fitted import Fitted
from estimators.plots.model.overdispersion import Overdispersion
from estimators.plots.model.totals import default_method
from estimators.plots.options import OVERDISPERSION, TRIMMED_METHODS
from estimators.plots.reading.data import SurveyData
from estimators.plots.reading.layout import Layout
from estimators.spatial.groups import GROUPED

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
    if (groups := model.layout.groups).pattern in GROUPED:
        yield from few_groups(groups.number, groups.noun)


def map_checks(fitted: Fitted) -> Iterator[Check]:
    """Those that do not concern the plain estimator."""
    model = fitted.model
    if model.counts.any() and model.layout.whole.unsampled_area:
        yield from _gap_checks(fitted.data, _usual_gap(model.layout))
        yield from _surface_checks(fitted.data, fitted.overdispersion)


def plain_checks(fitted: Fitted) -> Iterator[Check]:
    """The plain estimator needs only that no gap is wider than drawing its groups at random leaves."""
    layout = fitted.model.layout
    groups, radius = layout.groups, _usual_gap(layout)
    # By chance, under 2% of the ground lies further than either of these from every group.
    if groups.pattern == "blocks":
        radius = max(radius, 1.25 * np.sqrt(layout.whole.area / groups.number))
    elif groups.pattern in GROUPED:
        sides = 4 if groups.joins_plots else 2
        width = sides * layout.areas.sum() / shapely.length(layout.footprints).sum()
        radius = 2 * width / layout.sampled_fraction
    if fitted.model.counts.any() and layout.whole.unsampled_area:
        yield from _gap_checks(fitted.data, radius)


def _usual_gap(layout: Layout) -> float:
    return float(np.sqrt(layout.whole.area) * max(2 / np.sqrt(layout.weights.sum()), 0.1))


def _gap_checks(data: SurveyData, radius: float) -> Iterator[Check]:
    layout = data.placement.layout
    far = layout.whole.quadrature.weights @ (layout.nearest_plot[0] > radius) / layout.whole.area
    return extrapolation(far, f"more than {data.plane.length_text(radius)} from any plot")


def design_notes(overdispersion: Overdispersion) -> Iterator[str]:
    groups = overdispersion.model.layout.groups
    units = counted(groups.number, groups.noun)
    if groups.joins_plots:
        source = "as `--group` says" if groups.given else "found from which of them touch"
        spacing = ", evenly spaced" if groups.systematic else ""
        yield (
            f"The plots lie in {units}{spacing}, {source}. The robust, plain and design-based errors "
            f"allow for that.{'' if groups.given else ' If they were drawn otherwise, set `--group`.'}"
        )
    if default_method(overdispersion) == "plain":
        if groups.pattern == "strips":
            cause = "a strip's count does not say where along it the animals were"
        elif groups.pattern in GROUPED and not groups.systematic:
            cause = f"it would follow each {groups.noun}, and guess at the wide gaps between them"
        else:
            cause = "effort is uneven, and the map does not fit the counts where it is thin"
        yield (
            f"The default is the plain estimator across the {units}. The map cannot beat it: {cause}. "
            "The map only shares that total out among subareas."
        )


def interval_checks(overdispersion: Overdispersion, method: str, trim: float) -> Iterator[Check]:
    """Warnings about one method's interval, with the robust one as the yardstick."""
    model = overdispersion.model
    if method in ("robust", "plain") or not model.counts.any():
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
        yield Check("interval-narrow", message, "Use the default method.")
    elif ratio > 2:
        message = (
            f"{start} {number(ratio, 2)} times the robust one. This method is thrown by plots "
            "where almost no animals are expected."
        )
        yield Check("interval-wide", message, "Use the default method.")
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
    # A strip is worth many plots.
    if occupied < (FEW_GROUPS if model.layout.groups.pattern == "strips" else _FEW_OCCUPIED):
        even = "" if len(model.coefficients) > 1 else " Density is taken to be the same everywhere."
        yield Check(
            "few-occupied-plots",
            f"Animals were found in only {counted(occupied, 'plot')}, so the total and its "
            f"interval are rough.{even}",
            "Treat the total as an order of magnitude, and count more plots next time.",
        )
    if occupied > 2 and (share := counts.max() / counts.sum()) > max(0.25, 4 / len(counts)):
        yield Check(
            "dominant-plot",
            f"One plot ({data.plots.table.rows(np.arange(len(counts)) == counts.argmax())}) holds "
            f"{percent(share, 2)} of all the animals counted, and the total leans on it.",
            "Check that count. If it is one large herd, count the herd apart and leave it out of"
            " the region.",
        )
    if len(counts) >= 30:
        yield from no_zeros(counts)


def no_zeros(counts: FloatArray) -> Iterator[Check]:
    if counts.min() > 0 and np.mean(counts == 1) > 0.2:
        yield Check(
            "no-zeros",
            "No plot has a count of 0, though many have 1. If empty plots were left out of the "
            "file, the total is far too high.",
            "Include every plot that was searched.",
        )


def _surface_checks(data: SurveyData, overdispersion: Overdispersion) -> Iterator[Check]:
    model = overdispersion.model
    layout, whole = model.layout, model.whole
    occupied = int(np.count_nonzero(model.counts))
    if _FEW_OCCUPIED <= occupied < 2 * len(model.coefficients):
        yield Check(
            "many-knots",
            f"{len(model.knots)} knots are many for {occupied} plots with animals: the map may "
            "follow chance rather than density.",
            "Use fewer knots, and see whether the total holds.",
        )
    if model.regularised:
        yield Check(
            "steadied",
            "With these knots the map could swing freely where there are no plots, so it was"
            " smoothed.",
            "Use fewer knots, and see whether the total holds.",
        )

    cells = layout.whole.quadrature
    density = model.density(model.design_at(cells.nodes))
    ceiling = model.density(model.design_at(layout.pieces.nodes)).max()
    if (excess := cells.weights @ np.maximum(density - ceiling, 0) / whole.total) > 0.05:
        yield Check(
            "peak-between-plots",
            f"{percent(float(excess), 2)} of the total comes from peaks between the plots that are "
            "higher than the density at any plot.",
            "Look at the map, and try other numbers of knots.",
        )

    shared = 0 if layout.groups.pattern in GROUPED else overdispersion.shared_herds(whole)
    if shared > overdispersion.variance(whole, "robust").item() / 4:
        yield Check(
            "herds-span-plots",
            "Groups of animals reach from one plot into the next. The map takes some of them for "
            "trend, so the interval is probably too narrow.",
            "If the plots were drawn in lines or blocks, name those in `--group`. Otherwise try it "
            "without fine knots, and quote the wider of the two intervals.",
        )

    side = float(np.sqrt(layout.areas.sum() / len(layout.pieces.nodes)))
    if len(model.knots) and side > (shortest := model.ranges.min()):
        yield Check(
            "large-plots",
            f"The map changes within {data.plane.length_text(shortest)}, but density is taken to be "
            f"even over {data.plane.length_text(side)} of a plot.",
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
