"""Which of a user's tables plays which part in a line transect survey."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

from estimators.core.errors import InputError
from estimators.io.names import key, words
from estimators.io.positions import coordinate_columns
from estimators.io.rival_layers import REGION_NAMES
from estimators.io.sources import Chooser
from estimators.io.table import Table
from estimators.transects.reading.columns import LINE_USES, Columns
from estimators.transects.reading.lines import area_column
from estimators.transects.reading.sightings import DISTANCE_STEM, has_distances

_OTHER_DISTANCES = (["range"], ["offset"], ["abstand"], ["afstand"], ["entfernung"], ["distancia"])


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)
    for role in ("coast", "lines", "sightings", "region", "covariate_map"):
        free = [table for table in tables if table not in roles.values() and _fit_for(role, table)]
        roles[role] = roles[role] or max(
            free, key=lambda table: _fit_for(role, table), default=None
        )
    return roles


def usual_columns(role: str, table: Table) -> dict[str, list[str]]:
    try:
        found = asdict(Columns.from_tables(table, None, None, {}))
    except InputError:
        return {}
    uses = {
        "lines": (*LINE_USES, "distance"),
        "sightings": ("distance", "segment", "transect"),
    }.get(role, ())
    return {use: [found[use]] for use in uses if found[use]}


def _fit_for(role: str, table: Table) -> int:
    """How well a table suits a role; 0 if not at all."""
    dimension, effort = table.dimension, _has_effort(table)
    is_land = any(word in key(table.name) for word in ("land", "coast"))
    suits = {
        "coast": dimension == 2 and is_land and "island" not in key(table.name),
        "lines": 4 * (dimension == 1) + 2 * (effort and dimension < 2) + (dimension < 0),
        "sightings": 2 * has_distances(table) + ("sight" in key(table.name)),
        "region": (dimension == 2) * (1 + (len(table.frame) < 50)) or _is_corners(table),
        "covariate_map": len(table.frame) >= 50 and not effort,
    }
    return int(suits[role])


def likeness(tables: Sequence[Table]) -> int:
    searched = any(table.dimension == 1 or _has_effort(table) for table in tables)
    # Not `has_distances`: a covariate such as dist_to_shore is common in every kind of survey.
    measured = any(
        re.fullmatch(rf"({DISTANCE_STEM})\w{{0,3}}", key(c)) for t in tables for c in t.columns
    )
    ranged = any(words(c)[:1] in _OTHER_DISTANCES for t in tables for c in t.columns)
    return (
        5
        if searched and (measured or ranged)
        else int(any(table.dimension == 1 for table in tables))
    )


def is_a_table_of_areas(table: Table) -> bool:
    """Distance's `region.table`, which has no outline."""
    has_places = (
        table.has_shapes or table.matching(("geometry", "wkt")) or coordinate_columns(table)
    )
    return not has_places and area_column(table) is not None


def _is_corners(table: Table) -> bool:
    named = any(key(word) in key(table.name) for word in ("region", *REGION_NAMES))
    return named and len(table.columns) <= 3 and coordinate_columns(table) is not None


def _has_effort(table: Table) -> bool:
    return any(key(column).startswith(("effort", "length", "start")) for column in table.columns)


def _best_for(role: str, tables: Sequence[Table]) -> Table:
    return max(tables, key=partial(_fit_for, role))


CHOOSERS: dict[str, Chooser] = {
    role: partial(_best_for, role) for role in ("lines", "sightings", "region")
}
