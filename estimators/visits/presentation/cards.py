"""The cards of a repeat-visit survey: one site, the total and its parts, and the parameters."""

from collections.abc import Sequence

import numpy as np

from estimators.contract.pictures import Card, Chart, Series, posterior_rows
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.visits.result import Fit

_MOST_BARS = 60


def site_card(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> Card:
    data = fit.survey._data
    seen, chosen = data.count_matrix.seen, [place for place in selected if place < len(data.points)]
    place = chosen[0] if chosen else int(np.abs(seen - seen[seen > 0].mean()).argmin())
    probabilities = fit.at_site(row := data.table.frame.index[place])
    mode, below = probabilities.idxmax(), probabilities.cumsum()
    lower, upper = probabilities.index[np.minimum(below.searchsorted([0.05, 0.95]), len(below) - 1)]
    probabilities = probabilities[(below > 0.0005) & (below - probabilities < 0.998)]
    wide = 1 + len(probabilities) // _MOST_BARS
    bars = probabilities.groupby(probabilities.index // wide * wide).sum()
    series = [Series("bars", bars.index + (wide - 1) / 2, 100 * bars.to_numpy(), size=0.85 * wide)]
    return Card(
        f"How many {'could be seen' if estimate.corrections else 'live'} at one site (row {row})",
        f"Here {seen[place]:,.0f} came to light. "
        f"The likeliest number present is {mode:,}, and nine times in ten it is "
        f"{lower:,} to {upper:,}. Click a site on the map to see its own.",
        [
            Chart(
                "site",
                f"{capitalised(estimate.noun)} at the site",
                "Chance (%)",
                series,
                axes="from zero",
            )
        ],
    )


def waterfall_card(estimate: Estimate) -> Card:
    details = estimate.details
    split = details["split"]
    steps = {"Naive": split["naive"], "Placement": split["placement"], "Missed": split["missed"]}
    about = (
        "The naive total is the mean count times the cells. Placement corrects for sites that are richer or "
        "poorer than the grid. The search found "
        f"{percent(details['detection'], 2)} of the {estimate.noun} within reach"
    )
    if details["exposure"] != 1:
        steps["Unexposed"] = split["unexposed"]
        about += f", and the routes reached {percent(details['exposure'], 2)} of all"
    if estimate.corrections:
        steps["Corrections"] = split["corrections"]
    tops = np.cumsum(list(steps.values()))
    series = [
        Series("bars", [0], tops[:1], "grey", size=0.6),
        Series("bars", np.arange(1, len(tops)), tops[1:], "amber", lower=tops[:-1], size=0.6),
        Series("bars", [len(tops)], tops[-1:], size=0.6),
    ]
    noun = capitalised(estimate.noun)
    names, values = [*steps, "Total"], [*steps.values(), tops[-1]]
    return Card(
        "From the naive count to the total",
        about + ".",
        [Chart("waterfall", "", noun, series, axes="from zero", x_names=names)],
        table=[["Step", *names], [noun, *(number(round(value)) for value in values)]],
    )


def total_card(fit: Fit, estimate: Estimate) -> Card:
    draws = fit.draws(corrections=estimate.corrections)
    low, lower, upper, high = np.quantile(
        draws, [0.002, (1 - estimate.level) / 2, (1 + estimate.level) / 2, 0.99]
    )
    heights, edges = np.histogram(draws, 28, (low, high + 1))
    middles = (edges[1:] + edges[:-1]) / 2
    inside, wide = (middles >= lower) & (middles <= upper), 0.92 * (edges[1] - edges[0])
    series = [
        Series(
            "bars", middles[chosen], 100 * heights[chosen] / len(draws), colour, label, size=wide
        )
        for chosen, colour, label in (
            (~inside, "grey", ""),
            (inside, "blue", f"{percent(estimate.level)} interval"),
        )
    ]
    chart = Chart(
        "total", f"{capitalised(estimate.noun)} in the grid", "Chance (%)", series, axes="from zero"
    )
    return Card(
        "What the total could be",
        "It allows for doubt about detection, the covariates and the field over every cell.",
        [chart],
    )


def posterior_card(estimate: Estimate) -> Card:
    details = estimate.details
    return Card(
        "The fitted parameters",
        "A covariate's figure is the change in log abundance, "
        "or the log odds of detection, for one unit of it. "
        f"The field's range is in {details['length_unit']}. "
        f"The test of fit gives a Bayesian p of {details['p_value']:.2f}; near 0 or 1 is poor.",
        table=posterior_rows(details["posterior"]),
    )
