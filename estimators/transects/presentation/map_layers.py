"""The density map's layers, and its small maps side by side."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from estimators.contract.pictures import Atlas, Layer, Marks
from estimators.core.arrays import FloatArray
from estimators.core.formatting import number, percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate
from estimators.covariates.terms import categorical, level_name
from estimators.io.names import key
from estimators.transects.model.covariates import POSITIONS
from estimators.transects.model.fitted import SMALL_MAP
from estimators.transects.model.responses import covariate_maps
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


def covariate_atlases(fit: Fit) -> list[Atlas]:
    """Each covariate as the model has it, on the mesh. Positions need no map."""
    fitted, mapping = fit._fitted, fit._fitted.mapped()
    maps, columns, atlases = covariate_maps(fitted), mapping.design.columns, []
    for name, values in maps.items():
        if key(name) in POSITIONS:
            continue
        are_categories = values.dtype == object or name in categorical(mapping.terms)
        if name in columns:
            atlases.append(
                _atlas(fit, name, name, values, "category" if are_categories else "range")
            )
        elif not name.endswith("mean of the year"):
            term, areas = name.rpartition(", ")[0], mapping.layout.areas
            parts = [each for other, each in maps.items() if other.rpartition(", ")[0] == term]
            share = (values**2 @ areas).sum() / sum((part**2 @ areas).sum() for part in parts)
            title = f"{name}: {percent(share, 2)} of its variance"
            atlases.append(_atlas(fit, name, title, values, "signed"))
    return atlases


def _atlas(fit: Fit, name: str, title: str, values: NDArray[Any], palette: Any) -> Atlas:
    """One map for all years, if they are alike."""
    grid, basis = fit._fitted.pixels(SMALL_MAP, None)
    headings = [""] if (values == values[0]).all() else fit.survey._data.years
    categories: list[str] = []
    if palette == "category":
        levels, codes = np.unique(values, return_inverse=True)
        categories = [level_name(each) for each in levels.tolist()]
        images = codes.reshape(values.shape)[:, basis.argmax(axis=1)]
    else:
        images = values @ basis.T
    layers = {
        heading: Layer(title, palette, grid.image(image), grid.x, grid.y, categories)
        for heading, image in zip(headings, images, strict=False)
    }
    return Atlas(f"{name} map", layers)


def _blank(title: str, marks: list[Marks]) -> Layer:
    return Layer(
        title, "density", np.full((2, 2), np.nan), np.arange(2.0), np.arange(2.0), marks=marks
    )
