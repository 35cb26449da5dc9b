"""The designs of abundance and detection, scaled on the sites."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimators.core.arrays import FloatArray
from estimators.core.errors import InputError, counted, listing
from estimators.covariates.design import Design
from estimators.covariates.terms import Columns, Factor, Term, columns_of
from estimators.io import columns, dates
from estimators.io.names import key
from estimators.io.table import Table
from estimators.visits.reading.columns import numbered_columns
from estimators.visits.reading.data import SurveyData

_OBSERVER = "which observer"
_DATE_OR_TIME = re.compile(r"\d{1,4}[-/:. ]\w+.*|[a-z]{3,9}[- ]\d{1,2}\b.*")


@dataclass(frozen=True, eq=False)
class Abundance:
    """The design at the sites as searched, and at sites and cells at 1/length = 0: complete coverage."""

    design: Design
    saturated: FloatArray
    cell_values: Columns
    cells: FloatArray

    @classmethod
    def from_terms(cls, data: SurveyData, terms: tuple[Term, ...]) -> "Abundance":
        grid, sites, count = data.cells.layer.table, len(data.points), len(data.cells.points)
        at_sites, at_cells = {}, {}
        for name in columns_of(terms):
            if data.table.matching([name]) and not grid.matching([name]):
                raise grid.error(
                    f"the covariate {name!r} is needed in every cell too. If it is about the search, name "
                    "it in `--route-length` or `--detection-covariates`."
                )
            at_cells[name] = columns.read_covariate(grid, name)
            if data.table.matching([name]) or (data.cell_of < 0).any():
                at_sites[name] = columns.read_covariate(data.table, name)
            else:
                at_sites[name] = at_cells[name][data.cell_of]
            if at_sites[name].dtype != at_cells[name].dtype:
                raise InputError(f"{name} holds numbers in one file and categories in the other.")
        saturated = dict(at_sites)
        if route := data.route:
            if route in at_sites:
                raise InputError(f"{route} is the route length, so leave it out of `--covariates`.")
            at_sites[route] = columns.read_covariate(data.table, route, "--route-length")
            if not np.ptp(at_sites[route]):
                raise InputError(
                    "Every route is equally long, so what a longer one "
                    "would add is unknown. Leave out `--route-length`."
                )
            saturated[route], at_cells[route] = np.full(sites, np.inf), np.full(count, np.inf)
            terms = (*terms, Term(f"1/{route}", (Factor(route, "inverse"),)))
        design = Design.from_sample(terms, at_sites, sites, at_cells, whitened=True)
        if len(design.names) > sites / 3:
            raise InputError(
                f"{counted(sites, 'site')} are too few for so many covariates. Leave some out."
            )
        return cls(
            design,
            design.at(saturated, sites),
            at_cells,
            design.at(at_cells, count).astype(np.float32),
        )


def detection_design(data: SurveyData, terms: tuple[Term, ...]) -> tuple[Design, list[str]]:
    """One row for each visit that was made, and notes on what was filled in."""
    count_matrix = data.count_matrix
    notes: list[str] = []
    if count_matrix.protocol == "double-observer" and not terms:
        terms = (Term("observer", (Factor(_OBSERVER, "plain"),)),)
    values = {
        name: _by_visit(data, name, notes)[count_matrix.occasion_mask] for name in columns_of(terms)
    }
    for name, column in values.items():
        if (
            column.dtype == object
            and len(labels := set(column)) > 8
            and all(map(_DATE_OR_TIME.fullmatch, labels))
        ):
            raise data.table.error(
                f"{name} holds dates or times, but not all can be read. Write them as in 2024-05-31 or 06:30."
            )
    design = Design.from_sample(terms, values, int(count_matrix.occasion_mask.sum()), whitened=True)
    if len(design.names) > max(2, count_matrix.seen.sum() / 5):
        raise InputError(
            f"{counted(count_matrix.seen.sum(), 'animal')} are too few for "
            f"{len(design.names)} coefficients of detection. Leave some covariates out."
        )
    return design, notes


def _by_visit(data: SurveyData, name: str, notes: list[str]) -> NDArray[np.generic]:
    table, occasion_mask, flag = (
        data.table,
        data.count_matrix.occasion_mask,
        "--detection-covariates",
    )
    visits, numbered = occasion_mask.shape[1], numbered_columns(table)
    holding = [
        series
        for stem, series in numbered.items()
        if key(name) in stem and len(key(name)) > 2 and key(name) != "visit"
    ]
    series = numbered.get(key(name)) or (holding[0] if len(holding) == 1 else None)
    table = _with_dates_as_numbers(
        table, table.matching([name]) or [*(series or {}).values()], notes
    )
    if table.matching([name]) or not (
        series or key(name) in ("visit", "observer", "pass", key(_OBSERVER))
    ):
        return np.tile(columns.read_covariate(table, name, flag)[:, None], visits)
    if data.count_matrix.protocol == "distance" or (
        not series and data.count_matrix.protocol == "removal"
    ):
        raise InputError(
            f"With this protocol, detection cannot be told apart by {name}. Leave it out."
        )
    if not series:
        return np.tile(
            np.array([str(t + 1) for t in range(visits)], dtype=object), (len(occasion_mask), 1)
        )
    if len(series) != visits:
        raise table.error(
            f"{name} needs a column for each of {visits} visits, "
            f"and there are {listing(series.values(), 12)}."
        )
    numbers, unreadable = (
        np.column_stack(each) for each in zip(*map(table.parsed, series.values()), strict=True)
    )
    if unreadable.sum() > np.isfinite(numbers).sum():
        values = np.column_stack(
            [table.text(c).str.casefold().to_numpy(dtype=object) for c in series.values()]
        )
        known = values != ""
        levels, times = np.unique(values[known & occasion_mask], return_counts=True)
        usual, how = np.full(visits, levels[times.argmax()], dtype=object), "the commonest value"
    else:
        values = np.column_stack([table.numbers(column) for column in series.values()])
        known = (
            occasion_mask
            & np.isfinite(values)
            & ~columns.missing_codes(values.ravel()).reshape(values.shape)
        )
        if not known.any():
            raise table.error(f"{name} is blank for every visit.")
        by_visit = [
            values[known[:, t], t] if known[:, t].any() else values[known] for t in range(visits)
        ]
        usual, how = np.array([each.mean() for each in by_visit]), "that visit's mean"
    if (gaps := occasion_mask & ~known).any():
        notes.append(
            f"{table.name}: {name} is missing for {counted(gaps.sum(), 'visit')} "
            f"({table.rows(gaps.any(axis=1))}), and is filled with {how}."
        )
    return np.where(known, values, usual)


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
