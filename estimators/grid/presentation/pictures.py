"""What to draw of a grid survey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import ndtri

from estimators.contract.habitat_pictures import covariate_cards
from estimators.contract.pictures import Card, Chart, Ground, Layer, Marks, Series
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.grid.presentation.cards import cards_of
from estimators.grid.result import Fit
from estimators.spatial.surface import Surface


def ground(fit: Fit, estimate: Estimate) -> Ground:
    survey, data = fit.survey, fit.survey._data

    def searched() -> Ground:
        flown = survey.sites[data.flown].set_geometry(
            shapely.points(data.points[data.flown]), crs=survey.crs
        )
        cells = gpd.GeoSeries(data.cells, index=data.sites.table.frame.index, crs=survey.crs)
        return Ground(survey.region, flown, "site", cells)

    sites = data.cache.get("ground", None, searched)
    return sites.labelled(f"{capitalised(estimate.noun)} counted", data.cache)


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    data, method = fit.survey._data, fit._fitted.spatial(estimate.method)
    places = fit._sites_to_fly(estimate).centroid
    marks = [Marks("fly next", "star", places)] if len(places) else []
    if name == "strata":
        names, label = np.unique(data.strata, return_inverse=True)
        categories = [each or "all sites" for each in names]
        return Layer("Stratum", "category", label.astype(float), categories=categories, marks=marks)
    if name == "count":
        return Layer(
            f"{capitalised(estimate.noun)} counted in a site", "density", data.counts, marks=marks
        )
    prediction, se = estimate.corrections.applied(*fit._fitted.model.sites(method))
    where = f"in a site ({'plain total, shared out' if method == 'plain' else method.upper()})"
    if name == "se":
        return Layer(f"Standard error, {estimate.noun} {where}", "uncertainty", se, marks=marks)
    return Layer(
        f"{capitalised(estimate.noun)} predicted {where}", "density", prediction, marks=marks
    )


def residuals(fit: Fit, estimate: Estimate) -> Card:
    table = fit.residuals(fit._fitted.spatial(estimate.method))
    known = table.dropna()
    span = [min(known["fitted"].min(), 0), known["fitted"].max()] if len(known) else [0, 1]
    quantile = float(ndtri((1 + estimate.level) / 2))
    inside = percent((known["standardised"].abs() < quantile).mean(), 2) if len(known) else "none"
    band = Series(
        "band", span, [quantile] * 2, lower=[-quantile] * 2,
        label=f"should hold {percent(estimate.level)} of sites, and holds {inside}",
    )  # fmt: skip
    x_label, residual_label = "Count predicted from other sites", "Miss, in standard errors"
    equal = Series("dashed", span, span, "ink", "a perfect prediction")
    return Card(
        "Residuals: each site predicted from the others",
        "A dot is a flown site, left out of the prediction in turn. Drag over dots to find them on the map.",
        [
            Chart(
                "counts",
                x_label,
                f"{capitalised(estimate.noun)} counted",
                [equal],
                units=("fitted", "count"),
            ),
            Chart("scores", x_label, residual_label, [band], units=("fitted", "standardised")),
        ],
        units=pd.DataFrame(table[["count", "fitted", "standardised"]]),
    )


def papers_residuals(fit: Fit, estimate: Estimate) -> None:
    return None


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    own = cards_of(fit, estimate, fit._fitted.spatial(estimate.method))
    return [*own, *covariate_cards(fit, estimate)]


def effort(estimate: Estimate) -> str:
    details = estimate.details
    return (
        f"{number(estimate.observed)} seen in {details['flown']:,} of {counted(details['sites'], 'site')}. "
        f"The mean is {number(details['density'])} per {details['area_unit']} "
        f"(SE {number(details['density_se'], 2)})."
    )


def assumptions(estimate: Estimate) -> list[str]:
    details = estimate.details
    seen = f"All {estimate.noun} in a flown site were seen"
    if (detection := details["detection"]) and estimate.method != "fpbk":
        seen = (
            f"Crews saw {percent(detection['mean'])} of the {estimate.noun} in a flown site, with a "
            f"standard error of {percent(detection['se'], 2)}"
        )
    return [
        f"{seen}, and none moved between sites during the survey.",
        "The file holds every site of the frame, and sites were not chosen for animals already seen.",
    ]


def surface(fit: Fit, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
    return partial(
        fit.surface, corrections=estimate.corrections, method=fit._fitted.spatial(estimate.method)
    )


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    method = fit._fitted.spatial(estimate.method)
    labelled = fit.survey._data.sites.table.labelling
    return {
        "predictions": labelled(fit.predictions(method, corrections=estimate.corrections)),
        "residuals": labelled(fit.residuals(method)),
        "next-sites": labelled(fit._sites_to_fly(estimate)),
    }
