"""Tying the rows of animals to their sites."""

import pandas as pd
import shapely

from estimators.core.arrays import IntArray
from estimators.core.errors import counted
from estimators.core.results import Check
from estimators.io import columns
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.visits.reading.columns import FURTHER_SITE_NAMES, SITE_NAMES


def site_column(table: Table, name: str | None, by_position: bool) -> str | None:
    """A plain `id` may be an animal's, so it is not taken if positions can tell the sites apart."""
    if name:
        return table.column(name, "--site")
    names = SITE_NAMES if by_position else (*SITE_NAMES, *FURTHER_SITE_NAMES, "id")
    return next(iter(table.matching(names)), None)


def in_another_table(sites: Table, animals: Table, column: str | None) -> IntArray:
    if column is None:
        raise sites.error(f"name the column that ties {animals.name} to the sites, with `--site`.")
    labels = pd.Index(columns.read_labels(sites, column)).str.casefold()
    if labels.has_duplicates:
        raise sites.error(f"{column!r} repeats a label in {sites.rows(labels.duplicated())}.")
    wanted = pd.Index(columns.read_labels(animals, animals.column(column, "--site"))).str.casefold()
    if (unknown := (site := labels.get_indexer(wanted)) < 0).any():
        raise animals.error(f"the site in {animals.rows(unknown)} is not in {sites.name}.")
    return site


def in_their_own_table(
    layer: Layer, column: str | None, notes: list[str], warnings: list[Check]
) -> tuple[Layer, IntArray]:
    """The table cut down to a row for each site, and the site of each row that it had."""
    table, places = layer.table, shapely.to_wkb(layer.shapes)
    labels = columns.read_labels(table, column) if column else places
    if column is None:
        message = f"{table.name}: no column labels the sites, so each position is taken as one."
        warnings.append(
            Check("sites-by-position", message, "If not, name their labels with `--site`.")
        )
    if column and (blank := labels == "").any():
        raise table.error(f"the site in {column!r} is missing in {table.rows(blank)}. Fill it in.")
    site, first = pd.factorize(labels)[0], ~pd.Index(labels).duplicated()
    if (moved := places[first][site] != places).any():
        raise table.error(
            f"{table.rows(site == site[moved][0])} are of one site, "
            "but differ in position. Give each the site's own."
        )
    notes.append(
        f"{table.name}: each row is taken as an animal, "
        f"or an empty site, at {counted(first.sum(), 'site')}."
    )
    return layer.only(first), site
