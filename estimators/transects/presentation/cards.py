"""The cards of a distance sampling survey: its detection function, the models compared, and its parts."""

import numpy as np

from estimators.contract.pictures import Card, Chart, Series
from estimators.contract.ranking import figure_cells, p_value_text, ranking_card
from estimators.core.figures import density_of_row, headline_of_row
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate, has_total, headline
from estimators.transects.presentation import words
from estimators.transects.presentation.histogram import Histogram
from estimators.transects.presentation.observers import observers_card
from estimators.transects.result import Fit

_COMPARE = {"Compare curves by AIC": {"detection": "auto", "adjustments": None}}
_CHANCE = "Detection: the chance of being seen"


def conventional_cards(fit: Fit, estimate: Estimate) -> list[Card]:
    """Those that need no map."""
    model, histogram = fit._fitted.model, Histogram(fit._fitted, estimate)
    cards = [distances_card(histogram)]
    if estimate.models:
        cards.append(models_card(estimate))
    if model.effort.points:
        about = "The same sightings, each bar divided by the area of its ring."
        cards.append(Card(_CHANCE, about, [histogram.detection_chart()], leads=True))
    if model.recapture:
        cards.append(observers_card(histogram, model.recapture))
    return [*cards, *([parts_card(estimate)] if estimate.parts else [])]


def distances_card(histogram: Histogram) -> Card:
    estimate = histogram.estimate
    details, detection = estimate.details, estimate.details["detection"]
    points, unit, left = (
        details["sampler"] == "point",
        details["distance_unit"],
        details["left_truncation"],
    )
    span = f"within {number(details['truncation'])} {unit} of"
    if left and not points:
        span = f"{number(left)} to {number(details['truncation'])} {unit} from"
    about = f"About {percent(detection['mean'], 2)} of the groups {span} the {words.sampler(estimate)} are"
    about += " seen and used. " if left and points else " seen. "
    if points:
        about += "Further rings hold more ground, so the bars rise at first. "
    about += "A test of fit with p under 0.05 is poor. Drag the handles to truncate."
    effective = "Effective radius" if points else "Effective half-width"
    figures = {
        "Model": capitalised(detection["name"]),
        "AIC": f"{detection['aic']:.2f}",
        f"{capitalised(detection['test'])} p": p_value_text(detection["p_value"]),
        "Detection (SE)": _with_se(detection["mean"], detection["se"]),
        effective: f"{number(detection['effective_distance'])} {unit}",
    }
    if on_line := detection["on_line"]:
        figures["p(0) (SE)"] = _with_se(on_line["mean"], on_line["se"])
    return Card(
        "Detection: the distances seen" if points else _CHANCE, about, [histogram.chart()],
        [list(figures), list(figures.values())],
        offers={} if estimate.models or not detection["curve"] else _COMPARE,
    )  # fmt: skip


def models_card(estimate: Estimate) -> Card:
    about = (
        "The lowest AIC is used, and a gap (ΔAIC) under 2 means little. "
        f"Fit is by the {estimate.details['detection']['test']} test."
    )
    if estimate.method != "conventional":
        about += " These totals are conventional ones."
    return ranking_card(estimate, "Detection curves compared", about, "curve")


def parts_card(estimate: Estimate) -> Card:
    names, figure = [part["name"] for part in estimate.parts], headline(estimate)
    figures, places = [headline_of_row(part) for part in estimate.parts], np.arange(len(names))
    values, lower, upper = np.array([[each.estimate, each.lower, each.upper] for each in figures]).T
    label = f"{percent(estimate.level)} interval"
    series = [
        Series("bars", places, upper, label=label, lower=lower, size=0.15),
        Series("points", places, values, "ink", figure.name, size=9),
    ]
    name = "Year" if len(estimate.details["years"]) > 1 else "Stratum"
    table = [[name, figure.heading, "Standard error", "Interval"]]
    table += [[part, *figure_cells(each)] for part, each in zip(names, figures, strict=True)]
    if has_total(estimate) and estimate.density:
        table[0] += [estimate.density.heading, "Its interval"]
        for row, density in zip(table[1:], map(density_of_row, estimate.parts), strict=True):
            row += density.cells()[::2] if density else ["", ""]
    y_label = capitalised(estimate.noun) + figure.per
    chart = Chart("parts", name, y_label, series, axes="from zero", x_names=names)
    return Card(f"Each {name.lower()}'s {figure.name}", charts=[chart], table=table)


def _with_se(value: float, se: float) -> str:
    return f"{number(value)} ({number(se, 2)})"
