"""What to draw of a plot survey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import pdtr, pdtrc, pdtrik

from estimators.contract.habitat_pictures import covariate_cards
from estimators.contract.pictures import COLOURS, Card, Chart, Ground, Layer, Marks, Series
from estimators.core.arrays import FloatArray
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.plots import options
from estimators.plots.model.unmapped import UnmappedFit
from estimators.plots.presentation import unmapped
from estimators.plots.result import Fit
from estimators.spatial.surface import Surface

_PIXELS = 240
_FLOOR = 1e-3
"""Smaller values are drawn here, since empty ground would stretch a log axis without end."""


def ground(fit: Fit, estimate: Estimate) -> Ground | None:
    if isinstance(fit, UnmappedFit):
        return None
    survey, cache = fit.survey, fit.survey._data.cache
    plots = cache.get("ground", None, lambda: Ground(survey.region, survey.plots, "plot"))
    return plots.labelled(f"{capitalised(estimate.noun)} counted", cache)


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    density, knots = fit.surface(_PIXELS, crs, corrections=estimate.corrections), fit.knots()
    hull = gpd.GeoSeries([fit._fitted.model.knots.hull], crs=fit.survey.crs)
    marks = (
        Marks("coarse knot", "diamond", knots.geometry[knots["scale"] == "coarse"]),
        Marks("fine knot", "cross", knots.geometry[knots["scale"] == "fine"]),
        Marks(f"hull of the plots with {estimate.noun}", "dashed", hull),
    )
    return Layer.from_surface(density, name == "se", marks, estimate.noun)


def residuals(fit: Fit, estimate: Estimate) -> Card:
    """Counts against fitted counts, with the central 90% of the Poisson distribution."""
    if isinstance(fit, UnmappedFit):
        return unmapped.residuals(fit, estimate.noun)
    model = fit._fitted.model
    counts, fitted = model.counts, np.maximum(model.fitted, 1e-12)
    along = np.linspace(1e-12, fitted.max(), 80)
    band = Series(
        "band", along, _poisson_quantile(0.95, along), "sky", "chance alone: 9 plots in 10",
        lower=_poisson_quantile(0.05, along),
    )  # fmt: skip
    equal = Series("dashed", along[[0, -1]], along[[0, -1]], "ink", "as expected")
    top = _poisson_quantile(0.95, fitted)
    above, by_chance = int((counts > top).sum()), float(pdtrc(top, fitted).sum())
    chart = Chart(
        "counts", f"{capitalised(estimate.noun)} that the map expects in the plot",
        f"{capitalised(estimate.noun)} counted", [band, equal], units=("fitted", "count"),
    )  # fmt: skip
    units = pd.DataFrame({"count": counts, "fitted": fitted})
    return Card(
        "Counted against expected",
        f"A dot is a plot. Above the band: {above:,}, where chance alone would put about "
        f"{by_chance:,.0f}. Herds put more there. Drag over dots to find them on the map.",
        [chart],
        units=units.set_axis(fit._fitted.data.plots.table.frame.index),
    )


def _poisson_quantile(probability: float, mean: FloatArray) -> FloatArray:
    """As `scipy.stats.poisson.ppf`, whose import would slow every command."""
    upper = np.ceil(np.nan_to_num(pdtrik(probability, mean)))
    lower = np.maximum(upper - 1, 0)
    return np.where(pdtr(lower, mean) >= probability, lower, upper)


def papers_residuals(fit: Fit, estimate: Estimate) -> Card | None:
    """The paper's figure 4: squared residuals, with each method's overdispersion."""
    if isinstance(fit, UnmappedFit):
        return None
    model, overdispersion = fit._fitted.model, fit._fitted.overdispersion
    trim = estimate.details["trim"]
    squares = {"pearson": overdispersion.squared_pearson, "raw": overdispersion.squared_residuals}
    units = pd.DataFrame({"fitted": model.fitted, **squares}).clip(lower=_FLOOR)
    omega = {name: overdispersion.factor(name, trim).item() for name in ("none", "OD", "WR", "TG")}
    chosen = "TG" if estimate.method in options.TRIMMED_METHODS else estimate.method
    names = {**options.SHORT_NAMES, "none": "chance alone", "TG": "TG, TL"}
    colours = dict(zip(options.SHORT_NAMES, COLOURS, strict=False))
    lowest_kept = max(model.fitted[overdispersion.kept(trim)[0] > 0].min(), _FLOOR)

    def lines(power: int) -> list[Series]:
        return [
            Series(
                "line", span, ratio * span**power, colours[name], f"{names[name]} ×{number(ratio, 2)}",
                size=3 if name == chosen else 1.3, bold=name == chosen,
            )
            for name, ratio in {**omega, "robust": overdispersion.pooled}.items()
            for span in [np.array([lowest_kept if name == "TG" else _FLOOR, units["fitted"].max()])]
        ]  # fmt: skip

    x_label = f"Expected {estimate.noun} in the plot"
    y_labels = {"pearson": "Residual² ÷ expected", "raw": f"Residual² ({estimate.noun}²)"}
    charts = [
        Chart(name, x_label, y_labels[name], lines(power), axes="log", units=("fitted", name))
        for name, power in (("pearson", 0), ("raw", 1))
    ]
    return Card(
        "Squared residuals",
        "A dot is a plot, and its residual is its count minus the number expected. Lines show how far "
        "each method takes the scatter to exceed chance (Ver Hoef and Jansen's figure 4).",
        charts,
        units=units.assign(count=model.counts).set_axis(fit._fitted.data.plots.table.frame.index),
    )


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    if isinstance(fit, UnmappedFit):
        return [unmapped.densities(fit, estimate)]
    return covariate_cards(fit, estimate)


def effort(estimate: Estimate) -> str:
    details = estimate.details
    return (
        f"{number(estimate.observed)} seen in {counted(details['plots'], 'plot')} that cover "
        f"{percent(details['sampled_fraction'], 2)} of {number(details['area'])} {details['length_unit']}²."
    )


def assumptions(estimate: Estimate) -> list[str]:
    seen = f"All {estimate.noun} inside a plot were seen, and none moved between plots during the survey."
    return [seen, unmapped.ASSUMPTION] if unmapped.has_no_map(estimate) else [seen]


def surface(fit: Fit, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
    if isinstance(fit, UnmappedFit):
        return None
    return partial(fit.surface, corrections=estimate.corrections)


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    if isinstance(fit, UnmappedFit):
        return {"residuals": fit._data.table.labelling(fit.residuals())}
    return {
        "residuals": fit._fitted.data.plots.table.labelling(fit.residuals()),
        "knots": fit.knots(),
    }
