"""The cards of the density map: its field and its parameters."""

import numpy as np

from estimators.contract.pictures import Card, Chart, Series, posterior_rows
from estimators.core.results import Estimate
from estimators.fields.spde import matern
from estimators.inference.nested import Lattice
from estimators.transects.result import Fit


def map_cards(fit: Fit, estimate: Estimate) -> list[Card]:
    lattice, unit = fit._fitted.model.posterior.lattice, fit.survey._data.length_unit
    field = [field_card(lattice, unit), matern_card(lattice, unit)] if lattice else []
    return [*field, posterior_card(estimate)]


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
