"""The density map's layers, and its small maps side by side."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from estimators.contract.habitat import SMALL_MAP
from estimators.contract.pictures import Atlas, Layer, Marks
from estimators.core.arrays import FloatArray
from estimators.core.formatting import number
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.transects.result import Fit

_PIXELS = 220
_LAYERS = {
    "rwpci": ("Middle half of densities ÷ median", "uncertainty"),
    "field": ("Field, on the scale of log density", "signed"),
    "field_sd": ("Standard deviation of the field", "range"),
}


def layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    fitted, data, year = fit._fitted, fit.survey._data, fit._year(estimate.details["year"])
    in_year = fitted.kept & (data.effort.year[data.sightings.line] == year)
    # At a point, the dot for its count says it all.
    marks = (
        []
        if data.effort.points
        else [Marks("sighting", "circle", fit.survey.sightings.geometry[in_year])]
    )
    if fitted.mapping is None:
        return _blank("No density map", marks)
    if name == "size" and fitted.model.sizes is None:
        return _blank("No column of group sizes is named", marks)
    if name.startswith("field") and fitted.mapping.field == "none":
        return _blank("The model has no field", marks)
    if name == "mesh":
        mesh = fitted.mapping.layout.mesh
        edges = shapely.multilinestrings(shapely.linestrings(mesh.vertices[mesh.edges]))
        marks.append(Marks("mesh", "mesh", gpd.GeoSeries([edges], crs=fit.survey.crs)))
    grid, basis = fitted.pixels(_PIXELS, crs)
    table = fitted.at_vertices(year, estimate.corrections)
    title: str
    palette: Any
    if name in _LAYERS:
        (title, palette), values = _LAYERS[name], table[name].to_numpy()
    elif name == "size" and "mean_size" in table:
        title, palette, values = "Mean group size", "range", table["mean_size"].to_numpy()
    elif name == "size":
        size = float(fitted.model.mean_size(year).mean())
        title, palette = f"Mean group size, taken as {number(size)} everywhere", "range"
        values = np.full(len(table), size)
    else:
        title, values = per_area(fit, estimate, grid.image(basis @ table["density"].to_numpy()))
        return Layer(title, "density", values, grid.x, grid.y, marks=marks)
    return Layer(title, palette, grid.image(basis @ values), grid.x, grid.y, marks=marks)


def per_area(fit: Fit, estimate: Estimate, density: FloatArray) -> tuple[str, FloatArray]:
    """A title, and densities in a unit that makes the highest easy to read."""
    unit, size = fit._density_unit
    per = 10 ** max(0, 3 * int(np.ceil(-np.log10(size * np.nanmax(density)) / 3 - 0.2)))
    area = f"{per:,} {unit}" if per > 1 else unit
    return f"{capitalised(estimate.noun)} per {area}", per * size * density


def years_atlas(fit: Fit, estimate: Estimate) -> Atlas:
    fitted, years = fit._fitted, fit.survey._data.years
    grid, basis = fitted.pixels(SMALL_MAP, None)
    medians = fitted.typical_density() / estimate.corrections.divisor
    title, images = per_area(
        fit, estimate, np.array([grid.image(basis @ each) for each in medians])
    )
    layers = {
        year: Layer(title, "density", image, grid.x, grid.y)
        for year, image in zip(years, images, strict=True)
    }
    return Atlas("density by year", layers)


def _blank(title: str, marks: list[Marks]) -> Layer:
    return Layer(
        title, "density", np.full((2, 2), np.nan), np.arange(2.0), np.arange(2.0), marks=marks
    )
