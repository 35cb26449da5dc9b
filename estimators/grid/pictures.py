"""What to draw of a grid survey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import expit, ndtri

from estimators.errors import counted
from estimators.formatting import number, percent
from estimators.grid.result import Fit
from estimators.grid.survey import Survey
from estimators.grid.trials import Sighted
from estimators.grid.variogram import modelled, variogram
from estimators.pictures import Card, Chart, Ground, Layer, Marks, Series
from estimators.results import Estimate
from estimators.surface import Surface

_NEXT_SITES = 10
_GROUNDS: WeakKeyDictionary[Survey, Ground] = WeakKeyDictionary()


def ground(fit: Fit, estimate: Estimate) -> Ground:
    survey, data = fit.survey, fit.survey._data
    if survey not in _GROUNDS:
        flown = survey.sites[data.flown].set_geometry(
            shapely.points(data.points[data.flown]), crs=survey.crs
        )
        cells = gpd.GeoSeries(data.cells, index=data.sites.table.frame.index, crs=survey.crs)
        _GROUNDS[survey] = Ground(survey.region, flown, "site", cells)
    return _GROUNDS[survey]


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    data, method = fit.survey._data, _spatial(fit, estimate)
    places = fit._next(_NEXT_SITES, method).centroid
    marks = [Marks("fly next", "star", places)] * bool(len(places))
    if name == "strata":
        names, label = np.unique(data.strata, return_inverse=True)
        categories = [each or "all sites" for each in names]
        return Layer("Stratum", "category", label.astype(float), categories=categories, marks=marks)
    if name == "count":
        return Layer("Animals counted in a site", "density", data.counts, marks=marks)
    prediction, se = fit._model.sites(method)
    if name == "se":
        return Layer(
            f"Standard error, animals in a site ({method.upper()})", "doubt", se, marks=marks
        )
    return Layer(
        f"Animals predicted in a site ({method.upper()})", "density", prediction, marks=marks
    )


def residuals(fit: Fit, estimate: Estimate) -> Card:
    table = fit.residuals(_spatial(fit, estimate))
    known = table.dropna()
    span = [min(known["fitted"].min(), 0), known["fitted"].max()] if len(known) else [0, 1]
    reach = float(ndtri((1 + estimate.level) / 2))
    inside = percent((known["standardised"].abs() < reach).mean(), 2) if len(known) else "none"
    band = Series(
        "band", span, [reach] * 2, lower=[-reach] * 2,
        label=f"should hold {percent(estimate.level)} of sites, and holds {inside}",
    )  # fmt: skip
    x_label = "Count predicted from other sites"
    equal = Series("dashed", span, span, "ink", "a perfect prediction")
    return Card(
        "Residuals: each site predicted from the others",
        "A dot is a flown site, left out of the prediction in turn. Drag over dots to find them on the map.",
        [
            Chart("counts", x_label, "Animals counted", [equal], units=("fitted", "count")),
            Chart(
                "misses",
                x_label,
                "Miss, in standard errors",
                [band],
                units=("fitted", "standardised"),
            ),
        ],
        units=pd.DataFrame(table[["count", "fitted", "standardised"]]),
    )


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    method = _spatial(fit, estimate)
    found = [_variograms(fit, method)]
    if fit._sighted:
        found.append(_sightability(fit._sighted, estimate))
    if estimate.parts:
        found.append(_strata(estimate))
    if not fit.survey._data.flown.all():
        found.append(_next_sites(fit, method))
    return found


def effort(estimate: Estimate) -> str:
    details = estimate.details
    return f"{number(estimate.observed)} seen in {details['flown']:,} of {counted(details['sites'], 'site')}."


def assumptions(estimate: Estimate) -> list[str]:
    details = estimate.details
    seen = "Every animal in a flown site was seen"
    if (detection := details["detection"]) and estimate.method != "fpbk":
        seen = (
            f"Crews saw {percent(detection['mean'])} of the animals in a flown site, with a standard "
            f"error of {percent(detection['se'], 2)}"
        )
    return [
        f"{seen}, and none moved between sites during the survey.",
        "The file holds every site of the frame, and sites were not chosen for animals already seen.",
        f"The mean is {number(details['density'])} animals per {details['area_unit']}, with a "
        f"standard error of {number(details['density_se'], 2)}.",
    ]


def surface(fit: Fit, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
    return partial(fit.surface, method=_spatial(fit, estimate))


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    method = _spatial(fit, estimate)
    labelled = fit.survey._data.sites.table.labelling
    return {
        "predictions": labelled(fit.predictions(method)),
        "residuals": labelled(fit.residuals(method)),
        "next-sites": labelled(fit._next(_NEXT_SITES, method)),
    }


def _spatial(fit: Fit, estimate: Estimate) -> str:
    """Random sampling has no map, so the default method's is shown with it."""
    return fit._methods[0] if estimate.method == "srs" else estimate.method


