"""What to draw of a transect survey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimators.contract.pictures import Card, Ground, Layer, residual_card
from estimators.core.formatting import number
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.spatial.surface import Surface
from estimators.transects.presentation import map_layers, words
from estimators.transects.presentation.cards import conventional_cards
from estimators.transects.presentation.map_cards import map_cards
from estimators.transects.result import Fit

effort, assumptions = words.effort, words.assumptions


def ground(fit: Fit, estimate: Estimate) -> Ground | None:
    data, year = fit.survey._data, _year(fit, estimate)
    if data.lines is None:
        return None

    def searched() -> Ground:
        count = np.bincount(fit._fitted.model.line, minlength=len(data.effort.length))
        lines = fit.survey.lines.assign(count=count)[data.effort.year == year]
        return Ground(fit.survey.region, lines, words.unit(estimate), counted="Groups seen")

    segments = data.cache.get(("ground", year), fit._fitted.kept.tobytes(), searched)
    return segments.labelled(f"{_sightings(estimate)} seen", data.cache)


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    return map_layers.layer(fit, estimate, name, crs)


def residuals(fit: Fit, estimate: Estimate) -> Card:
    table = fit.residuals(estimate.method)[fit._fitted.model.effort.year == _year(fit, estimate)]
    unit = words.unit(estimate)
    name, at = ("segment of line", "on") if unit == "segment" else (unit, "at")
    about = f"A dot is a {name}, and its miss is its count minus the number expected."
    if (dispersion := estimate.details.get("dispersion", 1)) > 2:
        about += (
            f" Counts are clumped, so a miss of {number(np.sqrt(dispersion), 2)} × √expected is usual, "
            "and the interval allows for that."
        )
    if fit.survey._data.lines:
        about += " Drag over dots to find them on the map."
    sightings = _sightings(estimate)
    labels = f"{sightings} expected {at} the {unit}", f"{sightings} seen", "Miss ÷ √expected"
    return residual_card(table, f"Residuals: sightings {at} each {unit}", about, *labels)


def papers_residuals(fit: Fit, estimate: Estimate) -> None:
    return None


def cards(fit: Fit, estimate: Estimate, selected: Sequence[int]) -> list[Card]:
    found = conventional_cards(fit, estimate)
    if estimate.method == "lgcp":
        found += map_cards(fit, estimate)
    return found


def surface(fit: Fit, estimate: Estimate) -> Callable[[int, Any], Surface] | None:
    drawn = partial(fit.surface, year=estimate.details["year"], corrections=estimate.corrections)
    return drawn if fit._fitted.mapping else None


def tables(fit: Fit, estimate: Estimate) -> dict[str, pd.DataFrame]:
    found = {"residuals": fit.survey._data.line_table.labelling(fit.residuals(estimate.method))}
    if estimate.method != "lgcp":
        return found
    mapping, years = fit._fitted.mapped(), estimate.details["years"]
    shown = {"year": estimate.details["year"], "corrections": estimate.corrections}
    found |= {"mesh": fit.mesh(**shown), "posterior": fit.posterior()}
    if len(years) > 1:
        meshes = [
            fit.mesh(year, corrections=estimate.corrections).assign(year=year) for year in years
        ]
        found["years"] = pd.concat(meshes, ignore_index=True)
    if mapping.terms:
        found |= {"responses": fit.responses(estimate.level, **shown), "variation": fit.variation()}
    if mapping.compared:
        found["density-models"] = fit.density_models(estimate.level, **shown)
    return found


def _sightings(estimate: Estimate) -> str:
    """What a segment's count is of, whether or not the total uses the groups' sizes."""
    return capitalised(estimate.noun) if estimate.details["counting"] == "group" else "Groups"


def _year(fit: Fit, estimate: Estimate) -> int:
    return fit._year(estimate.details["year"])
