"""Transect files that can be read, but may not mean what they seem to."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from estimators.core.results import Check
from estimators.io import accounting, columns
from estimators.io.checks import count_codes, several_species
from estimators.io.copies import pasted_twice
from estimators.io.names import key
from estimators.io.table import Table
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.repeated_effort import multiplying

_REPEAT_NAMES = ("visit", "replicate", "occasion")
_MEANINGS = (
    *(meaning for meaning in accounting.SHARED if meaning is not accounting.PART_SEARCHED),
    replace(
        accounting.PART_SEARCHED,
        uses=lambda table, column, account: (
            multiplying(table, next(iter(account.columns.get("effort", ())), None), column)
            if np.nanmax(table.parsed(column)[0]) <= 1
            else []
        ),
    ),
    replace(
        accounting.SIGN_RATE,
        matters=lambda table, column: True,
        sense="shows this to be a survey of dung, nests or cues. The total is of those, not of animals",
    ),
    accounting.Meaning(
        "seen|sighted|found|gesehen|vu|visto",
        lambda table, column: accounting.says(0)(table, column) and not table.matching(["heard"]),
        "says no in some rows. If those groups were missed, the total is too high",
        "Then delete those rows, but keep their lines.",
    ),
    accounting.Meaning(
        r"(obs(erver)?|seen|det(ected)?|platform)[12ab]|ch|(capture|detection)history",
        lambda table, column: set(table.text(column)) <= {"", "0", "1", "10", "01", "11"},
        "looks like the record of two observers. Groups on the line that both missed are left out",
        "Two observers are not supported yet, so take the total as a minimum.",
    ),
)


def reading_checks(data: SurveyData, flat: bool) -> Iterator[Check]:
    seen, lines = data.sightings, data.line_table
    of_lines, of_sightings = data.inputs[0], data.inputs[0 if flat else 1]
    yield from accounting.unaccounted(lines, of_lines, _MEANINGS)
    yield from accounting.unaccounted(seen.table, of_sightings, _MEANINGS)
    yield from list(_repeated(data)) or pasted_twice(seen.table)
    yield from _mixed_rows(seen.table, lines)
    if seen.size is not None:
        yield from count_codes(seen.table, seen.size)
    yield from _slips_among_strata(data)


def _slips_among_strata(data: SurveyData) -> Iterator[Check]:
    """A slip in a stratum's name makes a second stratum, with the whole area of the first."""
    effort = data.effort
    for first, second in combinations(range(len(data.strata)), 2):
        one, other = data.strata[first], data.strata[second]
        alike = SequenceMatcher(None, key(one), key(other)).ratio() > 0.85
        few, many = sorted(
            (effort.length[effort.stratum == stratum] for stratum in (first, second)), key=len
        )
        stray_line = len(few) == 1 and len(many) > 3 and few[0] in many and bool(np.ptp(many))
        if effort.areas[first] == effort.areas[second] and (
            stray_line or (alike and not any(map(str.isdigit, one)))
        ):
            message = (
                f"The strata {one!r} and {other!r} have the same area, which is counted for each."
            )
            yield Check("similar-strata", message, "If one is a slip for the other, correct it.")


def _repeated(data: SurveyData) -> Iterator[Check]:
    seen, table = data.sightings, data.sightings.table
    year = data.effort.year[seen.line]
    labels = table.matching(("object", "sighting_id", "group_id"))
    if labels:
        twice = pd.MultiIndex.from_arrays([seen.line, table.text(labels[0])]).duplicated() & (
            table.text(labels[0]) != ""
        )
    elif seen.placed and seen.places is not None:
        twice = pd.MultiIndex.from_arrays([year, seen.distance, *seen.places.T]).duplicated()
    else:
        twice = np.zeros(len(year), dtype=bool)
    if (twice := np.asarray(twice)).mean() > (0 if labels else 0.05):
        message = (
            f"{table.name}: {table.rows(twice)} repeat an earlier sighting, and are counted again."
        )
        yield Check("repeated-rows", message, "If they are copies, delete them.")
    if data.lines:
        rounds = [
            data.line_table.text(c)
            for c in data.line_table.matching((*_REPEAT_NAMES, "date", "survey", "season"))
        ]
        shapes = shapely.to_wkb(shapely.normalize(data.lines.shapes))
        if (
            twice := pd.MultiIndex.from_arrays([data.effort.year, shapes, *rounds]).duplicated()
        ).any():
            message = (
                f"{data.lines.name}: {data.line_table.rows(twice)} "
                "repeat an earlier line, and are taken as searched again."
            )
            yield Check("repeated-rows", message, "If they are copies, delete them.")


def _mixed_rows(sightings: Table, lines: Table) -> Iterator[Check]:
    yield from several_species(sightings)
    for table in dict.fromkeys((lines, sightings)):
        for column in table.matching(("on_effort", "effort_status", "on_transect", "status")):
            off = (columns.parsed_flags(table, column)[0] == 0) | table.text(
                column
            ).str.casefold().str.startswith("off").to_numpy(dtype=bool)
            if off.any():
                message = (
                    f"{table.name}: {column!r} marks {table.rows(off)} "
                    "as off effort, but all rows are used."
                )
                yield Check(
                    "off-effort", message, "Delete the rows that were not part of the search."
                )
