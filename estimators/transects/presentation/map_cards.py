"""The cards of the density map: its field, its parameters, its years and its covariates."""

from collections.abc import Iterator

import numpy as np

from estimators.contract.habitat_pictures import covariate_cards
from estimators.contract.pictures import Card, Chart, Series, posterior_rows
from estimators.core.formatting import number, percent
from estimators.core.results import Estimate
from estimators.covariates.terms import level_name
from estimators.fields.spde import matern
from estimators.inference.nested import Lattice
from estimators.transects.model.responses import Response, responses
from estimators.transects.presentation.map_layers import per_area, years_atlas
from estimators.transects.result import Fit


def map_cards(fit: Fit, estimate: Estimate) -> list[Card]:
    """A page asks for them several times for each result."""
    shown = estimate.level, estimate.details["year"], estimate.corrections, estimate.noun
    return fit._fitted.cache.get("map cards", shown, lambda: list(_cards(fit, estimate)))


def _cards(fit: Fit, estimate: Estimate) -> Iterator[Card]:
    mapping, lattice = fit._fitted.mapped(), fit._fitted.model.posterior.lattice
    if mapping.compared:
        yield comparison_card(estimate)
    if lattice:
        yield field_card(lattice, fit.survey._data.length_unit)
        yield matern_card(lattice, fit.survey._data.length_unit)
    yield posterior_card(estimate)
    if len(estimate.details["years"]) > 1:
        yield years_card(fit, estimate)
    if mapping.terms:
        yield covariates_card(fit, estimate)
    yield from covariate_cards(fit, estimate)


def comparison_card(estimate: Estimate) -> Card:
    models = estimate.details["density_models"]
    rows = [
        [
            row["name"],
            f"{row['delta_dic']:.1f}",
            f"{row['log_bayes_factor']:.1f}".replace("-0.0", "0.0"),
            number(row["total"]),
            f"{number(row['lower'])} to {number(row['upper'])}",
        ]
        for row in models
    ]
    return Card(
        "Models of density",
        "DIC is given above the lowest, and the log Bayes factor below the highest. By either, 0 is "
        "best; a gap under 2 says little. Without the field, an interval is often too narrow. "
        "Click a row to use that model.",
        table=[["Model", "DIC", "Log Bayes factor", "Total", "Interval"], *rows],
        choices=[
            {name: row[name] for name in ("covariates", "centring", "field")} for row in models
        ],
        chosen=next(place for place, row in enumerate(models) if row["chosen"]),
    )


def years_card(fit: Fit, estimate: Estimate) -> Card:
    about = "The median density in each year, on one colour scale."
    if fit._fitted.mapped().field == "shared":
        about += " The years share one field, so only the covariates can move the pattern."
    return Card("The years side by side", about, atlases=[years_atlas(fit, estimate)])


def covariates_card(fit: Fit, estimate: Estimate) -> Card:
    request = fit._request(estimate.level, "lgcp", estimate.corrections, estimate.details["year"])
    charts = [_response_chart(fit, estimate, each) for each in responses(fit._fitted, request)]
    shares = [[name, percent(share, 2)] for name, share in fit.variation()["share"].items()]
    return Card(
        "Covariates: what density goes with",
        "Each curve holds the other covariates at their usual values. Beyond the ticks at its foot, "
        "nothing was searched.",
        charts,
        [["Term", "Share of the variance in log density"], *shares],
    )


def _response_chart(fit: Fit, estimate: Estimate, response: Response) -> Chart:
    label, scaled = per_area(fit, estimate, response.density[1])
    lower, median, upper = response.density * scaled.max() / response.density[1].max()
    name, steps, interval = f"{response.name} response", response.values, percent(estimate.level)
    if response.are_categories:
        places = np.arange(len(steps))
        series = [
            Series("bars", places, upper, label=f"{interval} interval", lower=lower, size=0.15),
            Series("points", places, median, "ink", "median", size=8),
        ]
        names = [level_name(each) for each in steps.tolist()]
        return Chart(name, response.name, label, series, axes="from zero", x_names=names)
    # Far beyond the data, a band can be so tall that it would flatten the curve.
    upper = upper.clip(max=4 * median.max())
    ticks = np.full(len(response.sampled), 0.04 * upper.max())
    series = [
        Series("band", steps, upper, label=f"{interval} band", lower=lower),
        Series("line", steps, median, label="median"),
        Series("bars", response.sampled, ticks, "ink", "searched", size=np.ptp(steps) / 250),
    ]
    return Chart(name, response.name, label, series, axes="from zero")


def field_card(lattice: Lattice, unit: str) -> Card:
    charts = []
    for place, label in ((1, f"Range ({unit})"), (0, "Standard deviation")):
        axis, (steps, density) = lattice.axes[place], lattice.marginal(place)
        top = 1.4 * np.quantile(lattice.quantiles(place), 0.98)
        wide = np.linspace(*axis.bounds, 300)
        series = []
        for u, pdf, colour, name in (
            (wide, np.exp(axis.log_prior(wide)), "grey", "before the data (prior)"),
            (steps, density, "blue", "after (posterior)"),
        ):
            values = axis.value(u)
            shown = (values > top / 40) & (values < top)
            series.append(
                Series("line", values[shown], (pdf / np.gradient(values, u))[shown], colour, name)
            )
        charts.append(
            Chart(label.split()[0].lower(), label, "Probability density", series, axes="from zero")
        )
    return Card(
        "The field: how patchy, and over what distance",
        "Beyond the range, two places are hardly alike. The standard deviation is of log density.",
        charts,
    )


def matern_card(lattice: Lattice, unit: str) -> Card:
    short, usual, long = np.quantile(lattice.quantiles(1), [0.025, 0.5, 0.975])
    steps = np.linspace(0, 2.2 * usual, 60)
    series = [
        Series("band", steps, matern(steps, long), label="95% band", lower=matern(steps, short)),
        Series("line", steps, matern(steps, usual), label="at the median range"),
    ]
    chart = Chart("matern", f"Distance ({unit})", "Correlation", series, axes="share")
    return Card("How alike two places are", "The Matérn correlation of the field.", [chart])


def posterior_card(estimate: Estimate) -> Card:
    return Card(
        "The fitted parameters",
        "A covariate's figure is the change in log density for one unit of it. "
        f"The field's range is in {estimate.details['length_unit']}. "
        "Detection here is the posterior's, and may differ a little from the best-fitting curve's.",
        table=posterior_rows(estimate.details["posterior"]),
    )
