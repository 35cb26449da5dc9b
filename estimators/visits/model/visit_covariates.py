"""A covariate of detection at each site and visit."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from estimators.core.arrays import BoolArray
from estimators.core.errors import InputError, counted, listing
from estimators.io import columns, dates
from estimators.io.names import key
from estimators.io.table import Table
from estimators.visits.reading.columns import numbered_columns, numbered_like
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.protocols import EACH_VISIT

OBSERVER = "which observer"
_OCCASIONS = ("visit", "observer", "pass", "occasion", "interval", key(OBSERVER))
_FLAG = "--detection-covariates"


def filled_in(data: SurveyData, name: str, notes: list[str]) -> NDArray[np.generic]:
    """A gap takes that visit's mean, or the commonest category."""
    (values, known), table = by_visit(data, name, notes), data.table
    made = data.count_matrix.occasion_mask
    if not (gaps := made & ~known).any():
        return values
    known = known & made
    if values.dtype == object:
        levels, times = np.unique(values[known], return_counts=True)
        usual, how = (
            np.full(made.shape[1], levels[times.argmax()], dtype=object),
            "the commonest value",
        )
    else:
        of_visits = (
            each[has] if has.any() else values[known]
            for each, has in zip(values.T, known.T, strict=True)
        )
        usual, how = np.array([each.mean() for each in of_visits]), "that visit's mean"
    notes.append(
        f"{table.name}: {name} is missing for {counted(gaps.sum(), 'visit')} "
        f"({table.rows(gaps.sum(axis=1) > 0)}), and is filled with {how}."
    )
    return np.where(known, values, usual)


def by_visit(
    data: SurveyData, name: str, notes: list[str]
) -> tuple[NDArray[np.generic], BoolArray]:
    """Its values, and which of them are known."""
    table, matrix = data.table, data.count_matrix
    shape, own = matrix.counts.shape, table.matching([name])
    series = [] if own or key(name) in ("visit", "occasion") else _series(data, name)
    table = _with_dates_as_numbers(table, own or series, notes)
    if own or not (series or key(name) in _OCCASIONS):
        if matrix.protocol not in EACH_VISIT:
            values = columns.read_covariate(table, name, _FLAG)
            return np.tile(values[:, None], shape[1]), np.ones(shape, dtype=bool)
        series = [table.column(name, _FLAG)] * shape[1]
    if matrix.protocol == "distance" or (not series and matrix.protocol == "removal"):
        raise InputError(
            f"With this protocol, detection cannot be told apart by {name}. Leave it out."
        )
    if not series:
        # Categories are sorted as text.
        labels = [str(t + 1).zfill(len(str(shape[1]))) for t in range(shape[1])]
        return np.tile(np.array(labels, dtype=object), (shape[0], 1)), np.ones(shape, dtype=bool)
    if len(series) != shape[1]:
        raise table.error(
            f"{name} needs a column for each of {shape[1]} visits, and there are {listing(series, 12)}."
        )
    values, known = _read(table, series)
    if not (known & matrix.occasion_mask).any():
        raise table.error(f"{name} is blank for every visit.")
    return values, known


def _series(data: SurveyData, name: str) -> list[str]:
    table, counts = data.table, data.count_columns
    if len(counts) == data.count_matrix.counts.shape[1]:
        found = numbered_like(table, name, counts)
        if found and found[0] not in counts:
            return found
    numbered = {
        stem: list(series.values())
        for stem, series in numbered_columns(table).items()
        if not set(series.values()) & set(counts)
    }
    holding = [
        series for stem, series in numbered.items() if key(name) in stem and len(key(name)) > 2
    ]
    return numbered.get(key(name)) or (holding[0] if len(holding) == 1 else [])


def _read(table: Table, series: list[str]) -> tuple[NDArray[np.generic], BoolArray]:
    numbers, unreadable = (
        np.column_stack(each) for each in zip(*map(table.parsed, series), strict=True)
    )
    if unreadable.sum() > np.isfinite(numbers).sum():
        labels = np.column_stack(
            [table.text(c).str.casefold().to_numpy(dtype=object) for c in series]
        )
        return labels, labels != ""
    values = np.column_stack([table.numbers(column) for column in series])
    return values, np.isfinite(values) & ~columns.missing_codes(values.ravel()).reshape(
        values.shape
    )


def _with_dates_as_numbers(table: Table, names: list[str], notes: list[str]) -> Table:
    """The columns are read together, since one alone may not show if the day or the month is first."""
    where, texts = f"{table.name}: {listing(names)}", {name: table.text(name) for name in names}
    cells = [cell for text in texts.values() for cell in text.unique()]
    if found := dates.read_dates(cells, where):
        numbers, unit = dates.days_of_the_season(found), "dates are read as the day of the year"
    elif hours := dates.read_hours(cells):
        numbers, unit = hours, "times are read as hours since midnight"
    else:
        return table
    notes.append(f"{where}: {unit}.")
    converted = {name: text.map(numbers).astype(float) for name, text in texts.items()}
    return replace(table, frame=table.frame.assign(**converted))
