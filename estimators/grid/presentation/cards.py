"""The cards of a grid survey: variograms, sightability, strata and the sites to fly next."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from estimators.contract.pictures import Card, Chart, Series
from estimators.core.errors import counted
from estimators.core.formatting import number, percent
from estimators.core.results import Estimate
from estimators.covariates.terms import columns_of
from estimators.detection.selection import SightabilityModels
from estimators.grid.model.variogram import modelled, variogram
from estimators.grid.result import Fit


def cards_of(fit: Fit, estimate: Estimate, method: str) -> list[Card]:
    found = [_variograms(fit, method, estimate.noun)]
    if fit._fitted.sightability:
        found.append(_sightability(fit._fitted.sightability, estimate))
    if estimate.parts:
        found.append(_strata(estimate))
    if not fit.survey._data.flown.all():
        found.append(_next_sites(fit, estimate))
    return found


def _variograms(fit: Fit, method: str, noun: str) -> Card:
    plane = fit.survey._data.plane
    labels = f"Distance ({plane.length_unit})", f"Semivariance ({noun}²)"
    charts: list[Chart] = []
    for kriging in fit._fitted.model.krigings(method):
        table, covariance = variogram(kriging, plane.reported), kriging.parameters.covariance
        distances = np.linspace(0, 1.05 * np.max(table["distance"].to_numpy(), initial=0) or 1, 60)
        sizes = 4 + 8 * np.sqrt(table["pairs"] / max(table["pairs"], default=1))
        lags, empirical = table["distance"], table["semivariance"]
        fitted = modelled(kriging, distances / plane.reported)
        series = [
            Series("points", lags, empirical, "ink", "pairs of sites", size=sizes),
            Series("line", distances, fitted, label="fitted model"),
        ]
        name = f"Stratum {kriging.stratum.name}" if kriging.stratum.name else "All sites"
        spatial = covariance.partial_sill and not kriging.parameters.flat
        title = f"{name}: range {plane.length_text(covariance.range)}" if spatial else name
        charts.append(Chart(f"variogram {len(charts)}", *labels, series, title, "from zero"))
    return Card(
        "Variograms: how alike near sites are",
        "Semivariance is half the squared difference of two counts. If it rises with distance, "
        "near sites help to predict each other. Large dots stand for more pairs.",
        charts,
    )


def _sightability(sightability: SightabilityModels, estimate: Estimate) -> Card:
    chosen = sightability.chosen
    quantile = float(ndtri((1 + estimate.level) / 2))
    names = [name for name in chosen.design.sample if name in columns_of(chosen.terms)]
    charts = [_sightability_chart(sightability, name, quantile) for name in names or [""]]
    trials = counted(len(chosen.model.seen), "marked animal")
    caption, table = f"Crews saw {chosen.model.seen.sum():,.0f} of {trials}.", []
    if len(sightability.models) > 1:
        caption += " A lower AIC marks a better model."
        table = [["Covariates", "AIC", "Above the best", ""]]
        for row in estimate.details["detection"]["models"][:6]:
            mark = "in use" if row["used"] else ""
            table.append([row["covariates"], f"{row['aic']:.1f}", f"{row['delta_aic']:.1f}", mark])
    return Card("Sightability: the share of animals seen", caption, charts, table)


def _sightability_chart(sightability: SightabilityModels, name: str, quantile: float) -> Chart:
    """Detection along one covariate, with the others at their typical values."""
    chosen, model = sightability.chosen, sightability.chosen.model
    sample = chosen.design.sample
    covariate = sample[name] if name else np.full(len(model.seen), "all trials", dtype=object)
    numeric = covariate.dtype.kind == "f"
    steps = np.linspace(covariate.min(), covariate.max(), 50) if numeric else np.unique(covariate)
    values = {
        other: np.full(
            len(steps),
            pd.Series(column).mode()[0] if column.dtype == object else np.median(column),
            column.dtype,
        )
        for other, column in sample.items()
    }
    design = chosen.design.at({**values, name: steps}, len(steps))
    logit, half_width = design @ model.coefficients, quantile * model.logit_se(design)
    middle, lower, upper = expit(logit), expit(logit - half_width), expit(logit + half_width)

    trials = pd.DataFrame({"x": covariate, "seen": model.seen})
    if numeric:
        groups = trials.groupby(pd.qcut(covariate, 6, duplicates="drop"), observed=True).mean()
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
    level = percent(estimate.level)
    heading = ["Stratum", "Sites", "Flown", "Seen", "Total", "SE", f"{level} interval"]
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


def _next_sites(fit: Fit, estimate: Estimate) -> Card:
    sites = fit._sites_to_fly(estimate)
    now = fit._fitted.model.total(fit._fitted.spatial(estimate.method))
    se = now.interval(estimate.level, estimate.corrections).se
    labelled = fit.survey._data.sites.table.labelling(sites)
    label = [name for name in labelled if name not in sites][:1]
    rows = [
        [str(row), *site[label], site["stratum"] or "all", number(site["se_after"])]
        for row, site in labelled.iterrows()
    ]
    return Card(
        "Which sites to fly next",
        f"The standard error is now {number(se)}. Each site is the one that "
        "would cut it most, once those above it are flown.",
        table=[["Row", *label, "Stratum", "Standard error after"], *rows],
    )
