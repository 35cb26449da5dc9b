"""Which of a user's tables plays which part in a distance sampling survey."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

from estimators.core.errors import InputError
from estimators.io.ends import end_columns
from estimators.io.names import key, words
from estimators.io.positions import coordinate_columns
from estimators.io.rival_layers import REGION_NAMES
from estimators.io.sources import Chooser
from estimators.io.table import Table
from estimators.transects.reading import point_columns
from estimators.transects.reading.columns import LINE_USES, Columns, distance_column
from estimators.transects.reading.lines import SEGMENT_NAMES, TRANSECT_NAMES, area_column
from estimators.transects.reading.sightings import DISTANCE_STEM, OBJECT_NAMES, has_distances

_OTHER_DISTANCES = (["range"], ["offset"], ["abstand"], ["afstand"], ["entfernung"], ["distancia"])
_ROLES = ("coast", "lines", "sightings", "observations", "region", "covariate_map")


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)
    for role in _ROLES:
        free = [table for table in tables if table not in roles.values() and fit_for(role, table)]
        is_needless = role == "observations" and not lacks_labels(roles["sightings"])
        if roles.get(role) is None and not is_needless:
            roles[role] = max(free, key=partial(fit_for, role), default=None)
    return roles


def usual_columns(role: str, table: Table) -> dict[str, list[str]]:
    try:
        found = asdict(Columns.from_tables(table, None, None, {})) | {"area": area_column(table)}
    except InputError:
        return {}
    uses = {
        "lines": (*LINE_USES, "distance", "area"),
        "sightings": ("distance", "segment", "transect"),
    }
    return {use: [name] for use in uses.get(role, ()) if (name := found[use])}


def content_of(table: Table) -> str | None:
    """The role that its columns show, or "flat" for a flat file. None if they show none."""
    if table.dimension == 1 or end_columns(table):
        return "lines"
    if table.dimension == 2 or _is_corners(table):
        return "region"
    labelled = bool(_labels(table, plain=False))
    if _distances(table):
        return "flat" if labelled and (has_effort(table) or has_an_area(table)) else "sightings"
    has_places = table.has_shapes or coordinate_columns(table)
    if _labels(table) or (labelled and (has_effort(table) or has_places)):
        has_objects = table.matching(OBJECT_NAMES) and not has_effort(table)
        return "observations" if has_objects else "lines"
    return (
        "region" if is_a_table_of_areas(table) and not labelled and len(table.frame) < 500 else None
    )


def fit_for(role: str, table: Table) -> int:
    """How well a table suits a role; 0 if not at all."""
    dimension, effort, content = table.dimension, has_effort(table), content_of(table)
    is_land = any(word in key(table.name) for word in ("land", "coast"))
    is_plain = dimension < 0 and content not in ("observations", "region")
    as_lines = 4 * (dimension == 1) + 2 * (effort and dimension < 2) + is_plain
    suits = {
        "coast": dimension == 2 and is_land and "island" not in key(table.name),
        "lines": as_lines + 2 * (content in ("lines", "flat")) + (content == "lines" and effort),
        "sightings": 2 * (has_distances(table) or content == "sightings")
        + ("sight" in key(table.name)),
        "observations": content == "observations",
        "region": (dimension == 2) * (2 + (len(table.frame) < 50)) or content == "region",
        "covariate_map": len(table.frame) >= 50 and not effort and content != "observations",
    }
    return int(suits[role])


def likeness(tables: Sequence[Table]) -> int:
    searched = any(table.dimension == 1 or has_effort(table) for table in tables)
    # Not `has_distances`: a covariate such as dist_to_shore is common in every kind of survey.
    measured = any(
        re.fullmatch(rf"({DISTANCE_STEM})\w{{0,3}}", key(c)) for t in tables for c in t.columns
    )
    ranged = any(words(c)[:1] in _OTHER_DISTANCES for t in tables for c in t.columns)
    if (searched and (measured or ranged)) or any(map(_lists_sightings, tables)):
        return 5
    return int(any(table.dimension == 1 for table in tables))


def is_a_table_of_areas(table: Table) -> bool:
    """Distance's `region.table`, which has no outline."""
    has_places = (
        table.has_shapes or table.matching(("geometry", "wkt")) or coordinate_columns(table)
    )
    return not has_places and has_an_area(table)


def has_an_area(table: Table) -> bool:
    try:
        return area_column(table) is not None
    except InputError:
        # It has several, and reading it will ask which is meant.
        return True


def lacks_labels(sightings: Table | None) -> bool:
    """Whether it needs Distance's `obs.table` to tie it to the lines."""
    return bool(sightings and sightings.matching(OBJECT_NAMES) and not _labels(sightings))


def _lists_sightings(table: Table) -> bool:
    """A site's distance from a road is the same on all its rows."""
    distances, labels = _distances(table), _labels(table, plain=False)
    if not (distances and labels):
        return False
    return bool(table.text(distances).groupby(table.text(labels[0])).nunique().max() > 1)


def _labels(table: Table, plain: bool = True) -> list[str]:
    return table.matching((*SEGMENT_NAMES, *TRANSECT_NAMES)) + point_columns.point_labels(
        table, plain
    )


def _distances(table: Table) -> str | None:
    try:
        return distance_column(table, {})
    except InputError:
        return next((c for c in table.columns if re.search("dist|perp|radial", key(c))), None)


def _is_corners(table: Table) -> bool:
    named = any(key(word) in key(table.name) for word in ("region", *REGION_NAMES))
    return named and len(table.columns) <= 3 and coordinate_columns(table) is not None


def has_effort(table: Table) -> bool:
    starts = ("effort", "length", "start", "linetransectlinelength")
    of_points = _labels(table, plain=False) and point_columns.effort_columns(table)
    return bool(of_points) or any(key(column).startswith(starts) for column in table.columns)


def _best_for(role: str, tables: Sequence[Table]) -> Table:
    return max(tables, key=partial(fit_for, role))


CHOOSERS: dict[str, Chooser] = {
    role: partial(_best_for, role) for role in ("lines", "sightings", "observations", "region")
}
