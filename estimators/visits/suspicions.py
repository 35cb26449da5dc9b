"""Repeat-visit files that can be read, but may not mean what they seem to."""

import re
from collections.abc import Iterator

import numpy as np

from estimators.errors import counted
from estimators.io.names import key
from estimators.results import Check
from estimators.visits.data import SurveyData


def of(data: SurveyData) -> Iterator[Check]:
    table, grid = data.table, data.cells.layer.table
    found = [
        c
        for c in table.columns
        if re.fullmatch(r"(route|transect|path)?length(k?m)?|routek?m", key(c))
    ]
    # In distance classes the strip or the circle is the site, and nothing lies beyond a route.
    if found and not data.route and data.tally.protocol != "distance":
        message = (
            f"{table.name}: the column {found[0]!r} is not used, "
            "so the total is only of the animals that such routes reach."
        )
        yield Check(
            "route-length-unused",
            message,
            "To count those beyond the routes too, name it in `--route-length`.",
        )
    inside = data.cell_of[data.cell_of >= 0]
    if data.sizes[data.cell_of >= 0].sum() > 1.3 * data.cells.sizes[
        np.unique(inside)
    ].sum() and len(set(inside)) < 0.7 * len(inside):
        message = (
            f"{counted(len(inside), 'site')} lie in only {counted(len(set(inside)), 'cell')}, "
            "and those that share one are averaged."
        )
        yield Check(
            "sites-overlap",
            message,
            "If a site is smaller than a cell, the total is too low: set `--site-area`.",
        )
    if (outside := data.cell_of < 0).mean() > 0.1:
        message = (
            f"{counted(outside.sum(), 'site')} lie outside the grid ({table.rows(outside)}). "
            "They inform the model, but are not in the total."
        )
        yield Check("sites-outside", message, "Check that the grid has every cell of the region.")
    places = np.ascontiguousarray(data.cells.points).view(complex).ravel()
    if twice := len(places) - len(np.unique(places)):
        message = f"{grid.name}: {counted(twice, 'cell')} repeat another's position, and are counted again."
        yield Check("duplicate-cells", message, "If they are copies, delete them.")
    for own, flag, used in (
        (table, "--site-area", data.sizes),
        (grid, "--cell-area", data.cells.sizes),
    ):
        areas = [c for c in own.columns if key(c).startswith("area") and own.frame[c].nunique() > 1]
        if areas and not np.ptp(used):
            message = (
                f"{own.name}: the column {areas[0]!r} varies, but all are taken to be of one size."
            )
            yield Check("areas-unused", message, f"Name it in `{flag}`.")
