"""Distances that are measured from the sightings' positions, for want of a column that holds them."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from estimators.core.arrays import FloatArray
from estimators.core.choices import choice
from estimators.core.formatting import number
from estimators.core.results import Check
from estimators.io.names import key
from estimators.io.table import Table
from estimators.spatial import units

_LIKE_A_DISTANCE = re.compile(r"range|rng|offset|dist|perp|abstand|afstand|entfern|lateral|^[dw]$")
_SOMETHING_ELSE = re.compile(
    r"depth|elev|alt|height|length|shore|coast|visib|swell|time|date|day|hour|angle|bearing|heading|"
    r"course|speed|temp|sst|size|count|cover|lat|lon|east|north|slope|accura|id$|^(x|y|z|ele|object)$"
)


def rival_columns(
    table: Table, kilometres: FloatArray, taken: Collection[str | None]
) -> Iterator[Check]:
    """The positions may be the observer's. Then the distances are in a column of another name."""
    measured = 1000 * float(kilometres.mean())
    for column in table.columns:
        if column in taken or _SOMETHING_ELSE.search(key(column)):
            continue
        values = np.abs(table.parsed(column)[0])
        if np.isfinite(values).mean() < 0.8:
            continue
        known, unit = np.isfinite(values), table.length_unit(column)
        named = unit or _LIKE_A_DISTANCE.search(key(column))
        if not (named or _is_spread_like_distances(values[known])) or not np.ptp(values[known]):
            continue
        agrees = (
            np.ptp(kilometres[known]) and np.corrcoef(values[known], kilometres[known])[0, 1] > 0.8
        )
        mean = float(values[known].mean())
        ratio = mean * units.METRES[unit] / measured if unit and measured else None
        if agrees and (ratio is None or 0.9 < ratio < 1.1):
            continue
        message = (
            f"the sightings' positions lie {number(measured)} m from their lines on average, while "
            f"the column {column!r} averages {number(mean)}{f' {unit}' if unit else ''}."
        )
        remedy = (
            f"If it holds the perpendicular distances, set `--distance` to {column}. To measure them "
            "from the positions, set it to none."
        )
        choices = (
            choice(f"{column} holds the distances", distance=column),
            choice("Measure them from the positions", distance="none"),
        )
        if named and (not measured or (ratio or 0) > 4):
            raise table.error(f"{message} {remedy}", choices)
        yield Check("distance-guessed", f"{table.name}: {message}", remedy, choices)
        return


def possible_distances(table: Table) -> list[str]:
    """The columns to offer where none has a usual name."""
    numbers = {c: table.parsed(c)[0] for c in table.columns if not _SOMETHING_ELSE.search(key(c))}
    known = {c: np.abs(v[np.isfinite(v)]) for c, v in numbers.items() if np.isfinite(v).any()}
    named = [c for c in known if table.length_unit(c) or _LIKE_A_DISTANCE.search(key(c))]
    return named or [column for column in known if _is_spread_like_distances(known[column])]


def _is_spread_like_distances(values: FloatArray) -> bool:
    """From near zero, with many values, and thinning out. Serial numbers and sizes are not."""
    if len(np.unique(values)) < min(10, len(values) / 2) or (np.diff(values) >= 0).all():
        return False
    return bool(values.min() < 0.15 * values.mean() and np.median(values) < 0.45 * values.max())
