"""A survey's tables, each in its role, however they were handed over."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.io.columns import read_labels
from estimators.io.names import are_alike
from estimators.io.sources import Held, Source, load, opened
from estimators.io.table import Table
from estimators.transects.reading import roles
from estimators.transects.reading.lines import labels_of
from estimators.transects.reading.sightings import OBJECT_NAMES

ROLES = ("lines", "sightings", "observations", "region")


@dataclass(frozen=True, eq=False)
class Tables:
    lines: Table
    sightings: Table | None = None
    """None for a flat file, whose rows are sightings or empty lines."""
    observations: Table | None = None
    """Distance's `obs.table`. Its labels have been joined to the sightings."""
    region: Table | None = None
    coast: Table | None = None

    @property
    def outline(self) -> Table | None:
        """The region, unless it is only a table of areas."""
        is_an_outline = self.region and not roles.is_a_table_of_areas(self.region)
        return self.region if is_an_outline else None

    @property
    def areas(self) -> Table:
        """The one that may have a column of areas."""
        return self.region or self.lines


def gathered(sources: Mapping[str, Source | None]) -> dict[str, Table]:
    """The tables of `ROLES`. A folder, zip or workbook that is given as the first may hold them all."""
    if (first := sources.get("lines")) is None:
        raise InputError("Give the lines or points that were searched, or Distance's flat file.")
    whole = opened(first)
    given = {role: whole if role == "lines" else sources.get(role) for role in ROLES}
    tables = {
        role: load(source, role, roles.CHOOSERS[role])
        for role, source in given.items()
        if source is not None
    }
    if isinstance(whole, Held) and whole.part is None:
        tables |= _others_in(whole, tables)
    return _in_their_roles(tables) if len(tables) > 1 else tables


def for_splitting(files: Mapping[str, Source]) -> dict[str, Source]:
    """The files with the sightings labelled, so that any of their columns can part surveys."""
    tables = joined(gathered(files))
    if observations := tables.pop("observations", None):
        sightings = tables["sightings"].with_warnings(*observations.warnings)
        checksums = {**sightings.checksums, **observations.checksums}
        tables["sightings"] = replace(sightings, checksums=checksums)
    return {role: file for role, file in files.items() if role not in ROLES} | tables


def joined(tables: dict[str, Table]) -> dict[str, Table]:
    """With the labels of `observations` on the sightings, by their objects."""
    if not (links := tables.get("observations")):
        return tables
    if not (sightings := tables.get("sightings")):
        raise InputError(
            "`--observations` ties sightings to lines, so it needs both: give the lines or points "
            "that were searched (Distance's `sample.table`) first, and the distances with `--sightings`."
        )
    objects, linked = (_objects(table) for table in (sightings, links))
    if (unlisted := ~np.isin(objects, linked)).any():
        raise sightings.error(
            f"{links.name} does not list the object in {sightings.rows(unlisted)}. mrds would fit "
            "detection with such objects and not count them, which cannot be done here. List them, or "
            "delete them; for a total of each species, set `--by`."
        )
    labels = [column for column in links.columns if column not in links.matching(OBJECT_NAMES)]
    for column in labels:
        if (differs := links.text(column).groupby(linked).transform("nunique") > 1).any():
            raise links.error(
                f"one object has more than one {column!r} in {links.rows(differs.to_numpy())}. "
                "Give each object a number of its own."
            )
    row = pd.Series(range(len(linked))).groupby(linked).first()[objects].to_numpy()
    frame = sightings.frame.copy()
    for column in labels:
        values = read_labels(links, column)[row]
        own = next((name for name in sightings.columns if are_alike(name, column)), None)
        if own is None:
            frame[column] = values
        elif (other := read_labels(sightings, own) != values).any():
            raise sightings.error(
                f"{own!r} differs from that of {links.name} in {sightings.rows(other)}. Correct one."
            )
    if (lost := ~np.isin(linked, objects)).any():
        message = f"{links.name}: the object in {links.rows(lost)} has no row in {sightings.name}."
        remedy = (
            "If it was seen within the truncation, add it there: otherwise the total is too low."
        )
        links = links.without(lost, "of no sighting")
        links = links.with_warnings(Check("objects-missing", message, remedy))
    return tables | {"sightings": replace(sightings, frame=frame), "observations": links}


def _objects(table: Table) -> np.ndarray:
    if not (columns := table.matching(OBJECT_NAMES)):
        raise table.error(
            "`--observations` ties sightings to lines by a column `object`, and there is none. "
            f"The columns are {listing(table.columns, 20)}."
        )
    return labels_of(table, columns[0], "object").astype(str)


def _others_in(whole: Held, given: Mapping[str, Table]) -> dict[str, Table]:
    """Only what the survey lacks is looked for."""
    tables, lines = dict(given), given["lines"]
    content = roles.content_of(lines)
    for role in ROLES[1:]:
        is_lacking = {
            "sightings": content not in ("flat", "sightings"),
            "observations": roles.lacks_labels(tables.get("sightings")),
            "region": not roles.has_an_area(lines),
        }[role]
        taken = {table.name for table in tables.values()}
        likely = tuple(
            table
            for table in whole.tables
            if table.name not in taken
            and roles.fit_for(role, table)
            and not roles.fit_for("coast", table)
        )
        if role not in tables and is_lacking and likely:
            table = load(Held(whole.file, likely), role, roles.CHOOSERS[role])
            note = f"{whole.file} holds several tables; {table.name} is taken as the {role}."
            tables[role] = table.noting(note)
    return tables


def _in_their_roles(tables: dict[str, Table]) -> dict[str, Table]:
    """Tables whose columns plainly show that they were given in another order are put right."""
    found = {roles.content_of(table): table for table in tables.values()}
    if len(found) < len(tables) or not {"lines", "sightings"} <= set(found) <= set(ROLES):
        return tables
    if len(found["lines"].frame) > len(found["sightings"].frame) and not roles.has_effort(
        found["lines"]
    ):
        return tables
    return {
        str(role): table
        if tables.get(str(role)) is table
        else table.noting(f"{table.name} is taken as the {role}, as its columns show.")
        for role, table in found.items()
    }
