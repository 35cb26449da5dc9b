"""The cards of a distance sampling survey: its detection function, the models compared, and its parts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from estimators.contract.pictures import Card, Chart, Series
from estimators.core.figures import Figure, density_of_row, headline_of_row
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate, has_total, headline
from estimators.transects.presentation import words
from estimators.transects.presentation.histogram import Histogram
from estimators.transects.presentation.observers import observers_card
from estimators.transects.result import Fit

_COMPARE = {"Compare curves by AIC": {"detection": "auto", "adjustments": None}}
_CHANCE = "Detection: the chance of being seen"
_NONE = "–"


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
        f"{capitalised(detection['test'])} p": _p_value(detection["p_value"]),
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
    models, figure = estimate.models, headline(estimate)
    heading = ["Model", "AIC", "ΔAIC", "Fit p", "Detection", figure.heading, "SE", "Interval"]
    about = (
        "The lowest AIC is used, and a gap (ΔAIC) under 2 means little. "
        f"Fit is by the {estimate.details['detection']['test']} test."
    )
    if estimate.method != "conventional":
        about += " These totals are conventional ones."
    if any(model["problem"] for model in models):
        about += " Ruled out: " + "; ".join(
            f"{model['name']} ({model['problem']})" for model in models if model["problem"]
        )
        about += "."
    return Card(
        "Detection curves compared", f"{about} Click a row to use that curve.",
        table=[heading, *map(_model_row, models)],
        choices=[None if model["problem"] else model["settings"] for model in models],
        chosen=next(place for place, model in enumerate(models) if model["chosen"]), leads=True,
    )  # fmt: skip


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
    table += [[part, *_cells(each)] for part, each in zip(names, figures, strict=True)]
    if has_total(estimate) and estimate.density:
        table[0] += [estimate.density.heading, "Its interval"]
        for row, density in zip(table[1:], map(density_of_row, estimate.parts), strict=True):
            row += density.cells()[::2] if density else ["", ""]
    y_label = capitalised(estimate.noun) + figure.per
    chart = Chart("parts", name, y_label, series, axes="from zero", x_names=names)
    return Card(f"Each {name.lower()}'s {figure.name}", charts=[chart], table=table)


def _model_row(model: Mapping[str, Any]) -> list[str]:
    name = capitalised(model["name"]) + (" (ruled out)" if model["problem"] else "")
    if model["aic"] is None:
        return [name, *[_NONE] * 7]
    fit = [f"{model['aic']:.2f}", f"{model['delta_aic']:.2f}", _p_value(model["p_value"])]
    return [name, *fit, f"{model['detection']:.3f}", *_cells(headline_of_row(model))]


def _cells(figure: Figure) -> list[str]:
    ends = f"{number(figure.lower)} to {number(figure.upper)}"
    return [number(figure.estimate), number(figure.se), ends]


def _p_value(value: float | None) -> str:
    return _NONE if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


def _with_se(value: float, se: float) -> str:
    return f"{number(value)} ({number(se, 2)})"
