"""The map of a repeat-visit survey: the grid's cells, or without a grid a disc round each site."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.contract.pictures import Ground, Layer
from estimators.core.nouns import ANIMALS
from estimators.core.results import Estimate, is_occupancy
from estimators.visits.options import LAYER
from estimators.visits.presentation import words
from estimators.visits.result import Fit

_NONE_FOUND = "site with none found"
_DISCS_ACROSS = 60
"""The sites' extent, in radii of a disc."""


def ground(fit: Fit, estimate: Estimate) -> Ground | None:
    survey, data = fit.survey, fit.survey._data
    if not data.placed:
        return None
    found_or_not = words.is_found_or_not(estimate)

    def searched() -> Ground:
        sites = survey.sites
        if found_or_not:
            sites = sites.assign(count=(data.count_matrix.counts > 0).sum(axis=1))
        if data.has_grid:
            return Ground(survey.region, sites, "site", counted="Animals seen", empty=_NONE_FOUND)
        radius = (np.ptp(data.points, axis=0).max() or 1) / _DISCS_ACROSS
        hull = shapely.multipoints(data.points).convex_hull.buffer(2 * radius)
        discs = gpd.GeoSeries(
            shapely.buffer(shapely.points(data.points), radius, quad_segs=4),
            sites.index,
            survey.crs,
        )
        return Ground(
            gpd.GeoSeries([hull], crs=survey.crs), sites, "site", discs, "Animals seen", _NONE_FOUND
        )

    sites = data.cache.get(("ground", found_or_not), None, searched)
    return sites.labelled(words.site_count(estimate), data.cache)


def layer_labels(estimate: Estimate) -> dict[str, str]:
    """The layers that this fit has, under the names of their buttons."""
    labels = dict(LAYER.choices)
    if is_occupancy(estimate):
        labels["abundance"] = "Occupancy"
        del labels["occurrence"]
    if not estimate.details["field"]:
        del labels["field"]
    return labels


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    data, (title, palette) = fit.survey._data, _look(estimate, name)
    values = fit._fitted.map(name, estimate.corrections)
    if not data.has_grid:
        return Layer(title, palette, values)
    west, south, east, north = data.cells.outline.bounds
    # A whole number of pixels to a cell keeps the cells square.
    across = max(round(max(east - west, north - south) / data.cells.side), 1)
    grid, cell = fit._fitted.pixels(int(np.clip(across * max(200 // across, 1), 2, 400)), crs)
    return Layer(title, palette, grid.image(values[cell]), grid.x, grid.y)


def _look(estimate: Estimate, name: str) -> tuple[str, Any]:
    """A layer's title and palette."""
    title, noun = words.per_unit(estimate), estimate.noun
    if name == "se":
        return f"Standard error, {title[0].lower()}{title[1:]}", "uncertainty"
    if name == "field":
        scale = "log odds of occupancy" if is_occupancy(estimate) else "log abundance"
        return f"Field, on the scale of {scale}", "signed"
    if name == "occurrence" and not is_occupancy(estimate):
        title = "Chance of at least one animal" if noun == ANIMALS else f"Chance of any {noun}"
    return title, "density"
