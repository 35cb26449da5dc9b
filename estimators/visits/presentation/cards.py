"""The cards of a repeat-visit survey: one site, the total and its parts, the models and the parameters."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from estimators.contract.pictures import Card, Chart, Series, posterior_rows
from estimators.contract.ranking import ranking_card
from estimators.core.arrays import FloatArray
from estimators.core.errors import counted, listing
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate, is_occupancy, median_sentence
from estimators.detection.count_matrix import CountMatrix
from estimators.inference.draws import summary
from estimators.visits.model.prediction import Prediction
from estimators.visits.presentation import words
from estimators.visits.result import Fit

_MOST_BARS, _MOST_NAMED = 60, 6
_STEP = 5
_COMPARE = {"Compare mixtures by AIC": {"mixture": "auto"}}


def site_card(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> Card:
    data = fit._fitted.data
    seen, chosen = data.count_matrix.seen, [place for place in selected if place < len(data.points)]
    # With occupancy, only a site without a detection is in doubt.
    usual = 0 if is_occupancy(estimate) else seen[seen > 0].mean()
    place = chosen[0] if chosen else int(np.abs(seen - usual).argmin())
    probabilities = fit.at_site(row := data.table.frame.index[place])
    record = _record(data.count_matrix, place, estimate)
    hint = f"Click a site {'on the map' if data.placed else 'among the residuals'} to see its own."
    if is_occupancy(estimate):
        chance = float(probabilities.get(1, 0.0))
        bars = Series("bars", [0, 1], [100 * (1 - chance), 100 * chance], size=0.6)
        return Card(
            f"Is one site occupied? (row {row})",
            f"{record} The chance that it is occupied is {percent(chance, 2)}. {hint}",
            [
                Chart(
                    "site",
                    "",
                    "Chance (%)",
                    [bars],
                    axes="from zero",
                    x_names=["Empty", "Occupied"],
                )
            ],
        )
    mode, below = probabilities.idxmax(), probabilities.cumsum()
    lower, upper = probabilities.index[np.minimum(below.searchsorted([0.05, 0.95]), len(below) - 1)]
    probabilities = probabilities[(below > 0.0005) & (below - probabilities < 0.998)]
    wide = 1 + len(probabilities) // _MOST_BARS
    bars = probabilities.groupby(probabilities.index // wide * wide).sum()
    series = [Series("bars", bars.index + (wide - 1) / 2, 100 * bars.to_numpy(), size=0.85 * wide)]
    return Card(
        f"How many {'could be seen' if estimate.corrections else 'live'} at one site (row {row})",
        f"{record} The likeliest number present is {mode:,}, and nine times in ten it is "
        f"{lower:,} to {upper:,}. {hint}",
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


def _record(matrix: CountMatrix, place: int, estimate: Estimate) -> str:
    counts = matrix.counts[place][matrix.occasion_mask[place]]
    if words.is_found_or_not(estimate):
        return f"Here the species was found on {(counts > 0).sum()} of {counted(len(counts), 'visit')}."
    if matrix.protocol == "counts":
        return f"Here the visits counted {listing((f'{each:,.0f}' for each in counts), 12)}."
    return f"Here {matrix.seen[place]:,.0f} came to light."


def waterfall_card(estimate: Estimate) -> Card:
    details = estimate.details
    split = details["split"]
    steps = {"Naive": split["naive"], "Placement": split["placement"], "Missed": split["missed"]}
    about = f"The naive total is {words.naive_count(estimate)}. "
    if details["has_grid"]:
        about += (
            f"Placement corrects for sites that are richer or poorer than {words.whole(estimate)}. "
        )
    else:
        steps["Missed"] += steps.pop("Placement")
    within_reach = split["naive"] + split["placement"] + split["missed"]
    share = 1 - split["missed"] / within_reach if within_reach else 0
    found = percent(share, 3 if share > 0.99 else 2)
    is_tally = details["protocol"] in words.REPEATED and not is_occupancy(estimate)
    about += (
        f"The records account for {found} of the "
        if is_tally
        else f"The search found {found} of the "
    )
    about += "occupied sites" if is_occupancy(estimate) else f"{estimate.noun} within reach"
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
    # A whole number of values to each bar, or else the bars of a small total would be uneven.
    width = np.ceil((high + 1 - low) / 28)
    heights, edges = np.histogram(draws, np.arange(np.floor(low) - 0.5, high + width, width))
    middles = (edges[1:] + edges[:-1]) / 2
    inside, wide = (middles >= lower) & (middles <= upper), 0.92 * (edges[1] - edges[0])
    names = [number(each) for each in middles] if len(middles) <= _MOST_NAMED else []
    if names:
        middles, wide = np.arange(len(names)), 0.92
    series = [
        Series(
            "bars", middles[chosen], 100 * heights[chosen] / len(draws), colour, label, size=wide
        )
        for chosen, colour, label in (
            (~inside, "grey", ""),
            (inside, "blue", f"{percent(estimate.level)} interval"),
        )
    ]
    details = estimate.details
    where = "" if is_occupancy(estimate) else f" in {words.whole(estimate)}"
    label = capitalised(estimate.noun) + where
    chart = Chart("total", label, "Chance (%)", series, axes="from zero", x_names=names)
    sources = ["detection", "the covariates", *(["the field"] if details["field"] else [])]
    return Card(
        "What the total could be",
        f"It allows for doubt about {listing(sources)}, and for chance. "
        + median_sentence(estimate),
        [chart],
    )


def models_card(estimate: Estimate) -> Card:
    used = next(model["name"] for model in estimate.models if model["chosen"])
    about = (
        f"In use: {used}. A lower AIC is better, and a gap (ΔAIC) under 2 means little. Detection is "
        "over the whole search. If the totals differ widely, trust none."
    )
    if estimate.details["field"]:
        about += " These fits and totals are without the field."
    candidate = "model" if is_occupancy(estimate) else "mixture"
    return ranking_card(estimate, f"{candidate.capitalize()}s compared", about, candidate)


def posterior_card(fit: Fit, estimate: Estimate) -> Card:
    details = estimate.details
    state = "the log odds of occupancy" if is_occupancy(estimate) else "log abundance"
    is_distance = details["protocol"] == "distance"
    detection = (
        "the log scale of the detection curve" if is_distance else "the log odds of detection"
    )
    about = (
        f"A covariate's figure is the change in {state}, or in {detection}, for one unit of it. "
    )
    if details["field"]:
        about += f"The field's range is in {details['length_unit']}. "
    if details["estimator"] == "maximum likelihood":
        about += "Estimates are those of maximum likelihood, and intervals the posterior's."
    rows = {**details["posterior"], **_averages(fit, estimate)}
    return Card("The fitted parameters", about.strip(), table=posterior_rows(rows))


def _averages(fit: Fit, estimate: Estimate) -> dict[str, dict[str, float]]:
    """The two figures that are usually quoted of repeated visits, on their own scales."""
    fitted, search = fit._fitted, fit._fitted.model.detection
    if search.count_matrix.protocol not in words.REPEATED:
        return {}

    def on_a_visit(prediction: Prediction) -> FloatArray:
        chances = expit(search.predictors(prediction.posterior.detection[::_STEP]))
        return chances[:, search.count_matrix.occasion_mask].mean(axis=1)

    def at_a_site(prediction: Prediction) -> FloatArray:
        return prediction.exposed.mean(axis=0, dtype=float)

    state = "mean chance of occupancy" if is_occupancy(estimate) else "mean number at a site"
    return {
        name: {"estimate": float(np.median(figure(fitted.best))), **summary(figure(fitted.drawn))}
        for name, figure in ((state, at_a_site), ("mean detection on a visit", on_a_visit))
    }


def offers(estimate: Estimate) -> dict[str, dict[str, str]]:
    return {} if estimate.models or is_occupancy(estimate) else _COMPARE
