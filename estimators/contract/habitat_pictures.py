"""Maps of the covariates and of a what-if, for any kind of survey."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.contract.fit import Fit, habitat_of
from estimators.contract.habitat import SMALL_MAP, CovariateMap, Habitat
from estimators.contract.pictures import Atlas, Card, Layer
from estimators.contract.what_if import WhatIf, table_of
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
    palette = "category" if covariate.levels else "range"
    return _layers(habitat, name, palette, {"": covariate.values}, _LARGE_MAP, crs)[""]


def covariate_cards(fit: Fit, estimate: Estimate) -> list[Card]:
    """One card with a map of each, or none."""
    if not ((habitat := habitat_of(fit, estimate)) and mapped_covariates(fit, estimate)):
        return []

    def atlas(shown: CovariateMap) -> Atlas:
        layers = _layers(habitat, shown.title, shown.palette, shown.values, SMALL_MAP)
        return Atlas(f"{shown.name} map", layers)

    atlases = habitat.cache.get("atlases", None, lambda: list(map(atlas, habitat.maps())))
    return [Card("Maps of the covariates", habitat.about_maps, atlases=atlases)]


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


def _layers(
    habitat: Habitat, title: str, palette: Any, by_heading: Mapping[str, NDArray[Any]], across: int,
    crs: Any = None,
) -> dict[str, Layer]:  # fmt: skip
    grid, weights = habitat.pixels(across, crs)
    values, categories = np.array(list(by_heading.values())), []
    if palette == "category":
        levels, codes = np.unique(values, return_inverse=True)
        categories = [level_name(each) for each in levels.tolist()]
        images = codes.reshape(values.shape)[:, weights.argmax(axis=1)]
    else:
        images = values @ weights.T
    return {
        heading: Layer(title, palette, grid.image(image), grid.x, grid.y, categories)
        for heading, image in zip(by_heading, images, strict=True)
    }
