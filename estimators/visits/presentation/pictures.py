"""What to draw of a repeat-visit survey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimators.contract.pictures import Card, Ground, Layer, residual_card
from estimators.core.errors import counted
from estimators.core.formatting import percent
from estimators.core.nouns import ANIMALS, capitalised
from estimators.core.results import Estimate
from estimators.spatial.surface import Surface
from estimators.visits.presentation import responses
from estimators.visits.presentation.cards import (
    posterior_card,
    site_card,
    total_card,
    waterfall_card,
)
from estimators.visits.result import Fit

_LAYERS: dict[str, tuple[str, Any]] = {
    "abundance": ("{} in a cell", "density"),
    "se": ("Standard error, {} in a cell", "uncertainty"),
    "occurrence": ("Chance of any {}", "density"),
    "field": ("Field, on the scale of log abundance", "signed"),
}


def ground(fit: Fit, estimate: Estimate) -> Ground:
    survey, cache = fit.survey, fit.survey._data.cache
    sites = cache.get(
        "ground", None, lambda: Ground(survey.region, survey.sites, "site", counted="Animals seen")
    )
    return sites.labelled(f"{capitalised(estimate.noun)} seen", cache)


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    cells = fit.survey._data.cells
    west, south, east, north = cells.outline.bounds
    # A whole number of pixels to a cell keeps the cells square.
    across = max(round(max(east - west, north - south) / cells.side), 1)
    grid, cell = fit._fitted.pixels(int(np.clip(across * max(200 // across, 1), 2, 400)), crs)
    values = grid.image(fit._fitted.map(name, estimate.corrections)[cell])
    title, palette = _LAYERS[name]
    if estimate.noun == ANIMALS:
        title = title.replace("any {}", "at least one animal")
    return Layer(capitalised(title.format(estimate.noun)), palette, values, grid.x, grid.y)


def residuals(fit: Fit, estimate: Estimate) -> Card:
    return residual_card(
        fit.residuals(), f"Residuals: {estimate.noun} seen at each site",
        "A dot is a site, and its miss is its count minus the number expected. Click one to look at it.",
        f"{capitalised(estimate.noun)} expected to be seen", f"{capitalised(estimate.noun)} seen",
        "Miss ÷ its standard deviation",
    )  # fmt: skip


def papers_residuals(fit: Fit, estimate: Estimate) -> None:
    return None


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    found = [
        site_card(fit, estimate, selected),
        waterfall_card(estimate),
        responses.detection_card(fit, estimate),
    ]
    if fit._fitted.abundance.design.scaling:
        found.append(responses.abundance_card(fit, estimate))
    return [*found, total_card(fit, estimate), posterior_card(estimate)]


def effort(estimate: Estimate) -> str:
    details = estimate.details
    return (
        f"{estimate.observed:,} seen at {counted(details['sites'], 'site')}, "
        f"in a grid of {counted(details['cells'], 'cell')}."
    )


def assumptions(estimate: Estimate) -> list[str]:
    distance, beyond = estimate.details["protocol"] == "distance", 1 - estimate.details["exposure"]
    found = [
        f"All {estimate.noun} right beside the observer were seen, before they moved."
        if distance
        else f"No {estimate.noun} came or went during the survey, each was told from the others, "
        "and all at a site were equally easy to see.",
        "Sites are like the cells that share their covariates.",
    ]
    if beyond > 0.005 and estimate.method != "srs":
        found.append(
            f"{percent(beyond, 2)} of the total is of {estimate.noun} beyond the routes' reach. That rests "
            "on how counts rise with route length, carried on to routes far longer than any walked."
        )
    return found


def surface(fit: Fit, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
    return partial(fit.surface, corrections=estimate.corrections)


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    data = fit.survey._data
    return {
        "predictions": data.cells.layer.table.labelling(
            fit.predictions(corrections=estimate.corrections)
        ),
        "residuals": data.table.labelling(fit.residuals()),
        "posterior": fit.posterior(),
    }
