"""Transect files that can be read, but may not mean what they seem to."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from estimators.core.choices import choice
from estimators.core.corrections import Corrections
from estimators.core.results import Check
from estimators.io import accounting, columns
from estimators.io.checks import count_codes, several_species
from estimators.io.copies import pasted_twice
from estimators.io.names import key
from estimators.io.table import Table
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.multipliers import Uncorrected, applied_twice, is_a_multiplier
from estimators.transects.reading.repeated_effort import multiplying

_REPEAT_NAMES = ("visit", "replicate", "occasion")
_OWN_WORDS = (accounting.MULTIPLIER, accounting.PART_SEARCHED, accounting.ONE_SIDED)
_ONE_SIDED = replace(
    accounting.ONE_SIDED,
    remedy="Set `--sample-fraction` to 0.5, or to a column with each line's share.",
    uses=lambda table, column, account: (
        [choice("Only one side was watched", sample_fraction="0.5")]
        if (columns.parsed_flags(table, column)[0] == 1).all()
        else []
    ),
)
_MEANINGS = (
    *(meaning for meaning in accounting.SHARED if meaning not in _OWN_WORDS),
    replace(
        accounting.PART_SEARCHED,
        matters=lambda table, column: (
            accounting.PART_SEARCHED.matters(table, column) and not is_a_multiplier(column)
        ),
        uses=lambda table, column, account: (
            multiplying(table, next(iter(account.columns.get("effort", ())), None), column)
            if np.nanmax(table.parsed(column)[0]) <= 1
            else []
        ),
    ),
    accounting.Meaning(
        "seen|sighted|found|gesehen|vu|visto",
        lambda table, column: accounting.says(0)(table, column) and not table.matching(["heard"]),
        "says no in some rows. If those groups were missed, the total is too high",
        "Then delete those rows, but keep their lines.",
    ),
)


def standing_warnings(
    data: SurveyData, corrections: Corrections, left_truncated: bool, in_classes: bool
) -> Iterator[Check]:
    """The survey's warnings, but for those that the settings of a fit have settled."""
    settled = {"dip-at-zero": left_truncated, "distances-in-classes": in_classes}
    for check in data.warnings:
        standing = check.after(corrections) if isinstance(check, Uncorrected) else check
        if standing and not settled.get(check.code):
            yield standing
    yield from applied_twice(data.effort.fraction, corrections)


def reading_checks(data: SurveyData, flat: bool) -> Iterator[Check]:
    seen, lines = data.sightings, data.line_table
    of_lines, of_sightings = data.inputs[0], data.inputs[0 if flat else 1]
    meanings = _MEANINGS if np.min(data.effort.fraction) < 1 else (*_MEANINGS, _ONE_SIDED)
    yield from accounting.unaccounted(lines, of_lines, meanings)
    yield from accounting.unaccounted(seen.table, of_sightings, meanings)
    yield from list(_repeated(data)) or pasted_twice(seen.table)
    yield from _mixed_rows(seen.table, lines)
    if seen.size is not None:
        yield from count_codes(seen.table, seen.size)
    if data.effort.has_area:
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
        is_telling = effort.points or bool(np.ptp(many) if len(many) else 0)
        stray_line = len(few) == 1 and len(many) > 3 and few[0] in many and is_telling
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
    elif seen.placed and seen.places is not None and not data.effort.points:
        twice = pd.MultiIndex.from_arrays([year, seen.distance, *seen.places.T]).duplicated()
    else:
        twice = np.zeros(len(year), dtype=bool)
    if (twice := np.asarray(twice)).mean() > (0 if labels else 0.05):
        message = (
            f"{table.name}: {table.rows(twice)} repeat an earlier sighting, and are counted again."
        )
        yield Check("repeated-rows", message, "If they are copies, delete them.")
    if data.lines:
        what = "point" if data.effort.points else "line"
        occasions = (
            *_REPEAT_NAMES,
            "date",
            "survey",
            "season",
            *data.inputs[0].columns.get("visit", ()),
        )
        rounds = [data.line_table.text(column) for column in data.line_table.matching(occasions)]
        shapes = shapely.to_wkb(shapely.normalize(data.lines.shapes))
        if (
            twice := pd.MultiIndex.from_arrays([data.effort.year, shapes, *rounds]).duplicated()
        ).any():
            message = (
                f"{data.lines.name}: {data.line_table.rows(twice)} "
                f"repeat an earlier {what}, and are taken as searched again."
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
