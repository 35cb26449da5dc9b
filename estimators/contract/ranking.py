"""The card of an estimate's `models`, ranked by AIC, for any kind that compares some."""

from collections.abc import Mapping
from typing import Any

from estimators.contract.pictures import Card
from estimators.core.figures import Figure, headline_of_row
from estimators.core.formatting import number
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate, headline

_NONE = "–"


def ranking_card(estimate: Estimate, title: str, about: str, candidate: str) -> Card:
    """`about` starts the caption, and `candidate` is what a row is."""
    models, figure = estimate.models, headline(estimate)
    heading = ["Model", "AIC", "ΔAIC", "Fit p", "Detection", figure.heading, "SE", "Interval"]
    if problems := [
        f"{model['name']} ({model['problem']})" for model in models if model["problem"]
    ]:
        about += f" Ruled out: {'; '.join(problems)}."
    return Card(
        title, f"{about} Click a row to use that {candidate}.", table=[heading, *map(_row, models)],
        choices=[None if model["problem"] else model["settings"] for model in models],
        chosen=next((place for place, model in enumerate(models) if model["chosen"]), None), leads=True,
    )  # fmt: skip


def figure_cells(figure: Figure) -> list[str]:
    ends = f"{number(figure.lower)} to {number(figure.upper)}"
    return [number(figure.estimate), number(figure.se), ends]


def p_value_text(value: float | None) -> str:
    return _NONE if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


def _row(model: Mapping[str, Any]) -> list[str]:
    name = capitalised(model["name"]) + (" (ruled out)" if model["problem"] else "")
    if model["aic"] is None:
        return [name, *[_NONE] * 7]
    fit = [f"{model['aic']:.2f}", f"{model['delta_aic']:.2f}", p_value_text(model["p_value"])]
    if model["detection"] is None:
        return [name, *fit, *[_NONE] * 4]
    return [name, *fit, f"{model['detection']:.3f}", *figure_cells(headline_of_row(model))]
