"""The what-if of a recipe, and the polygons in which it is made."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from estimators.analysis.options import SUBAREA_NAME, SUBAREAS, WHAT_IF, WHAT_IF_IN, WHAT_IF_UNIT
from estimators.analysis.recipe import Recipe
from estimators.contract.fit import Fit, habitat_of, polygons_in
from estimators.contract.what_if import FIGURES, WhatIf, worked_out
from estimators.core.arrays import ShapeArray
from estimators.core.errors import InputError, called, listing
from estimators.core.results import Estimate
from estimators.io.table import Table, table_of

_DRAWN = "the drawn units"


def drawn_table(recipe: Recipe) -> Table:
    return table_of(pd.DataFrame(recipe.drawn.items(), columns=["name", "wkt"]), _DRAWN)


def what_if_of(recipe: Recipe, fit: Fit, estimate: Estimate) -> WhatIf | None:
    changes, file, unit = recipe.values((WHAT_IF, WHAT_IF_IN, WHAT_IF_UNIT)).values()
    if not changes:
        return None
    polygons: tuple[Any, ...] = ()
    if unit:
        polygons = [unit], _shapes_of(unit, recipe, fit, estimate)
    elif file is not None:
        polygons = _of_the_file(recipe, fit, estimate)
    return worked_out(habitat_of(fit, estimate), estimate, changes, *polygons)


def what_if_tables(found: WhatIf) -> dict[str, pd.DataFrame]:
    """The notes and warnings go with the figures, since a table is passed on without its report."""
    result = found.to_dict()
    figures = pd.DataFrame({"name": name, **result[name]} for name in FIGURES).assign(
        level=found.level, changes=found.changes, within=", ".join(found.within),
        warnings=" ".join(map(str, found.warnings)), notes=" ".join(found.notes),
    )  # fmt: skip
    return {"what-if": figures, "what-if-map": found.predictions()}


def what_if_lines(estimates: Mapping[str, Estimate]) -> list[str]:
    """Those of many surveys, each with its warnings, and then their notes."""
    found = {name: each.what_if for name, each in estimates.items() if each.what_if}
    lines = [
        " ".join(
            [f"{name}: {each['sentence']}.", *(check["message"] for check in each["warnings"])]
        )
        for name, each in found.items()
    ]
    return [*lines, *dict.fromkeys(note for each in found.values() for note in each["notes"])]


def unit_names(recipe: Recipe, fit: Fit, estimate: Estimate) -> list[str]:
    """What `what_if_unit` may be."""
    return list(dict.fromkeys([*recipe.drawn, *_of_the_file(recipe, fit, estimate)[0]]))


def _shapes_of(unit: str, recipe: Recipe, fit: Fit, estimate: Estimate) -> ShapeArray:
    """A file may have several polygons of one name."""
    if unit in recipe.drawn:
        names, shapes = polygons_in(fit, estimate, drawn_table(recipe))
    else:
        names, shapes = _of_the_file(recipe, fit, estimate)
    if unit not in names:
        known = listing(unit_names(recipe, fit, estimate), 20)
        remedy = f"The units are {known}." if known else "Draw it, or give `--what-if-in`."
        raise InputError(f"`--what-if-unit` is {unit!r}, and no unit has that name. {remedy}")
    return shapes[np.array(names) == unit]


def _of_the_file(recipe: Recipe, fit: Fit, estimate: Estimate) -> tuple[list[str], ShapeArray]:
    """The what-if's own polygons, or else the subareas."""
    own, subareas, name = recipe.values((WHAT_IF_IN, SUBAREAS, SUBAREA_NAME)).values()
    if own is not None:
        return polygons_in(fit, estimate, own)
    if subareas is None:
        return [], np.array([], dtype=object)
    with called("--subarea-name", "subarea_name"):
        return polygons_in(fit, estimate, subareas, name)