def _variograms(fit: Fit, method: str) -> Card:
    plane = fit.survey._data.plane
    charts: list[Chart] = []
    for kriging in fit._model.krigings(method):
        table, covariance = variogram(kriging, plane.reported), kriging.parameters.covariance
        distances = np.linspace(0, 1.05 * np.max(table["distance"].to_numpy(), initial=0) or 1, 60)
        sizes = 4 + 8 * np.sqrt(table["pairs"] / max(table["pairs"], default=1))
        series = [
            Series(
                "points",
                table["distance"],
                table["semivariance"],
                "ink",
                "pairs of sites",
                size=sizes,
            ),
            Series(
                "line",
                distances,
                modelled(kriging, distances / plane.reported),
                label="fitted model",
            ),
        ]
        name = f"Stratum {kriging.stratum.name}" if kriging.stratum.name else "All sites"
        spatial = covariance.partial_sill and not kriging.parameters.flat
        title = f"{name}: range {plane.length_text(covariance.range)}" if spatial else name
        x_label = f"Distance ({plane.length_unit})"
        charts.append(
            Chart(
                f"variogram {len(charts)}",
                x_label,
                "Semivariance (animals²)",
                series,
                title,
                "from zero",
            )
        )
    return Card(
        "Variograms: how alike near sites are",
        "Semivariance is half the squared difference of two counts. If it rises with distance, "
        "near sites help to predict each other. Large dots stand for more pairs.",
        charts,
    )


def _sightability(sighted: Sighted, estimate: Estimate) -> Card:
    chosen = sighted.chosen
    reach = float(ndtri((1 + estimate.level) / 2))
    names = [
        name
        for name in chosen.values
        if any(f.column == name for t in chosen.terms for f in t.factors)
    ]
    charts = [_sightability_chart(sighted, name, reach) for name in names or [""]]
    table = [["Covariates", "AIC", "Above the best", ""]] + [
        [row["covariates"], f"{row['aic']:.1f}", f"{row['delta_aic']:.1f}", "in use" * row["used"]]
        for row in estimate.details["detection"]["models"][:6]
    ]
    return Card(
        "Sightability: the share of animals seen",
        f"Crews saw {chosen.model.seen.sum():,.0f} of {counted(len(chosen.model.seen), 'marked animal')}."
        + " A lower AIC marks a better model." * (len(sighted.models) > 1),
        charts,
        table if len(sighted.models) > 1 else (),
    )


def _sightability_chart(sighted: Sighted, name: str, reach: float) -> Chart:
    """Detection along one covariate, with the others at their typical values."""
    chosen, model = sighted.chosen, sighted.chosen.model
    own = chosen.values[name] if name else np.full(len(model.seen), "all trials", dtype=object)
    numeric = own.dtype.kind == "f"
    steps = np.linspace(own.min(), own.max(), 50) if numeric else np.unique(own)
    values = {
        other: np.full(
            len(steps),
            pd.Series(column).mode()[0] if column.dtype == object else np.median(column),
            column.dtype,
        )
        for other, column in chosen.values.items()
    }
    design = chosen.design({**values, name: steps}, len(steps))
    logit, error = design @ model.coefficients, reach * model.linear_error(design)
    middle, lower, upper = expit(logit), expit(logit - error), expit(logit + error)

    trials = pd.DataFrame({"x": own, "seen": model.seen})
    if numeric:
        groups = trials.groupby(pd.qcut(own, 6, duplicates="drop"), observed=True).mean()
        series = [
            Series("band", steps, upper, label="interval", lower=lower),
            Series("line", steps, middle, label="fitted model"),
            Series("points", groups["x"], groups["seen"], "ink", "trials, in groups", size=7),
        ]
    else:
        places = np.arange(len(steps))
        series = [
            Series("bars", places, upper, label="interval", lower=lower, size=0.25),
            Series("points", places, middle, label="fitted model", size=12),
            Series("points", places, trials.groupby("x")["seen"].mean(), "ink", "trials", size=5),
        ]
    labels = () if numeric else [str(step) for step in steps]
    return Chart(f"sightability {name}", name, "Seen", series, axes="share", x_names=labels)


def _strata(estimate: Estimate) -> Card:
    heading = [
        "Stratum",
        "Sites",
        "Flown",
        "Seen",
        "Total",
        "SE",
        f"{percent(estimate.level)} interval",
    ]
    rows = [
        [
            part["name"],
            *(number(part[name], 2) for name in ("sites", "flown", "observed", "total", "se")),
            f"{number(part['lower'], 2)} to {number(part['upper'], 2)}",
        ]
        for part in estimate.parts
    ]
    return Card(
        "Strata",
        "SE is the standard error: how far off a total typically is.",
        table=[heading, *rows],
    )


def _next_sites(fit: Fit, method: str) -> Card:
    rows = [
        [str(site.Index), site.stratum or "all", number(site.se_after)]
        for site in fit._next(_NEXT_SITES, method).itertuples()
    ]
    return Card(
        "Which sites to fly next",
        f"The standard error is now {number(fit._model.total(method).se)}. Each site is the one that "
        "would cut it most, once those above it are flown.",
        table=[["Row", "Stratum", "Standard error after"], *rows],
    )
