"""Maps of the covariates and of a what-if, for any kind of survey."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray

from estimators.contract.fit import Fit, habitat_of
from estimators.contract.habitat import SMALL_MAP, Habitat
from estimators.contract.pictures import Atlas, Card, Ground, Layer
from estimators.contract.what_if import WhatIf, table_of
from estimators.core.errors import InputError
from estimators.core.results import Estimate
from estimators.covariates.terms import level_name

WHAT_IF_TITLE = "What if the habitat changed?"
_LARGE_MAP, _WHAT_IF_MAP = 240, 180


def mapped_covariates(fit: Fit, estimate: Estimate) -> list[str]:
    """The names that `covariate_layer` takes."""
    habitat = habitat_of(fit, estimate)
    return list(habitat.covariates) if habitat and habitat.region is not None else []


def covariate_layer(fit: Fit, estimate: Estimate, name: str, crs: Any) -> Layer:
    habitat = habitat_of(fit, estimate)
    assert habitat is not None
    covariate = habitat.covariates[name]
    palette: Any = "category" if covariate.levels else "range"
    if habitat.are_cells_of_the_map:
        values, categories = (
            _coded(covariate.values) if covariate.levels else (covariate.values, [])
        )
        return Layer(name, palette, values.astype(float), categories=categories)
    return _layers(habitat, name, palette, {"": covariate.values}, _LARGE_MAP, crs)[""]


def covariate_cards(fit: Fit, estimate: Estimate) -> list[Card]:
    """One card with a map of each, or none."""

    def cards() -> list[Card]:
        habitat = habitat_of(fit, estimate)
        if habitat is None or habitat.region is None:
            return []
        atlases = [
            Atlas(
                f"{each.name} map",
                _layers(habitat, each.title, each.palette, each.values, SMALL_MAP),
            )
            for each in habitat.maps()
        ]
        return [Card("Maps of the covariates", habitat.about_maps, atlases=atlases)]

    # They are the same for every method and year.
    return list(fit._habitats.get("cards", None, cards))


def what_if_card(found: WhatIf) -> Card:
    habitat, (before, change), atlases = found._habitat, found._densities, []
    if habitat.region is not None:
        both = {"As surveyed": before, "What if": before + change}
        title = habitat.density_title(found.noun)
        changed = f"Change in {title[0].lower()}{title[1:]}"
        atlases = [
            Atlas("what if", _layers(habitat, title, "density", both, _WHAT_IF_MAP)),
            Atlas("change", _layers(habitat, changed, "signed", {"Change": change}, _WHAT_IF_MAP)),
        ]
    return Card(WHAT_IF_TITLE, f"{found.sentence()}.", table=table_of(found), atlases=atlases)


def what_if_ground(found: WhatIf) -> Ground:
    """The region alone."""
    if (habitat := found._habitat).region is None:
        raise InputError("The survey has no positions, so it has no map.")
    region = gpd.GeoSeries([habitat.region], crs=habitat.plane.crs)
    return Ground(region, gpd.GeoDataFrame(geometry=region[:0]), habitat.unit)


def _layers(
    habitat: Habitat, title: str, palette: Any, by_heading: Mapping[str, NDArray[Any]], across: int,
    crs: Any = None,
) -> dict[str, Layer]:  # fmt: skip
    grid, weights = habitat.pixels(across, crs)
    values = np.array(list(by_heading.values()))
    categories: list[str] = []
    if palette == "category":
        codes, categories = _coded(values)
        images = codes[:, weights.argmax(axis=1)]
    else:
        images = values @ weights.T
    return {
        heading: Layer(title, palette, grid.image(image), grid.x, grid.y, categories)
        for heading, image in zip(by_heading, images, strict=True)
    }


def _coded(values: NDArray[Any]) -> tuple[NDArray[Any], list[str]]:
    """Each value's place among the categories, and their names."""
    levels, codes = np.unique(values, return_inverse=True)
    return codes.reshape(values.shape), [level_name(each) for each in levels.tolist()]
