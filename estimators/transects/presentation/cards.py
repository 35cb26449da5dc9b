"""The cards of a transect survey: its detection function and its parts."""

import numpy as np
import pandas as pd

from estimators.contract.pictures import Card, Chart, Series
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.transects.result import Fit


def conventional_cards(fit: Fit, estimate: Estimate) -> list[Card]:
    """Those that need no map."""
    return [distances_card(fit, estimate), *([parts_card(estimate)] if estimate.parts else [])]


def distances_card(fit: Fit, estimate: Estimate) -> Card:
    """The histogram, scaled so that it should follow the detection function."""
    model, details = fit._fitted.model, estimate.details
    distances, width = model.distances, details["truncation"]
    function = distances.detection_function
    if estimate.method == "lgcp":
        draws = model.posterior.detection[::5]
    else:
        normal = np.random.default_rng(0).multivariate_normal(
            model.detection.parameters, model.detection.covariance, 400
        )
        draws = normal.clip(*function.bounds.T)
    steps = np.linspace(0, 1, 41)
    # The covariate classes of some of the sightings, weighted by inverse detection probability.
    some = distances.classes[:: 1 + len(distances.classes) // 25]
    weights = 1 / function.mean_probability(model.detection.parameters)[some]

    covariates = function.covariate_classes[some].repeat(len(steps), axis=0)
    logs = function.log_probability(draws, np.tile(steps, len(some)), covariates)
    probabilities = weights @ np.exp(logs.clip(max=2)).reshape(len(draws), len(some), -1)
    lower, middle, upper = np.quantile(
        probabilities / weights.sum(),
        [(1 - estimate.level) / 2, 0.5, (1 + estimate.level) / 2],
        axis=0,
    )
    bins = int(np.clip(np.sqrt(len(distances.values)), 4, 16))
    centres = (np.arange(bins) + 0.5) * width / bins
    heights = np.histogram(distances.values, bins, (0, 1), density=True)[0]
    heights *= np.trapezoid(middle, steps)
    series = [
        Series("bars", centres, heights, "grey", "sightings", size=0.94 * width / bins),
        Series("band", steps * width, upper, label=f"{percent(estimate.level)} band", lower=lower),
        Series("line", steps * width, middle, label="fitted curve"),
    ]
    detection, unit = details["detection"], details["distance_unit"]
    x_label, y_label = f"Distance from the line ({unit})", "Chance of being seen"
    return Card(
        "Detection: the chance of being seen",
        f"About {percent(detection['mean'], 2)} of the groups within {number(width)} {unit} of the line are "
        f"seen. AIC is {detection['aic']:.1f}; lower is better at one truncation. "
        f"The test of fit gives p = {detection['p_value']:.2f}; under 0.05 is poor.",
        [Chart("distances", x_label, y_label, series, axes="from zero")],
    )


def parts_card(estimate: Estimate) -> Card:
    parts = pd.DataFrame(estimate.parts)
    by_year, places = len(estimate.details["years"]) > 1, np.arange(len(parts))
    series = [
        Series(
            "bars",
            places,
            parts["upper"],
            label=f"{percent(estimate.level)} interval",
            lower=parts["lower"],
            size=0.15,
        ),
        Series("points", places, parts["total"], "ink", "total", size=9),
    ]
    name = "Year" if by_year else "Stratum"
    rows = [
        [
            p["name"],
            number(p["total"]),
            number(p["se"]),
            f"{number(p['lower'])} to {number(p['upper'])}",
        ]
        for p in estimate.parts
    ]
    chart = Chart(
        "parts",
        name,
        capitalised(estimate.noun),
        series,
        axes="from zero",
        x_names=list(parts["name"]),
    )
    return Card(
        f"Each {name.lower()}'s total",
        charts=[chart],
        table=[[name, "Total", "Standard error", "Interval"], *rows],
    )
