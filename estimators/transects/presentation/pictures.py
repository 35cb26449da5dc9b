"""What to draw of a transect survey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract.pictures import Card, Ground, Layer, Marks, residual_card
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.spatial.surface import Surface
from estimators.transects.presentation import words
from estimators.transects.presentation.cards import conventional_cards
from estimators.transects.presentation.map_cards import map_cards
from estimators.transects.result import Fit

_PIXELS = 220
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
    data, year = fit.survey._data, _year(fit, estimate)
    seen = fit.survey.sightings.geometry[
        fit._fitted.kept & (data.effort.year[data.sightings.line] == year)
    ]
    marks = [Marks("sighting", "circle", seen)]
    if fit._fitted.mapping is None:
        blank, axis = np.full((2, 2), np.nan), np.arange(2.0)
        return Layer("No density map", "density", blank, axis, axis, marks=marks)
    if name == "mesh":
        mesh = fit._fitted.mapping.layout.mesh
        edges = shapely.multilinestrings(shapely.linestrings(mesh.vertices[mesh.edges]))
        marks.append(Marks("mesh", "mesh", gpd.GeoSeries([edges], crs=fit.survey.crs)))
    grid, basis = fit._fitted.pixels(_PIXELS, crs)
    table = fit._fitted.at_vertices(year, estimate.corrections)
    values = grid.image(basis @ table["density" if name == "mesh" else name].to_numpy())
    on_grid = partial(Layer, x=grid.x, y=grid.y, marks=marks)
    if name == "rwpci":
        return on_grid("Middle half of densities ÷ median", "uncertainty", values)
    if name == "field":
        return on_grid("Field, on the scale of log density", "signed", values)
    per = 10 ** max(0, 3 * int(np.ceil(-np.log10(np.nanmax(values)) / 3 - 0.2)))
    area = f"{per:,} {data.plane.area_unit}" if per > 1 else data.plane.area_unit
    title = f"{capitalised(estimate.noun)} per {area}"
    return on_grid(title, "density", per * values)


def residuals(fit: Fit, estimate: Estimate) -> Card:
    table = fit.residuals(estimate.method)[fit._fitted.model.effort.year == _year(fit, estimate)]
    unit = words.unit(estimate)
    name, at = ("segment of line", "on") if unit == "segment" else (unit, "at")
    about = f"A dot is a {name}, and its miss is its count minus the number expected."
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
    if estimate.method == "lgcp":
        found |= {
            "mesh": fit.mesh(estimate.details["year"], corrections=estimate.corrections),
            "posterior": fit.posterior(),
        }
    return found


def _sightings(estimate: Estimate) -> str:
    """What a segment's count is of, whether or not the total uses the groups' sizes."""
    return capitalised(estimate.noun) if estimate.details["counting"] == "group" else "Groups"


def _year(fit: Fit, estimate: Estimate) -> int:
    return fit._year(estimate.details["year"])
