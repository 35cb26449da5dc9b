"""What to draw of a repeat-visit survey."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from estimators.contract.habitat_pictures import covariate_cards
from estimators.contract.pictures import Card, residual_card
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.spatial.surface import Surface
from estimators.visits.presentation import cards as own
from estimators.visits.presentation import map_layers, responses, words
from estimators.visits.presentation.frequencies import frequencies_card
from estimators.visits.result import Fit

ground, layer = map_layers.ground, map_layers.layer
effort, assumptions = words.effort, words.assumptions


def residuals(fit: Fit, estimate: Estimate) -> Card:
    noun = capitalised(estimate.noun)
    if words.is_found_or_not(estimate):
        title, labels = "detections", ("Detections expected", "Visits with a detection")
    elif estimate.details["protocol"] == "counts":
        title, labels = "counts", ("Sum of the counts expected", "Sum of the counts")
    else:
        title, labels = f"{estimate.noun} seen", (f"{noun} expected to be seen", f"{noun} seen")
    about = "A dot is a site, and its miss is its count minus the number expected."
    return residual_card(
        fit.residuals(), f"Residuals: {title} at each site", f"{about} Click one to look at it.",
        *labels, "Miss ÷ its standard deviation",
    )  # fmt: skip


def papers_residuals(fit: Fit, estimate: Estimate) -> None:
    return None


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    """Without a map, the first stands in its place."""
    fitted = fit._fitted
    of_the_fit = [replace(frequencies_card(fit, estimate), offers=own.offers(estimate))]
    if len(estimate.models) > 1:
        of_the_fit.append(own.models_card(estimate))
    found = [own.site_card(fit, estimate, selected), own.waterfall_card(estimate)]
    found = [*found, *of_the_fit] if fitted.data.placed else [*of_the_fit, *found]
    found.append(responses.detection_card(fit, estimate))
    if fitted.abundance.design.scaling:
        found.append(responses.abundance_card(fit, estimate))
    found += covariate_cards(fit, estimate)
    return [*found, own.total_card(fit, estimate), own.posterior_card(fit, estimate)]


def surface(fit: Fit, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
    data = fit._fitted.data
    has_cells = data.has_grid and not data.region_area and fit._cells_are_placed
    return partial(fit.surface, corrections=estimate.corrections) if has_cells else None


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    data = fit._fitted.data
    return {
        "predictions": data.cells.layer.table.labelling(
            fit.predictions(corrections=estimate.corrections)
        ),
        "residuals": data.table.labelling(fit.residuals()),
        "posterior": fit.posterior(),
    }
