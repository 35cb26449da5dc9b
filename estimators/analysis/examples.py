"""A built-in example as files, such as a user would bring."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd

from estimators.analysis import stored
from estimators.analysis.recipe import Recipe
from estimators.contract.kind import Kind
from estimators.io.output import export


def written_out(kind: Kind, design: Mapping[str, Any]) -> tuple[Recipe, dict[str, bytes]]:
    """The recipe that estimates it, and its files by name. One of them is that recipe's."""
    simulated = kind.studies().simulate(**design)
    settings = {**simulated.inputs, **kind.example(design).settings}
    files, contents = {}, {}
    for role in (option.name for option in kind.files if option.name in settings):
        table = settings.pop(role)
        if isinstance(table, gpd.GeoSeries):
            table = gpd.GeoDataFrame(geometry=table)
        placed = isinstance(table, gpd.GeoDataFrame)
        files[role] = f"{role}.{'gpkg' if placed else 'csv'}"
        contents[files[role]] = (
            export.geopackage_bytes({role: table}) if placed else export.csv_bytes(table)
        )
    recipe = Recipe(kind, files, settings, title=simulated.title)
    return recipe, contents | {stored.NAME: stored.toml_bytes(recipe)}
