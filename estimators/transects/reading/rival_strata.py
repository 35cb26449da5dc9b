"""Other readings of a survey's strata: as times, or under another name."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import ignoring
from estimators.core.errors import listing
from estimators.io import dates
from estimators.io.checks import as_strata, by_or_together
from estimators.io.columns import read_labels
from estimators.io.layer import Layer
from estimators.io.names import key
from estimators.io.table import Table
from estimators.transects.reading.effort import Effort
from estimators.transects.reading.rivals import Rival
from estimators.transects.reading.strata import Strata

_BLOCK = r"(region|block|zone|sector|subarea|strat(um|a)?)(name|id|no|code)?"
_BY_DATE = "dated"


def of_strata_in_time(
    table: Table, column: str, names: np.ndarray, labels: np.ndarray, effort: Effort
) -> Iterator[Rival]:
    """Strata that are the same ground at different times. `labels` are the lines' own."""
    ground = _grounds(names, labels, effort)
    if (shared := np.bincount(ground)[ground] > 1).any():
        areas = np.bincount(ground, effort.areas) / np.bincount(ground)
        yield Rival(
            "strata-in-time",
            f"{table.name}: the strata {listing(names[shared])} look like one area searched at "
            "different times, but their totals are added up.",
            f"For a total of each, set `--by` to {column}.",
            replace(effort, stratum=ground[effort.stratum], areas=areas),
            choices=by_or_together(column)[:1],
        )


def of_blocks(table: Table, effort: Effort, area: str) -> Iterator[Rival]:
    """Without strata, the one area of a flat file may be that of each block."""
    for column in table.columns:
        if re.fullmatch(_BLOCK, key(column)):
            block, names = pd.factorize(read_labels(table, column))
            if 1 < len(names) <= len(block) / 2:
                yield Rival(
                    "strata-unused",
                    f"{table.name}: {area!r} is taken as the whole region's, but may be that of each "
                    f"{column!r}.",
                    f"Then set `--strata` to {column}. If not, set `--ignore` to it.",
                    replace(effort, stratum=block, areas=effort.areas.repeat(len(names))),
                    choices=[as_strata(column), ignoring(column)],
                )
                return


def of_polygons(
    outline: Layer, table: Table, lines: Layer | None, effort: Effort
) -> Iterator[Rival]:
    """The region's parts as strata, under any name, if they were searched unevenly."""
    for column in outline.table.columns if len(outline.shapes) > 1 else ():
        labels = read_labels(outline.table, column)
        if (
            (labels == "").any()
            or len(set(labels)) < 2
            or (outline.table.parsed(column)[0] % 1 > 0).any()
        ):
            continue
        names, part = np.unique(labels, return_inverse=True)
        strata = Strata(outline, names, part, np.bincount(part, shapely.area(outline.shapes)))
        if shared := table.matching([column]):
            stratum = pd.Index(names).get_indexer(read_labels(table, shared[0]))
        elif lines and strata.crossed(lines.shapes) <= 0.1:
            stratum = strata.holding(lines.shapes)
        else:
            continue
        if (stratum < 0).any():
            continue
        areas = strata.areas * effort.areas.sum() / strata.areas.sum()
        coverage = np.bincount(stratum, effort.length, len(names)) / areas
        searched = coverage > 0
        if (
            areas[searched].sum() > 0.98 * areas.sum()
            and coverage.max() > 1.4 * coverage[searched].min()
        ):
            yield Rival(
                "strata-unused",
                f"{outline.name}: its parts in {column!r} were searched unevenly, and may be strata.",
                f"Then set `--strata` to {column}.",
                replace(effort, stratum=stratum, areas=areas),
                tolerance=0.05,
                method="conventional",
                choices=[as_strata(column)],
            )
            return


def _grounds(names: np.ndarray, labels: np.ndarray, effort: Effort) -> IntArray:
    """One number for strata that cover the same ground: of one size, and alike in name or in lines."""
    keys = [
        _ground(name, labels[effort.stratum == place], effort.length[effort.stratum == place])
        for place, name in enumerate(names)
    ]
    first = [
        next(
            other
            for other, its_area in enumerate(effort.areas)
            if keys[other] == ground and (abs(its_area / area - 1) < 0.02 or ground == _BY_DATE)
        )
        for ground, area in zip(keys, effort.areas, strict=True)
    ]
    return pd.factorize(np.array(first))[0]


def _ground(name: str, labels: np.ndarray, lengths: FloatArray) -> str:
    if (place := dates.without_occasion(name)) != name:
        # May and March are also places, but 2021 is not.
        return _BY_DATE if not place and re.search(r"\d", name) else f"at {place.casefold()}"
    if len(np.unique(lengths)) > 2:
        return f"with {sorted(zip(labels.tolist(), lengths.round(9).tolist(), strict=True))}"
    return f"named {name}"
